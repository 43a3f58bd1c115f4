"""Early-tardy in a given order, with a block for each job, maximising revenue less penalties."""

import math
from itertools import pairwise

import pyomo.environ as pyo

AUDIT = {"problem": "early-tardy", "order": "given"}


def build(problem):
    jobs = problem.jobs
    ids = list(jobs.index)
    m = pyo.ConcreteModel()

    @m.Block(ids)
    def job(b, j):
        row = jobs.loc[j]
        b.end = pyo.Var()
        b.early = pyo.Var(domain=pyo.NonNegativeReals)
        b.tardy = pyo.Var(domain=pyo.NonNegativeReals)
        b.aim = pyo.Var(bounds=(row.due_from, row.due_to))
        b.balance = pyo.Constraint(expr=b.end + b.early - b.tardy == b.aim)
        b.released = pyo.Constraint(expr=b.end - row.processing >= row.release)
        if math.isfinite(row.deadline):
            b.end.setub(row.deadline)
        b.profit = pyo.Expression(
            expr=500 - row.early_weight * b.early - row.tardy_weight * b.tardy
        )

    m.start = pyo.Expression(ids, rule=lambda m, j: m.job[j].end - jobs.processing[j])
    m.queue = pyo.Constraint(list(pairwise(ids)), rule=lambda m, j, k: m.job[j].end <= m.start[k])
    m.profit = pyo.Objective(expr=sum(m.job[j].profit for j in ids), sense=pyo.maximize)
    return m
