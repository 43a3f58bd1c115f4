"""Due-date, where the quoted date is at most a third of the total work."""

from itertools import combinations, permutations

import pyomo.environ as pyo

AUDIT = {"problem": "due-date"}


def rules(problem, schedule):
    if schedule.allowance > problem.jobs.processing.sum() / 3:
        yield f"the quote of {schedule.allowance} is too long"


def build(problem):
    p = problem.jobs.processing
    ids = list(p.index)
    m = pyo.ConcreteModel()
    m.before = pyo.Var(list(permutations(ids, 2)), domain=pyo.Binary)
    m.start = pyo.Var(ids)
    m.allowance = pyo.Var(bounds=(0, p.sum() / 3))
    m.miss = pyo.Var(ids)
    m.rows = pyo.ConstraintList()
    for j, k in combinations(ids, 2):
        m.rows.add(m.before[j, k] + m.before[k, j] == 1)
    for i, j, k in permutations(ids, 3):
        m.rows.add(m.before[i, j] + m.before[j, k] + m.before[k, i] <= 2)
    for j in ids:
        m.rows.add(m.start[j] == sum(p[k] * m.before[k, j] for k in ids if k != j))
        m.rows.add(m.miss[j] >= m.start[j] + p[j] - m.allowance)
        m.rows.add(m.miss[j] >= m.allowance - m.start[j] - p[j])
    m.cost = pyo.Objective(expr=sum(p[j] * m.miss[j] for j in ids))
    return m
