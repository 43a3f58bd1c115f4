"""A shop's table of setups or of breaks, read with the same care as its jobs."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from jitsched.errors import InputError, TableError, counted, listing, quoted
from jitsched.io import matrices
from jitsched.io.headers import Vocabulary
from jitsched.io.layout import Layout
from jitsched.io.sheets import Sheet
from jitsched.io.table import Table
from jitsched.problems.clock import Clock
from jitsched.problems.shop_tables import BREAKS, SETUPS

log = logging.getLogger("jitsched")

COLUMNS = {"setups": SETUPS, "breaks": BREAKS}
_FORMS = {
    "setups": "It needs the headers from, to and time, or a square matrix with the same families "
    "down its side and along its top.",
    "breaks": "It needs the headers start and end, and machine unless all of them stop.",
}


@dataclass(frozen=True)
class Conventions:
    """How the jobs were read, which holds for their setups and breaks too."""

    clock: Clock
    decimal: str | None = None
    dates: str | None = None
    ignore: Sequence[str] = ()


@dataclass(frozen=True)
class SideTable:
    columns: dict[str, pd.Series]
    where: str
    place: Callable[[TableError], str]

    def located(self, error: TableError) -> InputError:
        return _located(error, self.where, self.place)


def holds(kind: str, sheet: Sheet) -> bool:
    """Whether a sheet has the headers of such a table."""
    return _layout(kind, sheet, ()) is not None or (kind == "setups" and matrices.is_matrix(sheet))


def read_side_table(kind: str, cuts: Sequence[Sheet], where: str, how: Conventions) -> SideTable:
    """`cuts` are one sheet, or the ways to cut one text."""
    place: Callable[[TableError], str] | None = None
    try:
        layout, matrix = _find(kind, cuts, how.ignore)
        table = Table(layout, Vocabulary(COLUMNS[kind], {}, how.ignore))
        place = table.place if matrix is None else matrix.place
        table.refuse_uncalculated()
        _convert(table, how)
    except InputError as error:
        raise _located(error, where, place) from None

    if matrix is None:
        read = (n if h.text == n else f"{quoted(h.text)} as {n}" for n, h in table.headers.items())
        form = f"read {listing(read)}"
    else:
        ends = ("column", "row") if matrix.is_turned else ("row", "column")
        form = "read as a matrix, from the family of each {} to that of each {}".format(*ends)
    count = len(next(iter(table.columns.values())))
    log.info("%s: %s; %s.", where, counted(count, kind.removesuffix("s")), form)
    if matrix is not None and matrix.empty:
        cells = counted(matrix.empty, "empty cell")
        log.warning("Took the jobs' column setup, or else 0, for %s of the matrix.", cells)
    if table.ignored:
        log.warning("Ignored %s of the %s.", listing(map(quoted, table.ignored)), kind)
    return SideTable(table.columns, where, place)


def _find(
    kind: str, cuts: Sequence[Sheet], ignore: Sequence[str]
) -> tuple[Layout, matrices.Matrix | None]:
    for sheet in cuts:
        if layout := _layout(kind, sheet, ignore):
            return layout, None
    for sheet in cuts if kind == "setups" else ():
        if matrices.is_matrix(sheet):
            matrix = matrices.matrix_in(sheet)
            return Layout(matrix.pairs, 0, matrix.pairs.head[0], 1.0), matrix
    rows = ([cell for cell in row if str(cell).strip()] for cut in cuts for row in cut.head[:5])
    widest = max(rows, key=len, default=[])
    seen = f"It begins with {listing(map(quoted, widest))}." if widest else "It is empty."
    raise InputError(f"No table of {kind} was found. {_FORMS[kind]} {seen}")


def _layout(kind: str, sheet: Sheet, ignore: Sequence[str]) -> Layout | None:
    vocabulary = Vocabulary(COLUMNS[kind], {}, ignore)
    needed = {column.name for column in COLUMNS[kind]} - {"machine"}
    for index, row in enumerate(sheet.head[:30]):
        if needed <= set(map(vocabulary.meaning, row[:200])):
            return Layout(sheet, index, row, 1.0)
    return None


def _convert(table: Table, how: Conventions) -> None:
    clock = how.clock
    if clock.working is not None:
        table.refuse_long_units()
    unit = table.convert(clock.start, clock.unit, how.decimal, how.dates, skip_zero=False)
    if unit != clock.unit:
        raise InputError(
            f"It counts in {unit}, and the jobs do not say what they count in. "
            f"Name their unit, as in --unit {unit}."
        )


def _located(
    error: InputError, where: str, place: Callable[[TableError], str] | None
) -> InputError:
    if isinstance(error, TableError) and place is not None:
        return InputError(f"{', '.join(filter(None, [where, place(error)]))}: {error.reason}")
    return InputError(f"{where}: {error}")
