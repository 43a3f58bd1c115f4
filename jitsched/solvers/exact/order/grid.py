"""Time cut into cells, with a lower bound on what each job costs if it starts in each.

If the problem has a step on which some optimum lies, the cells are those steps and the grid is
exact. Otherwise lengths are rounded down and each cell takes its cheapest start. Every schedule
then maps to one on the grid that costs no more, so a bound on the grid is a bound on the problem.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from jitsched.solvers.exact.kernels.compiling import heavy_kernel
from jitsched.solvers.exact.order.instance import Instance, job_cost

MOST_ENTRIES = 32_000_000  # 256 MB


class Grid(NamedTuple):
    cost: np.ndarray  # [cell, job]; infinite where the job may not start
    length: np.ndarray  # in cells; 0 for a job that is shorter than one
    first: float  # the time at which cell 0 begins
    step: float
    width: float  # how much later than its cell's beginning a job may start: 0 or `step`


def empty_grids(
    instance: Instance, first: float, last: float, exact_step: float | None, entries: float
) -> Iterator[Grid]:
    """The grid for a horizon, of about `entries` costs at most. `first` must lie on the step.

    A very fine exact grid comes after a rounded one, on which multipliers are tuned far sooner.
    """
    processing = instance.jobs.processing

    def of(step: float, width: float, length: np.ndarray) -> Grid:
        cost = np.empty((int((last - first) / step + 0.5) + 1, len(processing)))
        return Grid(cost, length.astype(np.int64), first, step, width)

    finest = (last - first) * len(processing) / min(entries, MOST_ENTRIES)
    fine = processing.mean() / (16 * min(len(processing), 20))
    exact = exact_step if exact_step and exact_step >= finest else 0.0
    if exact < fine / 4:
        rounded = max(fine, 10 * finest)  # more rounds of tuning gain more than more cells
        yield of(rounded, rounded, np.floor(processing / rounded))
    # Rounding leaves near-ties that must be tried one by one, which only a few jobs can afford.
    if exact and (exact >= fine / 4 or len(processing) > 12):
        yield of(exact, 0.0, np.rint(processing / exact))


@heavy_kernel
def fill(instance: Instance, grid: Grid, stop: np.ndarray) -> tuple[bool, bool]:
    """Price the grid. Says whether that was finished, and whether all costs are exact integers."""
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
