"""Solution 7. One variable lies above every ferry's complaints, and the objective pushes it down.

Its lower bound of 0 stands for a ferry that leaves on time.
"""

from itertools import pairwise
from math import isfinite

import pyomo.environ as pyo


def build(problem):
    jobs = problem.jobs
    model = pyo.ConcreteModel()
    model.JOBS = pyo.Set(initialize=list(jobs.index))
    model.start = pyo.Var(model.JOBS, bounds=lambda m, j: (jobs.release[j], None))
    model.most = pyo.Var(domain=pyo.NonNegativeReals)
    end = {j: model.start[j] + jobs.processing[j] for j in jobs.index}

    @model.Constraint(list(pairwise(jobs.index)))
    def one_at_a_time(m, before, after):
        return end[before] <= m.start[after]

    @model.Constraint([j for j in jobs.index if isfinite(jobs.deadline[j])])
    def catch_the_tide(m, j):
        return end[j] <= jobs.deadline[j]

    @model.Constraint(model.JOBS)
    def leaves_early(m, j):
        return m.most >= jobs.early_weight[j] * (jobs.due_from[j] - end[j])

    @model.Constraint(model.JOBS)
    def leaves_late(m, j):
        return m.most >= jobs.tardy_weight[j] * (end[j] - jobs.due_to[j])

    model.cost = pyo.Objective(expr=model.most)
    return model
