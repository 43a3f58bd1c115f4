"""Solution 12. The crane is one more machine, to which every heavy job is assigned as well.

So two heavy jobs need an order whichever presses they are on. Waiting for nothing helps no job, so
some optimum has ended by the last release plus all the work.
"""

from itertools import combinations, permutations

import pyomo.environ as pyo


def build(problem):
    jobs, presses = problem.jobs, problem.machines
    heavy = [j for j in jobs.index if problem.table["load"][j] == "heavy"]
    last_end = jobs.release.max() + jobs.processing.sum()
    model = pyo.ConcreteModel()
    model.JOBS = pyo.Set(initialize=list(jobs.index))
    model.start = pyo.Var(model.JOBS, bounds=lambda m, j: (jobs.release[j], None))
    model.assign = pyo.Var(model.JOBS, presses, domain=pyo.Binary)
    model.before = pyo.Var(list(permutations(jobs.index, 2)), domain=pyo.Binary)
    end = {j: model.start[j] + jobs.processing[j] for j in jobs.index}

    @model.Constraint(model.JOBS)
    def one_press(m, j):
        return sum(m.assign[j, press] for press in presses) == 1

    @model.Constraint(list(combinations(jobs.index, 2)), presses)
    def share_a_press(m, j, k, press):
        return m.before[j, k] + m.before[k, j] >= m.assign[j, press] + m.assign[k, press] - 1

    @model.Constraint(list(combinations(heavy, 2)))
    def share_the_crane(m, j, k):
        return m.before[j, k] + m.before[k, j] >= 1

    @model.Constraint(list(model.before))
    def keep_the_order(m, j, k):
        return end[j] <= m.start[k] + last_end * (1 - m.before[j, k])

    model.cost = pyo.Objective(expr=sum(end.values()))
    return model
