"""early-tardy with the order known: an LP when the penalties are linear, else an NLP.

    minimise    sum[j] (u[j] * g(E[j]) + w[j] * h(T[j]))  or the largest of these costs
    subject to  s[k] - s[j] >= p[j]                       for k right after j
                s[j] >= r[j]                              release
                s[j] + p[j] <= D[j]                       deadline
                E[j] >= a[j] - (s[j] + p[j])              earliness
                T[j] >= s[j] + p[j] - b[j]                tardiness
                E[j], T[j] >= 0

Job j starts at s, takes p, is due from a to b, and has weights u and w and penalties g and h.
"""

from itertools import pairwise
from math import inf

import pyomo.environ as pyo

from jitsched import EarlyTardy, penalty_expression


def build(problem: EarlyTardy) -> pyo.ConcreteModel:
    jobs = problem.jobs
    model = pyo.ConcreteModel("early-tardy")

    model.JOBS = pyo.Set(initialize=problem.sequence)
    model.SUCCESSIVE = pyo.Set(initialize=list(pairwise(model.JOBS)), dimen=2)

    model.processing = pyo.Param(model.JOBS, initialize=jobs["processing"].to_dict())
    model.release = pyo.Param(model.JOBS, initialize=jobs["release"].to_dict())
    model.deadline = pyo.Param(model.JOBS, initialize=jobs["deadline"].to_dict())
    model.due_from = pyo.Param(model.JOBS, initialize=jobs["due_from"].to_dict())
    model.due_to = pyo.Param(model.JOBS, initialize=jobs["due_to"].to_dict())
    model.early_weight = pyo.Param(model.JOBS, initialize=jobs["early_weight"].to_dict())
    model.tardy_weight = pyo.Param(model.JOBS, initialize=jobs["tardy_weight"].to_dict())

    model.start = pyo.Var(model.JOBS)
    model.earliness = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)
    model.tardiness = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)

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

    @model.Constraint(model.JOBS, doc="Earliness is how far a job ends before it is due")
    def measure_earliness(m, j):
        return m.earliness[j] >= m.due_from[j] - (m.start[j] + m.processing[j])

    @model.Constraint(model.JOBS, doc="Tardiness is how far a job ends after it is due")
    def measure_tardiness(m, j):
        return m.tardiness[j] >= m.start[j] + m.processing[j] - m.due_to[j]

    @model.Expression(model.JOBS)
    def early_cost(m, j):
        return m.early_weight[j] * penalty_expression(m, problem.early_penalty[j], m.earliness[j])

    @model.Expression(model.JOBS)
    def tardy_cost(m, j):
        return m.tardy_weight[j] * penalty_expression(m, problem.tardy_penalty[j], m.tardiness[j])

    costs = [*model.early_cost.values(), *model.tardy_cost.values()]
    if problem.objective == "sum":
        model.cost = pyo.Objective(expr=sum(costs))
    else:
        model.worst = pyo.Var(domain=pyo.NonNegativeReals)
        model.within_worst = pyo.ConstraintList(rule=[model.worst >= cost for cost in costs])
        model.cost = pyo.Objective(expr=model.worst)
    return model
