"""Solution 11. Two jobs on one machine need an order, and some pairs have theirs from the start.

Running the jobs one at a time after the last release is always possible, so no optimum ends later
than that. This is the big-M.
"""

from itertools import combinations, permutations

import pyomo.environ as pyo


def build(problem):
    jobs, eligible = problem.jobs, problem.eligible
    options = [(j, machine) for j in jobs.index for machine in eligible[j]]
    clashes = [
        (j, k, machine)
        for j, k in combinations(jobs.index, 2)
        for machine in eligible[j]
        if machine in eligible[k]
    ]
    last_end = jobs.release.max() + jobs.processing.sum()
    model = pyo.ConcreteModel()
    model.JOBS = pyo.Set(initialize=list(jobs.index))
    model.start = pyo.Var(model.JOBS, bounds=lambda m, j: (jobs.release[j], None))
    model.assign = pyo.Var(options, domain=pyo.Binary)
    model.before = pyo.Var(list(permutations(jobs.index, 2)), domain=pyo.Binary)
    model.ready = pyo.Var()
    end = {j: model.start[j] + jobs.processing[j] for j in jobs.index}

    @model.Constraint(model.JOBS)
    def one_machine(m, j):
        return sum(m.assign[j, machine] for machine in eligible[j]) == 1

    @model.Constraint(clashes)
    def take_turns(m, j, k, machine):
        return m.before[j, k] + m.before[k, j] >= m.assign[j, machine] + m.assign[k, machine] - 1

    @model.Constraint(list(model.before))
    def keep_the_order(m, j, k):
        return end[j] <= m.start[k] + last_end * (1 - m.before[j, k])

    @model.Constraint([(j, k) for k in jobs.index for j in problem.after[k]])
    def wait_for_parts(m, j, k):
        return end[j] <= m.start[k]

    @model.Constraint(model.JOBS)
    def all_have_ended(m, j):
        return m.ready >= end[j]

    model.cost = pyo.Objective(expr=model.ready)
    return model
