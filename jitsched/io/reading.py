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
from jitsched.io import orlib, records, shop_inputs, text, workbooks
from jitsched.io.dates import ORDERS
from jitsched.io.files import FilePath
from jitsched.io.headers import Vocabulary
from jitsched.io.layout import Layout, find_table
from jitsched.io.machine_names import refuse_doubtful_names
from jitsched.io.priorities import Priorities, weights_by_word
from jitsched.io.sheets import FrameSheet, Sheet
from jitsched.io.shop_inputs import PARTS, ShopInputs
from jitsched.io.side_tables import Conventions
from jitsched.io.table import Table
from jitsched.problems.base import Problem, definition_class, definition_of, with_provenance
from jitsched.problems.clock import Clock
from jitsched.problems.moments import Moment, date_text
from jitsched.problems.named import problem_named
from jitsched.problems.schema import Column, Kind, Options
from jitsched.problems.shifts import Holidays, holidays_of
from jitsched.problems.shop import Shop
from jitsched.problems.unread import meant_for_shop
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
    calendar: str | None = None,
    holidays: Holidays | None = None,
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
    calendar, holidays: count only working time, as in "Mon-Fri 08:00-16:00" and ["2027-03-26"].
    instance, h, jobs: for an OR-Library file, the instance's number from 1, the common due date's
        share of the work, and the instances' size if the file does not hold 125.
    options: the problem's own. A shop's setups and breaks may be files, or names of sheets.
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
    ignore = [ignore] if isinstance(ignore, str) else list(ignore)
    is_shop = kind is Shop
    parts = _shop_inputs(options, encoding, ignore)
    vocabulary = Vocabulary(
        columns,
        column or {},
        ignore,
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
            sheets = _sheets_of(source, encoding, has_header=not names, is_shop=is_shop)
        has_several = len(sheets) > 1
        if is_shop:
            sheets = parts.take_sheets(sheets, sheet, where)
        layout = find_table(sheets, vocabulary, sheet, names)
        if layout.sheet.name is not None and has_several:
            where += f", sheet {quoted(layout.sheet.name)}"
            other_sheets = (
                "" if sheet or len(sheets) == 1 else _other_sheets(layout, sheets, vocabulary)
            )
        if layout.sheet.across == "row":
            noun = vocabulary.id
            log.warning("Read as transposed: headers run down the side, one %s a column.", noun)
        table = Table(layout, vocabulary)
        table.refuse_uncalculated()
        table.weigh(weights)
        days_off = holidays_of(holidays)
        if calendar is not None or days_off:
            table.refuse_long_units()
        unit = table.convert(start, unit, DECIMALS[decimal], dates, skip_zero_lengths)
        clock = Clock(start, unit, calendar, days_off)
        if due is not None:
            table.supply("due", _common_due(due, clock))
        if is_shop:
            shop_inputs.report_unread(sheets, layout.sheet)
            options = parts.resolved(Conventions(clock, DECIMALS[decimal], dates, ignore), path)
            if "machine" in table.columns and isinstance(options.get("machines"), int | None):
                refuse_doubtful_names(table.columns["machine"])
        settings: Options = clock.settings | options
        made = kind(table.columns, ignore=(), **settings)
    except InputError as error:
        if located := parts.located(error):
            raise located from None
        if str(error).startswith("option "):
            raise
        if isinstance(error, TableError) and table is not None:
            place = ", ".join(filter(None, [where, table.place(error)]))
            raise InputError(f"{place}: {error.reason}{table.flag_for(error)}") from None
        raise InputError(f"{where}: {error}{other_sheets}") from None

    _report(made, table, where)
    read_from = os.path.abspath(path) if path else None  # no output may replace it
    own = table.own_columns(DECIMALS[decimal])
    return with_provenance(made, read_from, tuple(table.ignored), own, tuple(parts.files))


def read_options(options: Options) -> tuple[Options, list[str]]:
    """A problem's options for generated jobs, with a shop's files read; and those files."""
    parts = _shop_inputs(options, None, ())
    return parts.resolved(Conventions(Clock()), None), parts.files


def _shop_inputs(options: Options, encoding: str | None, ignore: Sequence[str]) -> ShopInputs:
    return ShopInputs(options, lambda path: _sheets_of(path, encoding, False, True), ignore)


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


def _sheets_of(
    source: Source, encoding: str | None, has_header: bool, is_shop: bool
) -> list[Sheet]:
    if isinstance(source, pd.DataFrame):
        return [FrameSheet(source)]
    return sheets_in(bytes_of(source), encoding, has_header, is_shop)


def sheets_in(
    data: bytes, encoding: str | None, has_header: bool, is_shop: bool = False
) -> list[Sheet]:
    if workbooks.is_workbook(data):
        return workbooks.workbook_sheets(data)
    data = text.as_utf8(data, encoding)
    if has_header and orlib.looks_like(data):
        raise InputError(
            "It holds only whole numbers. If it is an OR-Library file, choose from it with "
            "--instance; if it is a table, name its columns with --header."
        )
    if records.is_json(data):
        return records.json_sheets(data, PARTS if is_shop else ())
    return text.text_sheets(data)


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


def _report_clock(clock: Clock) -> None:
    if clock.working is None or clock.start is None:
        return
    if (opens := clock.describe(0.0)) != date_text(clock.start):
        log.info("The start lies outside working hours, so work begins at %s.", opens)
    if clock.zone is None and clock.start.utcoffset():
        log.warning(
            "The start has a fixed offset, so the calendar will not follow summer time. "
            'To make it, name the zone, as in --start "2027-03-15 06:00 Europe/Berlin".'
        )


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
    _report_clock(definition_of(problem).data.clock)
    if table.ignored:
        log.warning(
            "Ignored by the problem %s: %s.", problem.name, listing(map(quoted, table.ignored))
        )
    if isinstance(problem, Shop):
        shop_inputs.report_shop(problem)
    elif headers := meant_for_shop(table.ignored):
        names = listing(map(quoted, headers))
        log.warning("To take account of %s, use the problem shop: jitsched solve shop FILE.", names)
    for column in definition_of(problem).COLUMNS:
        if column.default == 0:  # an empty cell plainly means no setup
            continue
        if column.kind is Kind.LENGTH and column.name not in table.headers:
            log.info("With no column %s, each takes %g.", column.name, column.default)
        if column.kind not in (Kind.LENGTH, Kind.WEIGHT) or column.name not in table.headers:
            continue
        if empty := int(is_empty(table.columns[column.name]).sum()):
            header = quoted(table.headers[column.name].text)
            log.warning("Took the default of 1 for %s in %s.", counted(empty, "empty cell"), header)
