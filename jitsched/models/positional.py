"""One machine in any order, with a binary for each job and position in the sequence.

    minimise    sum[j] (u[j] * g(E[j]) + w[j] * h(T[j]))            or the largest of these costs
    subject to  sum[k] x[j,k] = 1                                   each job has one position
                sum[j] x[j,k] = 1                                   each position has one job
                e[j] * x[j,k] <= t[j,k] <= l[j] * x[j,k]            release, deadline and horizon
                sum[j] t[j,k+1] >= sum[j] (t[j,k] + p[j] * x[j,k])  no overlap
                s[j] = sum[k] t[j,k]
                E[j] >= a[j] - (s[j] + p[j])                        earliness
                T[j] >= s[j] + p[j] - b[j]                          tardiness
                E[j], T[j] >= 0
                x[j,k] in {0, 1}

t[j,k] is the start of job j if it has position k, and otherwise 0. Summed over jobs it is the
start of a position, and summed over positions the start of a job, so the two need no big-M link.
"""

import pyomo.environ as pyo

from jitsched import EarlyTardy, MaxPenalty, penalty_expression


def build(problem: EarlyTardy | MaxPenalty) -> pyo.ConcreteModel:
    jobs = problem.jobs
    first, last = problem.horizon
    earliest = jobs["release"].clip(lower=first)
    latest = jobs["deadline"].clip(upper=last) - jobs["processing"]
    model = pyo.ConcreteModel("positional")

    model.JOBS = pyo.Set(initialize=list(jobs.index))
    model.POSITIONS = pyo.RangeSet(len(jobs))

    model.processing = pyo.Param(model.JOBS, initialize=jobs["processing"].to_dict())
    model.earliest = pyo.Param(model.JOBS, initialize=earliest.to_dict())
    model.latest = pyo.Param(model.JOBS, initialize=latest.to_dict())
    model.due_from = pyo.Param(model.JOBS, initialize=problem.due_window["due_from"].to_dict())
    model.due_to = pyo.Param(model.JOBS, initialize=problem.due_window["due_to"].to_dict())
    model.early_weight = pyo.Param(model.JOBS, initialize=jobs["early_weight"].to_dict())
    model.tardy_weight = pyo.Param(model.JOBS, initialize=jobs["tardy_weight"].to_dict())

    model.assign = pyo.Var(model.JOBS, model.POSITIONS, domain=pyo.Binary)
    model.start_in = pyo.Var(model.JOBS, model.POSITIONS)
    model.earliness = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)
    model.tardiness = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)
    model.start = pyo.Expression(
        model.JOBS, rule=lambda m, j: sum(m.start_in[j, k] for k in m.POSITIONS)
    )

    if problem.order == "given":
        for position, j in enumerate(model.JOBS, 1):
            model.assign[j, position].fix(1)

    @model.Constraint(model.JOBS, doc="Each job has one position")
    def one_position(m, j):
        return sum(m.assign[j, k] for k in m.POSITIONS) == 1

    @model.Constraint(model.POSITIONS, doc="Each position has one job")
    def one_job(m, k):
        return sum(m.assign[j, k] for j in m.JOBS) == 1

    @model.Constraint(model.JOBS, model.POSITIONS, doc="A job starts no earlier than its release")
    def not_too_soon(m, j, k):
        return m.start_in[j, k] >= m.earliest[j] * m.assign[j, k]

    @model.Constraint(model.JOBS, model.POSITIONS, doc="A job ends by its deadline")
    def not_too_late(m, j, k):
        return m.start_in[j, k] <= m.latest[j] * m.assign[j, k]

    @model.Constraint(range(1, len(jobs)), doc="A position starts after the one before it ends")
    def no_overlap(m, k):
        end = sum(m.start_in[j, k] + m.processing[j] * m.assign[j, k] for j in m.JOBS)
        return sum(m.start_in[j, k + 1] for j in m.JOBS) >= end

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
