"""`read`: a problem from a file, however it was saved."""

import logging
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import IO, Any

import pandas as pd

from jitsched import limits
from jitsched.errors import InputError, TableError, counted, listing, quoted, unknown_choice
from jitsched.io import orlib, records, text, workbooks
from jitsched.io.dates import ORDERS
from jitsched.io.files import FilePath
from jitsched.io.headers import Vocabulary
from jitsched.io.layout import Layout, find_table
from jitsched.io.priorities import Priorities, weights_by_word
from jitsched.io.sheets import FrameSheet, Sheet
from jitsched.io.table import Table
from jitsched.problems.base import Problem, definition_class, definition_of, with_provenance
from jitsched.problems.clock import Clock, Moment
from jitsched.problems.named import problem_named
from jitsched.problems.schema import Column, Kind
from jitsched.problems.validation import is_empty, numbers

log = logging.getLogger("jitsched")

DECIMALS = {None: None, "point": ".", "comma": ",", ".": ".", ",": ","}

Source = FilePath | IO[str] | IO[bytes] | pd.DataFrame


def read(
    problem: str,
    source: Source,
    *,
    sheet: str | None = None,
    column: Mapping[str, str] | None = None,
    header: Sequence[str] | None = None,
    ignore: Iterable[str] = (),
    due: float | str | date | None = None,
    priorities: Priorities | None = None,
    skip_zero_lengths: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    start: Moment | None = None,
    unit: str | None = None,
    instance: int | None = None,
    h: float | None = None,
    jobs: int | None = None,
    **options: object,
) -> Problem:
    """Read the named problem from CSV, TSV, xlsx, xls, ods or JSON, told apart by content.

    `source` is a path, "-" for standard input, an open file or a DataFrame. What each header was
    read as goes to the logger "jitsched". Anything ambiguous is an InputError, which one of these
    settles:

    sheet: the sheet's name.
    column: our name to the file's header, as in {"due": "Termin"}.
    header: the names of the columns in order, for a table with no header.
    ignore: headers to leave out.
    due: one due date for all rows, as a number or a date.
    priorities: the weight for each word of a column of priorities, as in {"high": 3, "low": 1}.
    skip_zero_lengths: leave out the rows whose processing time is 0.
    encoding: of a text file.
    decimal: "point" or "comma".
    dates: "day-first" or "month-first"; "serial" or "numbers" for what look like a spreadsheet's.
    start, unit: the date of time 0, and the unit of the numbers.
    instance, h, jobs: for an OR-Library file, the instance's number from 1, the common due date's
        share of the work, and the instances' size if the file does not hold 125.
    options: the problem's own.
    """
    kind = problem_named(problem)
    if decimal not in DECIMALS:
        raise unknown_choice("option decimal", decimal, ["point", "comma"])
    if dates is not None and dates not in ORDERS:
        raise unknown_choice("option dates", dates, ORDERS)
    if dates == "serial" and start is None:
        raise InputError("option dates: serial needs --start and --unit too.")
    if instance is None and (h is not None or jobs is not None):
        raise InputError("--h and --jobs are for OR-Library files. Give --instance too.")
    columns = definition_class(kind).COLUMNS
    for option, value, needed in (("due", due, "due"), ("priorities", priorities, "weight")):
        if value is not None and all(known.name != needed for known in columns):
            raise InputError(f"option {option}: {problem} has no column {needed}. Drop the option.")
    weights = {} if priorities is None else weights_by_word(priorities)
    vocabulary = Vocabulary(
        columns,
        column or {},
        [ignore] if isinstance(ignore, str) else ignore,
        supplied=[] if due is None else ["due"],
        priorities=bool(weights),
    )
    names = header.split(",") if isinstance(header, str) else header
    path = os.fspath(source) if isinstance(source, str | os.PathLike) and source != "-" else None
    where = (
        path if path is not None else "standard input" if isinstance(source, str) else "the table"
    )

    table, other_sheets = None, ""
    try:
        if instance is not None:
            content = text.as_utf8(bytes_of(source), encoding).decode()
            sheets: list[Sheet] = [
                FrameSheet(pd.DataFrame(orlib.orlib_table(content, instance, h, jobs)))
            ]
        else:
            sheets = _sheets_of(source, encoding, has_header=not names)
        layout = find_table(sheets, vocabulary, sheet, names)
        if layout.sheet.name is not None and len(sheets) > 1:
            where += f", sheet {quoted(layout.sheet.name)}"
            other_sheets = "" if sheet else _other_sheets(layout, sheets, vocabulary)
        if layout.sheet.across == "row":
            noun = vocabulary.id
            log.warning("Read as transposed: headers run down the side, one %s a column.", noun)
        table = Table(layout, vocabulary)
        table.refuse_uncalculated()
        table.weigh(weights)
        unit = table.convert(start, unit, DECIMALS[decimal], dates, skip_zero_lengths)
        if due is not None:
            table.supply("due", _common_due(due, Clock(start, unit)))
        made = kind(table.columns, start=start, unit=unit, ignore=(), **options)
    except InputError as error:
        if str(error).startswith("option "):
            raise
        if isinstance(error, TableError) and table is not None:
            place = ", ".join(filter(None, [where, table.place(error)]))
            raise InputError(f"{place}: {error.reason}{table.flag_for(error)}") from None
        raise InputError(f"{where}: {error}{other_sheets}") from None

    _report(made, table, where)
    read_from = os.path.abspath(path) if path else None  # no output may replace it
    return with_provenance(
        made, read_from, tuple(table.ignored), table.own_columns(DECIMALS[decimal])
    )


