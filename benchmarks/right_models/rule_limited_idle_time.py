"""Early-tardy in a given order, with at most two hours of idle time between jobs in all."""

from itertools import pairwise

import pyomo.environ as pyo

AUDIT = {"problem": "early-tardy", "order": "given", "without": ["deadline"]}
IDLE = 2


def rules(problem, schedule):
    idle = sum(b.start - a.completion for a, b in pairwise(schedule))
    if idle > IDLE:
        yield f"the machine idles for {idle}"


def build(problem):
    jobs = problem.jobs
    ids, p = list(jobs.index), jobs.processing
    m = pyo.ConcreteModel()
    m.start = pyo.Var(ids, bounds=lambda m, j: (jobs.release[j], None))
    m.paid = pyo.Var(ids, domain=pyo.NonNegativeReals)
    m.rows = pyo.ConstraintList()
    for j, job in jobs.iterrows():
        m.rows.add(m.paid[j] >= job.early_weight * (job.due_from - m.start[j] - p[j]))
        m.rows.add(m.paid[j] >= job.tardy_weight * (m.start[j] + p[j] - job.due_to))
    for j, k in pairwise(ids):
        m.rows.add(m.start[j] + p[j] <= m.start[k])
    if len(ids) > 1:
        m.idle = pyo.Constraint(expr=m.start[ids[-1]] - m.start[ids[0]] <= p.iloc[:-1].sum() + IDLE)
    m.cost = pyo.Objective(expr=sum(m.paid.values()))
    return m
