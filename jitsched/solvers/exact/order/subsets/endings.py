"""Build orders from the back, keeping only the endings that can still be part of the best.

An ending's cost depends on the time before which it may not start, as a rising polyline. Of two
endings with the same jobs, one that is nowhere cheaper is dropped, which also settles every tie.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from jitsched.solvers.exact.order.grid import NOTHING, Grid
from jitsched.solvers.exact.order.part import Part
from jitsched.solvers.exact.order.subsets.polylines import Polyline


class Heads(Protocol):
    """Bounds on what the sets of jobs cost that may come first. Each such set has a number."""

    grid: Grid
    all_jobs: int

    def ways_into(self, head: int) -> list[tuple[int, int]]:
        """Each job that may be the last of this set, with the set of the others."""

    def cost_by(self, head: int, cells: np.ndarray) -> np.ndarray:
        """The least cost of ending this set's jobs by each of these cells."""


class Ending(NamedTuple):
    order: tuple[int, ...]
    head: int  # the set of the other jobs
    line: Polyline
    bound: float  # on any schedule that ends like this


class Outcome(NamedTuple):
    order: tuple[int, ...] | None  # the best that was found
    bound: float  # on the schedules that cost no more than the target
    is_complete: bool


class Endings:
    def __init__(self, part: Part, lines: list[Polyline], heads: Heads, target: float) -> None:
        self._part, self._lines, self._heads, self._target = part, lines, heads, target

    def search(self, most: int) -> Outcome:
        """Go on with at most `most` endings of each length."""
        nothing = Polyline(np.array([self._part.horizon.last]), np.zeros(1))
        layer, left_out = [Ending((), self._heads.all_jobs, nothing, -math.inf)], math.inf
        for _ in range(len(self._part)):
            longer = [new for ending in layer for new in self._lengthened(ending)]
            layer = self._undominated(sorted(longer, key=lambda ending: ending.bound))
            if len(layer) > most:
                layer, left_out = layer[:most], min(left_out, layer[most].bound)
        cost, order = min(
            ((one.line.costs[0], one.order) for one in layer), default=(math.inf, None)
        )
        return Outcome(order, min(cost, left_out), is_complete=left_out == math.inf)

    def _lengthened(self, ending: Ending) -> Iterator[Ending]:
        self._part.check_in()
        for job, head in self._heads.ways_into(ending.head):
            if (line := self._led_by(job, ending.line)) and (kept := self._after(head, line)):
                yield Ending((job, *ending.order), head, *kept)

    def _led_by(self, job: int, line: Polyline) -> Polyline | None:
        """The cost of an ending with one more job in front, by the start of that job."""
        own, instance = self._lines[job], self._part.instance
        later = Polyline(line.times - instance.jobs.processing[job], line.costs)
        first, last = own.times[0], min(own.times[-1], later.times[-1])
        if first > last + instance.slack:
            return None
        starts = np.unique(np.concatenate((own.times, later.times)).clip(first, max(first, last)))
        costs = own.at(starts) + later.at(starts)
        rising = len(costs) - 1 - costs[::-1].argmin()  # being free sooner obliges no job to start
        return Polyline(starts[rising:], costs[rising:])

    def _after(self, head: int, line: Polyline) -> tuple[Polyline, float] | None:
        """The part of a line that is within the target after a head, and the least total."""
        grid = self._heads.grid
        width = 0.0 if grid.rounds == NOTHING else grid.step
        blur = self._part.instance.slack + 1e-9 * grid.step
        low = math.ceil((line.times[0] - width - blur - grid.first) / grid.step)
        high = math.floor((line.times[-1] + blur - grid.first) / grid.step)
        cells = np.arange(max(low, 0), min(high, grid.cells) + 1)
        times = grid.first + grid.step * cells
        totals = self._heads.cost_by(head, cells) + line.at(times)
        if not len(within := times[totals <= self._target]):
            return None
        return line.between(within[0], within[-1] + width), float(totals.min())

    def _undominated(self, endings: list[Ending]) -> list[Ending]:
        slack, tie = self._part.instance.slack, 1e-12 * self._target
        kept, rivals = [], defaultdict[int, list[Polyline]](list)
        for ending in endings:
            self._part.check_in()
            times, costs = ending.line
            if not any(
                rival.times[-1] >= times[-1] - slack and (rival.at(times) <= costs + tie).all()
                for rival in rivals[ending.head]
            ):
                rivals[ending.head].append(ending.line)
                kept.append(ending)
        return kept
