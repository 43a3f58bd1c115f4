"""Max-penalty in a given order, as an instance of an AbstractModel."""

import math

import pyomo.environ as pyo

AUDIT = {"problem": "max-penalty"}


def build(problem):
    jobs = problem.jobs
    a = pyo.AbstractModel()
    a.J = pyo.Set(ordered=True)
    for column in jobs:
        a.add_component(column, pyo.Param(a.J, within=pyo.Reals))
    a.start = pyo.Var(a.J)
    a.worst = pyo.Var(domain=pyo.NonNegativeReals)
    a.end = pyo.Expression(a.J, rule=lambda m, j: m.start[j] + m.processing[j])
    a.released = pyo.Constraint(a.J, rule=lambda m, j: m.start[j] >= m.release[j])

    @a.Constraint(a.J)
    def in_time(m, j):
        return m.end[j] <= m.deadline[j] if m.deadline[j] < math.inf else pyo.Constraint.Skip

    @a.Constraint(a.J)
    def queue(m, j):
        return pyo.Constraint.Skip if j == m.J.first() else m.end[m.J.prev(j)] <= m.start[j]

    @a.Constraint(a.J)
    def early(m, j):
        return m.worst >= m.early_weight[j] * (m.window_start[j] - m.start[j])

    @a.Constraint(a.J)
    def tardy(m, j):
        return m.worst >= m.tardy_weight[j] * (m.end[j] - m.window_end[j])

    a.cost = pyo.Objective(rule=lambda m: m.worst)
    return a.create_instance({None: {"J": {None: list(jobs.index)}, **jobs.to_dict()}})
