"""Quote one delivery date for a whole kit.

A joiner makes the parts of a kitchen one after another, in any order. He starts at time 0 and never
pauses. Part j takes jobs.processing[j]. Before he starts, he quotes one date for all the parts.

A part that is ready before that date has to be stored, and one that is ready after it keeps the
fitters waiting. Either costs problem.rate * jobs.processing[j] for each unit of time, since larger
parts take longer to make. Choose the order and the date, so that the total cost is least.

model.start[j] is when part j is started, and model.allowance is the date. Try to do without a
big-M.
"""

import pyomo.environ as pyo


def build(problem):
    jobs = problem.jobs
    model = pyo.ConcreteModel()
    model.JOBS = pyo.Set(initialize=list(jobs.index))
    model.start = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)
    model.allowance = pyo.Var(domain=pyo.NonNegativeReals)

    # Your variables and constraints go here, and your objective replaces this one.
    model.cost = pyo.Objective(expr=model.allowance + sum(model.start.values()))
    return model
