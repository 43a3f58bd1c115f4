"""Level by output, as a dynamic programme over the counts made so far."""

from functools import cache

AUDIT = {"problem": "level"}


def solve(problem):
    ids, demand = list(problem.jobs.index), list(problem.jobs.demand)

    @cache
    def best(made):
        t = sum(made)
        if t == 0:
            return 0, ()
        here = sum((n - t * d / problem.units) ** 2 for n, d in zip(made, demand, strict=True))
        ways = []
        for i, n in enumerate(made):
            if n:
                cost, order = best((*made[:i], n - 1, *made[i + 1 :]))
                ways.append((cost + here, (*order, ids[i])))
        return min(ways)

    return list(best(tuple(demand))[1])
