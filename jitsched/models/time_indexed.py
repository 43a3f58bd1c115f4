"""One machine in any order, with a binary for each job and start time: large, but tight.

    minimise    sum[j,t] c[j,t] * x[j,t]                                or the largest job cost
    subject to  sum[t] x[j,t] = 1                                       each job starts once
                B[t] = B[t-1] + sum[j] x[j,t] - sum[j] x[j,t-p[j]]      jobs running in step t
                B[t] <= 1                                               one at a time
                x[j,t] in {0, 1}                                        1 if j starts at step t

c[j,t] is what job j costs if it starts at step t. The running count B says the same as the usual
sum over the last p[j] steps, with far fewer coefficients.
"""

from itertools import pairwise

import pyomo.environ as pyo

from jitsched import EarlyTardy, InputError, MaxPenalty


def build(problem: EarlyTardy | MaxPenalty) -> pyo.ConcreteModel:
    step = problem.time_step
    if step is None:
        raise InputError(
            "The time-indexed model only tries starts that are multiples of one step, such as 0.5, "
            "and here the best start could fall between two. It needs times that share a step, "
            "and either a sum of piecewise linear penalties or no earliness cost. Nothing is "
            "rounded; use --formulation disjunctive."
        )
    jobs, due = problem.jobs, problem.due_window
    first, last = problem.horizon
    length = (jobs["processing"] / step).round().astype(int).to_dict()
    opens = ((jobs["release"].clip(lower=first) - first) / step).round().astype(int)
    closes = ((jobs["deadline"].clip(first, last) - first) / step).round().astype(int)
    starts = {j: range(opens[j], closes[j] - length[j] + 1) for j in jobs.index}
    data = jobs.drop(columns=due.columns, errors="ignore").join(due).to_dict("index")
    model = pyo.ConcreteModel("time-indexed")

    model.JOBS = pyo.Set(initialize=list(jobs.index))
    model.STEPS = pyo.Set(initialize=range(closes.max()))
    model.OPTIONS = pyo.Set(initialize=[(j, t) for j in model.JOBS for t in starts[j]], dimen=2)

    @model.Param(model.OPTIONS)
    def price(m, j, t):
        job, end = data[j], first + (t + length[j]) * step
        early = job["early_weight"] * problem.early_penalty[j](max(job["due_from"] - end, 0))
        tardy = job["tardy_weight"] * problem.tardy_penalty[j](max(end - job["due_to"], 0))
        return float(early + tardy)

    model.starts_at = pyo.Var(model.OPTIONS, domain=pyo.Binary)
    model.running = pyo.Var(model.STEPS, bounds=(0, 1))

    @model.Expression(model.JOBS)
    def start(m, j):
        return first + step * sum(t * m.starts_at[j, t] for t in starts[j])

    @model.Expression(model.JOBS)
    def times_started(m, j):
        return sum(m.starts_at[j, t] for t in starts[j])

    @model.Constraint(model.JOBS, doc="Each job starts once")
    def start_once(m, j):
        return m.times_started[j] == 1

    @model.Constraint(model.STEPS, doc="Jobs running: those before, plus starts, less ends")
    def count_running(m, t):
        started = sum(m.starts_at[j, t] for j in m.JOBS if t in starts[j])
        ended = sum(m.starts_at[j, t - length[j]] for j in m.JOBS if t - length[j] in starts[j])
        return m.running[t] == (m.running[t - 1] if t else 0) + started - ended

    if problem.order == "given":
        in_order = [model.start[j] <= model.start[k] for j, k in pairwise(model.JOBS)]
        model.given_order = pyo.ConstraintList(rule=in_order)

    costs = [sum(model.price[j, t] * model.starts_at[j, t] for t in starts[j]) for j in model.JOBS]
    if problem.objective == "sum":
        model.cost = pyo.Objective(expr=sum(costs))
    else:
        model.worst = pyo.Var(domain=pyo.NonNegativeReals)
        model.within_worst = pyo.ConstraintList(rule=[model.worst >= cost for cost in costs])
        model.cost = pyo.Objective(expr=model.worst)
    return model
