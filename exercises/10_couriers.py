"""Miss as few couriers as you can.

A laboratory has one analyser, which takes one sample at a time, in any order. Sample j arrives at
jobs.release[j] and takes jobs.processing[j]. Its courier leaves at jobs.due[j]. If the result is
not ready by then, it goes by taxi, which costs jobs.tardy_weight[j] however late it is. Every
sample must be analysed, even one that has missed its courier.

Make the taxi bill as small as possible. model.start[j] is when sample j goes in.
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
