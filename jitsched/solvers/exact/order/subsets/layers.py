"""Grow the sets of jobs that can open a better schedule, by one job at a time.

A state is kept only in the cells where its cost, plus the bound of stage 1 on the other jobs, is
within the target. If no state of all the jobs is left, no schedule is.
"""

from typing import NamedTuple

import numpy as np

from jitsched.solvers.exact.kernels.compiling import heavy_kernel, helper_kernel
from jitsched.solvers.exact.order.bitsets import add, copy_set, has
from jitsched.solvers.exact.order.record import Record, raise_bound
from jitsched.solvers.exact.order.subsets.rules import Rules, allowed_cells
from jitsched.solvers.exact.order.subsets.states import States, cost_by, enter, find, find_without


class Prices(NamedTuple):
    own: np.ndarray  # [job, cell]
    length: np.ndarray
    rising_from: np.ndarray  # for each job, the cell past which its price never falls
    multiplier: np.ndarray
    tail: np.ndarray  # the cheapest path from each cell, or any later one, to the end


@heavy_kernel
def grow(
    prices: Prices, rules: Rules, record: Record, target: float, states: States, stop: np.ndarray
) -> bool:
    """Fill the states, and raise the record's bound. Says whether the time and memory lasted."""
    count, cells = prices.own.shape
    ending = np.full(cells, np.inf)  # the cost of the new set, if it ends exactly at each cell
    grown = np.zeros(states.done.shape[1], np.int64)
    layer_begin, stored = 0, 1
    for _ in range(count):
        layer_end, layer_bound = stored, target
        for state in range(layer_begin, layer_end):
            if stop[0] or stored + count > len(states.span):
                return False
            done, waiting = states.done[state], 0.0
            for job in range(count):
                waiting += 0.0 if has(done, job) else prices.multiplier[job]
            for job in range(count):
                if has(done, job):
                    continue
                rest = waiting - prices.multiplier[job]
                low, high = _append(prices, rules, states, state, job, target - rest, ending)
                copy_set(done, grown)
                add(grown, job)
                if low < high and find(states, grown) < 0:
                    for last in range(count):  # a new set: gather its other ways in
                        way = find_without(states, grown, last) if has(done, last) else -1
                        if way >= 0:
                            more = _append(prices, rules, states, way, last, target - rest, ending)
                            low, high = min(low, more[0]), max(high, more[1])
                    least = _store(prices, states, stored, ending, low, high)
                    if np.isnan(least):
                        return False
                    enter(states, stored, grown)
                    layer_bound, stored = min(layer_bound, least + rest), stored + 1
                for cell in range(low, high):
                    ending[cell] = np.inf
        raise_bound(record, layer_bound)
        layer_begin = layer_end
    return True


@helper_kernel
def _append(
    prices: Prices,
    rules: Rules,
    states: States,
    state: int,
    job: int,
    limit: float,
    ending: np.ndarray,
) -> tuple[int, int]:
    """Run a job after a state's set. Returns the range of cells that this may have changed."""
    span, low, high = states.span[state], len(ending), 0
    least = cost_by(states, state, span.end)
    first, end = allowed_cells(rules, states.done[state], job)
    for cell in range(max(first, span.begin), end):
        if least + prices.tail[cell] + prices.multiplier[job] > limit:
            break
        cost = cost_by(states, state, cell) + prices.own[job, cell]
        after = cell + prices.length[job]
        if cost + prices.tail[after] <= limit:
            ending[after] = min(ending[after], cost)
            low, high = min(low, after), after + 1
        if cell >= span.end - 1 and cell >= prices.rising_from[job]:
            break  # waiting longer only costs more
    return low, high


@helper_kernel
def _store(
    prices: Prices, states: States, state: int, ending: np.ndarray, low: int, high: int
) -> float:
    """Returns the least that the new state costs with its tail, or NaN if there is no room."""
    previous, span = states.span[state - 1], states.span[state]
    span.begin, span.offset = low, previous.offset + previous.end - previous.begin
    if span.offset + high - low > len(states.costs):
        return np.nan
    so_far, least = np.inf, np.inf
    for cell in range(low, high):
        if ending[cell] < so_far:
            span.end, so_far = cell + 1, ending[cell]
            least = min(least, so_far + prices.tail[cell])
        states.costs[span.offset + cell - low] = so_far
    return least
