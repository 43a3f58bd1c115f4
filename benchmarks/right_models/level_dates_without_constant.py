"""Level by dates as an assignment, with the squares expanded and their constant part dropped."""

import pyomo.environ as pyo

AUDIT = {"problem": "level", "objective": "dates"}


def build(problem):
    demand = problem.jobs.demand
    slots = range(1, problem.units + 1)
    ideal = {(i, k): (k + 0.5) * problem.units / d for i, d in demand.items() for k in range(d)}
    m = pyo.ConcreteModel()
    m.x = pyo.Var(list(ideal), slots, domain=pyo.Binary)
    m.once = pyo.Constraint(list(ideal), rule=lambda m, i, k: sum(m.x[i, k, :]) == 1)
    m.filled = pyo.Constraint(slots, rule=lambda m, t: sum(m.x[:, :, t]) == 1)
    m.place = pyo.Expression(list(demand.index), slots, rule=lambda m, i, t: sum(m.x[i, :, t]))
    m.cost = pyo.Objective(expr=sum(-2 * t * ideal[i, k] * m.x[i, k, t] for i, k, t in m.x))
    return m
