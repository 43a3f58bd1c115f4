"""The order with the least total cost: split the jobs, then search, bound and prove each part."""

import math
from collections.abc import Callable
from itertools import count as counter

import numpy as np

from jitsched.solvers.exact.order import (
    common_date,
    dynasearch,
    grid,
    lagrangian,
    retiming,
    subsets,
)
from jitsched.solvers.exact.order.dominance import rules_for
from jitsched.solvers.exact.order.groups import independent_groups
from jitsched.solvers.exact.order.instance import (
    LOWER,
    UNIT,
    UPPER,
    Record,
    common_due_date,
    instance_of,
    is_closed,
    job_costs,
    time_optimally,
)
from jitsched.solvers.exact.order.search import Search


def improve(search: Search) -> None:
    assert search.order is not None
    jobs = search.jobs
    alone = job_costs(jobs, np.maximum(jobs.earliest, np.minimum(jobs.early_before, jobs.latest)))
    search.lower = float(alone.sum())
    if search.upper <= search.lower * (1 + 1e-9) or search.seconds_left <= 0:
        return

    group, horizons = independent_groups(jobs)
    order = search.order[np.argsort(group[search.order], stable=True)]
    ends = np.cumsum(np.bincount(group))
    sizes = np.diff(ends, prepend=0)
    search.order = order
    upper, lower = search.upper, search.lower
    left = int(sizes[sizes > 1].sum())
    for g in sorted(np.flatnonzero(sizes > 1), key=sizes.__getitem__):  # spare time goes onwards
        if search.seconds_left <= 0:
            break
        places = slice(ends[g] - sizes[g], ends[g])
        part = _Part(search, order[places].copy(), alone, horizons[g], sizes[g] / left)
        others = upper - part.upper, lower - part.lower
        search.watch = lambda p=part, o=others: (o[0] + p.upper, o[1] + p.lower)  # type: ignore[misc]
        try:
            part.solve()
        finally:
            order[places] = part.rows[part.record.order]
            upper, lower = search.upper, search.lower = search.watch()
        left -= sizes[g]


class _Part:
    """The search on one group of jobs, with its share of the time."""

    def __init__(
        self, search: Search, rows: np.ndarray, alone: np.ndarray, horizon: np.ndarray, share: float
    ) -> None:
        self.search, self.rows, self.horizon = search, rows, horizon
        self.instance = instance_of(search.jobs.take(rows), search.slack)
        self.due = common_due_date(self.instance)
        self._reserved = search.seconds_left * (1 - share)  # for the parts that follow
        self._seeds = counter(search.budget.seed % 2**31)
        order = np.arange(len(rows))
        cost = time_optimally(self.instance, order, np.empty(len(rows)))
        self.record = Record(order, np.array([cost, alone[rows].sum(), 0.0]))

    @property
    def upper(self) -> float:
        return float(self.record.numbers[UPPER])

    @property
    def lower(self) -> float:
        if is_closed(self.record):
            return self.upper
        lower = float(self.record.numbers[LOWER])
        return math.ceil(lower - 1e-3) if self.record.numbers[UNIT] else lower

    def solve(self) -> None:
        self._find_schedules(0.3, effort=1)
        if self._time(1.0):
            self._bound_and_prove()
        for effort in counter(2):
            if not self._time(1.0):
                return
            self._find_schedules(1.0, effort)

    def _time(self, share: float) -> float:
        """A share of this part's remaining seconds, or 0 if it is done."""
        if is_closed(self.record):
            return 0.0
        return share * max(self.search.seconds_left - self._reserved, 0.0)

    def _find_schedules(self, share: float, effort: int) -> None:
        state, size = (self.instance, self.record), len(self.rows)
        spare, kicks = self._time(1 - share), max(1, 2000 // size)

        def run(kernel: Callable[..., None], *arguments: object) -> None:
            if (seconds := self._time(1.0) - spare) > 0:
                self.search.run(seconds, kernel, *state, *arguments, next(self._seeds))

        if self.due is not None:
            room = max(self.due - self.instance.jobs.earliest[0], 0.0)
            run(common_date.anneal, room, *common_date.v_shape(self.instance), 1000 * size * effort)
        elif np.ptp(self.horizon) > self.instance.jobs.processing.sum() * (1 + 1e-9):
            run(dynasearch.iterate, 1)
            # Fit the cooling to the time, at about 200,000 moves a second.
            sweeps = min(20 * size * effort, int(2e5 * (self._time(1.0) - spare) / size))
            run(retiming.anneal, max(sweeps, 2))
        else:  # the machine never idles
            kicks = 10 * size * effort
        run(dynasearch.iterate, kicks)

    def _bound_and_prove(self) -> None:
        run, instance, record = self.search.run, self.instance, self.record
        problem, (first, last) = self.search.problem, self.horizon
        if step := problem.time_step:
            first -= (first - (problem.horizon[0] - problem.origin) + step / 2) % step - step / 2
        provable = len(self.rows) <= subsets.MOST_JOBS
        share = 0.8 if self.due is not None and not provable else 0.3
        grids = list(grid.empty_grids(instance, first, last, step, 1e5 + 2e7 * self._time(1.0)))
        if not provable and not grids[-1].length.any():
            return  # every job is shorter than a cell, so the bound could say nothing
        multiplier = lagrangian.first_multipliers(instance, record.order)
        for cells in grids:
            filled, whole = run(self._time(0.5), grid.fill, instance, cells)
            if not filled:
                return
            record.numbers[UNIT] = 1.0 if whole else 0.0
            run(self._time(share), lagrangian.ascend, cells, record, multiplier)
        if provable and self._time(1.0):
            tail = lagrangian.tails(cells, multiplier, np.empty(len(multiplier)))
            self._prove(cells, rules_for(instance, cells), multiplier, tail)

    def _prove(self, *bound: object) -> None:
        """Aim low first: the states grow steeply with the target, and the record may be poor."""
        states, spare = subsets.empty_states(), self._time(0.3)
        step = (self.upper - self.lower) / 64
        while (seconds := self._time(1.0) - spare) > 0:
            target = self.lower + max(step, self.record.numbers[UNIT])
            arguments = self.instance, self.record, *bound, float(target), states
            if not self.search.run(seconds, subsets.prove, *arguments):
                return
            step *= 2
