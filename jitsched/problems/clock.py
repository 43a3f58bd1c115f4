"""Dates and durations as numbers on the problem's time axis, and back.

Time is continuous: a day has 24 hours, with no shifts or holidays.
"""

import re
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from jitsched.errors import InputError, TableError, figure, quoted, unknown_choice
from jitsched.problems.schema import Column, Kind

Moment = str | date | np.datetime64  # a date, as a user may give one
Times = np.ndarray | pd.DatetimeIndex

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
_SHORT = {
    "seconds": "s sec secs",
    "minutes": "min mins",
    "hours": "h hr hrs",
    "days": "d",
    "weeks": "wk wks",
}
UNITS = {name: unit for unit in SECONDS for name in (unit, unit[:-1], *_SHORT[unit].split())}

_ISO = re.compile(
    r"\d{4}([-/.])\d\d?\1\d\d?([T ]\d\d?:\d\d(:\d\d(\.\d+)?)? ?(Z|[+-]\d\d:?\d\d)?)?", re.ASCII
)
_SKIPPED = "never happens in its time zone, as the clocks go forward then. Correct it."


class Clock:
    """Time 0 is the date `start`, and one unit of time is `unit`."""

    def __init__(self, start: Moment | None = None, unit: str | None = None) -> None:
        if unit is not None and str(unit).lower() not in UNITS:
            raise unknown_choice("option unit", unit, SECONDS)
        self.unit = None if unit is None else UNITS[unit.lower()]
        if _is_skipped(start):
            raise InputError(f"option start: {quoted(start)} {_SKIPPED}")
        self.start = None if start is None else _as_date(start)
        self.resolution = 0.0  # in units: how far `to_dates` may round a time
        if start is None:
            return
        if self.start is None:
            raise InputError(
                f'option start: {quoted(start)} is not a date. Write it as "2027-03-15 06:00".'
            )
        if self.unit is None:
            raise InputError(
                "option start needs the unit of the numbers too. Add --unit hours, say."
            )
        self.resolution = 1e-6 / SECONDS[self.unit]

    def to_numbers(self, cells: pd.Series, column: Column) -> pd.Series:
        """The cells with dates and durations turned into numbers, and all else as it was."""
        if cells.dtype.kind in "iufb" or column.kind not in (Kind.TIME, Kind.LENGTH):
            return cells
        if cells.dtype.kind == "m" or (cells.dtype.kind == "M" and column.kind is Kind.TIME):
            return self._elapsed(cells, column.name, int(cells.notna().argmax()))
        if pd.api.types.infer_dtype(cells) in ("integer", "floating", "mixed-integer-float"):
            return cells
        values = cells.to_numpy(object, copy=True)
        numbers: dict[tuple[object, int], float] = {}
        for row, cell in enumerate(values):
            if not isinstance(cell, str | date | timedelta | np.datetime64 | np.timedelta64):
                continue
            # When the clocks go back, Python calls the two 02:30s equal. Only `fold` differs.
            key = cell, getattr(cell, "fold", 0)
            if key not in numbers:
                if _is_skipped(cell):
                    raise TableError(f"{quoted(cell)} {_SKIPPED}", column.name, [row])
                is_span = isinstance(cell, timedelta | np.timedelta64)
                moment = _as_date(cell) if column.kind is Kind.TIME and not is_span else None
                if moment is None and not is_span:
                    continue
                numbers[key] = self._elapsed(cell if is_span else moment, column.name, row)
            values[row] = numbers[key]
        return pd.Series(values, dtype=object)

    def to_dates(self, times: np.ndarray) -> Times:
        """Times as the user wants them back: dates if there is a start, else unchanged."""
        if self.start is None:
            return times
        finite = np.isfinite(times)
        microseconds = np.rint(np.where(finite, times, 0) * (1e6 * self.seconds))
        if np.abs(microseconds).max(initial=0) > 3e16:
            raise InputError(
                "The schedule runs for a thousand years or more. Check --start and --unit."
            )
        offsets = pd.TimedeltaIndex(microseconds.astype(np.int64).view("m8[us]"))
        return pd.DatetimeIndex((self.start + offsets).where(finite))

    def describe(self, time: float) -> str:
        """One moment, for a message."""
        if self.start is None or not abs(time) * self.seconds < 3e10:
            return figure(time)
        return date_text(self.to_dates(np.array([time]))[0])

    @property
    def seconds(self) -> int:
        assert self.unit is not None
        return SECONDS[self.unit]

    def _elapsed(self, value: Any, column: str, row: int) -> Any:
        """A date or a duration, or a whole Series of either, in units."""
        is_series = isinstance(value, pd.Series)
        is_date = value.dtype.kind == "M" if is_series else isinstance(value, date)
        if is_date and self.start is None:
            cure = "Say when time 0 is, and the unit of the numbers: "
            cure += '--start "2027-03-15 06:00" --unit hours.'
            raise TableError(f"it holds a date. {cure}", column, [row])
        if self.unit is None:
            raise TableError(
                "it holds a duration. Name the unit to count in: --unit hours.", column, [row]
            )
        try:
            span = value - self.start if is_date else value
            return (span if is_series else pd.Timedelta(span)) / pd.Timedelta(seconds=self.seconds)
        except TypeError:
            reason = "only one of this date and --start has a time zone. Give both one, or neither."
        except (OverflowError, ValueError):
            reason = "the date or duration is out of range. Correct it."
        raise TableError(reason, column, [row])


def date_text(moment: pd.Timestamp) -> str:
    """A date to the second, or to the minute if that says it all."""
    later = moment + pd.Timedelta(milliseconds=500)
    rounded = later - pd.Timedelta(microseconds=later.microsecond, nanoseconds=later.nanosecond)
    return rounded.isoformat(sep=" ", timespec="seconds" if rounded.second else "minutes")


def is_iso(text: str) -> bool:
    return _ISO.fullmatch(text) is not None


def _is_skipped(value: object) -> bool:
    """Whether this is a time of day that its zone jumps over, as summer time begins."""
    if not isinstance(value, datetime) or isinstance(value, pd.Timestamp) or value.tzinfo is None:
        return False
    before, after = (value.replace(fold=fold).utcoffset() for fold in (0, 1))
    return before is not None and after is not None and before < after


def _as_date(value: Any) -> pd.Timestamp | None:
    """A Timestamp from a date, or from year-first text, the only kind that is never ambiguous."""
    if not (
        is_iso(value.strip()) if isinstance(value, str) else isinstance(value, date | np.datetime64)
    ):
        return None
    try:
        moment = pd.Timestamp(value)
    except (OverflowError, ValueError):
        return None
    return None if moment is pd.NaT else moment.as_unit("us")
