"""Tables out. Users' text stays text: no cell is ever a formula."""

from __future__ import annotations

import io
import logging
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from jitsched.errors import InputError
from jitsched.io.documents import document, dumps, plain
from jitsched.io.files import FilePath, check_target, replacing, write_text
from jitsched.io.shop_inputs import path_beside
from jitsched.problems.base import Problem, definition_of
from jitsched.problems.clock import ENDS
from jitsched.problems.schema import Kind
from jitsched.problems.shop import Shop

if TYPE_CHECKING:
    from xlsxwriter.workbook import Workbook
    from xlsxwriter.worksheet import Worksheet

log = logging.getLogger("jitsched")

TABLE_FORMATS = (".csv", ".xlsx", ".json")
_SHEET_ROWS = 1_048_575
_TALLEST_ROW = 409  # points
_PRINTOUT_WIDTH = 110  # characters


def csv_text(table: pd.DataFrame) -> str:
    """CSV in which text that a spreadsheet would run gets a leading quote. `read` takes it off."""
    guarded = table.copy(deep=False)
    for name, cells in table.items():
        if cells.dtype.kind == "O":
            text = cells.fillna("").astype(str)
            runs = text.str.match(r"\s*[=+\-@]") & ~text.str.fullmatch(r"[+-]?\d+(\.\d+)?")
            guarded[name] = text.mask(runs, "'" + text[runs])
    return guarded.to_csv(index=False, lineterminator="\n")


def write_csv(path: FilePath, table: pd.DataFrame) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(_csv_bytes(table))


def _csv_bytes(table: pd.DataFrame) -> bytes:
    """Excel needs a mark to know UTF-8."""
    text = csv_text(table)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="replace")


def write_workbook(
    path: FilePath, sheets: Mapping[str, pd.DataFrame], printout: str | None = None
) -> None:
    """`printout` names a column whose cells hold lines of text that is aligned with spaces."""
    for table in sheets.values():
        if len(table) > _SHEET_ROWS:
            raise InputError(
                f"{path}: a sheet holds {_SHEET_ROWS:,} rows, not {len(table):,}. Use .csv."
            )
    # Built in memory, since XlsxWriter hides a disk's errors in its own and leaves files open.
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="xlsxwriter", engine_kwargs={"options": options}) as book:
        for name, table in sheets.items():
            sheet = book.book.add_worksheet(name)
            sheet.add_write_handler(str, _write_as_text)
            zoned = table.select_dtypes("datetimetz")  # a spreadsheet has no time zones
            table = table.assign(
                **{str(column): list(map(plain, cells)) for column, cells in zoned.items()}
            )
            table.to_excel(book, sheet_name=name, index=False, freeze_panes=(1, 0))
            if printout:
                _make_room_for_text(book.book, sheet, table, printout)
            else:
                sheet.set_column(0, table.shape[1], 20)
    with replacing(path) as scratch:
        scratch.write_bytes(content.getbuffer())


def _make_room_for_text(
    book: Workbook, sheet: Worksheet, table: pd.DataFrame, printout: str
) -> None:
    wrapped = {"text_wrap": True, "valign": "top", "align": "left"}
    for place, (name, cells) in enumerate(table.items()):
        if name == printout:
            font = {"font_name": "Courier New", "font_size": 9}
            sheet.set_column(place, place, _PRINTOUT_WIDTH, book.add_format(wrapped | font))
        else:
            longest = max(len(str(cell)) for cell in [name, *cells])
            sheet.set_column(place, place, min(longest + 2, 40), book.add_format(wrapped))
    for row, text in enumerate(table[printout], start=1):  # not every program fits a row by itself
        lines = sum(len(line) // _PRINTOUT_WIDTH + 1 for line in text.splitlines())
        sheet.set_row(row, min(12 * (lines + 1), _TALLEST_ROW))


def _write_as_text(
    sheet: Worksheet, row: int, column: int, text: str, *style: object
) -> int | None:
    """XlsxWriter would take {=...} for an array formula, whatever its options say."""
    return sheet.write_string(row, column, text, *style) if text else None


def problem_table(problem: Problem) -> pd.DataFrame:
    """A problem's table as a user would write it: no column of defaults, and no infinities."""
    data = definition_of(problem).data
    own = [name for name in data.own if name not in data.columns]
    table = problem.jobs.join(problem.table[own]).reset_index()
    for column in data.schema:
        optional = column.default is not None and column.name != "processing"
        if optional and (table[column.name] == column.default).all():
            del table[column.name]
    for column in data.schema:
        if column.fills and set(column.fills) <= set(table):
            first, second = column.fills
            if table[first].equals(table[second]):
                table = table.drop(columns=second).rename(columns={first: column.name})
    for column in data.schema:
        if column.numeric and column.name in table:
            values = table[column.name].replace([np.inf, -np.inf], np.nan)
            if column.kind is Kind.TIME and data.clock.start is not None:
                table[column.name] = data.clock.to_dates(values.to_numpy(), column.name in ENDS)
            else:
                table[column.name] = (
                    values.astype("Int64") if (values.dropna() % 1 == 0).all() else values
                )
    return table


def given_parts(problem: Problem) -> dict[str, pd.DataFrame]:
    """A shop's machines, setups and breaks, as far as it has them."""
    return {name: part for name, part in _every_part(problem).items() if len(part)}


def _every_part(shop: Problem) -> dict[str, pd.DataFrame]:
    """Its machines, setups and breaks as tables, each of them empty if it was not given."""
    if not isinstance(shop, Shop):
        return {}
    options, clock = shop.options, definition_of(shop).data.clock
    breaks = pd.DataFrame(options["breaks"] or {"start": [], "end": []})
    for name in ("start", "end"):
        breaks[name] = clock.to_dates(breaks[name].to_numpy(float), name in ENDS)
    # A break with no working time in it would be shown to end before it starts.
    breaks["end"] = breaks["end"].where(breaks["end"] > breaks["start"], breaks["start"])
    return {
        "machines": pd.DataFrame({"machine": shop.machines if options["machines"] else []}),
        "setups": pd.DataFrame(options["setups"] or {"from": [], "to": [], "time": []}),
        "breaks": breaks,
    }


def write_problem(path: FilePath, problem: Problem, inputs: Iterable[FilePath | None]) -> None:
    """Write a problem's table in a form that `read` takes back.

    A shop's parts go on further sheets, under further keys, or in files beside a CSV file.
    """
    inputs = [*inputs, *definition_of(problem).data.files]
    extension, table = check_target(path, TABLE_FORMATS, inputs), problem_table(problem)
    if extension == ".xlsx":
        write_workbook(path, {problem.name: table, **given_parts(problem)})
    elif extension == ".json":
        write_text(path, dumps(document(rows=table, **given_parts(problem))) + "\n")
    else:
        # A file left by another shop would be read back with this one, so it is emptied.
        beside = {
            path_beside(path, name): part
            for name, part in _every_part(problem).items()
            if len(part) or path_beside(path, name).exists()
        }
        for target in beside:
            check_target(target, [".csv"], inputs)
        with ExitStack() as all_or_none:
            for target, content in {Path(path): table, **beside}.items():
                all_or_none.enter_context(replacing(target)).write_bytes(_csv_bytes(content))
        for target in beside:
            log.info("Wrote %s, which is read together with %s.", target, path)
