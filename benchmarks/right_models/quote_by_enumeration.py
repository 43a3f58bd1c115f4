"""Due-date by trying every order, with the allowance at the end of each job."""

from itertools import accumulate, permutations

AUDIT = {"problem": "due-date", "max_jobs": 6}


def solve(problem):
    p = problem.jobs.processing.to_dict()
    plans = []
    for order in permutations(p):
        end = dict(zip(order, accumulate(p[j] for j in order), strict=True))
        plans += [(sum(p[j] * abs(end[j] - k) for j in p), k, end) for k in end.values()]
    _, k, end = min(plans, key=lambda plan: plan[0])
    return [{"job": j, "start": end[j] - p[j], "allowance": k} for j in end]
