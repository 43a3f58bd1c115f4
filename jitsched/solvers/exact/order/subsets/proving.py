"""The end of a proof that the network could not finish.

The gap is closed a piece at a time, since the states grow steeply with the target.
"""

import math

import numpy as np

from jitsched.solvers.exact.kernels.compiling import heavy_kernel
from jitsched.solvers.exact.order.bitsets import as_sets, has
from jitsched.solvers.exact.order.grid import Grid, price
from jitsched.solvers.exact.order.instance import Instance
from jitsched.solvers.exact.order.part import OutOfRoom, Part
from jitsched.solvers.exact.order.proof.multipliers import Multipliers
from jitsched.solvers.exact.order.proof.slots import Slots
from jitsched.solvers.exact.order.record import cutoff, raise_bound
from jitsched.solvers.exact.order.subsets import layers, refining
from jitsched.solvers.exact.order.subsets.layers import Prices
from jitsched.solvers.exact.order.subsets.rules import Rules, rules_for
from jitsched.solvers.exact.order.subsets.states import States, empty_states, find, find_without
from jitsched.solvers.exact.order.windows import Windows


def prove(
    part: Part, grid: Grid, windows: Windows, slots: Slots, multipliers: Multipliers, briefly: bool
) -> None:
    """Raises `Finished` or `OutOfRoom`, unless rounding keeps the gap from closing."""
    tables = 8 * len(part) * (grid.cells + 1 + len(part))
    room = 0.7 * part.memory - tables - slots.bytes
    if room <= 0:
        raise OutOfRoom
    # A large store takes long to clear, so small ones are tried first.
    stores = [room / 100] if briefly else [room / 100, room / 10, room]
    most_endings = 200 if briefly else 0.2 * part.memory / refining.BYTES_AN_ENDING
    record, rules = part.record, rules_for(part.instance, grid, windows)
    own, rising_from = np.empty((len(part), grid.cells + 1)), rules.low.copy()
    _fill(part.instance, grid, rules, own, rising_from)
    values = multipliers.values
    tail = np.minimum.accumulate(slots.costs_after(values)["best"][::-1])[::-1]
    prices = Prices(own, grid.length, rising_from, values, tail + multipliers.refund - values.sum())

    step = max((record.upper[0] - record.lower[0]) / 64, record.unit[0])
    while True:
        target = min(record.lower[0] + step, cutoff(record))
        states = _states_within(part, prices, rules, target, stores)
        heads = _StoredHeads(grid, states)
        if heads.all_jobs < 0:
            raise_bound(record, math.nextafter(target, math.inf))
        elif not refining.settle(part, windows, heads, target, most_endings):
            return
        part.check_in()
        step *= 2
        del states, heads  # before the next ones are made


def _states_within(
    part: Part, prices: Prices, rules: Rules, target: float, stores: list[float]
) -> States:
    for memory in stores:
        states = empty_states(len(part), memory)
        has_lasted = layers.grow(prices, rules, part.record, target, states, part.stop)
        part.check_in()
        if has_lasted:
            return states
    raise OutOfRoom


class _StoredHeads:
    """A set's number is that of its state."""

    def __init__(self, grid: Grid, states: States) -> None:
        self.grid, self._states = grid, states
        every_job = as_sets(np.ones((1, len(grid.length) - 1), dtype=bool))[0]
        self.all_jobs = _state_of(states, every_job)

    def ways_into(self, head: int) -> list[tuple[int, int]]:
        others = np.full(len(self.grid.length) - 1, -1)
        _find_each_without(self._states, self._states.done[head].copy(), others)
        return [(job, int(others[job])) for job in np.flatnonzero(others >= 0).tolist()]

    def cost_by(self, head: int, cells: np.ndarray) -> np.ndarray:
        begin, end, offset = self._states.span[head]
        costs = self._states.costs[offset + cells.clip(begin, end - 1) - begin]
        return np.where(cells < begin, np.inf, costs)


@heavy_kernel
def _state_of(states: States, jobs: np.ndarray) -> int:
    return find(states, jobs)


@heavy_kernel
def _find_each_without(states: States, jobs: np.ndarray, others: np.ndarray) -> None:
    for job in range(len(others)):
        if has(jobs, job):
            others[job] = find_without(states, jobs, job)


@heavy_kernel
def _fill(
    instance: Instance, grid: Grid, rules: Rules, own: np.ndarray, rising_from: np.ndarray
) -> None:
    """Only the cells of each job's window are ever read."""
    for job in range(len(own)):
        for cell in range(rules.low[job], rules.high[job] + 1):
            own[job, cell] = price(instance, grid, job, cell)
            if cell > rules.low[job] and own[job, cell] < own[job, cell - 1]:
                rising_from[job] = cell
