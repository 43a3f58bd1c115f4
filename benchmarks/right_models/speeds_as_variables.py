"""Machine-speed in the speeds, with the durations and starts as expressions."""

import pyomo.environ as pyo

AUDIT = {"problem": "machine-speed", "lateness_cost": 3}


def build(problem):
    jobs = problem.jobs.sort_values("due")
    ids = list(jobs.index)
    m = pyo.ConcreteModel()
    m.speed = pyo.Var(ids, domain=pyo.PositiveReals, initialize=1)
    m.lateness = pyo.Var()
    m.duration = pyo.Expression(ids, rule=lambda m, j: jobs.processing[j] / m.speed[j])
    m.start = pyo.Expression(ids, rule=lambda m, j: sum(m.duration[k] for k in ids[: ids.index(j)]))
    m.late = pyo.Constraint(
        ids, rule=lambda m, j: m.start[j] + m.duration[j] - jobs.due[j] <= m.lateness
    )
    wear = sum(jobs.speed_cost[j] * m.speed[j] for j in ids)
    m.cost = pyo.Objective(expr=problem.lateness_cost * m.lateness + wear)
    return m
