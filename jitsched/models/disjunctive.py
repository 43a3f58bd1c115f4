"""One machine in any order, with a binary for each pair of jobs: small, but with a weak bound.

    minimise    sum[j] (u[j] * g(E[j]) + w[j] * h(T[j]))     or the largest of these costs
    subject to  s[j] + p[j] <= s[k] + M[j,k] * (1 - y[j,k])  for j listed before k
                s[k] + p[k] <= s[j] + M[k,j] * y[j,k]        for j listed before k
                e[j] <= s[j] <= l[j]                         release, deadline and horizon
                E[j] >= a[j] - (s[j] + p[j])                 earliness
                T[j] >= s[j] + p[j] - b[j]                   tardiness
                E[j], T[j] >= 0
                y[j,k] in {0, 1}                             1 if j runs before k

M[j,k] = l[j] + p[j] - e[k] is the most that j can end after k starts, so no smaller M is safe.
"""

from itertools import combinations, pairwise

import pyomo.environ as pyo

from jitsched import EarlyTardy, MaxPenalty, penalty_expression


def build(problem: EarlyTardy | MaxPenalty) -> pyo.ConcreteModel:
    jobs = problem.jobs
    first, last = problem.horizon
    earliest = jobs["release"].clip(lower=first)
    latest = jobs["deadline"].clip(upper=last) - jobs["processing"]
    model = pyo.ConcreteModel("disjunctive")

    model.JOBS = pyo.Set(initialize=list(jobs.index))
    model.PAIRS = pyo.Set(initialize=list(combinations(model.JOBS, 2)), dimen=2)

    model.processing = pyo.Param(model.JOBS, initialize=jobs["processing"].to_dict())
    model.earliest = pyo.Param(model.JOBS, initialize=earliest.to_dict())
    model.latest = pyo.Param(model.JOBS, initialize=latest.to_dict())
    model.due_from = pyo.Param(model.JOBS, initialize=problem.due_window["due_from"].to_dict())
    model.due_to = pyo.Param(model.JOBS, initialize=problem.due_window["due_to"].to_dict())
    model.early_weight = pyo.Param(model.JOBS, initialize=jobs["early_weight"].to_dict())
    model.tardy_weight = pyo.Param(model.JOBS, initialize=jobs["tardy_weight"].to_dict())

    @model.Param(model.JOBS, model.JOBS)
    def big_m(m, j, k):
        return max(m.latest[j] + m.processing[j] - m.earliest[k], 0)

    model.start = pyo.Var(model.JOBS, bounds=lambda m, j: (m.earliest[j], m.latest[j]))
    model.before = pyo.Var(model.PAIRS, domain=pyo.Binary)
    model.earliness = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)
    model.tardiness = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)

    if problem.order == "given":
        for pair in pairwise(model.JOBS):
            model.before[pair].fix(1)

    @model.Constraint(model.PAIRS, doc="If j runs before k, it ends before k starts")
    def j_then_k(m, j, k):
        return m.start[j] + m.processing[j] <= m.start[k] + m.big_m[j, k] * (1 - m.before[j, k])

    @model.Constraint(model.PAIRS, doc="Otherwise k ends before j starts")
    def k_then_j(m, j, k):
        return m.start[k] + m.processing[k] <= m.start[j] + m.big_m[k, j] * m.before[j, k]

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
