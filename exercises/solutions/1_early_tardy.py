"""Solution 1. A job waits for the length of the job before it, not for its own length.

The mistake cannot show on a table whose jobs are all equally long.
"""

from itertools import pairwise

import pyomo.environ as pyo


def build(problem):
    jobs = problem.jobs
    model = pyo.ConcreteModel()
    model.JOBS = pyo.Set(initialize=list(jobs.index))
    model.start = pyo.Var(model.JOBS, bounds=lambda m, j: (jobs.release[j], None))
    model.early = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)
    model.late = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)

    @model.Constraint(list(pairwise(jobs.index)))
    def no_overlap(m, before, after):
        return m.start[after] >= m.start[before] + jobs.processing[before]

    @model.Constraint(model.JOBS)
    def deviation(m, j):
        return m.start[j] + jobs.processing[j] == jobs.due_to[j] - m.early[j] + m.late[j]

    @model.Objective()
    def cost(m):
        return sum(
            jobs.early_weight[j] * m.early[j] + jobs.tardy_weight[j] * m.late[j] for j in m.JOBS
        )

    return model