def _other_sheets(layout: Layout, sheets: list[Sheet], vocabulary: Vocabulary) -> str:
    """A hint for an error, if the likeliest sheet lacks a column and so may be the wrong one."""
    if not vocabulary.missing(filter(None, map(vocabulary.meaning, layout.titles))):
        return ""
    others = (quoted(sheet.name) for sheet in sheets if sheet.name != layout.sheet.name)
    return f" If the table is on the sheet {listing(others, 'or')}, choose it with --sheet."


def _common_due(due: object, clock: Clock) -> float:
    column = Column("due", Kind.TIME, "", required=True)
    try:
        return float(numbers(pd.Series([due], dtype=object), column, clock)[0])
    except TableError as error:
        cause = error.reason.split(". ")[0]
        raise InputError(
            f"option due: {cause}. Give a number such as 12.5, or a date such as "
            '"2027-03-15 14:00" together with --start and --unit.'
        ) from None


def _sheets_of(source: Source, encoding: str | None, has_header: bool) -> list[Sheet]:
    if isinstance(source, pd.DataFrame):
        return [FrameSheet(source)]
    return sheets_in(bytes_of(source), encoding, has_header)


def sheets_in(data: bytes, encoding: str | None, has_header: bool) -> list[Sheet]:
    if workbooks.is_workbook(data):
        return workbooks.workbook_sheets(data)
    data = text.as_utf8(data, encoding)
    if has_header and orlib.looks_like(data):
        raise InputError(
            "It holds only whole numbers. If it is an OR-Library file, choose from it with "
            "--instance; if it is a table, name its columns with --header."
        )
    return [records.json_sheet(data)] if records.is_json(data) else text.text_sheets(data)


def bytes_of(source: Any) -> bytes:
    if isinstance(source, str) and source == "-":
        source = getattr(sys.stdin, "buffer", sys.stdin)
    try:
        if hasattr(source, "read"):
            data = source.read()
        elif not isinstance(source, str | os.PathLike):
            raise InputError(
                f"A {type(source).__name__} cannot be read. Give a path or a DataFrame."
            )
        elif os.path.getsize(source) > limits.FILE_BYTES:
            data = None
        else:
            with open(source, "rb") as file:
                data = file.read()
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"{getattr(error, 'strerror', error)}. Check the path and its rights."
        ) from None
    if data is None or len(data) > limits.FILE_BYTES:
        raise InputError(
            f"It is larger than the limit of {limits.FILE_BYTES // 2**30} GB. Split it."
        )
    return data.encode(errors="replace") if isinstance(data, str) else data


def _report(problem: Problem, table: Table, where: str) -> None:
    readings = (
        name if h.text == name else f"{quoted(h.text)} as {name}"
        for name, h in table.headers.items()
    )
    log.info(
        "%s: %s; read %s.",
        where,
        counted(len(problem), definition_of(problem).data.noun),
        listing(readings, most=30),
    )
    if table.ignored:
        log.warning("Ignored %s.", listing(map(quoted, table.ignored)))
    for column in definition_of(problem).COLUMNS:
        if column.kind is Kind.LENGTH and column.name not in table.headers:
            log.info("With no column %s, each takes %g.", column.name, column.default)
        if column.kind not in (Kind.LENGTH, Kind.WEIGHT) or column.name not in table.headers:
            continue
        if empty := int(is_empty(table.columns[column.name]).sum()):
            header = quoted(table.headers[column.name].text)
            log.warning("Took the default of 1 for %s in %s.", counted(empty, "empty cell"), header)
