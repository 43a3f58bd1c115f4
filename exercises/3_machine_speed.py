"""Choose each job's duration, trading the cost of speed against the largest lateness.

This model is nonlinear, since a speed is a length over a duration. The audit sends it to Ipopt, and
you read it as you would an LP. Its tables all have a `problem.lateness_cost` of 1.
"""

import pyomo.environ as pyo


def build(problem):
    jobs = problem.jobs.sort_values("due")
    order = list(jobs.index)
    model = pyo.ConcreteModel()
    model.duration = pyo.Var(order, domain=pyo.PositiveReals, initialize=1)
    model.lateness = pyo.Var(domain=pyo.NonNegativeReals)

    @model.Expression(order)
    def start(m, j):
        return sum(m.duration[i] for i in order[: order.index(j)])

    @model.Constraint(order)
    def no_later(m, j):
        return m.start[j] + m.duration[j] <= jobs.due[j] + m.lateness

    speed_costs = sum(jobs.speed_cost[j] * jobs.processing[j] / model.duration[j] for j in order)
    model.cost = pyo.Objective(expr=problem.lateness_cost * model.lateness + speed_costs)
    return model
