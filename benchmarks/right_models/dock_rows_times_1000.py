"""Max-penalty in the best order, with every row multiplied by 1000."""

from itertools import combinations

import pyomo.environ as pyo

AUDIT = {"problem": "max-penalty", "order": "best", "without": ["deadline"]}


def build(problem):
    jobs = problem.jobs
    ids, p = list(jobs.index), jobs.processing
    horizon = max(jobs.window_start.max(), jobs.release.max()) + p.sum()
    m = pyo.ConcreteModel()
    m.start = pyo.Var(ids, bounds=lambda m, j: (jobs.release[j], None))
    m.worst = pyo.Var(domain=pyo.NonNegativeReals)
    m.first = pyo.Var(list(combinations(ids, 2)), domain=pyo.Binary)
    m.rows = pyo.ConstraintList()

    def at_most(left, right):
        m.rows.add(1000 * left <= 1000 * right)

    for j, job in jobs.iterrows():
        at_most(job.early_weight * (job.window_start - m.start[j]), m.worst)
        at_most(job.tardy_weight * (m.start[j] + p[j] - job.window_end), m.worst)
    for j, k in m.first:
        at_most(m.start[j] + p[j], m.start[k] + horizon * (1 - m.first[j, k]))
        at_most(m.start[k] + p[k], m.start[j] + horizon * m.first[j, k])
    m.cost = pyo.Objective(expr=m.worst)
    return m
