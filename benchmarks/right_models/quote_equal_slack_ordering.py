"""Due-date with equal slack, by linear ordering and with no big-M."""

from itertools import combinations

import pyomo.environ as pyo

AUDIT = {"problem": "due-date", "method": "slk"}


def build(problem):
    p = problem.jobs.processing
    ids = list(p.index)
    m = pyo.ConcreteModel()
    m.first = pyo.Var(list(combinations(ids, 2)), domain=pyo.Binary)

    def before(j, k):
        return m.first[j, k] if (j, k) in m.first else 1 - m.first[k, j]

    m.start = pyo.Expression(ids, rule=lambda m, j: sum(p[k] * before(k, j) for k in ids if k != j))
    m.allowance = pyo.Var(domain=pyo.NonNegativeReals)
    m.miss = pyo.Var(ids)
    m.rows = pyo.ConstraintList()
    for i, j, k in combinations(ids, 3):
        m.rows.add((0, m.first[i, j] + m.first[j, k] - m.first[i, k], 1))
    for j in ids:
        m.rows.add(m.miss[j] >= m.start[j] - m.allowance)
        m.rows.add(m.miss[j] >= m.allowance - m.start[j])
    m.cost = pyo.Objective(expr=problem.rate * sum(p[j] * m.miss[j] for j in ids))
    return m
