"""The papers' own procedures, step by step on a small instance, for teaching.

They are written in plain Python for reading, and share no code with the exact algorithms.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from jitsched.errors import InputError, figure, listing
from jitsched.problems.base import Problem
from jitsched.problems.machine_speed import MachineSpeed
from jitsched.problems.machine_time import MachineTime
from jitsched.problems.max_penalty import MaxPenalty

LARGEST = 30


class Trace(NamedTuple):
    lines: list[str]
    objective: float | None


def trace(problem: Problem) -> Trace:
    procedures: dict[str, Callable[..., Trace]] = {
        MaxPenalty.name: vlach_zimmermann,
        MachineSpeed.name: tada_ishii_nishida,
        MachineTime.name: yu_zimmermann,
    }
    if problem.name not in procedures:
        raise InputError(f"--trace follows the papers on {listing(procedures)}. Try --explain.")
    if len(problem) > LARGEST:
        raise InputError(f"--trace is for reading, and takes up to {LARGEST} rows. Try --explain.")
    return procedures[problem.name](problem)


def _vector(values: Iterable[float | Fraction]) -> str:
    return f"({', '.join(figure(float(value)) for value in values)})"


def _set(names: Iterable[str]) -> str:
    return f"{{{', '.join(names)}}}"


def vlach_zimmermann(problem: MaxPenalty, corrected: bool = True) -> Trace:
    """Start as late as possible, and move the tardiest jobs earlier until something objects."""
    jobs, ids = problem.jobs, list(problem.jobs.index)
    penalties = {*problem.early_penalty.values(), *problem.tardy_penalty.values()}
    plain = set(map(str, penalties)) == {"x"} and (jobs[["early_weight", "tardy_weight"]] == 1).all(
        axis=None
    )
    if not plain or problem.order != "given":
        raise InputError(
            "The paper's steps are for a given order, weights 1 and penalties x. Try --explain."
        )
    last = Fraction(math.ceil(problem.horizon[1]))
    p, release, a, b = (
        [Fraction(repr(x)) for x in jobs[c]]
        for c in ("processing", "release", "window_start", "window_end")
    )
    deadline = [last if x == math.inf else Fraction(repr(x)) for x in jobs["deadline"]]
    everyone = range(len(ids))
    earliest = [max(release[i] + sum(p[i:j]) for i in range(j + 1)) for j in everyone]
    start = [min(deadline[k] - sum(p[j : k + 1]) for k in everyone[j:]) for j in everyone]
    lines = [f"Earliest starts {_vector(earliest)}; latest starts {_vector(start)}."]
    if late := [ids[j] for j in everyone if earliest[j] > start[j]]:
        return Trace([*lines, f"They cross at {listing(late)}, so no schedule exists."], None)

    while True:
        early = [a[j] - start[j] for j in everyone]
        tardy = [start[j] + p[j] - b[j] for j in everyone]
        worst = max(Fraction(0), *early, *tardy)
        critical = [j for j in everyone if tardy[j] == worst]
        moving = [
            j
            for j in everyone
            if any(start[k] - start[j] == sum(p[j:k]) for k in critical if k >= j)
        ]
        lines.append(f"S = {_vector(start)} costs {figure(float(worst))}.")
        reasons = ["nothing is cheaper"] if worst == 0 else []
        reasons += [f"{ids[j]} is that early" for j in everyone if early[j] == worst]
        reasons += [
            f"{ids[j]} would have to move, and cannot" for j in moving if start[j] == earliest[j]
        ]
        if reasons:
            return Trace([*lines, f"  Stop: {reasons[0]}."], float(worst))
        steps: list[Fraction | float] = [
            min(worst, *((worst - early[j]) / 2 for j in (moving if corrected else critical))),
            min(
                (worst - max(early[j], tardy[j], Fraction(0)) for j in everyone if j not in moving),
                default=math.inf,
            ),
            min(start[j] - earliest[j] for j in moving),
            min(
                (start[j] - start[j - 1] - p[j - 1] for j in moving if j and j - 1 not in moving),
                default=math.inf,
            ),
        ]
        step = Fraction(min(steps))
        lines.append(
            f"  Tardiest F+ = {_set(ids[j] for j in critical)}; "
            f"moving T = {_set(ids[j] for j in moving)}. "
            f"Limits e1..e4 = {_vector(steps)}, so T moves {figure(float(step))} earlier."
        )
        start = [start[j] - step * (j in moving) for j in everyone]


def tada_ishii_nishida(problem: MachineSpeed) -> Trace:
    """Pool neighbours until the ratios e fall, holding the first at sqrt(lateness_cost)."""
    jobs = problem.jobs.sort_values("due", kind="stable")
    effort, gap = np.sqrt(jobs["speed_cost"] * jobs["processing"]), jobs["due"].diff()
    pools = [[job] for job in jobs.index]

    def ratio(pool: list[str]) -> float:
        if pool is pools[0]:
            return math.sqrt(problem.lateness_cost)
        return effort[pool].sum() / gap[pool].sum() if gap[pool].sum() else math.inf

    lines = ["A = sqrt(speed_cost * processing), B = the gap to the due date before, e = A / B."]
    while True:
        ratios = [ratio(pool) for pool in pools]
        lines.append(
            "  ".join(f"{_set(pool)} {e:.4g}" for pool, e in zip(pools, ratios, strict=True))
        )
        # As in the paper, the first pool is looked at last.
        rising = [
            k for k in [*range(2, len(pools)), 1][: len(pools) - 1] if ratios[k - 1] < ratios[k]
        ]
        if not rising:
            break
        k = rising[0]
        lines.append(f"  e rises from {_set(pools[k - 1])} to {_set(pools[k])}: pool them.")
        pools[k - 1] += pools.pop(k)
    durations = [effort[job] / ratio(pool) for pool in pools for job in pool]
    lateness = max(end - due for end, due in zip(accumulate(durations), jobs["due"], strict=True))
    objective = problem.lateness_cost * lateness + (effort**2 / durations).sum()
    lines.append(
        f"e falls throughout, so the durations are A / e = {_vector(np.round(durations, 4))}."
    )
    lines.append(f"The largest lateness is {figure(lateness)}, and the cost {figure(objective)}.")
    return Trace(lines, objective)


def yu_zimmermann(problem: MachineTime) -> Trace:
    """List the starts V at which each awaited machine ends late enough, and pick the cheapest."""
    data = {str(name): row for name, row in problem.jobs.to_dict("index").items()}
    waits_for = problem.waits_for
    low = {j: row["earliest_start"] for j, row in data.items()}
    high = {
        j: min(
            [
                row["latest_start"],
                *(data[i]["next_start_max"] - row["processing"] for i in data if j in waits_for[i]),
            ]
        )
        for j, row in data.items()
    }

    def cheapest(j: str, lowest: float) -> tuple[float, float]:
        row = data[j]

        def costs(start: float) -> tuple[float, float]:
            earliness, tardiness = (
                row["window_start"] - start,
                start + row["processing"] - row["window_end"],
            )
            early, tardy = (
                problem.early_penalty[j](max(earliness, 0)),
                problem.tardy_penalty[j](max(tardiness, 0)),
            )
            return row["early_weight"] * early, row["tardy_weight"] * tardy

        left, right = lowest, min(high[j], max(lowest, row["window_start"]))
        for _ in range(80):
            middle = (left + right) / 2
            left, right = (middle, right) if np.greater(*costs(middle)) else (left, middle)
        return float(max(costs(right))), right

    def interval(j: str, lowest: float) -> str:
        return f"[{figure(lowest)}, {figure(high[j])}]"

    lines = [
        "Starts allowed by next_start_max: "
        + ", ".join(f"{j} {interval(j, low[j])}" for j in data)
        + "."
    ]
    if any(low[j] > high[j] + 1e-9 for j in data):
        return Trace([*lines, "One is empty, so no schedule exists."], None)
    needed = dict(low)
    for i, row in data.items():
        lowest = {
            j: max(low[j], row["next_start_min"] - data[j]["processing"]) for j in waits_for[i]
        }
        offers = {j: cheapest(j, x)[0] for j, x in lowest.items() if x <= high[j] + 1e-9}
        if not offers:
            return Trace([*lines, f"Every set V of {i} is empty, so no schedule exists."], None)
        chosen = min(offers, key=offers.__getitem__)
        needed[chosen] = max(needed[chosen], lowest[chosen])
        sets = ", ".join(
            f"{j} {interval(j, lowest[j])} costs {figure(round(cost, 9))}"
            for j, cost in offers.items()
        )
        lines.append(f"V for {i}: {sets}. Choose {chosen}.")
    costs, starts = zip(*(cheapest(j, needed[j]) for j in data), strict=True)
    lines.append(
        "X, the starts left: " + ", ".join(f"{j} {interval(j, needed[j])}" for j in data) + "."
    )
    lines.append(
        f"The best starts in them are {_vector(starts)}, "
        f"and the worst cost is {figure(round(max(costs), 9))}."
    )
    return Trace(lines, max(costs))
