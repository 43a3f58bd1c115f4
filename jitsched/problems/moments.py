"""Single dates: from what a user gives to a Timestamp, and from that to text."""

import re
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from jitsched.errors import InputError, quoted

Moment = str | date | np.datetime64  # a date, as a user may give one

_ISO = re.compile(
    r"\d{4}([-/.])\d\d?\1\d\d?([T ]\d\d?:\d\d(:\d\d(\.\d+)?)? ?(Z|[+-]\d\d:?\d\d)?)?", re.ASCII
)
SKIPPED = "never happens in its time zone, as the clocks go forward then. Correct it."


def date_text(moment: pd.Timestamp) -> str:
    """A date to the second, or to the minute if that says it all."""
    later = moment + pd.Timedelta(milliseconds=500)
    rounded = later - pd.Timedelta(microseconds=later.microsecond, nanoseconds=later.nanosecond)
    return rounded.isoformat(sep=" ", timespec="seconds" if rounded.second else "minutes")


def is_iso(text: str) -> bool:
    return _ISO.fullmatch(text) is not None


def start_of(start: Moment) -> pd.Timestamp:
    """The date of time 0. Text may end with the name of a time zone."""
    if is_skipped(start):
        raise InputError(f"option start: {quoted(start)} {SKIPPED}")
    zoned = isinstance(start, str) and re.fullmatch(r"(.*\d) +([A-Za-z][\w/+-]{2,40}) *", start)
    moment = as_date(zoned[1] if zoned else start)
    if moment is None:
        raise InputError(
            f'option start: {quoted(start)} is not a date. Write it as "2027-03-15 06:00".'
        )
    if not zoned:
        return moment
    try:
        zone = ZoneInfo(zoned[2])
    except (ZoneInfoNotFoundError, OSError, ValueError):
        raise InputError(
            f"option start: {quoted(zoned[2])} is not a time zone. "
            'Write it as "2027-03-15 06:00 Europe/Berlin".'
        ) from None
    try:
        return in_zone(moment, zone) if moment.tz is None else moment.tz_convert(zone)
    except InputError as error:
        raise InputError(f"option start: {error}") from None


def in_zone(moment: pd.Timestamp, zone: ZoneInfo) -> pd.Timestamp:
    """A time of day on that zone's clocks, which must happen exactly once."""
    local = moment.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    if isinstance(local, pd.Timestamp):
        return local
    first = moment.to_pydatetime(warn=False).replace(tzinfo=zone)
    twice = (
        "happens twice in its time zone, as the clocks go back then. "
        f"Add its offset, as in {first.isoformat(' ', 'minutes')}."
    )
    raise InputError(f"{quoted(date_text(moment))} {SKIPPED if is_skipped(first) else twice}")


def is_skipped(value: object) -> bool:
    """Whether this is a time of day that its zone jumps over, as summer time begins."""
    if not isinstance(value, datetime) or isinstance(value, pd.Timestamp) or value.tzinfo is None:
        return False
    before, after = (value.replace(fold=fold).utcoffset() for fold in (0, 1))
    return before is not None and after is not None and before < after


def as_date(value: Any) -> pd.Timestamp | None:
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
