"""Jobs run in the order of the rows. Minimise the furthest that any strays from its window."""

from itertools import pairwise

import pyomo.environ as pyo


def build(problem):
    jobs = problem.jobs
    model = pyo.ConcreteModel()
    model.start = pyo.Var(jobs.index, domain=pyo.NonNegativeReals)
    model.worst = pyo.Var()
    model.rules = pyo.ConstraintList()

    for before, after in pairwise(jobs.index):
        model.rules.add(model.start[before] + jobs.processing[before] <= model.start[after])
    for j in jobs.index:
        model.rules.add(model.worst >= jobs.window_start[j] - model.start[j])
        model.rules.add(model.worst >= model.start[j] + jobs.processing[j] - jobs.window_end[j])

    model.cost = pyo.Objective(expr=model.worst)
    return model
