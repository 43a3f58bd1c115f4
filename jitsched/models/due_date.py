"""due-date by the split into early and tardy jobs: a MILP.

    minimise    c * sum[i,j] p[i] * p[j] * (y[i,j] + n[i,j]) + c * sum[j] p[j]^2 * o[j]
    subject to  y[i,j] >= x[i] + x[j] - 1                 both early
                y[i,j] <= x[i]
                y[i,j] <= x[j]
                n[i,j] = 1 - x[i] - x[j] + y[i,j]         both tardy
                x[j] in {0, 1}                            1 if j ends by the allowance

The allowance is the work of the early jobs. Of two jobs on the same side of it, the nearer one
pushes the other away by its own length, which costs p[i] * p[j] whichever is nearer. A job's own
length counts too (o[j] = 1) if it is tardy under CON, or early under SLK. So only the split
matters, and each side may run in any order.
"""

from itertools import combinations

import pyomo.environ as pyo

from jitsched import DueDate


def build(problem: DueDate) -> pyo.ConcreteModel:
    is_con = problem.method == "con"
    longest_first = problem.jobs["processing"].sort_values(ascending=False, kind="stable")
    processing = longest_first if is_con else longest_first[::-1]
    model = pyo.ConcreteModel("due-date")

    model.JOBS = pyo.Set(initialize=list(processing.index), doc="In the order used on each side")
    model.PAIRS = pyo.Set(initialize=list(combinations(model.JOBS, 2)), dimen=2)

    model.processing = pyo.Param(model.JOBS, initialize=processing.to_dict())

    model.early = pyo.Var(model.JOBS, domain=pyo.Binary)
    model.both_early = pyo.Var(model.PAIRS, domain=pyo.NonNegativeReals)

    @model.Constraint(model.PAIRS, doc="If both jobs are early, the pair is")
    def pair_if_both(m, i, j):
        return m.both_early[i, j] >= m.early[i] + m.early[j] - 1

    @model.Constraint(model.PAIRS, doc="The pair is early only if its first job is")
    def pair_needs_first(m, i, j):
        return m.both_early[i, j] <= m.early[i]

    @model.Constraint(model.PAIRS, doc="The pair is early only if its second job is")
    def pair_needs_second(m, i, j):
        return m.both_early[i, j] <= m.early[j]

    @model.Expression(model.PAIRS)
    def both_tardy(m, i, j):
        return 1 - m.early[i] - m.early[j] + m.both_early[i, j]

    @model.Objective()
    def cost(m):
        p = m.processing
        pairs = sum(p[i] * p[j] * (m.both_early[i, j] + m.both_tardy[i, j]) for i, j in m.PAIRS)
        own = sum(p[j] ** 2 * (1 - m.early[j] if is_con else m.early[j]) for j in m.JOBS)
        return problem.rate * (pairs + own)

    # The schedule. Jobs keep the order of JOBS, except that an early one passes a tardy one.
    def precedes(m, i, j):
        if (i, j) in m.PAIRS:
            return 1 - (m.early[j] - m.both_early[i, j])
        return m.early[i] - m.both_early[j, i]

    @model.Expression(model.JOBS)
    def start(m, j):
        return sum(m.processing[i] * precedes(m, i, j) for i in m.JOBS if i != j)

    @model.Expression()
    def allowance(m):
        return sum(m.processing[j] * m.early[j] for j in m.JOBS)

    return model
