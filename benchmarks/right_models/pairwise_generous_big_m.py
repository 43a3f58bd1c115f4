"""Early-tardy with one binary for each pair, and a big-M of ten horizons."""

import math
from itertools import combinations

import pyomo.environ as pyo

AUDIT = {"problem": "early-tardy"}


def build(problem):
    jobs = problem.jobs
    ids, p = list(jobs.index), jobs.processing
    big = 10 * (max(jobs.due_to.max(), jobs.release.max()) + p.sum())
    m = pyo.ConcreteModel()
    m.start = pyo.Var(ids, domain=pyo.NonNegativeReals)
    m.early = pyo.Var(ids, domain=pyo.NonNegativeReals)
    m.tardy = pyo.Var(ids, domain=pyo.NonNegativeReals)
    m.first = pyo.Var(list(combinations(ids, 2)), domain=pyo.Binary)
    m.rows = pyo.ConstraintList()
    for j, job in jobs.iterrows():
        m.rows.add(m.start[j] >= job.release)
        if math.isfinite(job.deadline):
            m.rows.add(m.start[j] + p[j] <= job.deadline)
        m.rows.add(m.early[j] >= job.due_from - m.start[j] - p[j])
        m.rows.add(m.tardy[j] >= m.start[j] + p[j] - job.due_to)
    for j, k in m.first:
        m.rows.add(m.start[j] + p[j] <= m.start[k] + big * (1 - m.first[j, k]))
        m.rows.add(m.start[k] + p[k] <= m.start[j] + big * m.first[j, k])
    m.cost = pyo.Objective(
        expr=sum(jobs.early_weight[j] * m.early[j] + jobs.tardy_weight[j] * m.tardy[j] for j in ids)
    )
    return m
