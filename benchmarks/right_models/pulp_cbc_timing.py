"""Early-tardy in a given order, as an LP in PuLP with CBC."""

import math

import pulp

AUDIT = {"problem": "early-tardy", "order": "given"}


def solve(problem):
    jobs = problem.jobs
    model = pulp.LpProblem("timing")
    start, costs, free = {}, [], 0
    for n, (j, job) in enumerate(jobs.iterrows()):
        start[j] = pulp.LpVariable(f"s{n}", lowBound=job.release)
        early, tardy = pulp.LpVariable(f"e{n}", 0), pulp.LpVariable(f"t{n}", 0)
        model += start[j] >= free
        free = start[j] + job.processing
        if math.isfinite(job.deadline):
            model += free <= job.deadline
        model += early >= job.due_from - free
        model += tardy >= free - job.due_to
        costs.append(job.early_weight * early + job.tardy_weight * tardy)
    model += pulp.lpSum(costs)
    model.solve(pulp.PULP_CBC_CMD(msg=False))
    return {j: s.value() for j, s in start.items()} if model.status == pulp.LpStatusOptimal else {}
