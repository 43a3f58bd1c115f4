"""Solution 13. With no pauses, a part starts when all the parts before it are done.

That is a linear sum over the binaries of the pairs, so there is no big-M. But nothing in that sum
stops A before B, B before C and C before A, so each circle of three is forbidden. An order with no
circle of three has no longer one either.
"""

from itertools import combinations

import pyomo.environ as pyo


def build(problem):
    jobs = problem.jobs
    model = pyo.ConcreteModel()
    model.JOBS = pyo.Set(initialize=list(jobs.index))
    model.first = pyo.Var(list(combinations(jobs.index, 2)), domain=pyo.Binary)
    model.allowance = pyo.Var(domain=pyo.NonNegativeReals)
    model.early = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)
    model.late = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)

    def before(i, j):
        return model.first[i, j] if (i, j) in model.first else 1 - model.first[j, i]

    @model.Expression(model.JOBS)
    def start(m, j):
        return sum(jobs.processing[i] * before(i, j) for i in jobs.index if i != j)

    @model.Constraint(list(combinations(jobs.index, 3)))
    def no_circle(m, i, j, k):
        return pyo.inequality(1, before(i, j) + before(j, k) + before(k, i), 2)

    @model.Constraint(model.JOBS)
    def deviation(m, j):
        return m.start[j] + jobs.processing[j] == m.allowance - m.early[j] + m.late[j]

    @model.Objective()
    def cost(m):
        return problem.rate * sum(jobs.processing[j] * (m.early[j] + m.late[j]) for j in jobs.index)

    return model
