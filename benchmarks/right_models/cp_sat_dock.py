"""Max-penalty with no weights in CP-SAT, in half steps, since two jobs may share a miss."""

import math

from ortools.sat.python import cp_model

AUDIT = {"problem": "max-penalty", "order": "best", "integers": True, "without": ["weight"]}


def solve(problem):
    times = problem.jobs[["processing", "window_start", "window_end", "release", "deadline"]]
    step = math.gcd(*(int(t) for t in times.to_numpy().flat if math.isfinite(t))) / 2
    jobs = times / step
    horizon = int(max(jobs.window_start.max(), jobs.release.max()) + jobs.processing.sum())
    jobs = jobs.assign(deadline=jobs.deadline.clip(upper=horizon)).astype(int)
    model, start, runs = cp_model.CpModel(), {}, []
    worst = model.new_int_var(0, horizon + int(jobs.window_end.abs().max()), "worst")
    for j, job in jobs.iterrows():
        start[j] = model.new_int_var(job.release, horizon, j)
        runs.append(model.new_fixed_size_interval_var(start[j], job.processing, j))
        model.add(start[j] + job.processing <= job.deadline)
        model.add(worst >= job.window_start - start[j])
        model.add(worst >= start[j] + job.processing - job.window_end)
    model.add_no_overlap(runs)
    model.minimize(worst)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 8
    solved = solver.solve(model) == cp_model.OPTIMAL
    return {j: solver.value(s) * step for j, s in start.items()} if solved else {}
