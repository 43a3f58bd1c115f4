"""Early-tardy in a given order, with squared tardiness and the cost stated in thousands."""

import math
from itertools import pairwise

import pyomo.environ as pyo

AUDIT = {"problem": "early-tardy", "order": "given", "tardy": "x^2"}


def build(problem):
    jobs = problem.jobs
    ids, p = list(jobs.index), jobs.processing
    m = pyo.ConcreteModel()
    m.start = pyo.Var(ids)
    m.early = pyo.Var(ids, domain=pyo.NonNegativeReals)
    m.tardy = pyo.Var(ids, domain=pyo.NonNegativeReals)
    m.rows = pyo.ConstraintList()
    for j, job in jobs.iterrows():
        m.rows.add(m.start[j] >= job.release)
        if math.isfinite(job.deadline):
            m.rows.add(m.start[j] + p[j] <= job.deadline)
        m.rows.add(m.early[j] >= job.due_from - m.start[j] - p[j])
        m.rows.add(m.tardy[j] >= m.start[j] + p[j] - job.due_to)
    for j, k in pairwise(ids):
        m.rows.add(m.start[j] + p[j] <= m.start[k])
    total = sum(
        jobs.early_weight[j] * m.early[j] + jobs.tardy_weight[j] * m.tardy[j] ** 2 for j in ids
    )
    m.cost = pyo.Objective(expr=total / 1000)
    return m
