"""Max-penalty in the best order, where the truck Frozen is unloaded before the truck Dairy."""

from itertools import combinations

import pyomo.environ as pyo

AUDIT = {
    "problem": "max-penalty",
    "order": "best",
    "like": {
        "job": ["Dairy", "Bakery", "Frozen", "Fruit", "Drinks"],
        "processing": [30, 20, 25, 15, 40],
        "window_start": [30, 55, 60, 100, 90],
        "window_end": [75, 80, 100, 120, 150],
    },
}


def rules(problem, schedule):
    if schedule["Frozen"].completion > schedule["Dairy"].start:
        yield "Dairy does not wait for Frozen"


def build(problem):
    jobs = problem.jobs
    ids, p = list(jobs.index), jobs.processing
    horizon = jobs.window_start.max() + p.sum()
    m = pyo.ConcreteModel()
    m.start = pyo.Var(ids, bounds=(0, horizon))
    m.worst = pyo.Var(domain=pyo.NonNegativeReals)
    m.first = pyo.Var(list(combinations(ids, 2)), domain=pyo.Binary)
    m.rows = pyo.ConstraintList()
    for j in ids:
        m.rows.add(m.worst >= jobs.window_start[j] - m.start[j])
        m.rows.add(m.worst >= m.start[j] + p[j] - jobs.window_end[j])
    for j, k in m.first:
        m.rows.add(m.start[j] + p[j] <= m.start[k] + horizon * (1 - m.first[j, k]))
        m.rows.add(m.start[k] + p[k] <= m.start[j] + horizon * m.first[j, k])
    m.cold_chain = pyo.Constraint(expr=m.start["Frozen"] + p["Frozen"] <= m.start["Dairy"])
    m.cost = pyo.Objective(expr=m.worst)
    return m
