"""A lower bound from the time-indexed model, with "each job runs once" moved into the objective.

Each job pays back a multiplier whenever it runs, and may run any number of times, though never
twice in a row. The cheapest such schedule is a shortest path through the grid, and its cost plus
the sum of the multipliers is a bound. The volume algorithm (Barahona and Anbil, 2000) tunes them.

This is the first network of Tanaka and Fujikuma's successive sublimation. Their later ones add
state to the nodes, so `tails`, which is all that the proof asks of a bound, is where they fit in.
"""

import numpy as np

from jitsched.solvers.exact.kernels.compiling import heavy_kernel
from jitsched.solvers.exact.order.grid import Grid
from jitsched.solvers.exact.order.instance import (
    LOWER,
    UPPER,
    Instance,
    Record,
    is_closed,
    job_costs,
    time_optimally,
)
from jitsched.solvers.exact.timing.multipliers import multipliers


def first_multipliers(instance: Instance, order: np.ndarray) -> np.ndarray:
    """What each job adds to a good schedule: its own cost, and the price of the time it takes."""
    jobs, start = instance.jobs.take(order), np.empty(len(order))
    time_optimally(instance, order, start)
    before = np.cumsum(jobs.processing) - jobs.processing
    blur = np.full(len(order), 4 * instance.slack)
    push = multipliers(jobs.less(before), start - before, blur)
    push = np.concatenate([push[:1], push, push[-1:]]) if len(push) else np.zeros(2)
    guess = np.empty(len(order))
    guess[order] = job_costs(jobs, start) + jobs.processing * (push[:-1] + push[1:]) / 2
    return np.nan_to_num(guess, posinf=0.0)


@heavy_kernel
def tails(grid: Grid, multiplier: np.ndarray, runs: np.ndarray) -> np.ndarray:
    """The cheapest path from each cell to the end. `runs` counts the jobs on that from cell 0."""
    cost, length = grid.cost, grid.length
    cells, count = cost.shape
    # For each cell, the best path, and the best that opens with another job than that one does.
    value = np.zeros((cells + 1, 2))
    opener, opens_at = np.full((cells + 1, 2), -1), np.zeros((cells + 1, 2), np.int64)
    for cell in range(cells - 1, -1, -1):
        best, best_job, best_at = value[cell + 1, 0], opener[cell + 1, 0], opens_at[cell + 1, 0]
        other, other_job, other_at = value[cell + 1, 1], opener[cell + 1, 1], opens_at[cell + 1, 1]
        for job in range(count):
            end = min(cell + length[job], cells)
            reduced = cost[cell, job] - multiplier[job]
            if reduced + value[end, 0] >= other or end == cell:
                continue
            total = reduced + value[end, int(opener[end, 0] == job)]
            if total < best:
                if job != best_job:
                    other, other_job, other_at = best, best_job, best_at
                best, best_job, best_at = total, job, cell
            elif total < other and job != best_job:
                other, other_job, other_at = total, job, cell
        value[cell, 0], opener[cell, 0], opens_at[cell, 0] = best, best_job, best_at
        value[cell, 1], opener[cell, 1], opens_at[cell, 1] = other, other_job, other_at

    for job in range(count):
        runs[job] = 1 if length[job] == 0 else 0
    cell, rank = 0, 0
    while opener[cell, rank] >= 0:
        job = opener[cell, rank]
        runs[job] += 1
        cell = opens_at[cell, rank] + length[job]
        rank = int(opener[cell, 0] == job)
    return value[:, 0].copy()


@heavy_kernel
def ascend(grid: Grid, record: Record, multiplier: np.ndarray, stop: np.ndarray) -> None:
    """Improve the multipliers in place, and raise the record's bound."""
    count = len(multiplier)
    for job in range(count):
        if grid.length[job] == 0:  # it is on no path, and simply pays its least cost
            multiplier[job] = grid.cost[:, job].min()
    runs, trial = np.zeros(count), multiplier.copy()
    best = tails(grid, multiplier, runs)[0] + multiplier.sum()
    direction = 1 - runs  # an average of the subgradients so far
    factor, stalled = 0.1, 0
    while True:
        record.numbers[LOWER] = max(record.numbers[LOWER], min(best, record.numbers[UPPER]))
        norm = 0.0
        for job in range(count):
            norm += grid.length[job] * direction[job] ** 2
        if stop[0] or is_closed(record) or factor < 1e-4 or norm < 1e-12:
            return
        step = factor * (record.numbers[UPPER] - best) / norm
        for job in range(count):
            trial[job] = multiplier[job] + step * grid.length[job] * direction[job]
        bound = tails(grid, trial, runs)[0] + trial.sum()

        # Mix in the new subgradient by the weight that makes the average shortest, within limits.
        along = spread = 0.0
        for job in range(count):
            change = 1 - runs[job] - direction[job]
            along -= grid.length[job] * direction[job] * change
            spread += grid.length[job] * change**2
        weight = min(max(along / max(spread, 1e-300), 0.01), 0.3)
        for job in range(count):
            direction[job] += weight * (1 - runs[job] - direction[job])
        stalled += 1
        if bound > best:
            if bound > best + 1e-4 * (record.numbers[UPPER] - best):
                factor, stalled = min(1.1 * factor, 2.0), 0
            best = bound
            for job in range(count):
                multiplier[job] = trial[job]
        if stalled >= 20:
            factor, stalled = 0.66 * factor, 0
