"""due-date with no theory assumed: a MILP over all orders and all allowances.

    minimise    c * sum[j] p[j] * V[j]
    subject to  y[i,j] + y[j,i] = 1              one of each pair runs first
                y[i,j] + y[j,k] + y[k,i] <= 2    no cycles
                s[j] = sum[i] p[i] * y[i,j]      no idle time
                V[j] >= s[j] + p[j] - d[j]       tardiness
                V[j] >= d[j] - (s[j] + p[j])     earliness
                y[i,j] in {0, 1}

The due date d[j] is the allowance (CON), or the allowance plus p[j] (SLK). The relaxation mixes
orders until nearly every job is on time, so its bound is weak and it suits only a few jobs.
"""

from itertools import combinations, permutations

import pyomo.environ as pyo

from jitsched import DueDate


def build(problem: DueDate) -> pyo.ConcreteModel:
    jobs = problem.jobs
    model = pyo.ConcreteModel("due-date sequencing")

    model.JOBS = pyo.Set(initialize=list(jobs.index))
    model.PAIRS = pyo.Set(initialize=list(permutations(model.JOBS, 2)), dimen=2)
    triples = list(combinations(model.JOBS, 3))
    model.CYCLES = pyo.Set(initialize=triples + [triple[::-1] for triple in triples], dimen=3)

    model.processing = pyo.Param(model.JOBS, initialize=jobs["processing"].to_dict())

    model.before = pyo.Var(model.PAIRS, domain=pyo.Binary)
    model.allowance = pyo.Var(domain=pyo.NonNegativeReals)
    model.deviation = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)

    @model.Expression(model.JOBS)
    def start(m, j):
        return sum(m.processing[i] * m.before[i, j] for i in m.JOBS if i != j)

    @model.Expression(model.JOBS)
    def lateness(m, j):
        due = m.allowance + (m.processing[j] if problem.method == "slk" else 0)
        return m.start[j] + m.processing[j] - due

    @model.Constraint(model.PAIRS, doc="One job of each pair runs first")
    def one_first(m, i, j):
        return m.before[i, j] + m.before[j, i] == 1 if i < j else pyo.Constraint.Skip

    @model.Constraint(model.CYCLES, doc="No three jobs each run before the next")
    def no_cycle(m, i, j, k):
        return m.before[i, j] + m.before[j, k] + m.before[k, i] <= 2

    @model.Constraint(model.JOBS, doc="Ending late is a deviation")
    def measure_tardiness(m, j):
        return m.deviation[j] >= m.lateness[j]

    @model.Constraint(model.JOBS, doc="So is ending early")
    def measure_earliness(m, j):
        return m.deviation[j] >= -m.lateness[j]

    @model.Objective()
    def cost(m):
        return problem.rate * sum(m.processing[j] * m.deviation[j] for j in m.JOBS)

    return model
