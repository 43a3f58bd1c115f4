"""Solution 10. One binary for each pair gives the order, and one for each sample calls the taxi.

Waiting never saves a taxi, so some optimum has ended by the last arrival plus all the work. Both
kinds of big-M follow from that time.
"""

from itertools import combinations

import pyomo.environ as pyo


def build(problem):
    jobs = problem.jobs
    pairs = list(combinations(jobs.index, 2))
    last_end = jobs.release.max() + jobs.processing.sum()
    model = pyo.ConcreteModel()
    model.JOBS = pyo.Set(initialize=list(jobs.index))
    model.start = pyo.Var(model.JOBS, bounds=lambda m, j: (jobs.release[j], None))
    model.first = pyo.Var(pairs, domain=pyo.Binary)
    model.taxi = pyo.Var(model.JOBS, domain=pyo.Binary)
    end = {j: model.start[j] + jobs.processing[j] for j in jobs.index}

    @model.Constraint(pairs)
    def j_then_k(m, j, k):
        return end[j] <= m.start[k] + (last_end - jobs.release[k]) * (1 - m.first[j, k])

    @model.Constraint(pairs)
    def k_then_j(m, j, k):
        return end[k] <= m.start[j] + (last_end - jobs.release[j]) * m.first[j, k]

    @model.Constraint(model.JOBS)
    def courier_or_taxi(m, j):
        return end[j] <= jobs.due[j] + max(last_end - jobs.due[j], 0) * m.taxi[j]

    model.cost = pyo.Objective(expr=sum(jobs.tardy_weight[j] * model.taxi[j] for j in jobs.index))
    return model
