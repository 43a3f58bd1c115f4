"""A print shop whose fine for lateness grows.

Orders go through one press, one at a time, in the order of the rows. Order j takes
jobs.processing[j] days, cannot start before day 0, and is due on day jobs.due_to[j].

Storing a finished order costs jobs.early_weight[j] a day. A late order is fined
jobs.tardy_weight[j] a day for the first two days, and three times as much for each day after
those. Parts of a day are charged in proportion. Make the total as small as possible.

Write a linear program, with no binary variables. model.start[j] is when order j starts.
"""

import pyomo.environ as pyo


def build(problem):
    jobs = problem.jobs
    model = pyo.ConcreteModel()
    model.JOBS = pyo.Set(initialize=list(jobs.index))
    model.start = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)

    # Your variables and constraints go here, and your objective replaces this one.
    model.cost = pyo.Objective(expr=sum(model.start.values()))
    return model
