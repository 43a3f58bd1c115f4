"""Max-penalty in a given order, by bisection on the worst cost."""

import math

AUDIT = {"problem": "max-penalty", "without": ["deadline"]}


def solve(problem):
    jobs = list(problem.jobs.itertuples())

    def within(budget):
        start, free = {}, -math.inf
        for job in jobs:
            soonest = job.window_start - budget / job.early_weight if job.early_weight else free
            start[job.Index] = max(free, job.release, soonest)
            free = start[job.Index] + job.processing
            if job.tardy_weight * (free - job.window_end) > budget:
                return {}
        return start

    low, high = 0, 1
    while not within(high):
        high *= 2
    for _ in range(100):
        middle = (low + high) / 2
        low, high = (low, middle) if within(middle) else (middle, high)
    return within(high)
