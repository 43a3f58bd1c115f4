"""max-penalty with the order known: an LP when the penalties are linear.

    minimise    z
    subject to  s[k] - s[j] >= p[j]         for k right after j
                s[j] >= r[j]                release
                s[j] + p[j] <= D[j]         deadline
                E[j] >= a[j] - s[j]         earliness
                T[j] >= s[j] + p[j] - b[j]  tardiness
                z >= u[j] * g(E[j])         cost of earliness
                z >= w[j] * h(T[j])         cost of tardiness
                E[j], T[j] >= 0

Job j starts at s, takes p, and has the window from a to b, weights u and w, penalties g and h.
"""

from itertools import pairwise
from math import inf

import pyomo.environ as pyo

from jitsched import MaxPenalty, penalty_expression


def build(problem: MaxPenalty) -> pyo.ConcreteModel:
    jobs = problem.jobs
    model = pyo.ConcreteModel("max-penalty")

    model.JOBS = pyo.Set(initialize=problem.sequence)
    model.SUCCESSIVE = pyo.Set(initialize=list(pairwise(model.JOBS)), dimen=2)

    model.processing = pyo.Param(model.JOBS, initialize=jobs["processing"].to_dict())
    model.release = pyo.Param(model.JOBS, initialize=jobs["release"].to_dict())
    model.deadline = pyo.Param(model.JOBS, initialize=jobs["deadline"].to_dict())
    model.window_start = pyo.Param(model.JOBS, initialize=jobs["window_start"].to_dict())
    model.window_end = pyo.Param(model.JOBS, initialize=jobs["window_end"].to_dict())
    model.early_weight = pyo.Param(model.JOBS, initialize=jobs["early_weight"].to_dict())
    model.tardy_weight = pyo.Param(model.JOBS, initialize=jobs["tardy_weight"].to_dict())

    model.start = pyo.Var(model.JOBS)
    model.earliness = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)
    model.tardiness = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)
    model.worst = pyo.Var(domain=pyo.NonNegativeReals)

    @model.Constraint(model.SUCCESSIVE, doc="A job starts after the one before it ends")
    def no_overlap(m, before, after):
        return m.start[after] - m.start[before] >= m.processing[before]

    @model.Constraint(model.JOBS, doc="A job starts no earlier than its release")
    def after_release(m, j):
        return m.start[j] >= m.release[j]

    @model.Constraint(model.JOBS, doc="A job ends by its deadline, if it has one")
    def by_deadline(m, j):
        if m.deadline[j] == inf:
            return pyo.Constraint.Skip
        return m.start[j] + m.processing[j] <= m.deadline[j]

    @model.Constraint(model.JOBS, doc="Earliness is how far a job starts before its window")
    def measure_earliness(m, j):
        return m.earliness[j] >= m.window_start[j] - m.start[j]

    @model.Constraint(model.JOBS, doc="Tardiness is how far a job ends after its window")
    def measure_tardiness(m, j):
        return m.tardiness[j] >= m.start[j] + m.processing[j] - m.window_end[j]

    @model.Constraint(model.JOBS, doc="No earliness costs more than the worst")
    def early_within_worst(m, j):
        penalty = penalty_expression(m, problem.early_penalty[j], m.earliness[j])
        return m.worst >= m.early_weight[j] * penalty

    @model.Constraint(model.JOBS, doc="No tardiness costs more than the worst")
    def tardy_within_worst(m, j):
        penalty = penalty_expression(m, problem.tardy_penalty[j], m.tardiness[j])
        return m.worst >= m.tardy_weight[j] * penalty

    model.cost = pyo.Objective(expr=model.worst)
    return model
