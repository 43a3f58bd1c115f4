"""Dates and durations as numbers on the problem's time axis, and back."""

from __future__ import annotations

from typing import Any

from jitsched._lazy import np, pd
from jitsched.errors import figure
from jitsched.problems.schema import Column


class Clock:
    """Time 0 is the date `start`, and one unit of time is `unit`."""

    def __init__(self, start: Any = None, unit: str | None = None) -> None:
        self.start = start
        self.unit = unit
        self.resolution = 0.0  # in units: how far `to_dates` may round a time

    def to_numbers(self, cells: pd.Series, column: Column) -> pd.Series:
        """The cells with dates and durations turned into numbers, and all else as it was."""
        return cells

    def to_dates(self, times: np.ndarray) -> Any:
        """Times as the user wants them back: dates if there is a start, else unchanged."""
        return times

    def describe(self, time: float) -> str:
        """One moment, for a message."""
        return figure(time)
