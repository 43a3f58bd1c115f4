"""Idle time for one machine's sequence, found quickly enough to be used at every move.

Less the work and setups before it, each start must be at least the one before. The least cost of
the first jobs is a convex function of that shifted start, kept as a heap of its bends (Garey,
Tarjan and Wilfong 1988, with weights). It takes O(n log n), and is exact if there is no break and
no precedence. Otherwise it is a guess, which `timing` makes feasible and later improves.
"""

from typing import NamedTuple

import numpy as np

from jitsched.solvers.exact.kernels.compiling import helper_kernel
from jitsched.solvers.exact.shop.instance import Instance
from jitsched.solvers.exact.timing.heap import KEY, LOAD, pop, push


class Pace(NamedTuple):
    aim: np.ndarray  # each job's due date, or sooner if that would make a successor tardy
    limit: np.ndarray  # likewise for deadlines
    bends: np.ndarray


@helper_kernel
def pace_line(
    shop: Instance, pace: Pace, sequence: np.ndarray, gap: np.ndarray, wish: np.ndarray
) -> None:
    """Set `wish` to the time before which each job of the sequence should not start."""
    bends, size, busy, floor = pace.bends, 0, 0.0, shop.time_zero
    for job in sequence:
        busy += gap[job]
        floor = max(floor, shop.release[job] - busy)
        busy += shop.processing[job]
        weight = shop.tardy_weight[job]
        size = push(bends, size, pace.aim[job] - busy, shop.early_weight[job] + weight)
        while size and bends[0, LOAD] <= weight:  # the part that rises is cut off
            weight -= bends[0, LOAD]
            size = pop(bends, size)
        if size:
            bends[0, LOAD] -= weight
        ceiling, above = pace.limit[job] - busy, 0.0
        while size and bends[0, KEY] > ceiling:
            above += bends[0, LOAD]
            size = pop(bends, size)
        if above:
            size = push(bends, size, ceiling, above)
        wish[job] = max(bends[0, KEY], floor) if size else floor
    shifted = np.inf
    for place in range(len(sequence) - 1, -1, -1):
        job = sequence[place]
        shifted = min(shifted, wish[job])
        busy -= shop.processing[job]
        wish[job] = max(shifted + busy, shop.release[job])
        busy -= gap[job]
