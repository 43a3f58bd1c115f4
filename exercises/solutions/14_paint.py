"""Solution 14. A binary says that one job comes straight after another, not just at some time.

Every job is the first or has one job straight before it, and has at most one straight after it.
The jobs cannot form a circle, since time moves on along each link. No optimum ends later than the
last release plus all the work, with the longest cleaning ahead of every job.
"""

from itertools import permutations

import pyomo.environ as pyo


def build(problem):
    jobs, setup = problem.jobs, problem.setup
    ids = list(jobs.index)
    longest = {k: max(setup(j, k) for j in [None, *ids] if j != k) for k in ids}
    last_end = jobs.release.max() + jobs.processing.sum() + sum(longest.values())
    model = pyo.ConcreteModel()
    model.start = pyo.Var(ids, bounds=lambda m, j: (jobs.release[j], None))
    model.opens = pyo.Var(ids, domain=pyo.Binary)
    model.link = pyo.Var(list(permutations(ids, 2)), domain=pyo.Binary)
    model.closes = pyo.Var(ids, domain=pyo.Binary)
    model.done = pyo.Var()
    end = {j: model.start[j] + jobs.processing[j] for j in ids}

    model.one_opens = pyo.Constraint(expr=sum(model.opens.values()) == 1)

    @model.Constraint(ids)
    def one_before(m, k):
        return m.opens[k] + sum(m.link[j, k] for j in ids if j != k) == 1

    @model.Constraint(ids)
    def one_after(m, j):
        return m.closes[j] + sum(m.link[j, k] for k in ids if k != j) == 1

    @model.Constraint(ids)
    def first_cleaning(m, k):
        return m.start[k] >= setup(None, k) * m.opens[k]

    @model.Constraint(list(model.link))
    def clean_between(m, j, k):
        return end[j] + setup(j, k) * m.link[j, k] <= m.start[k] + last_end * (1 - m.link[j, k])

    @model.Constraint(ids)
    def all_have_ended(m, j):
        return m.done >= end[j]

    model.cost = pyo.Objective(expr=model.done)
    return model
