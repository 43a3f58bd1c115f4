"""Machine-time with a disjunct for each awaited machine, and a logical "at least one"."""

import math

import pyomo.environ as pyo
from pyomo import gdp

AUDIT = {"problem": "machine-time"}


def build(problem):
    jobs = problem.jobs
    ids, p = list(jobs.index), jobs.processing
    horizon = max(0, jobs[["window_start", "earliest_start", "next_start_min"]].max().max())
    m = pyo.ConcreteModel()
    m.start = pyo.Var(ids, bounds=(min(0, jobs.earliest_start.min()), horizon))
    m.worst = pyo.Var(domain=pyo.NonNegativeReals)
    needs = [i for i in ids if math.isfinite(jobs.next_start_min[i])]
    m.last = gdp.Disjunct([(i, j) for i in needs for j in problem.waits_for[i]])
    m.rows = pyo.ConstraintList()
    m.logic = pyo.LogicalConstraintList()
    for i, job in jobs.iterrows():
        m.rows.add(m.start[i] >= job.earliest_start)
        m.rows.add(m.start[i] <= min(job.latest_start, horizon))
        m.rows.add(m.worst >= job.early_weight * (job.window_start - m.start[i]))
        m.rows.add(m.worst >= job.tardy_weight * (m.start[i] + p[i] - job.window_end))
        if math.isfinite(job.next_start_max):
            for j in problem.waits_for[i]:
                m.rows.add(m.start[j] + p[j] <= job.next_start_max)
    for i, j in m.last:
        m.last[i, j].late = pyo.Constraint(expr=m.start[j] + p[j] >= jobs.next_start_min[i])
    for i in needs:
        m.logic.add(pyo.atleast(1, [m.last[i, j].indicator_var for j in problem.waits_for[i]]))
    m.cost = pyo.Objective(expr=m.worst)
    return m
