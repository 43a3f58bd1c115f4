"""The problem of Yu and Zimmermann."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

from jitsched._lazy import np, pd
from jitsched.problems import schema, waiting_lists
from jitsched.problems.schema import Column, Kind
from jitsched.problems.windows import WindowProblem
from jitsched.results import Plan, Violation


class MachineTime(WindowProblem):
    """Start machines that wait for each other between cycles, so that the worst cost is least.

    Each machine runs one operation. Its next start is the latest completion among the machines
    that it waits for, and must lie between next_start_min and next_start_max.
    Minimise the largest of  early_weight * early(window_start - start)
    and  tardy_weight * tardy(completion - window_end)  over all machines.
    """

    name = "machine-time"
    _COLUMNS = (
        Column("machine", Kind.ID, "the machine's id; the row number by default"),
        schema.PROCESSING,
        Column("waits_for", Kind.IDS, "machines that must end before its next start", True),
        *schema.WINDOW,
        Column("earliest_start", Kind.TIME, "it may not start before this", default=0.0),
        Column("latest_start", Kind.TIME, "it may not start after this", default=math.inf),
        Column("next_start_min", Kind.TIME, "its next start is no earlier", default=-math.inf),
        Column("next_start_max", Kind.TIME, "its next start is no later", default=math.inf),
        *schema.COSTS,
    )
    _OPTIONS = schema.PENALTIES
    _ORDERED = (
        ("window_start", "window_end"),
        ("earliest_start", "latest_start"),
        ("next_start_min", "next_start_max"),
    )

    @property
    def waits_for(self) -> Mapping[str, tuple[str, ...]]:
        """For each machine, the ids of the machines that it waits for."""
        return MappingProxyType(self._awaited_by_id)

    @cached_property
    def horizon(self) -> tuple[float, float]:
        """Two times between which some optimal schedule lies, if there is a schedule at all."""
        data = self._data
        longest = data["processing"].max()
        pressures = ("window_start", "latest_start", "next_start_max")
        first = min(data[name].min() for name in pressures) - longest
        pulls = ("window_start", "earliest_start", "next_start_min")
        last = max(data[name].max() for name in pulls) + longest
        return float(max(first, data["earliest_start"].min())), float(last)

    def _prepare(self) -> None:
        self._start_no_sooner_than_zero("earliest_start")
        lists = waiting_lists.parse(self._data["waits_for"], self._ids)
        self._awaited, self._awaited_from, self._data["waits_for"] = lists
        super()._prepare()

    def _awaited_rows(self, row: int) -> np.ndarray:
        return pd.unique(self._awaited[self._awaited_from[row] : self._awaited_from[row + 1]])

    def _waiting_rows(self, row: int) -> np.ndarray:
        """The rows that wait for this one."""
        return (
            np.searchsorted(self._awaited_from, np.flatnonzero(self._awaited == row), "right") - 1
        )

    @cached_property
    def _awaited_by_id(self) -> dict[str, tuple[str, ...]]:
        ids = self._ids
        return {name: tuple(ids[self._awaited_rows(row)]) for row, name in enumerate(ids)}

    def _keeping(self, rows: np.ndarray) -> pd.DataFrame:
        table = self.jobs.iloc[rows]
        kept = [[a for a in self.waits_for[i] if a in table.index] or [i] for i in table.index]
        return table.assign(waits_for=pd.Series(kept, index=table.index))

    def _latest_starts(self, origin: float) -> np.ndarray:
        """latest_start, tightened by the next_start_max of each machine that waits."""
        data, end_by = self._data, np.full(len(self), np.inf)
        limits = np.repeat(self._since("next_start_max", origin), np.diff(self._awaited_from))
        np.minimum.at(end_by, self._awaited, limits)
        return np.minimum(self._since("latest_start", origin), end_by - data["processing"])

    def _next_starts(self, plan: Plan) -> np.ndarray:
        completion = np.empty(len(self))
        completion[plan.rows] = plan.start
        completion += self._data["processing"]
        return np.maximum.reduceat(completion[self._awaited], self._awaited_from[:-1])[plan.rows]

    def _violations(self, plan: Plan, tolerance: float) -> Iterable[Violation]:
        next_start = self._next_starts(plan)
        for rule, time, sign, wording in (
            ("earliest_start", plan.start, -1, "{0} starts {by} before its earliest_start"),
            ("latest_start", plan.start, 1, "{0} starts {by} after its latest_start"),
            ("next_start_min", next_start, -1, "{0}'s next start is {by} before next_start_min"),
            ("next_start_max", next_start, 1, "{0}'s next start is {by} after next_start_max"),
        ):
            excess = sign * (time - self._times(rule, plan))
            yield from self._broken(rule, plan, excess, tolerance, wording, at=time)
        yield from self._wrong_lengths(plan, tolerance)

    def _extra_columns(self, plan: Plan) -> dict[str, Any]:
        next_start = self._clock.to_dates(plan.origin + self._next_starts(plan))
        return {"next_start": next_start} | super()._extra_columns(plan)
