"""Solution 4. Only the last of the awaited machines has to end at next_start_min or later.

"The largest is at most U" holds for all of them, but "the largest is at least L" holds for some
one of them. A binary chooses which. For the others, the row falls back to the earliest end.
"""

from math import isfinite

import pyomo.environ as pyo


def build(problem):
    data = problem.jobs
    model = pyo.ConcreteModel()
    earliest = data.earliest_start.clip(lower=problem.horizon[0])
    model.start = pyo.Var(data.index, bounds=lambda m, j: (earliest[j], data.latest_start[j]))
    model.worst = pyo.Var(domain=pyo.NonNegativeReals)
    end = {j: model.start[j] + data.processing[j] for j in data.index}
    waits = [(i, j) for i in data.index for j in problem.waits_for[i]]

    @model.Constraint([(i, j) for i, j in waits if isfinite(data.next_start_max[i])])
    def not_too_late(m, i, j):
        return end[j] <= data.next_start_max[i]

    held_back = [i for i in data.index if isfinite(data.next_start_min[i])]
    choices = [(i, j) for i, j in waits if i in held_back]
    model.is_last = pyo.Var(choices, domain=pyo.Binary)

    @model.Constraint(held_back)
    def one_is_last(m, i):
        return sum(m.is_last[i, j] for j in problem.waits_for[i]) == 1

    @model.Constraint(choices)
    def not_too_soon(m, i, j):
        soonest = earliest[j] + data.processing[j]
        return end[j] >= soonest + (data.next_start_min[i] - soonest) * m.is_last[i, j]

    @model.Constraint(data.index)
    def earliness(m, j):
        return m.worst >= data.early_weight[j] * (data.window_start[j] - m.start[j])

    @model.Constraint(data.index)
    def tardiness(m, j):
        return m.worst >= data.tardy_weight[j] * (end[j] - data.window_end[j])

    model.cost = pyo.Objective(expr=model.worst)
    return model
