"""Machine-time in PuLP with HiGHS, with a binary for the machine that ends late enough."""

import math

import pulp

AUDIT = {"problem": "machine-time"}


def solve(problem):
    jobs = problem.jobs
    p = jobs.processing
    model = pulp.LpProblem("line")
    start = {j: pulp.LpVariable(f"s{n}") for n, j in enumerate(jobs.index)}
    worst = pulp.LpVariable("worst", lowBound=0)
    model += worst
    for n, (i, job) in enumerate(jobs.iterrows()):
        model += start[i] >= job.earliest_start
        if math.isfinite(job.latest_start):
            model += start[i] <= job.latest_start
        model += worst >= job.early_weight * (job.window_start - start[i])
        model += worst >= job.tardy_weight * (start[i] + p[i] - job.window_end)
        awaited = problem.waits_for[i]
        if math.isfinite(job.next_start_max):
            for j in awaited:
                model += start[j] + p[j] <= job.next_start_max
        if math.isfinite(job.next_start_min):
            last = [pulp.LpVariable(f"y{n}_{k}", cat="Binary") for k in range(len(awaited))]
            model += pulp.lpSum(last) == 1
            for j, y in zip(awaited, last, strict=True):
                soonest = jobs.earliest_start[j] + p[j]
                model += start[j] + p[j] >= soonest + (job.next_start_min - soonest) * y
    model.solve(pulp.HiGHS(msg=False, gapRel=0))
    return {j: s.value() for j, s in start.items()} if model.status == pulp.LpStatusOptimal else {}
