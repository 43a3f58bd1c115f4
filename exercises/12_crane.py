"""Two presses share one crane.

Each press in problem.machines runs one job at a time, and any job can run on either. Job j takes
jobs.processing[j], and its steel arrives at jobs.release[j]. The foreman wants the sum of all the
completion times to be as small as possible.

A heavy job hangs from the crane for as long as it runs, and there is only one crane. Job j is heavy
if problem.table["load"][j] == "heavy". 12_crane.csv is a typical day, and rules/12_crane.py states
the rule in plain Python.

model.start[j] is when job j starts, and model.assign[j, machine] is 1 if it runs on that press.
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
