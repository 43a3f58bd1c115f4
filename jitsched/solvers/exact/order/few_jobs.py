"""The best order of a dozen jobs or fewer, in NumPy alone, so that nothing has to be compiled.

The bound on every set of the jobs is the dynamic programme of Held and Karp, with the cell as a
second state. On an exact grid it is the optimum itself.
"""

import numpy as np

from jitsched.solvers.exact.order.grid import NOTHING, Grid, rounded_grid, whole_grid
from jitsched.solvers.exact.order.part import Part
from jitsched.solvers.exact.order.ranking import precedes
from jitsched.solvers.exact.order.record import raise_bound
from jitsched.solvers.exact.order.subsets import refining
from jitsched.solvers.exact.order.subsets.endings import Endings
from jitsched.solvers.exact.order.subsets.polylines import Polyline

MOST_ENTRIES, MOST_CELLS = 4_000_000, 2000


def settle(part: Part) -> None:
    """Raises `Finished`, unless rounding keeps the bound from meeting the best cost."""
    while True:
        cost, lines = float(part.record.upper[0]), refining.polylines(part, part.windows(), [])
        heads = _AllHeads(part, lines)
        if order := Endings(part, lines, heads, cost).search(most=1).order:
            part.offer(np.array(order))
        raise_bound(part.record, heads.least - 1e-12 * cost)
        part.check_in()
        # Tangents are spread over the starts that the record allows, so a poor one blurs them.
        if part.instance.piecewise_linear or part.record.upper[0] > cost / 10:
            break
    refining.settle(part, part.windows(), heads, np.inf, part.memory / refining.BYTES_AN_ENDING)


class _AllHeads:
    """A set's number has one bit for each job."""

    def __init__(self, part: Part, lines: list[Polyline]) -> None:
        self.grid, self.all_jobs = _grid_for(part), 2 ** len(part) - 1
        self._bits = 1 << np.arange(len(part))
        self._followers = precedes(part.instance) @ self._bits
        self._costs = np.zeros((self.all_jobs + 1, self.grid.cells + 1))
        prices = [_least_in_cells(line, self.grid, part.instance.slack) for line in lines]
        heads = np.arange(self.all_jobs + 1)
        for size in range(1, len(part) + 1):
            self._fill(heads[np.bitwise_count(heads) == size], prices)
        self.least = float(self._costs[-1, -1])

    def ways_into(self, head: int) -> list[tuple[int, int]]:
        jobs = np.flatnonzero((self._bits & head > 0) & (self._followers & head == 0))
        return [(job, head ^ 1 << job) for job in jobs.tolist()]

    def cost_by(self, head: int, cells: np.ndarray) -> np.ndarray:
        return self._costs[head, cells]

    def _fill(self, heads: np.ndarray, prices: list[np.ndarray]) -> None:
        """Each of these sets ends with one of its jobs, after a set that is already filled in."""
        ending_at = np.full((len(heads), self.grid.cells + 1), np.inf)
        for job, (price, length) in enumerate(zip(prices, self.grid.length, strict=False)):
            rows = np.flatnonzero((heads >> job & 1 == 1) & (heads & self._followers[job] == 0))
            starts = len(price) - length
            costs = self._costs[heads[rows] ^ 1 << job, :starts] + price[:starts]
            ending_at[rows, length:] = np.minimum(ending_at[rows, length:], costs)
        self._costs[heads] = np.minimum.accumulate(ending_at, axis=1)


def _grid_for(part: Part) -> Grid:
    cells, grid = min(MOST_ENTRIES >> len(part), MOST_CELLS), whole_grid(part)
    if grid is not None and grid.rounds == NOTHING and grid.cells <= cells:
        return grid
    return rounded_grid(part, (part.horizon.last - part.horizon.first) / cells)


def _least_in_cells(line: Polyline, grid: Grid, slack: float) -> np.ndarray:
    begins = grid.first + grid.step * np.arange(grid.cells + 1)
    low = np.maximum(begins, line.times[0])
    high = np.minimum(begins + (grid.rounds != NOTHING) * grid.step, line.times[-1])
    best = np.maximum(low, np.minimum(line.times[line.costs.argmin()], high))
    return np.where(low <= high + slack + 1e-9 * grid.step, line.at(best), np.inf)
