"""machine-time as a disjunctive program, made a MILP by big-M.

    minimise    z
    subject to  e[j] <= s[j] <= l[j]        earliest and latest start
                s[j] + p[j] <= U[i]         for every j that i waits for
                s[j] + p[j] >= L[i]         for some j that i waits for
                E[j] >= a[j] - s[j]         earliness
                T[j] >= s[j] + p[j] - b[j]  tardiness
                z >= u[j] * g(E[j])         cost of earliness
                z >= w[j] * h(T[j])         cost of tardiness
                E[j], T[j] >= 0

Machine i's next start is the latest end among those it waits for, and must lie between L and U.
The upper limit binds all of them, but the lower limit only one: that "some" is the disjunction.
Pyomo gives each choice a binary, and derives its M from the bounds on the start.
"""

from math import inf

import pyomo.environ as pyo

from jitsched import MachineTime, penalty_expression


def build(problem: MachineTime) -> pyo.ConcreteModel:
    data, waits_for = problem.jobs, problem.waits_for
    first, last = problem.horizon  # a disjunction needs finite bounds
    earliest = data["earliest_start"].clip(lower=first).to_dict()
    latest = data["latest_start"].clip(upper=last).to_dict()
    model = pyo.ConcreteModel("machine-time")

    model.MACHINES = pyo.Set(initialize=list(data.index))
    model.WAITS = pyo.Set(initialize=[(i, j) for i in data.index for j in waits_for[i]], dimen=2)
    model.HELD_BACK = pyo.Set(initialize=list(data.index[data["next_start_min"] > -inf]))

    model.processing = pyo.Param(model.MACHINES, initialize=data["processing"].to_dict())
    model.window_start = pyo.Param(model.MACHINES, initialize=data["window_start"].to_dict())
    model.window_end = pyo.Param(model.MACHINES, initialize=data["window_end"].to_dict())
    model.next_start_min = pyo.Param(model.MACHINES, initialize=data["next_start_min"].to_dict())
    model.next_start_max = pyo.Param(model.MACHINES, initialize=data["next_start_max"].to_dict())
    model.early_weight = pyo.Param(model.MACHINES, initialize=data["early_weight"].to_dict())
    model.tardy_weight = pyo.Param(model.MACHINES, initialize=data["tardy_weight"].to_dict())

    model.start = pyo.Var(model.MACHINES, bounds=lambda m, j: (earliest[j], latest[j]))
    model.earliness = pyo.Var(model.MACHINES, domain=pyo.NonNegativeReals)
    model.tardiness = pyo.Var(model.MACHINES, domain=pyo.NonNegativeReals)
    model.worst = pyo.Var(domain=pyo.NonNegativeReals)

    @model.Constraint(model.WAITS, doc="Every awaited machine ends by next_start_max")
    def all_end_in_time(m, i, j):
        if m.next_start_max[i] == inf:
            return pyo.Constraint.Skip
        return m.start[j] + m.processing[j] <= m.next_start_max[i]

    @model.Disjunction(model.HELD_BACK, doc="Some awaited machine ends at next_start_min or later")
    def one_ends_late(m, i):
        return [[m.start[j] + m.processing[j] >= m.next_start_min[i]] for j in waits_for[i]]

    @model.Constraint(model.MACHINES, doc="Earliness is how far a start is before its window")
    def measure_earliness(m, j):
        return m.earliness[j] >= m.window_start[j] - m.start[j]

    @model.Constraint(model.MACHINES, doc="Tardiness is how far an end is after its window")
    def measure_tardiness(m, j):
        return m.tardiness[j] >= m.start[j] + m.processing[j] - m.window_end[j]

    @model.Constraint(model.MACHINES, doc="No earliness costs more than the worst")
    def early_within_worst(m, j):
        penalty = penalty_expression(m, problem.early_penalty[j], m.earliness[j])
        return m.worst >= m.early_weight[j] * penalty

    @model.Constraint(model.MACHINES, doc="No tardiness costs more than the worst")
    def tardy_within_worst(m, j):
        penalty = penalty_expression(m, problem.tardy_penalty[j], m.tardiness[j])
        return m.worst >= m.tardy_weight[j] * penalty

    model.cost = pyo.Objective(expr=model.worst)

    pyo.TransformationFactory("gdp.bigm").apply_to(model)
    return model
