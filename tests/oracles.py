"""Optima by brute force. Nothing here imports jitsched.

Each function takes a table (a dict of columns) and options, and returns None if infeasible.
"""

import math
import re
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise, permutations, product

INF = math.inf


def rows(table):
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def function_of(penalty):
    if callable(penalty):
        return penalty
    return eval("lambda x: " + re.sub(r"\^", "**", penalty))


def costs_of(job, options):
    """The earliness cost and the tardiness cost, as functions of the start."""
    length = job.get("processing", 1)
    if "window_start" in job:
        first, last = job["window_start"], job["window_end"] - length
    else:
        first = job.get("due_from", job.get("due")) - length
        last = job.get("due_to", job.get("due")) - length
    early = function_of(job.get("early_penalty") or options.get("early", "x"))
    tardy = function_of(job.get("tardy_penalty") or options.get("tardy", "x"))

    def paid(deviation):
        return float(deviation) if deviation > 1e-11 else 0.0

    return (
        lambda start: job.get("early_weight", 1) * early(paid(first - start)),
        lambda start: job.get("tardy_weight", 1) * tardy(paid(start - last)),
    )


def ternary(function, low, high):
    for _ in range(90):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (low, right) if function(left) <= function(right) else (left, high)
    return (low + high) / 2


def crossing(early, tardy, low, high):
    for _ in range(70):
        middle = (low + high) / 2
        low, high = (middle, high) if early(middle) > tardy(middle) else (low, middle)
    return high


def span(jobs):
    return 2 * sum(
        abs(v) for job in jobs for v in job.values() if isinstance(v, int | float) and abs(v) < INF
    ) + len(jobs)


def single_machine(table, **options):
    """Try every order, and every way to cut it into blocks of touching jobs."""
    jobs, is_window = rows(table), "window_start" in table
    combine = max if is_window or options.get("objective") == "max" else sum
    costs, far = [costs_of(job, options) for job in jobs], span(jobs)

    @cache
    def block(members):
        offsets = [0, *accumulate(jobs[j].get("processing", 1) for j in members)]
        placed = list(zip(members, offsets, strict=False))
        low = max(max(jobs[j].get("release", 0), 0) - offset for j, offset in placed)
        ends = zip(members, offsets[1:], strict=True)
        high = min(min(jobs[j].get("deadline", INF), far) - end for j, end in ends)
        if low > high + 1e-9:
            return None

        def side(which):
            return lambda t: combine(costs[j][which](t + offset) for j, offset in placed)

        def cost(t):
            return combine([side(0)(t), side(1)(t)])

        start = (
            crossing(side(0), side(1), low, high) if combine is max else ternary(cost, low, high)
        )
        return start, start + offsets[-1], cost(start)

    given = options.get("order", "given" if is_window else "best") == "given"
    values = []
    for order in [tuple(range(len(jobs)))] if given else permutations(range(len(jobs))):
        for cuts in product([False, True], repeat=len(jobs) - 1):
            edges = [0, *(place + 1 for place, cut in enumerate(cuts) if cut), len(jobs)]
            blocks = [block(order[begin:end]) for begin, end in pairwise(edges)]
            if all(blocks) and all(a[1] <= b[0] + 1e-9 for a, b in pairwise(blocks)):
                values.append(combine(cost for _, _, cost in blocks))
    return min(values, default=None)


def machine_speed(table, lateness_cost=1):
    """Try every order, and every set of jobs whose lateness is the largest."""
    best = INF
    for jobs in permutations(rows(table)):
        effort = [math.sqrt(job["speed_cost"] * job["processing"]) for job in jobs]
        for cuts in product([False, True], repeat=len(jobs) - 1):
            edges = [0, *(place + 1 for place, cut in enumerate(cuts) if cut), len(jobs)]
            durations = [e / math.sqrt(lateness_cost) for e in effort[: edges[1]]]
            for begin, end in pairwise(edges[1:]):
                gap = jobs[end - 1]["due"] - jobs[begin - 1]["due"]
                durations += [e * gap / sum(effort[begin:end]) for e in effort[begin:end]]
            if min(durations) > 0:
                ends = zip(accumulate(durations), jobs, strict=True)
                speeding = sum(e * e / d for e, d in zip(effort, durations, strict=True))
                best = min(best, lateness_cost * max(c - job["due"] for c, job in ends) + speeding)
    return best


def machine_time(table, **options):
    """Try every choice of which awaited machine ends late enough."""
    machines = {row["machine"]: row for row in rows(table)}
    far = span(list(machines.values()))

    @cache
    def least(name, end_from):
        machine = machines[name]
        waiters = [m for m in machines.values() if name in m["waits_for"].split()]
        end_by = min([far, *(m.get("next_start_max", INF) for m in waiters)])
        low = max(machine.get("earliest_start", 0), end_from - machine["processing"])
        high = min(machine.get("latest_start", INF), end_by - machine["processing"])
        if low > high + 1e-9:
            return INF
        early, tardy = costs_of(machine, options)
        start = crossing(early, tardy, low, high)
        return max(early(start), tardy(start))

    best = INF
    for choice in product(*(machine["waits_for"].split() for machine in machines.values())):
        needs = list(
            zip(choice, (m.get("next_start_min", -INF) for m in machines.values()), strict=True)
        )
        ends = {
            name: max([-INF, *(t for server, t in needs if server == name)]) for name in machines
        }
        best = min(best, max(least(name, end) for name, end in ends.items()))
    return None if best == INF else best


def due_date_optima(table, method="con", rate=1):
    """The least cost and the set of optimal orders, in exact arithmetic."""
    lengths = {row["job"]: Fraction(str(row["processing"])) for row in rows(table)}
    cost = {}
    for order in permutations(lengths):
        ends = list(accumulate(lengths[job] for job in order))
        marks = ends if method == "con" else [0, *ends[:-1]]
        pairs = list(zip(order, marks, strict=True))
        cost[order] = min(sum(lengths[job] * abs(mark - k) for job, mark in pairs) for k in marks)
    best = min(cost.values())
    return float(best) * rate, {order for order in cost if cost[order] == best}


def due_date(table, **options):
    return due_date_optima(table, **options)[0]


def level(table, objective="output"):
    """Every sequence, by recursion on the counts made so far."""
    demand = tuple(table["demand"])
    units = sum(demand)

    @cache
    def best(made):
        slot = sum(made)
        if slot == 0:
            return 0.0
        output = sum((m - slot * d / units) ** 2 for m, d in zip(made, demand, strict=True))
        return min(
            best((*made[:i], m - 1, *made[i + 1 :]))
            + (output if objective == "output" else (slot - (m - 0.5) * units / demand[i]) ** 2)
            for i, m in enumerate(made)
            if m
        )

    return best(demand)


OPTIMUM = {
    "max-penalty": single_machine,
    "early-tardy": single_machine,
    "machine-speed": machine_speed,
    "machine-time": machine_time,
    "due-date": due_date,
    "level": level,
}
