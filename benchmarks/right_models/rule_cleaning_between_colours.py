"""Early-tardy with an hour and a half of cleaning between batches of different colours."""

from itertools import combinations, pairwise

import pyomo.environ as pyo

AUDIT = {
    "problem": "early-tardy",
    "like": {
        "job": ["door", "bonnet", "wing", "roof", "boot"],
        "processing": [3, 2, 4, 1.5, 2.5],
        "due": [5, 6, 12, 9, 14],
        "colour": ["red", "white", "red", "black", "white"],
    },
}
CLEANING = 1.5


def rules(problem, schedule):
    for a, b in pairwise(schedule):
        if a.colour != b.colour and b.start - a.completion < CLEANING:
            yield f"no cleaning between {a.id} and {b.id}"


def build(problem):
    jobs = problem.table
    ids, p = list(jobs.index), jobs.processing
    horizon = jobs.due.max() + p.sum() + CLEANING * len(ids)
    m = pyo.ConcreteModel()
    m.start = pyo.Var(ids, bounds=(0, horizon))
    m.early = pyo.Var(ids, domain=pyo.NonNegativeReals)
    m.tardy = pyo.Var(ids, domain=pyo.NonNegativeReals)
    m.miss = pyo.Constraint(
        ids, rule=lambda m, j: m.start[j] + p[j] + m.early[j] - m.tardy[j] == jobs.due[j]
    )

    @m.Disjunction(list(combinations(ids, 2)))
    def apart(m, j, k):
        gap = CLEANING if jobs.colour[j] != jobs.colour[k] else 0
        return [m.start[j] + p[j] + gap <= m.start[k], m.start[k] + p[k] + gap <= m.start[j]]

    m.cost = pyo.Objective(expr=sum(m.early[j] + m.tardy[j] for j in ids))
    return m
