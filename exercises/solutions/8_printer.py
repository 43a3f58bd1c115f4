"""Solution 8. The days of lateness are split into at most two cheap ones, and the dear rest.

Nothing says that the cheap days are used up first. The solver does that by itself, because they are
cheaper. If the fine fell after two days instead of rising, the model would need a binary.
"""

from itertools import pairwise

import pyomo.environ as pyo


def build(problem):
    jobs = problem.jobs
    model = pyo.ConcreteModel()
    model.JOBS = pyo.Set(initialize=list(jobs.index))
    model.start = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)
    model.stored = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)
    model.cheap = pyo.Var(model.JOBS, bounds=(0, 2))
    model.dear = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)
    end = {j: model.start[j] + jobs.processing[j] for j in jobs.index}

    @model.Constraint(list(pairwise(jobs.index)))
    def one_at_a_time(m, before, after):
        return end[before] <= m.start[after]

    @model.Constraint(model.JOBS)
    def count_the_days(m, j):
        return end[j] == jobs.due_to[j] - m.stored[j] + m.cheap[j] + m.dear[j]

    @model.Objective()
    def cost(m):
        storage = sum(jobs.early_weight[j] * m.stored[j] for j in jobs.index)
        fines = sum(jobs.tardy_weight[j] * (m.cheap[j] + 3 * m.dear[j]) for j in jobs.index)
        return storage + fines

    return model
