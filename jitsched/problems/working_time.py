"""Between the time that really passes and the time that is worked.

Both count whole microseconds from the problem's start, and are negative before it. The shifts of
the days in question are laid out in one sorted table, so each conversion is a binary search.
"""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from jitsched.problems.shifts import Shift

_MOST_DAYS = 2**19  # on either side of the start: about 1,400 years


class _Periods(NamedTuple):
    """Stretches of work in order, with closed time between each and the next."""

    opens: np.ndarray
    closes: np.ndarray
    worked: np.ndarray  # by the time that each opens

    def worked_by(self, elapsed: np.ndarray) -> np.ndarray:
        at = np.searchsorted(self.opens, elapsed, "right") - 1
        return self.worked[at] + np.minimum(elapsed, self.closes[at]) - self.opens[at]

    def elapsed_range(self) -> tuple[int, int]:
        return self.opens[0], self.closes[-1]

    def worked_range(self) -> tuple[int, int]:
        return self.worked[0], self.worked[-1] + self.closes[-1] - self.opens[-1]


class WorkingTime:
    """Shifts follow the wall clock of the start's time zone. A holiday cancels its day's shifts."""

    def __init__(
        self, start: pd.Timestamp, shifts: Sequence[Shift], holidays: Sequence[date]
    ) -> None:
        self._start, self._shifts = start, shifts
        self._holidays = np.array(holidays, dtype="M8[D]")
        self._days = (-16, 16)  # those around the start that are laid out
        while (periods := self._laid_out(*self._days)) is None:
            self._days = (2 * self._days[0], 2 * self._days[1])
        self._periods = periods

    def worked(self, elapsed: np.ndarray) -> np.ndarray:
        """The working time at each moment. It stands still through closed hours."""
        return self._covering(elapsed, _Periods.elapsed_range).worked_by(elapsed)

    def elapsed(self, worked: np.ndarray, ends: bool, slack: int) -> np.ndarray:
        """The moment at which each working time is reached.

        Where one shift closes and the next opens, two moments have the same working time. `ends`
        chooses the first. A time within `slack` of such a place counts as lying on it.
        """
        extremes = np.array([worked.min(initial=0) - slack, worked.max(initial=0) + slack])
        periods = self._covering(extremes, _Periods.worked_range)
        edge = periods.worked[np.searchsorted(periods.worked, worked + slack, "right") - 1]
        worked = np.where(edge >= worked - slack, edge, worked)
        # Time 0 is never shown as the end of a shift, which would lie before the start.
        at = np.searchsorted(periods.worked, worked - (ends & (worked != 0)), "right") - 1
        return periods.opens[at] + (worked - periods.worked[at])

    def closed(self, first: int, last: int) -> tuple[np.ndarray, np.ndarray]:
        """When each closed stretch that reaches between two moments begins, and when it ends."""
        periods = self._covering(np.array([first, last]), _Periods.elapsed_range)
        begins, ends = periods.closes[:-1], periods.opens[1:]
        reaching = (ends > first) & (begins < last)
        return begins[reaching], ends[reaching]

    def _covering(
        self, values: np.ndarray, range_of: Callable[[_Periods], tuple[int, int]]
    ) -> _Periods:
        """Lay out more days, until the periods reach past all the values."""
        low, high = values.min(initial=0), values.max(initial=0)
        while True:
            (least, most), (before, after) = range_of(self._periods), self._days
            days = (before if least < low else 2 * before, after if most > high else 2 * after)
            if days == self._days:
                return self._periods
            if max(-days[0], days[1]) > _MOST_DAYS:
                raise OverflowError("a time is too far from the start")
            self._periods, self._days = self._laid_out(*days) or self._periods, days

    def _laid_out(self, first: int, last: int) -> _Periods | None:
        """The work of these days, unless holidays leave none on one side of the start."""
        days = np.datetime64(self._start.date()) + np.arange(first, last)
        spans = []
        for shift in self._shifts:
            weekdays = [day == shift.weekday for day in range(7)]
            worked = days[np.is_busday(days, weekdays, self._holidays)]
            spans.append(worked[:, None] + np.array([shift.opens, shift.closes], dtype="m8[m]"))
        opens, closes = (self._since_start(np.sort(side)) for side in np.concatenate(spans).T)
        real = opens < closes  # summer time can swallow a short shift
        opens, closes = opens[real], closes[real]
        if not len(opens) or opens[0] >= 0 or closes[-1] <= 0:
            return None
        apart = opens[1:] > closes[:-1]
        opens, closes = opens[np.append(True, apart)], closes[np.append(apart, True)]
        periods = _Periods(opens, closes, np.cumsum(closes - opens) - (closes - opens))
        return periods._replace(worked=periods.worked - periods.worked_by(np.array([0])))

    def _since_start(self, wall_times: np.ndarray) -> np.ndarray:
        """A time of day that happens twice is the first, and one that is skipped is the jump."""
        moments = pd.DatetimeIndex(wall_times.astype("M8[us]")).tz_localize(
            self._start.tz, ambiguous=np.ones(len(wall_times), bool), nonexistent="shift_forward"
        )
        return (moments - self._start).to_numpy("m8[us]").view(np.int64)
