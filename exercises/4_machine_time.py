"""A machine starts again when all that it waits for have ended, and not before next_start_min."""

from math import isfinite

import pyomo.environ as pyo


def build(problem):
    data = problem.jobs
    model = pyo.ConcreteModel()
    model.start = pyo.Var(
        data.index, bounds=lambda m, j: (data.earliest_start[j], data.latest_start[j])
    )
    model.worst = pyo.Var(domain=pyo.NonNegativeReals)
    end = {j: model.start[j] + data.processing[j] for j in data.index}
    waits = [(i, j) for i in data.index for j in problem.waits_for[i]]

    @model.Constraint([(i, j) for i, j in waits if isfinite(data.next_start_max[i])])
    def not_too_late(m, i, j):
        return end[j] <= data.next_start_max[i]

    @model.Constraint([(i, j) for i, j in waits if isfinite(data.next_start_min[i])])
    def not_too_soon(m, i, j):
        return end[j] >= data.next_start_min[i]

    @model.Constraint(data.index)
    def earliness(m, j):
        return m.worst >= data.early_weight[j] * (data.window_start[j] - m.start[j])

    @model.Constraint(data.index)
    def tardiness(m, j):
        return m.worst >= data.tardy_weight[j] * (end[j] - data.window_end[j])

    model.cost = pyo.Objective(expr=model.worst)
    return model
