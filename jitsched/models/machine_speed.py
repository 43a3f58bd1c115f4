"""machine-speed in the durations: a convex NLP.

    minimise    c * L + sum[j] a[j] * p[j] / q[j]
    subject to  s[k] = s[j] + q[j]                 for k right after j
                s[1] = 0                           the first job starts at once
                L >= s[j] + q[j] - d[j]            lateness
                q[j] >= 0

Job j starts at s, is due at d, and takes q at the speed p / q, which costs a for each unit. The
largest lateness L may be negative. Whatever the speeds, earliest due date first makes it least.
"""

from itertools import pairwise

import pyomo.environ as pyo

from jitsched import MachineSpeed


def build(problem: MachineSpeed) -> pyo.ConcreteModel:
    jobs = problem.jobs.sort_values("due", kind="stable")
    model = pyo.ConcreteModel("machine-speed")

    model.JOBS = pyo.Set(initialize=list(jobs.index))
    model.SUCCESSIVE = pyo.Set(initialize=list(pairwise(model.JOBS)), dimen=2)

    model.processing = pyo.Param(model.JOBS, initialize=jobs["processing"].to_dict())
    model.due = pyo.Param(model.JOBS, initialize=jobs["due"].to_dict())
    model.speed_cost = pyo.Param(model.JOBS, initialize=jobs["speed_cost"].to_dict())

    model.start = pyo.Var(model.JOBS)
    model.duration = pyo.Var(model.JOBS, domain=pyo.PositiveReals, initialize=model.processing)
    model.max_lateness = pyo.Var()

    model.start_at_once = pyo.Constraint(expr=model.start[model.JOBS.first()] == 0)

    @model.Constraint(model.SUCCESSIVE, doc="A job starts when the one before it ends")
    def back_to_back(m, before, after):
        return m.start[after] == m.start[before] + m.duration[before]

    @model.Constraint(model.JOBS, doc="No job is later than the largest lateness")
    def measure_lateness(m, j):
        return m.max_lateness >= m.start[j] + m.duration[j] - m.due[j]

    @model.Objective()
    def cost(m):
        speed_costs = sum(m.speed_cost[j] * m.processing[j] / m.duration[j] for j in m.JOBS)
        return problem.lateness_cost * m.max_lateness + speed_costs

    return model
