"""Solution 5. M has to come from the data.

A row that is switched off still keeps its two jobs within M of each other. Idle time after the
last due date helps no job, so some optimum has ended by that date plus all the work.
"""

from itertools import combinations

import pyomo.environ as pyo


def build(problem):
    jobs = problem.jobs
    pairs = list(combinations(jobs.index, 2))
    big_m = max(jobs.due_to.max(), 0) + jobs.processing.sum()
    model = pyo.ConcreteModel()
    model.start = pyo.Var(jobs.index, domain=pyo.NonNegativeReals)
    model.first = pyo.Var(pairs, domain=pyo.Binary)
    model.paid = pyo.Var(jobs.index, domain=pyo.NonNegativeReals)

    @model.Constraint(pairs)
    def one_way(m, j, k):
        return m.start[j] + jobs.processing[j] <= m.start[k] + big_m * (1 - m.first[j, k])

    @model.Constraint(pairs)
    def other_way(m, j, k):
        return m.start[k] + jobs.processing[k] <= m.start[j] + big_m * m.first[j, k]

    model.prices = pyo.ConstraintList()
    for j, job in jobs.iterrows():
        end = model.start[j] + job.processing
        model.prices.add(model.paid[j] >= job.early_weight * (job.due_from - end))
        model.prices.add(model.paid[j] >= job.tardy_weight * (end - job.due_to))

    model.cost = pyo.Objective(expr=sum(model.paid.values()))
    return model
