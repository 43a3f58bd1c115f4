"""Level by dates, by the rule of Inman and Bulfin: the earliest ideal date goes first."""

AUDIT = {"problem": "level", "objective": "dates"}


def solve(problem):
    units = [((k + 0.5) / d, i) for i, d in problem.jobs.demand.items() for k in range(d)]
    return [i for _, i in sorted(units)]
