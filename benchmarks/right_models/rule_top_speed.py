"""Machine-speed, where no job runs at more than 1.5 times the normal speed."""

from itertools import pairwise

import pyomo.environ as pyo

AUDIT = {"problem": "machine-speed", "lateness_cost": 4}
TOP = 1.5


def rules(problem, schedule):
    for job in schedule:
        if job.speed > TOP:
            yield f"{job.id} runs at {job.speed}"


def build(problem):
    jobs = problem.jobs.sort_values("due")
    ids, p = list(jobs.index), jobs.processing
    m = pyo.ConcreteModel()
    m.start = pyo.Var(ids, domain=pyo.NonNegativeReals)
    m.duration = pyo.Var(ids, bounds=lambda m, j: (p[j] / TOP, None), initialize=p.to_dict())
    m.lateness = pyo.Var()
    m.rows = pyo.ConstraintList()
    for j, k in pairwise(ids):
        m.rows.add(m.start[j] + m.duration[j] <= m.start[k])
    for j in ids:
        m.rows.add(m.start[j] + m.duration[j] - jobs.due[j] <= m.lateness)
    wear = sum(jobs.speed_cost[j] * p[j] / m.duration[j] for j in ids)
    m.cost = pyo.Objective(expr=problem.lateness_cost * m.lateness + wear)
    return m
