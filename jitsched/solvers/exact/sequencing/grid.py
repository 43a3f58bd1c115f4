"""Time cut into cells, with a lower bound on what each job costs if it starts in each.

If the problem has a step on which some optimum lies, the cells are those steps and the grid is
exact. Otherwise lengths are rounded down and each cell takes its cheapest start. Every schedule
then maps to one on the grid that costs no more, so a bound on the grid is a bound on the problem.
"""

from typing import NamedTuple

import numpy as np

from jitsched.solvers.exact.compiling import heavy_kernel
from jitsched.solvers.exact.sequencing.instance import Instance, job_cost

MOST_ENTRIES = 32_000_000  # 256 MB


class Grid(NamedTuple):
    cost: np.ndarray  # [cell, job]; infinite where the job may not start
    length: np.ndarray  # in cells; 0 for a job that is shorter than one
    first: float  # the time at which cell 0 begins
    step: float
    width: float  # how much later than its cell's beginning a job may start: 0 or `step`


def empty_grid(
    instance: Instance, first: float, last: float, exact_step: float | None, entries: float
) -> Grid:
    """A grid over a horizon, with about `entries` costs at most. `first` must lie on the step."""
    processing = instance.jobs.processing
    finest = (last - first) * len(processing) / min(entries, MOST_ENTRIES)
    if exact_step and exact_step >= max(finest, processing.mean() / 2000):
        step, width, length = exact_step, 0.0, np.rint(processing / exact_step)
    else:
        step = width = max(finest, processing.mean() / (16 * len(processing)))
        length = np.floor(processing / step)
    cells = int((last - first) / step + 0.5) + 1
    return Grid(np.empty((cells, len(processing))), length.astype(np.int64), first, step, width)


@heavy_kernel
def fill(instance: Instance, grid: Grid, stop: np.ndarray) -> tuple[bool, bool]:
    """Price the grid. Returns whether that was finished, and whether all costs are exact integers."""
    jobs, (cells, count), slack = instance.jobs, grid.cost.shape, instance.slack
    earliest, latest = jobs.earliest, jobs.latest
    early_before, tardy_after = jobs.early_before, jobs.tardy_after
    early_rate, tardy_rate = instance.early_rate, instance.tardy_rate
    whole = grid.width == 0
    for cell in range(cells):
        if stop[0]:
            return False, False
        time = grid.first + cell * grid.step
        for job in range(count):
            low, high = max(time, earliest[job]), min(time + grid.width, latest[job])
            if low > high + slack or cell + grid.length[job] >= cells:
                grid.cost[cell, job] = np.inf
                continue
            start = max(low, min(early_before[job], high))
            if instance.linear:
                early = early_rate[job] * (early_before[job] - start)
                price = max(early, tardy_rate[job] * (start - tardy_after[job]), 0.0)
            else:
                price = job_cost(jobs, job, start)
            grid.cost[cell, job] = price
            whole = whole and price == np.rint(price)
    return True, whole
