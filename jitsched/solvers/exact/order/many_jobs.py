"""The best order of more than a dozen jobs: choose the grids, and prove what each allows."""

from collections.abc import Callable
from contextlib import suppress
from itertools import count

import numpy as np

from jitsched.problems.precision import common_step
from jitsched.solvers.exact.order.grid import (
    LENGTHS,
    NOTHING,
    Grid,
    cells_within,
    narrowed,
    rounded_grid,
    whole_grid,
)
from jitsched.solvers.exact.order.local.improver import Improver
from jitsched.solvers.exact.order.part import OutOfRoom, Part
from jitsched.solvers.exact.order.proof.scout import Scout
from jitsched.solvers.exact.order.proof.slots import Slots, fit_into, list_slots
from jitsched.solvers.exact.order.proof.stages import Stages
from jitsched.solvers.exact.order.proof.v_shape import v_shape_of
from jitsched.solvers.exact.order.subsets import proving as subsets
from jitsched.solvers.exact.order.windows import Windows

_SLOTS_A_SECOND = 2e7  # a grid is used only if the time allows some fifty passes over it
_SOON_BY_SUBSETS = 30  # jobs; so few are often settled before a very fine grid could be filled


def settle(part: Part, seed: int, on_memory_limit: Callable[[], None]) -> None:
    """Raises `Finished` in the end. If no proof can be had, the time goes to the schedule."""
    improver = Improver(part, seed)
    improver.search_briefly(part.record)
    if not _is_within_reach(part):
        improver.search_at_length(part.record, effort=1)
    part.check_in()
    scout = Scout(part, seed + 1)
    try:
        _prove(part, scout)
    except OutOfRoom:
        on_memory_limit()
    except BaseException:
        part.stop[0] = 1  # call the scout back
        raise
    finally:
        scout.collect()
    for effort in count(2):
        part.check_in()
        improver.search_at_length(part.record, effort)


def _prove(part: Part, scout: Scout) -> None:
    """Raises `Finished` or `OutOfRoom`, unless no grid is both fine enough and small enough."""
    stages, windows = Stages(part, scout), part.windows()
    rounded, whole = _rounded_grid(part), whole_grid(part)
    if whole is None:
        return _by_subsets(part, stages, rounded, windows)

    if _is_very_fine(part, whole) and not v_shape_of(part, whole):
        windows = _by_network(part, stages, rounded, windows)
        if len(part) <= _SOON_BY_SUBSETS:
            with suppress(OutOfRoom):
                _by_subsets(part, stages, rounded, windows, briefly=True)
    windows = _by_network(part, stages, whole, windows)
    is_usable = whole.rounds == NOTHING and not _is_very_fine(part, whole)
    _by_subsets(part, stages, whole if is_usable else rounded, windows)


def _by_network(part: Part, stages: Stages, grid: Grid, windows: Windows) -> Windows:
    """Run the stages that a grid allows. If they leave a gap, return the starts that are left."""
    with suppress(OutOfRoom):
        if slots := _stage_one(part, stages, grid, windows):
            windows = narrowed(windows, grid, slots.job, slots.starts())
            if grid.rounds != LENGTHS:
                network = stages.close_gap(grid, slots)
                windows = narrowed(windows, grid, network.job, network.start)
    return windows


def _by_subsets(
    part: Part, stages: Stages, grid: Grid, windows: Windows, briefly: bool = False
) -> None:
    if slots := _stage_one(part, stages, grid, windows):
        windows = narrowed(windows, grid, slots.job, slots.starts())
        subsets.prove(part, grid, windows, slots, stages.multipliers, briefly)


def _is_within_reach(part: Part) -> bool:
    """Whether stage 1 is likely to settle in good time. It takes about two passes a job."""
    grid = whole_grid(part)
    if grid is None or _is_very_fine(part, grid):
        grid = _rounded_grid(part)
    return grid.length.mean() > 4 and grid.cells * len(part) ** 2 < 10 * _most_slots(part)


def _rounded_grid(part: Part) -> Grid:
    """Up to 320 cells for the mean job. With little time, more steps gain more than more cells."""
    span, jobs = part.horizon.last - part.horizon.first, len(part)
    most_slots = min(_most_slots(part) / 10, part.memory / 64, 3.2e6)
    fine = part.instance.jobs.processing.mean() / (16 * min(jobs, 20))
    return rounded_grid(part, max(fine, span * jobs / most_slots))


def _is_very_fine(part: Part, grid: Grid) -> bool:
    """If so, a rounded grid rules out most of its cells far sooner than it would itself."""
    slots = grid.cells * len(part)
    return (
        grid.length.mean() > 1000
        or slots > _most_slots(part)
        or not fit_into(part.memory, slots, grid)
    )


def _most_slots(part: Part) -> float:
    return 1e5 + _SLOTS_A_SECOND * part.seconds


def _stage_one(part: Part, stages: Stages, grid: Grid, windows: Windows) -> Slots | None:
    """The slots that stage 1 leaves, or None if it is too slow or of no use on this grid."""
    if shape := v_shape_of(part, grid):
        return stages.thin_out_v(shape)
    low, high = cells_within(part.instance, grid, windows)
    most = int(np.maximum(high - low + 1, 0).sum()) + grid.cells
    if max(most, grid.cells * len(part) / 20) > _most_slots(part):
        return None
    if not fit_into(part.memory, most, grid):
        raise OutOfRoom
    if len(part) > 100 and not grid.length[:-1].any():
        return None  # every job is shorter than a cell, so the bound could say nothing
    slots = list_slots(part.instance, grid, low, high, most, part.stop)
    part.check_in()
    if slots.price.min(initial=0.0) < -part.record.upper[0]:
        return None  # a penalty bends so sharply within one cell that its tangents say nothing
    if grid.rounds == NOTHING:
        part.record.unit[0] = _common_unit(slots.price, part.record.upper[0], len(part))
    return stages.thin_out(slots)


def _common_unit(prices: np.ndarray, cost: float, jobs: int) -> float:
    """A number of which the record's cost and all the prices are multiples, or else 0."""
    unit = common_step(np.append(prices[:: len(prices) // 1000 + 1], cost), 100 * cost)
    if unit is None:
        return 0.0
    tolerance = min(1e-4 * unit, 1e-10 * cost) / jobs
    for chunk in np.array_split(prices, len(prices) // 50_000 + 1):
        if np.abs(chunk - unit * np.rint(chunk / unit)).max(initial=0.0) > tolerance:
            return 0.0
    return unit
