"""The proof: dynamic programming over the sets of jobs that can open a better schedule.

A state is a set of jobs with, for each cell, the least cost of running them all by then. It is
kept only where that cost, plus the Lagrangian bound on the rest, could beat the record. If no
state of all the jobs survives, the record is optimal.

Otherwise the states guide a walk backwards through every order that could still beat the record
on the grid, and each of those is timed exactly. On an exact grid these are a few ever better
orders; on a rounded one, the few that rounding cannot tell apart.
"""

from typing import NamedTuple

import numpy as np

from jitsched.solvers.exact.kernels.compiling import heavy_kernel, kernel
from jitsched.solvers.exact.order.dominance import Rules, allowed_cells
from jitsched.solvers.exact.order.grid import Grid
from jitsched.solvers.exact.order.instance import (
    LOWER,
    UPPER,
    Instance,
    Record,
    cutoff,
    submit,
    time_optimally,
)

MOST_JOBS = 62  # a set is the bits of one integer
MEMORY = 2**30  # bytes
_SET, _BEGIN, _END, _OFFSET = range(4)


class States(NamedTuple):
    """State s costs values[offset + cell - begin] from `begin` to `end`, then stays level."""

    table: np.ndarray  # one row a state: set, begin, end, offset
    values: np.ndarray


def empty_states() -> States:
    """Half of the memory for each array. The index of the sets takes twice what the table does."""
    return States(np.empty((MEMORY // 2 // 96, 4), np.int64), np.empty(MEMORY // 2 // 8))


@heavy_kernel
def prove(
    instance: Instance,
    record: Record,
    grid: Grid,
    rules: Rules,
    multiplier: np.ndarray,
    tail: np.ndarray,
    target: float,
    states: States,
    stop: np.ndarray,
) -> bool:
    """Find the best schedule that costs `target` or less, and raise the record's bound to match.

    Returns whether the time and the memory lasted.
    """
    table, values = states
    cost, length = grid.cost, grid.length
    cells, count = cost.shape
    cheapest = np.array([cost[:, job].argmin() for job in range(count)])
    limit, scratch = min(cutoff(record), target), np.full(cells, np.inf)

    def extend(state: int, job: int, rest: float, low: int, high: int) -> tuple[int, int]:
        """Append a job to a state, into `scratch`, and widen the range of cells in use."""
        begin, end, offset = table[state, _BEGIN], table[state, _END], table[state, _OFFSET]
        least = values[offset + end - 1 - begin]
        first, last = allowed_cells(rules, table[state, _SET], job, cells - length[job])
        for cell in range(max(first, begin), last):
            if least + tail[cell] + rest + multiplier[job] > limit:
                break
            total = values[offset + min(cell, end - 1) - begin] + cost[cell, job]
            after = cell + length[job]
            if total + tail[after] + rest <= limit:
                scratch[after] = min(scratch[after], total)
                low, high = min(low, after), max(high, after + 1)
            if cell >= end - 1 and cell >= cheapest[job]:
                break  # waiting longer only costs more
        return low, high

    table[0, _SET], table[0, _BEGIN], table[0, _END], table[0, _OFFSET] = 0, 0, 1, 0
    values[0], index = 0.0, {0: 0}
    layer_begin, stored, used = 0, 1, 1
    for _ in range(count):
        layer_end, layer_bound = stored, min(record.numbers[UPPER], target)
        for state in range(layer_begin, layer_end):
            if stop[0]:
                return False
            done, waiting = table[state, _SET], 0.0
            for job in range(count):
                waiting += 0.0 if done >> job & 1 else multiplier[job]
            for job in range(count):
                if done >> job & 1:
                    continue
                grown, rest = done | 1 << job, waiting - multiplier[job]
                low, high = extend(state, job, rest, cells, 0)
                if high > 0 and grown not in index:  # a new set: gather its other ways in
                    for other in range(count):
                        if done >> other & 1 and grown ^ 1 << other in index:
                            low, high = extend(index[grown ^ 1 << other], other, rest, low, high)
                    if stored == len(table) or used + high - low > len(values):
                        return False
                    end, least = low, np.inf
                    for cell in range(low, high):
                        if scratch[cell] < least:
                            end, least = cell + 1, scratch[cell]
                            layer_bound = min(layer_bound, least + tail[cell] + rest)
                        values[used + cell - low] = least
                    table[stored, _SET], table[stored, _OFFSET] = grown, used
                    table[stored, _BEGIN], table[stored, _END] = low, end
                    index[grown] = stored
                    stored, used = stored + 1, used + end - low
                for cell in range(low, high):
                    scratch[cell] = np.inf
        record.numbers[LOWER] = max(record.numbers[LOWER], layer_bound)
        layer_begin = layer_end
    survivor = stored > layer_begin
    if survivor and not _walk_back(instance, record, grid, rules, target, states, index, stop):
        return False
    record.numbers[LOWER] = max(record.numbers[LOWER], min(record.numbers[UPPER], target))
    return True


@kernel
def _walk_back(
    instance: Instance,
    record: Record,
    grid: Grid,
    rules: Rules,
    target: float,
    states: States,
    index: dict[int, int],
    stop: np.ndarray,
) -> bool:
    """Fill the order from its end, depth first. Returns whether the walk was completed."""
    table, values = states
    cost, length = grid.cost, grid.length
    cells, count = cost.shape
    order, start = np.full(count + 1, -1), np.empty(count)
    # With `open_places` still to fill: the cost of the jobs after them if they start in a cell or
    # later, and the range of cells in which that can still lead to a better schedule.
    suffix = np.zeros((count + 1, cells))
    begins, ends = np.zeros(count + 1, np.int64), np.full(count + 1, cells)
    left, open_places = (1 << count) - 1, count
    while open_places <= count:
        if stop[0]:
            return False
        place = open_places - 1
        job = order[place] + 1
        while job < count and not (left >> job & 1 and left ^ 1 << job in index):
            job += 1
        if job == count:  # back up
            order[place] = -1
            left |= 1 << order[open_places] if open_places < count else 0
            open_places += 1
            continue
        order[place] = job

        state = index[left ^ 1 << job]
        begin, end, offset = table[state, _BEGIN], table[state, _END], table[state, _OFFSET]
        first, last = allowed_cells(rules, left ^ 1 << job, job, ends[open_places] - length[job])
        first = max(first, begins[open_places] - length[job])
        least, limit = np.inf, min(cutoff(record), target)
        begins[place], ends[place] = begin, 0
        for cell in range(last - 1, begin - 1, -1):
            if cell >= first:
                least = min(least, cost[cell, job] + suffix[open_places, cell + length[job]])
            suffix[place, cell] = least
            if ends[place] == 0 and values[offset + min(cell, end - 1) - begin] + least <= limit:
                ends[place] = cell + 1
        if ends[place] > 0 and place == 0:
            submit(record, order[:count], time_optimally(instance, order[:count], start))
        elif ends[place] > 0:
            left ^= 1 << job
            open_places = place
    return True
