"""level with the objective output, in cumulative counts: a MILP.

    minimise    sum[i,t] Q[i,t]
    subject to  sum[i] x[i,t] = 1                                   one unit a slot
                N[i,t] = N[i,t-1] + x[i,t]                          units made so far
                N[i,D] = d[i]                                       demand
                Q[i,t] >= f(k) + (f(k+1) - f(k)) * (N[i,t] - k)     for each whole number k
                x[i,t] in {0, 1}

f(k) = (k - t * d[i] / D)^2 is the cost of having made k units by slot t. Since N is whole, the
chords of f between whole numbers give Q exactly, and the model stays linear.
"""

import pyomo.environ as pyo

from jitsched import InputError, Level


def build(problem: Level) -> pyo.ConcreteModel:
    if problem.objective != "output":
        raise InputError("This model is for the objective output. Use --formulation assignment.")
    demand, units = problem.jobs["demand"].to_dict(), problem.units
    model = pyo.ConcreteModel("level output")

    model.PRODUCTS = pyo.Set(initialize=list(demand))
    model.SLOTS = pyo.RangeSet(units)
    model.COUNTS = pyo.Set(initialize=[(i, k) for i in demand for k in range(demand[i])])

    model.demand = pyo.Param(model.PRODUCTS, initialize=demand)

    model.place = pyo.Var(model.PRODUCTS, model.SLOTS, domain=pyo.Binary)
    model.made = pyo.Var(model.PRODUCTS, model.SLOTS)
    model.square = pyo.Var(model.PRODUCTS, model.SLOTS)

    @model.Constraint(model.SLOTS, doc="Each slot makes one unit")
    def one_a_slot(m, t):
        return sum(m.place[i, t] for i in m.PRODUCTS) == 1

    @model.Constraint(model.PRODUCTS, model.SLOTS, doc="Count the units made so far")
    def count_made(m, i, t):
        return m.made[i, t] == (m.made[i, t - 1] if t > 1 else 0) + m.place[i, t]

    @model.Constraint(model.PRODUCTS, doc="All the demand is made")
    def meet_demand(m, i):
        return m.made[i, units] == m.demand[i]

    @model.Constraint(model.COUNTS, model.SLOTS, doc="The square lies above each of its chords")
    def above_chord(m, i, k, t):
        ideal = t * m.demand[i] / units
        here, following = (k - ideal) ** 2, (k + 1 - ideal) ** 2
        return m.square[i, t] >= here + (following - here) * (m.made[i, t] - k)

    model.cost = pyo.Objective(expr=sum(model.square.values()))
    return model
