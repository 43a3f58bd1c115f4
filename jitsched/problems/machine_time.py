"""The problem of Yu and Zimmermann (1991)."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import chain
from types import MappingProxyType
from typing import Any

from jitsched._lazy import np, pd
from jitsched.errors import TableError, listing, quoted
from jitsched.problems import schema, tables
from jitsched.problems.schema import Column, Kind
from jitsched.problems.windows import WindowProblem
from jitsched.results import Plan, Violation

_SEPARATORS = re.compile(r"[\s,;|]+")
_PUNCTUATION = re.compile(r"[,;|]")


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
        self._data["earliest_start"] = np.maximum(self._data["earliest_start"], 0.0)
        cells = self._data["waits_for"]
        cells[pd.isna(cells)] = ""
        spaced = self._joiner != " "
        lists = [self._names_in(cell, spaced) for cell in cells]
        counts = np.fromiter(map(len, lists), np.int64, len(lists))
        reason = "it names no machine. If this one waits for no other, give its own id."
        tables.refuse(counts == 0, "waits_for", lambda _: reason)

        # Machine i waits for the rows _awaited[_awaited_from[i] : _awaited_from[i + 1]].
        self._awaited_from = np.concatenate([[0], np.cumsum(counts)])
        names = np.array(list(chain.from_iterable(lists)), dtype=object)
        self._awaited = pd.Index(self._ids, dtype=object).get_indexer(pd.Index(names, dtype=object))
        if (self._awaited < 0).any():
            link = int(self._awaited.argmin())
            raise TableError(
                f"{quoted(names[link])} is not a machine. Use {listing(self._ids, 'or')}.",
                "waits_for",
                [np.searchsorted(self._awaited_from, link, "right") - 1],
            )
        self._data["waits_for"] = np.array(list(map(self._joiner.join, lists)), dtype=object)
        super()._prepare()

    def _names_in(self, cell: Any, spaced: bool) -> tuple[str, ...]:
        """The ids in one cell. If ids hold separators ("Press 1"), a whole id wins over parts."""
        if not isinstance(cell, str):
            names = list(map(tables.id_text, cell if pd.api.types.is_list_like(cell) else [cell]))
        elif not spaced:
            names = _SEPARATORS.split(cell)
        else:
            names = [cell.strip()]
            for separator in (re.compile(r"\|"), _PUNCTUATION, _SEPARATORS):
                parts = ([n] if n in self._index else separator.split(n) for n in names)
                names = [name.strip() for name in chain.from_iterable(parts)]
        return tuple(dict.fromkeys(filter(None, names)))

    @cached_property
    def _joiner(self) -> str:
        return " | " if _SEPARATORS.search("".join(self._ids)) else " "

    def _awaited_rows(self, row: int) -> np.ndarray:
        return self._awaited[self._awaited_from[row] : self._awaited_from[row + 1]]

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
        kept = [[a for a in self.waits_for[name] if a in table.index] for name in table.index]
        texts = [self._joiner.join(a or [name]) for a, name in zip(kept, table.index, strict=True)]
        return table.assign(waits_for=texts)

    def _latest_starts(self, origin: float) -> np.ndarray:
        """latest_start, tightened by the next_start_max of each machine that waits."""
        data, end_by = self._data, np.full(len(self), np.inf)
        limits = np.repeat(data["next_start_max"], np.diff(self._awaited_from))
        np.minimum.at(end_by, self._awaited, limits)
        return np.minimum(data["latest_start"] - origin, end_by - origin - data["processing"])

    def _next_starts(self, plan: Plan) -> np.ndarray:
        completion = np.empty(len(self))
        completion[plan.rows] = plan.start + self._durations(plan)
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
