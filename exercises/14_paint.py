"""A paint booth that is cleaned between colours.

One booth paints one job at a time, in any order. Job j takes jobs.processing[j], and cannot start
before jobs.release[j]. If job k comes straight after job j, the booth needs problem.setup(j, k)
between the end of j and the start of k. Before the first job k it needs problem.setup(None, k),
counted from time 0. The cleaning can be done before a job has arrived.

Only neighbours count. Going from black to white may take an hour, while black to grey and grey to
white take five minutes each, so a short grey job in between saves time.

Make the last job end as early as possible. model.start[j] is when job j starts.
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
