"""Read a finished schedule from a file: a planner's, another tool's, or one that we wrote."""

import json
from collections.abc import Mapping
from contextlib import suppress

import pandas as pd

from jitsched.errors import InputError, TableError
from jitsched.io.documents import FORMAT_VERSION
from jitsched.io.files import FilePath
from jitsched.io.headers import Vocabulary
from jitsched.io.layout import find_table
from jitsched.io.reading import DECIMALS, bytes_of, sheets_in
from jitsched.io.sheets import FrameSheet, Sheet
from jitsched.io.table import Table
from jitsched.problems.base import Problem, definition_of
from jitsched.problems.validation import numbers


def read_schedule(
    problem: Problem,
    path: FilePath,
    *,
    column: Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
) -> pd.DataFrame:
    """The columns of the problem's schedules, with times as numbers. The options are `read`'s."""
    definition = definition_of(problem)
    columns, clock = definition.form.columns, definition.data.clock
    vocabulary, table = Vocabulary(columns, column or {}, ()), None
    try:
        content = bytes_of(path)
        if (stored := _stored_rows(content)) == []:
            return pd.DataFrame()
        sheets: list[Sheet] = (
            sheets_in(content, encoding, has_header=True)
            if stored is None
            else [FrameSheet(pd.DataFrame(stored, dtype=object), "record")]
        )
        ours = [sheet for sheet in sheets if sheet.name == "schedule"]
        table = Table(find_table(ours or sheets, vocabulary, None, None), vocabulary)
        table.refuse_uncalculated()
        table.convert(clock.start, clock.unit, DECIMALS[decimal], dates, skip_zero=False)
        read = dict(table.columns)
        for known in columns:
            if known.numeric and known.name in read:
                read[known.name] = pd.Series(numbers(read[known.name], known, clock))
    except TableError as error:
        place = f"{path}, {table.place(error)}" if table else path
        raise InputError(f"{place}: {error.reason}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return pd.DataFrame(read).dropna(axis=1, how="all")


def _stored_rows(content: bytes) -> list[dict[str, object]] | None:
    """The schedule of a result or a report in our JSON, or of a JSON object from id to start."""
    document = None
    with suppress(ValueError, RecursionError):
        document = json.loads(content)
    if not isinstance(document, dict):
        return None
    if document and all(isinstance(start, int | float) for start in document.values()):
        return [{"id": name, "start": start} for name, start in document.items()]
    if str(version := document.get("format_version", FORMAT_VERSION)) != str(FORMAT_VERSION):
        raise InputError(f"It has the format version {version}. Upgrade jitsched to read it.")
    if isinstance(document.get("exact"), dict):  # a report; under a side rule, the model's counts
        document = document["exact" if document.get("restriction_price") is None else "model"]
    rows = document.get("schedule")
    return rows if isinstance(rows, list) else None
