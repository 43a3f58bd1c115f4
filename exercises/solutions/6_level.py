"""Solution 6. A unit's ideal date is the middle of its share of the slots, not the end of it.

With the end, every product's last unit wants the very last slot, and rare products come too late.
"""

import pyomo.environ as pyo


def build(problem):
    demand, slots = problem.jobs["demand"], range(1, problem.units + 1)
    ideal = {
        (i, k): (k - 0.5) * len(slots) / demand[i]
        for i in demand.index
        for k in range(1, demand[i] + 1)
    }
    model = pyo.ConcreteModel()
    model.takes = pyo.Var(list(ideal), slots, domain=pyo.Binary)

    @model.Expression(demand.index, slots)
    def place(m, product, t):
        return sum(m.takes[i, k, t] for i, k in ideal if i == product)

    model.once = pyo.Constraint(list(ideal), rule=lambda m, i, k: sum(m.takes[i, k, :]) == 1)
    model.full = pyo.Constraint(slots, rule=lambda m, t: sum(m.place[:, t]) == 1)
    model.cost = pyo.Objective(
        expr=sum((t - ideal[i, k]) ** 2 * x for (i, k, t), x in model.takes.items())
    )
    return model
