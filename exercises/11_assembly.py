"""Build a prototype as soon as possible.

A workshop has the machines in problem.machines, and each runs one job at a time. Job j takes
jobs.processing[j] on any one of the machines in problem.eligible[j]. Its material arrives at
jobs.release[j]. It also needs the parts that the jobs in problem.after[j] make, so it cannot start
until all of those have ended, on whichever machines they ran.

The prototype is ready when the last job ends. Make that time as early as possible.
model.start[j] is when job j starts, and model.assign[j, machine] is 1 if it runs on that machine.
"""

import pyomo.environ as pyo


def build(problem):
    jobs = problem.jobs
    model = pyo.ConcreteModel()
    model.JOBS = pyo.Set(initialize=list(jobs.index))
    model.start = pyo.Var(model.JOBS, domain=pyo.NonNegativeReals)
    options = [(j, machine) for j in jobs.index for machine in problem.eligible[j]]
    model.assign = pyo.Var(options, domain=pyo.Binary)

    # Your variables and constraints go here, and your objective replaces this one.
    model.cost = pyo.Objective(expr=sum(model.start.values()))
    return model
