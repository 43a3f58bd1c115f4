"""The elastic LP behind `repair`: let deadlines or releases give way, and minimise the total.

minimise    sum[j] v[j]
subject to  s[k] - s[j] >= p[j]         for k right after j
            s[j] >= r[j] - v[j]         release, with v only if releases move
            s[j] + p[j] <= D[j] + v[j]  deadline, with v only if deadlines move
            s[j], v[j] >= 0
"""

from itertools import pairwise
from math import inf

import pyomo.environ as pyo

from jitsched.problems.single_machine import SingleMachine


def build(problem: SingleMachine, move: str) -> pyo.ConcreteModel:
    jobs = problem.jobs
    model = pyo.ConcreteModel("elastic")

    model.JOBS = pyo.Set(initialize=problem.sequence)
    model.SUCCESSIVE = pyo.Set(initialize=list(pairwise(model.JOBS)), dimen=2)

    model.processing = pyo.Param(model.JOBS, initialize=jobs["processing"].to_dict())
    model.release = pyo.Param(model.JOBS, initialize=jobs["release"].to_dict())
    model.deadline = pyo.Param(model.JOBS, initialize=jobs["deadline"].to_dict())

    model.start = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)
    model.give = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)

    @model.Constraint(model.SUCCESSIVE, doc="A job starts after the one before it ends")
    def no_overlap(m, before, after):
        return m.start[after] - m.start[before] >= m.processing[before]

    @model.Constraint(model.JOBS, doc="A job starts no earlier than its release")
    def after_release(m, j):
        return m.start[j] >= m.release[j] - (m.give[j] if move == "releases" else 0)

    @model.Constraint(model.JOBS, doc="A job ends by its deadline, if it has one")
    def by_deadline(m, j):
        if m.deadline[j] == inf:
            return pyo.Constraint.Skip
        return m.start[j] + m.processing[j] <= m.deadline[j] + (
            m.give[j] if move == "deadlines" else 0
        )

    model.total = pyo.Objective(expr=sum(model.give.values()))
    return model
