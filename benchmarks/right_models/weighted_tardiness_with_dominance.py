"""Weighted tardiness, where a shorter, heavier job that is due sooner goes first."""

from itertools import combinations, permutations

import pyomo.environ as pyo

AUDIT = {"problem": "early-tardy", "early": "0", "without": ["release", "deadline"]}


def build(problem):
    jobs = problem.jobs
    ids, p, d, w = list(jobs.index), jobs.processing, jobs.due_to, jobs.tardy_weight
    m = pyo.ConcreteModel()
    m.before = pyo.Var(list(permutations(ids, 2)), domain=pyo.Binary)
    m.start = pyo.Expression(
        ids, rule=lambda m, j: sum(p[k] * m.before[k, j] for k in ids if k != j)
    )
    m.tardy = pyo.Var(ids, domain=pyo.NonNegativeReals)
    m.late = pyo.Constraint(ids, rule=lambda m, j: m.tardy[j] >= m.start[j] + p[j] - d[j])
    m.rows = pyo.ConstraintList()
    for i, j, k in permutations(ids, 3):
        m.rows.add(m.before[i, j] + m.before[j, k] + m.before[k, i] <= 2)
    for j, k in combinations(sorted(ids, key=lambda j: (p[j], d[j], -w[j])), 2):
        m.rows.add(m.before[j, k] + m.before[k, j] == 1)
        if d[j] <= d[k] and w[j] >= w[k]:
            m.before[j, k].fix(1)
    m.score = pyo.Objective(expr=-sum(w[j] * m.tardy[j] for j in ids), sense=pyo.maximize)
    return m
