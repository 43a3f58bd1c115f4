"""Early-tardy by linear ordering, with triangle rows and a cut on the work that comes before."""

from itertools import combinations, permutations

import pyomo.environ as pyo

AUDIT = {"problem": "early-tardy", "without": ["deadline"]}


def build(problem):
    jobs = problem.jobs
    ids, p = list(jobs.index), jobs.processing
    horizon = max(jobs.due_from.max(), jobs.release.max()) + p.sum()
    m = pyo.ConcreteModel()
    m.end = pyo.Var(ids, bounds=lambda m, j: (jobs.release[j] + p[j], horizon))
    m.start = pyo.Expression(ids, rule=lambda m, j: m.end[j] - p[j])
    m.before = pyo.Var(list(permutations(ids, 2)), domain=pyo.Binary)
    m.paid = pyo.Var(ids, domain=pyo.NonNegativeReals)
    m.rows = pyo.ConstraintList()
    for j, k in combinations(ids, 2):
        m.rows.add(m.before[j, k] + m.before[k, j] == 1)
    for i, j, k in permutations(ids, 3):
        m.rows.add(m.before[i, j] + m.before[j, k] + m.before[k, i] <= 2)
    for j, k in m.before:
        m.rows.add(m.end[j] <= m.start[k] + horizon * m.before[k, j])
    for j, job in jobs.iterrows():
        m.rows.add(m.start[j] >= sum(p[k] * m.before[k, j] for k in ids if k != j))
        m.rows.add(m.paid[j] >= job.early_weight * (job.due_from - m.end[j]))
        m.rows.add(m.paid[j] >= job.tardy_weight * (m.end[j] - job.due_to))
    m.cost = pyo.Objective(expr=pyo.summation(m.paid))
    return m
