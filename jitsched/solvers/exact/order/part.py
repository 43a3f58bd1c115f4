"""One group of jobs whose order is to be chosen, with all that its searches share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from jitsched.solvers.exact.order import ranking
from jitsched.solvers.exact.order.instance import Instance, time_optimally
from jitsched.solvers.exact.order.record import Record, is_closed, submit
from jitsched.solvers.exact.order.windows import Windows, affordable_starts


class Horizon(NamedTuple):
    """Some optimal schedule lies between `first` and `last`."""

    first: float
    last: float
    step: float | None  # of which all lengths, and all times counted from `first`, are multiples
    holds_optimum: bool  # whether some optimal schedule starts every job on a step too


class Finished(Exception):
    """The gap is closed, or the time is up. Either way the record holds the result."""


class OutOfRoom(MemoryError):
    """The next step of a proof would take more memory than it is allowed."""


@dataclass(frozen=True)
class Part:
    instance: Instance  # its jobs are numbered as `ranking` says
    horizon: Horizon
    least_costs: np.ndarray  # of each job, were it alone
    record: Record
    seconds: float  # its share of the time limit
    memory: float  # bytes
    stop: np.ndarray  # kernels return soon after this is set
    noise: Callable[[np.ndarray, np.ndarray], float]  # in the cost of an order, at these starts
    _noise_in: dict[float, float] = field(default_factory=dict)  # each cost that the record has had

    def __len__(self) -> int:
        return len(self.record.order)

    @property
    def may_idle(self) -> bool:
        span = self.horizon.last - self.horizon.first
        return bool(span > self.instance.jobs.processing.sum() + self.instance.slack)

    @cached_property
    def precedes(self) -> np.ndarray:
        """[i, j] is true if i runs before j in the optimum that all the rules spare."""
        if 10 * len(self) ** 2 > self.memory:
            raise OutOfRoom
        return ranking.precedes(self.instance)

    def windows(self) -> Windows:
        """The starts that are in the horizon, and at which a job alone does not pass the record."""
        jobs, (first, last, *_) = self.instance.jobs, self.horizon
        far = max(jobs.early_before.max() - first, last - jobs.tardy_after.min(), 0.0)
        earliest, latest = affordable_starts(jobs, float(self.record.upper[0]), 2 * far)
        return Windows(np.maximum(earliest, first), np.minimum(latest, last - jobs.processing))

    def offer(self, order: np.ndarray) -> np.ndarray | None:
        """Time an order, and keep it if it is the best so far. Returns each place's start."""
        start = np.empty(len(order))
        cost = time_optimally(self.instance, order, start)
        submit(self.record, order, cost)
        return start if cost < np.inf else None

    def check_in(self) -> None:
        """Leave the search if it has nothing more to do."""
        if self.stop[0] or is_closed(self.record) or self._is_gap_only_noise():
            raise Finished

    def _is_gap_only_noise(self) -> bool:
        """Decimal times can make a cost of 0 come out as 1e-15, which no search could prove."""
        order, cost = self.record.order, float(self.record.upper[0])
        if cost not in self._noise_in:
            start = np.empty(len(order))
            time_optimally(self.instance, order, start)
            self._noise_in[cost] = self.noise(order, start)
        return bool(cost - self.record.lower[0] <= self._noise_in[cost])
