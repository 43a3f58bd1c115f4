"""Early-tardy in GDP, where identical jobs keep the order of their rows."""

from itertools import combinations

import pyomo.environ as pyo
from pyomo import gdp

AUDIT = {"problem": "early-tardy"}


def build(problem):
    jobs = problem.jobs
    ids, p = list(jobs.index), jobs.processing
    horizon = max(jobs.due_from.max(), jobs.release.max()) + p.sum()
    m = pyo.ConcreteModel()
    m.start = pyo.Var(ids, bounds=(0, horizon))
    m.paid = pyo.Var(ids, domain=pyo.NonNegativeReals)
    m.rows = pyo.ConstraintList()
    for j, job in jobs.iterrows():
        end = m.start[j] + p[j]
        m.rows.add(m.start[j] >= job.release)
        m.rows.add(end <= min(job.deadline, horizon))
        m.rows.add(m.paid[j] >= job.early_weight * (job.due_from - end))
        m.rows.add(m.paid[j] >= job.tardy_weight * (end - job.due_to))
    pairs = list(combinations(ids, 2))
    m.apart = gdp.Disjunction(
        pairs,
        rule=lambda m, j, k: [[m.start[j] + p[j] <= m.start[k]], [m.start[k] + p[k] <= m.start[j]]],
    )
    for j, k in pairs:
        if jobs.loc[j].equals(jobs.loc[k]):
            m.rows.add(m.start[j] <= m.start[k])
    m.cost = pyo.Objective(expr=sum(m.paid.values()))
    return m
