"""Due-date as an LP in the allowance, after the dominance rule that the longest job goes first."""

import pyomo.environ as pyo

AUDIT = {"problem": "due-date", "rate": 2.5}


def build(problem):
    p = problem.jobs.processing.sort_values(ascending=False)
    ids, end = list(p.index), p.cumsum()
    m = pyo.ConcreteModel()
    m.start = pyo.Var(ids)
    for j in ids:
        m.start[j].fix(end[j] - p[j])
    m.allowance = pyo.Var(domain=pyo.NonNegativeReals)
    m.miss = pyo.Var(ids)
    m.early = pyo.Constraint(ids, rule=lambda m, j: m.miss[j] >= m.allowance - end[j])
    m.tardy = pyo.Constraint(ids, rule=lambda m, j: m.miss[j] >= end[j] - m.allowance)
    m.cost = pyo.Objective(expr=sum(p[j] * m.miss[j] for j in ids))  # the rate only scales it
    return m
