"""level with the objective dates, as an assignment of units to slots: a MILP.

    minimise    sum[i,k,t] (t - (k - 1/2) * D / d[i])^2 * x[i,k,t]
    subject to  sum[t] x[i,k,t] = 1                                 one slot for each unit
                sum[i,k] x[i,k,t] = 1                               one unit in each slot
                x[i,k,t] in {0, 1}                                  1 if unit k of i takes slot t

No rule keeps a product's units in order: uncrossing two of them always costs less.
"""

import pyomo.environ as pyo

from jitsched import InputError, Level


def build(problem: Level) -> pyo.ConcreteModel:
    if problem.objective != "dates":
        raise InputError("This model is for the objective dates. Use --formulation cumulative.")
    demand, units = problem.jobs["demand"].to_dict(), problem.units
    model = pyo.ConcreteModel("level dates")

    model.PRODUCTS = pyo.Set(initialize=list(demand))
    model.SLOTS = pyo.RangeSet(units)
    model.UNITS = pyo.Set(initialize=[(i, k + 1) for i in demand for k in range(demand[i])])

    @model.Param(model.UNITS)
    def ideal_date(m, i, k):
        return (k - 0.5) * units / demand[i]

    model.assign = pyo.Var(model.UNITS, model.SLOTS, domain=pyo.Binary)

    @model.Expression(model.PRODUCTS, model.SLOTS)
    def place(m, i, t):
        return sum(m.assign[i, k + 1, t] for k in range(demand[i]))

    @model.Constraint(model.UNITS, doc="Each unit has one slot")
    def one_slot(m, i, k):
        return sum(m.assign[i, k, t] for t in m.SLOTS) == 1

    @model.Constraint(model.SLOTS, doc="Each slot has one unit")
    def one_unit(m, t):
        return sum(m.place[i, t] for i in m.PRODUCTS) == 1

    @model.Objective()
    def cost(m):
        return sum((t - m.ideal_date[i, k]) ** 2 * m.assign[i, k, t] for i, k, t in m.assign)

    return model
