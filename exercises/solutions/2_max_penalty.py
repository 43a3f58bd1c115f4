"""Solution 2. The worst miss is never below 0.

When every job lies well inside its window, all the right-hand sides are negative. A free variable
follows them down, and so rewards room to spare, which the problem does not.
"""

from itertools import pairwise

import pyomo.environ as pyo


def build(problem):
    jobs = problem.jobs
    model = pyo.ConcreteModel()
    model.start = pyo.Var(jobs.index, domain=pyo.NonNegativeReals)
    model.worst = pyo.Var(domain=pyo.NonNegativeReals)
    model.rules = pyo.ConstraintList()

    for before, after in pairwise(jobs.index):
        model.rules.add(model.start[before] + jobs.processing[before] <= model.start[after])
    for j in jobs.index:
        model.rules.add(model.worst >= jobs.window_start[j] - model.start[j])
        model.rules.add(model.worst >= model.start[j] + jobs.processing[j] - jobs.window_end[j])

    model.cost = pyo.Objective(expr=model.worst)
    return model
