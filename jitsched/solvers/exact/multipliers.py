"""Lagrange multipliers of an optimally timed order under a sum of convex costs.

Let push[j] be the multiplier of the rule between job j and the next: what it would save to let
them overlap by one unit. It is at least 0, and 0 across idle time. At the optimum, push[j - 1] -
push[j] is a slope of job j's cost, where a release or a deadline counts as an infinitely steep
wall. At a kink or a wall a slope is a range, so each push has a range too.
"""

from typing import NamedTuple

import numpy as np

from jitsched.solvers.exact.compiling import kernel
from jitsched.solvers.exact.curves import slope
from jitsched.solvers.exact.jobs import Jobs


class Range(NamedTuple):
    low: np.ndarray
    high: np.ndarray


@kernel
def slopes(
    tape: np.ndarray, curve: np.ndarray, weight: np.ndarray, x: np.ndarray, blur: np.ndarray
) -> Range:
    """Each weighted penalty's slope just below and just above its x."""
    low, high = np.empty(len(x)), np.empty(len(x))
    for job in range(len(x)):
        low[job] = slope(tape, curve[job], weight[job], x[job] - blur[job])
        high[job] = slope(tape, curve[job], weight[job], x[job] + blur[job])
    return Range(low, high)


def slope_parts(jobs: Jobs, times: np.ndarray, blur: np.ndarray) -> dict[str, Range]:
    """The four parts of each job's slope, which add up to it."""
    early = slopes(jobs.tape, jobs.early_curve, jobs.early_weight, jobs.early_before - times, blur)
    tardy = slopes(jobs.tape, jobs.tardy_curve, jobs.tardy_weight, times - jobs.tardy_after, blur)
    zero = np.zeros(len(times))
    return {
        "early": Range(-early.high, -early.low),
        "tardy": tardy,
        "release": Range(np.where(times <= jobs.earliest + blur, -np.inf, 0.0), zero),
        "deadline": Range(zero, np.where(times >= jobs.latest - blur, np.inf, 0.0)),
    }


def total(*parts: Range) -> Range:
    return Range(np.add.reduce([p.low for p in parts]), np.add.reduce([p.high for p in parts]))


@kernel
def possible_pushes(slope: Range, touching: np.ndarray) -> Range:
    """The range of the push into each job, and out of the last, that the jobs before it allow."""
    low, high = np.zeros(len(slope.low) + 1), np.zeros(len(slope.low) + 1)
    for job in range(len(touching)):
        if touching[job]:
            low[job + 1] = max(low[job] - slope.high[job], 0.0)
            high[job + 1] = max(high[job] - slope.low[job], 0.0)
    return Range(low, high)


@kernel
def _choose(slope: Range, possible: Range) -> np.ndarray:
    """Walk back from the last job, taking the least push that suits both sides."""
    push = np.zeros(len(possible.low))
    for job in range(len(slope.low) - 1, 0, -1):
        push[job] = min(max(push[job + 1] + slope.low[job], possible.low[job]), possible.high[job])
    return push[1:-1]


def multipliers(jobs: Jobs, times: np.ndarray, blur: np.ndarray) -> np.ndarray:
    """One valid push between each job and the next. `blur` is the uncertainty of each time."""
    slope = total(*slope_parts(jobs, times, blur).values())
    return _choose(slope, possible_pushes(slope, np.diff(times) <= blur[1:]))
