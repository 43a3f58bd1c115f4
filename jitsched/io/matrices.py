"""A square matrix of setups: families down the side and along the top, and times between."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from jitsched.errors import InputError, TableError, quoted
from jitsched.io.sheets import Cell, FrameSheet, Sheet
from jitsched.problems.aliases import UNIT_WORDS, key, keys_of, words_of
from jitsched.problems.validation import id_text

# What people call the row of setups for a machine's first job, unless a family has that name.
_FIRST = set(keys_of("start, first, initial, empty, none, idle, Anfang, début, inicio, başlangıç"))
_NO_CHANGE = ("-", "–", "—", "x", "X")  # on the diagonal only: elsewhere it may mean "forbidden"


@dataclass(frozen=True)
class Matrix:
    pairs: Sheet  # from, to and time, with one row for each filled cell
    lines: np.ndarray  # each pair's row in the file
    headers: np.ndarray  # and the header of its column
    is_turned: bool  # whether the rows are the later family
    empty: int  # how many cells off the diagonal are empty

    def place(self, error: TableError) -> str:
        if error.rows and error.column == ("to" if self.is_turned else "from"):
            return f"row {self.lines[error.rows[0]]}"
        cells = (f"row {self.lines[at]}, column {quoted(self.headers[at])}" for at in error.rows)
        return " and ".join(cells)


def is_matrix(sheet: Sheet) -> bool:
    return _corner(sheet) is not None


def matrix_in(sheet: Sheet) -> Matrix:
    corner = _corner(sheet)
    assert corner is not None
    top, left = corner
    width = len(sheet.head[top])
    body = sheet.body(top, width, set(), set(range(width)))
    names = [id_text(cell) for cell in sheet.head[top]]
    filled = {at: np.array(list(map(_is_filled, body.columns[at])), bool) for at in range(width)}
    for at in range(left + 1, width):
        if not names[at] and filled[at].any():
            raise InputError(f"Column {at + 1} of the matrix has no family above it. Add one.")
    families = set(names[left + 1 :])
    sides = [id_text(cell) if _is_filled(cell) else "" for cell in body.columns[left]]
    side = np.array(["" if _is_first(name, families) else name for name in sides], dtype=object)

    cells = np.column_stack([body.columns[at].to_numpy(object) for at in range(left + 1, width)])
    rows, columns = np.nonzero(np.column_stack([filled[at] for at in range(left + 1, width)]))
    above, times = np.array(names[left + 1 :], dtype=object)[columns], cells[rows, columns]
    diagonal = side[rows] == above
    times[diagonal] = [0 if str(cell).strip() in _NO_CHANGE else cell for cell in times[diagonal]]

    titles = words_of(" ".join([names[left], *(str(c) for r in sheet.head[:top] for c in r)]))
    # A lone letter in a title is more likely a line's name than a unit, except for h.
    units = [UNIT_WORDS[w] for w in titles if w in UNIT_WORDS and (len(w) > 1 or w == "h")]
    is_turned = words_of(names[left])[:2] in (["to"], ["to", "from"], ["nach", "von"])
    before, after = (above, side[rows]) if is_turned else (side[rows], above)
    header = f"time ({units[0]})" if units else "time"
    pairs = FrameSheet(pd.DataFrame({"from": before, "to": after, header: times}, dtype=object))
    pairs.decimal = sheet.decimal
    count = len(families - {""})
    empty = max(count * (count - 1) - int((~diagonal & (side[rows] != "")).sum()), 0)
    return Matrix(pairs, body.lines[rows], above, is_turned, empty)


def _corner(sheet: Sheet) -> tuple[int, int] | None:
    """The cell with mostly the same names to its right as below it."""
    rows = sheet.first_rows()
    for top, row in enumerate(rows[:20]):
        for left in range(min(len(row) - 1, 5)):
            beside = {id_text(cell) for cell in row[left + 1 :] if _is_filled(cell)}
            below = {id_text(r[left]) for r in rows[top + 1 :] if left < len(r)} - {""}
            below = {name for name in below if not _is_first(name, beside)}
            shared = len(beside & below)
            if (
                _is_filled(row[left + 1])
                and 2 * shared >= len(below)
                and shared >= min(2, len(row) - 1)
            ):
                return top, left
    return None


def _is_first(name: str, families: set[str]) -> bool:
    return name not in families and key(name) in _FIRST


def _is_filled(cell: Cell) -> bool:
    return bool(cell.strip()) if isinstance(cell, str) else not pd.isna(cell)
