"""Early-tardy in a given order, where nothing runs from hour 12 to hour 13."""

from itertools import pairwise

import pyomo.environ as pyo

AUDIT = {"problem": "early-tardy", "order": "given", "without": ["deadline"]}
STOP, RESUME = 12, 13


def rules(problem, schedule):
    for job in schedule:
        if job.start < RESUME and job.completion > STOP:
            yield f"{job.id} runs in the break"


def build(problem):
    jobs = problem.jobs
    ids, p = list(jobs.index), jobs.processing
    horizon = max(jobs.due_from.max(), jobs.release.max(), RESUME) + p.sum()
    m = pyo.ConcreteModel()
    m.start = pyo.Var(ids, bounds=lambda m, j: (jobs.release[j], None))
    m.after = pyo.Var(ids, domain=pyo.Binary)
    m.paid = pyo.Var(ids, domain=pyo.NonNegativeReals)
    m.rows = pyo.ConstraintList()
    for j, job in jobs.iterrows():
        end = m.start[j] + p[j]
        m.rows.add(end <= STOP + horizon * m.after[j])
        m.rows.add(m.start[j] >= RESUME * m.after[j])
        m.rows.add(m.paid[j] >= job.early_weight * (job.due_from - end))
        m.rows.add(m.paid[j] >= job.tardy_weight * (end - job.due_to))
    for j, k in pairwise(ids):
        m.rows.add(m.start[j] + p[j] <= m.start[k])
    m.cost = pyo.Objective(expr=sum(m.paid.values()))
    return m
