"""A fair timetable for a ferry berth.

Ferries use one berth, one at a time, in the order of the rows. Ferry j needs it for
jobs.processing[j]. It cannot berth before jobs.release[j], and the tide makes it leave by
jobs.deadline[j], which is inf for a ferry that does not mind the tide.

Its passengers expect it to leave between jobs.due_from[j] and jobs.due_to[j]. Each unit of time
before that range brings jobs.early_weight[j] complaints, and each unit after it brings
jobs.tardy_weight[j]. The harbour master does not care for the total. She wants the ferry with the
most complaints to have as few as possible.

Write a linear program. model.start[j] is when ferry j berths.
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
