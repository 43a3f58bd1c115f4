"""Choose the order as well, with one binary for each pair of jobs."""

from itertools import combinations

import pyomo.environ as pyo

M = 1000


def build(problem):
    jobs = problem.jobs
    pairs = list(combinations(jobs.index, 2))
    model = pyo.ConcreteModel()
    model.start = pyo.Var(jobs.index, domain=pyo.NonNegativeReals)
    model.first = pyo.Var(pairs, domain=pyo.Binary)
    model.paid = pyo.Var(jobs.index, domain=pyo.NonNegativeReals)

    @model.Constraint(pairs)
    def one_way(m, j, k):
        return m.start[j] + jobs.processing[j] <= m.start[k] + M * (1 - m.first[j, k])

    @model.Constraint(pairs)
    def other_way(m, j, k):
        return m.start[k] + jobs.processing[k] <= m.start[j] + M * m.first[j, k]

    model.prices = pyo.ConstraintList()
    for j, job in jobs.iterrows():
        end = model.start[j] + job.processing
        model.prices.add(model.paid[j] >= job.early_weight * (job.due_from - end))
        model.prices.add(model.paid[j] >= job.tardy_weight * (end - job.due_to))

    model.cost = pyo.Objective(expr=sum(model.paid.values()))
    return model
