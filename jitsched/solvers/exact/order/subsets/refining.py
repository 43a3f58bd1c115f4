"""Search more widely, and follow curved costs more closely, until the gap closes.

A curved cost is replaced by tangents, which lie below it. Each order that wins adds the tangents at
its own best times, after which it is priced exactly. So the bound meets the optimum after a few
rounds, as in Kelley's cutting planes.
"""

import math

import numpy as np

from jitsched.solvers.exact.order.part import OutOfRoom, Part
from jitsched.solvers.exact.order.record import cutoff, raise_bound
from jitsched.solvers.exact.order.subsets.endings import Endings, Heads
from jitsched.solvers.exact.order.subsets.polylines import Polyline, corners, from_below
from jitsched.solvers.exact.order.windows import Windows

_TANGENTS = 12  # at first, on each side of a due date
BYTES_AN_ENDING = 5000  # with all the longer ones that are made from it


def settle(part: Part, windows: Windows, heads: Heads, aim: float, most_endings: float) -> bool:
    """Find the best schedule that costs `aim` or less, or raise the bound past that.

    Says whether that was done. Only rounding can prevent it.
    """
    timed: dict[tuple[int, ...], np.ndarray] = {}  # each job's best start, in the orders so far
    most = 2
    while part.record.lower[0] <= (target := min(aim, cutoff(part.record))):
        lines = polylines(part, windows, list(timed.values()))
        order, bound, is_complete = Endings(part, lines, heads, target).search(most)
        known = len(timed)
        if order is not None and (start := part.offer(np.array(order))) is not None:
            timed[order] = start[np.argsort(order)]
        raise_bound(part.record, min(bound, math.nextafter(target, math.inf)))
        part.check_in()
        if is_complete and len(timed) == known and bound <= target:
            return False
        most *= 1 if is_complete else 8
        if most > most_endings:
            raise OutOfRoom
    return True


def polylines(part: Part, windows: Windows, schedules: list[np.ndarray]) -> list[Polyline]:
    """Each job's cost over its window, exact at its start in each of the schedules."""
    jobs, lines = part.instance.jobs, []
    for job, (first, last) in enumerate(zip(*windows.within(part.windows()), strict=True)):
        last = max(first, last)
        starts = [np.array([first, last]), corners(jobs, job)]
        if not part.instance.piecewise_linear:
            closer_first = np.linspace(0, 1, _TANGENTS + 1) ** 2
            early, tardy = np.clip([jobs.early_before[job], jobs.tardy_after[job]], first, last)
            starts += [
                early - (early - first) * closer_first,
                tardy + (last - tardy) * closer_first,
            ]
            starts += [np.array([schedule[job] for schedule in schedules])]
        lines.append(from_below(jobs, job, np.unique(np.concatenate(starts).clip(first, last))))
    return lines
