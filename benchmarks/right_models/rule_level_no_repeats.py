"""Level by dates, where no product takes two slots in a row."""

from itertools import pairwise

import pyomo.environ as pyo

AUDIT = {"problem": "level", "objective": "dates"}


def rules(problem, schedule):
    for a, b in pairwise(schedule):
        if a.id == b.id:
            yield f"{a.id} is made in slots {a.slot} and {b.slot}"


def build(problem):
    demand = problem.jobs.demand
    ids, slots = list(demand.index), range(1, problem.units + 1)
    ideal = {(i, k): (k + 0.5) * problem.units / d for i, d in demand.items() for k in range(d)}
    m = pyo.ConcreteModel()
    m.x = pyo.Var(list(ideal), slots, domain=pyo.Binary)
    m.once = pyo.Constraint(list(ideal), rule=lambda m, i, k: sum(m.x[i, k, :]) == 1)
    m.filled = pyo.Constraint(slots, rule=lambda m, t: sum(m.x[:, :, t]) == 1)
    m.place = pyo.Expression(ids, slots, rule=lambda m, i, t: sum(m.x[i, :, t]))
    m.change = pyo.Constraint(
        ids, slots[1:], rule=lambda m, i, t: m.place[i, t - 1] + m.place[i, t] <= 1
    )
    m.cost = pyo.Objective(expr=sum((t - ideal[i, k]) ** 2 * m.x[i, k, t] for i, k, t in m.x))
    return m
