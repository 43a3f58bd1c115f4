"""machine-speed by its Lagrangian dual: a concave quadratic program with the same optimum.

    maximise    sum[j] (2 * A[j] * y[j] - B[j] * y[j]^2)
    subject to  y[j] >= y[k]                              for k right after j
                y[1] = sqrt(c)                            the multipliers add up to c
                y[j] >= 0

Take the jobs by due date, and give each one's lateness rule a multiplier. The urgency y[j] is the
square root of the multipliers from j onwards. A is sqrt(speed_cost * processing), and B is the gap
to the due date before, or to 0. The durations that minimise the Lagrangian are A / y.
"""

from itertools import pairwise
from math import sqrt

import pyomo.environ as pyo

from jitsched import MachineSpeed


def build(problem: MachineSpeed) -> pyo.ConcreteModel:
    jobs = problem.jobs.sort_values("due", kind="stable")
    effort = (jobs["speed_cost"] * jobs["processing"]) ** 0.5
    gap = jobs["due"] - jobs["due"].shift(fill_value=0)
    model = pyo.ConcreteModel("machine-speed dual")

    model.JOBS = pyo.Set(initialize=list(jobs.index))
    model.SUCCESSIVE = pyo.Set(initialize=list(pairwise(model.JOBS)), dimen=2)

    model.effort = pyo.Param(model.JOBS, initialize=effort.to_dict())
    model.gap = pyo.Param(model.JOBS, initialize=gap.to_dict())

    model.urgency = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)
    model.urgency[model.JOBS.first()].fix(sqrt(problem.lateness_cost))

    @model.Constraint(model.SUCCESSIVE, doc="No multiplier is negative")
    def urgency_falls(m, before, after):
        return m.urgency[before] >= m.urgency[after]

    @model.Objective(sense=pyo.maximize)
    def lower_bound(m):
        return sum(2 * m.effort[j] * m.urgency[j] - m.gap[j] * m.urgency[j] ** 2 for j in m.JOBS)

    # The schedule is read off the multipliers.
    model.duration = pyo.Expression(model.JOBS, rule=lambda m, j: m.effort[j] / m.urgency[j])
    model.start = pyo.Expression(model.JOBS, initialize=0)
    for before, after in model.SUCCESSIVE:
        model.start[after] = model.start[before] + model.duration[before]
    return model
