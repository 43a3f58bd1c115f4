"""Rules that some optimal schedule obeys, so that the proof may ignore the rest."""

from typing import NamedTuple

import numpy as np

from jitsched.solvers.exact.kernels.compiling import inner_kernel
from jitsched.solvers.exact.order.common_date import v_shape
from jitsched.solvers.exact.order.grid import Grid
from jitsched.solvers.exact.order.instance import Instance, common_due_date


class Rules(NamedTuple):
    """For each job. A set of jobs is a bit mask, and times are cells of the grid."""

    needs: np.ndarray  # the jobs that run before it
    early_until: np.ndarray  # starting before this cell, it ends by the common due date,
    early_bars: np.ndarray  # and then none of these runs before it
    tardy_from: np.ndarray  # starting in this cell or later, it starts after the due date,
    tardy_needs: np.ndarray  # and then all of these run before it


def rules_for(instance: Instance, grid: Grid) -> Rules:
    count, cells = len(grid.length), len(grid.cost)
    none = np.zeros(count, dtype=np.int64)
    due = common_due_date(instance)
    if due is None:
        return Rules(_masks(_precedes(instance)), none, none, none + cells, none)

    early_rank, tardy_rank = (np.argsort(order) for order in v_shape(instance))
    room = due - grid.first
    last_early = (room - instance.jobs.processing - grid.width) / grid.step
    return Rules(
        needs=none,
        early_until=np.floor(last_early).astype(np.int64) + 1,
        early_bars=_masks(early_rank[:, None] > early_rank),
        tardy_from=none + int(np.ceil(room / grid.step)),
        tardy_needs=_masks(tardy_rank[:, None] < tardy_rank),
    )


def _precedes(instance: Instance) -> np.ndarray:
    """[i, j] is true if trading places never loses when j runs before i."""
    jobs, count = instance.jobs, len(instance.early_rate)

    def no_more(*columns: np.ndarray) -> np.ndarray:
        return np.logical_and.reduce([column[:, None] <= column for column in columns])

    if instance.linear and not instance.early_rate.any() and np.ptp(jobs.earliest) == 0:
        # Emmons's rule for weighted tardiness: shorter, heavier and due sooner.
        ends = jobs.tardy_after + jobs.processing, jobs.latest + jobs.processing
        weakly = no_more(jobs.processing, -instance.tardy_rate, *ends)
    else:  # jobs alike in all but their times, and those in the same order
        alike = no_more(*jobs[4:9])
        weakly = alike & alike.T & no_more(*jobs[:4])
    return weakly & (~weakly.T | np.triu(np.ones((count, count), dtype=bool), 1))


def _masks(relation: np.ndarray) -> np.ndarray:
    """For each column, the rows that are true, as bits."""
    return (1 << np.arange(len(relation), dtype=np.int64)) @ relation


@inner_kernel
def allowed_cells(rules: Rules, done: int, job: int, cells: int) -> tuple[int, int]:
    """The range of cells in which `job` may start right after the set `done`."""
    if rules.needs[job] & ~done:
        return 0, 0
    low = rules.early_until[job] if rules.early_bars[job] & done else 0
    high = rules.tardy_from[job] if rules.tardy_needs[job] & ~done else cells
    return low, min(high, cells)
