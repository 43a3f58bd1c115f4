"""Time a given order so that the sum of convex costs is least.

Here a job's time is the idle time before it in all, so the only rule between jobs is that times
never decrease (see `timing`): the problem is isotonic regression. `floor` and `ceiling` are
non-decreasing, finite bounds on the times.
"""

import heapq

import numpy as np

from jitsched.solvers.exact.compiling import kernel
from jitsched.solvers.exact.curves import CODE, FIRST, SECOND, TERM, slope
from jitsched.solvers.exact.jobs import Jobs


@kernel
def piecewise_linear_times(jobs: Jobs, floor: np.ndarray, ceiling: np.ndarray) -> np.ndarray:
    """The heap of breakpoints of Garey, Tarjan and Wilfong (1988), in O(n log n).

    The least cost of the jobs so far, as a function of a cap on the last one's time, is convex,
    piecewise linear and never rising. The heap holds its breakpoints, latest first, each with the
    change of slope there. A new job adds its own. Its tardiness tilts the right end upwards, and
    the part that now rises is removed, since a cap does not oblige anyone to wait. What is then
    on top is the best time for this job if nothing followed.
    """
    tape = jobs.tape
    heap = [(np.inf, np.inf)]  # (minus the time, the change of slope); this one is never removed
    times = np.empty(len(floor))
    for job in range(len(floor)):
        row = jobs.early_curve[job]
        while tape[row, CODE] == TERM:
            time = jobs.early_before[job] - tape[row, SECOND]
            if time > floor[job] and jobs.early_weight[job] > 0:
                heapq.heappush(heap, (-time, jobs.early_weight[job] * tape[row, FIRST]))
            row += 1
        row = jobs.tardy_curve[job]
        while tape[row, CODE] == TERM:
            time = max(jobs.tardy_after[job] + tape[row, SECOND], floor[job])
            _tilt(heap, time, jobs.tardy_weight[job] * tape[row, FIRST])
            row += 1
        _tilt(heap, ceiling[job], np.inf)
        times[job] = max(-heap[0][0], floor[job])
    for job in range(len(floor) - 2, -1, -1):
        times[job] = min(times[job], times[job + 1])
    return times


@kernel
def _tilt(heap: list[tuple[float, float]], time: float, rise: float) -> None:
    """Add a cost that grows at `rise` from `time` on: that much slope moves back to `time`."""
    moved = 0.0
    while rise > 0 and -heap[0][0] > time:
        key, change = heap[0]
        if change > rise:
            heap[0] = (key, change - rise)
            change = rise
        else:
            heapq.heappop(heap)
        moved += change
        rise -= change
    if moved > 0:
        heapq.heappush(heap, (-time, moved))


@kernel
def convex_times(
    jobs: Jobs, floor: np.ndarray, ceiling: np.ndarray, precision: np.ndarray
) -> np.ndarray:
    """Threshold splitting, after Hochbaum and Queyranne (2003), in O(n log(range / precision)).

    The jobs whose best time is above a threshold form a suffix: the one that gains most from
    moving up past it, which is the one with the least sum of slopes there. The two sides are
    then independent, and each has half the range of times. Every level of halving reads each job
    once, however crowded the machine is.
    """
    tape = jobs.tape
    times = np.empty(len(floor))
    pending = [(0, len(floor), floor[0], ceiling[-1])]
    while pending:
        begin, end, above, below = pending.pop()
        low, high = max(above, floor[begin]), min(below, ceiling[end - 1])
        if end - begin == 1:
            times[begin] = max(low, min(jobs.early_before[begin], high))
            continue
        threshold = (low + high) / 2
        if high - low <= precision[end - 1] or not low < threshold < high:
            for job in range(begin, end):
                times[job] = max(floor[job], min(high, ceiling[job]))
            continue

        split, surplus = end, 0.0  # surplus: the sum of slopes from `job` up to `split`
        for job in range(end - 1, begin - 1, -1):
            if ceiling[job] <= threshold:
                break
            earliness = jobs.early_before[job] - threshold
            tardiness = threshold - jobs.tardy_after[job]
            if earliness > 0:
                surplus -= slope(tape, jobs.early_curve[job], jobs.early_weight[job], earliness)
            else:
                surplus += slope(tape, jobs.tardy_curve[job], jobs.tardy_weight[job], tardiness)
            if surplus < 0 or floor[job] > threshold:
                split, surplus = job, 0.0
        if split > begin:
            pending.append((begin, split, low, threshold))
        if split < end:
            pending.append((split, end, threshold, high))
    return times
