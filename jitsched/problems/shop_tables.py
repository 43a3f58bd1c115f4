"""A shop's tables of setups and of breaks, from what users give to arrays."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jitsched.errors import InputError, TableError, figure, listing, quoted
from jitsched.problems import validation
from jitsched.problems.clock import Clock
from jitsched.problems.schema import Column, Kind
from jitsched.problems.shop_lists import distinct_texts, joined, text_of
from jitsched.problems.waiting_lists import names_in

FIRST = -1  # in place of the job, or the family, before a machine's first job
Listed = dict[str, list[str | float | None]]  # a table as plain lists, which JSON can hold

SETUPS = (
    Column("from", Kind.IDS, "the family of the job before; empty for a machine's first job"),
    Column("to", Kind.IDS, "the family of the next job", required=True),
    Column("time", Kind.LENGTH, "the least gap between the two", required=True),
)
BREAKS = (
    Column("start", Kind.TIME, "when it begins", required=True),
    Column("end", Kind.TIME, "when it is over", required=True),
    Column("machine", Kind.IDS, "the machines that stop; empty for all"),
)


class OptionTableError(TableError):
    """A fault in the table that `option` holds. Its rows are that table's, not the jobs'."""

    option = ""

    def __str__(self) -> str:
        return f"option {self.option}{', ' if self.column else ': '}{super().__str__()}"


@dataclass(frozen=True, eq=False)
class Setups:
    """The setups between families that a table gives. It need not give every pair."""

    before: np.ndarray  # a family's code, or FIRST
    after: np.ndarray
    time: np.ndarray

    def __len__(self) -> int:
        return len(self.time)

    def between(self, before: np.ndarray, after: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
        """The pairs are sorted, so each is found by bisection."""
        if not len(self):
            return otherwise
        listed, wanted = _pair(self.before, self.after), _pair(before, after)
        place = np.minimum(np.searchsorted(listed, wanted), len(self) - 1)
        return np.where(listed[place] == wanted, self.time[place], otherwise)


NO_SETUPS = Setups(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))


def read_setups(given: object, families: np.ndarray, clock: Clock) -> tuple[Setups, Listed | None]:
    """The setups, and the table again as plain lists."""
    with _faults_of("setups"):
        table = _frame(given)
        if table.empty:
            return NO_SETUPS, None
        if "to" not in table and "time" not in table:
            return _read_matrix(table, families, clock)
        _require_headers(table, SETUPS, needed=("from", "to", "time"))
        return _read_pairs(table, families, clock)


def read_breaks(
    given: object, machines: Sequence[str], clock: Clock
) -> tuple[tuple[np.ndarray, ...], Listed | None]:
    """Each machine's breaks as sorted rows [start, end], and the table again as plain lists."""
    with _faults_of("breaks"):
        table = _frame(given)
        if table.empty:
            return (np.empty((0, 2)),) * len(machines), None
        _require_headers(table, BREAKS, needed=("start", "end"))
        start, end = (validation.numbers(table[c.name], c, clock) for c in BREAKS[:2])
        validation.refuse(
            end < start,
            "end",
            lambda row: (
                f"{clock.describe(end[row], ends=True)} is before start, "
                f"{clock.describe(start[row])}. Swap or correct them."
            ),
        )
        if clock.working is None:  # under a calendar, a break in closed hours has no length
            reason = "the break ends when it starts. Give it a length, or remove the row."
            validation.refuse(end == start, "end", lambda _: reason)
        known = set(machines)
        stopped = [names_in(cell, known) for cell in table.get("machine", [None] * len(table))]
        rows_of: dict[str, list[int]] = {name: [] for name in ("", *machines)}  # "" is for all
        for row, names in enumerate(stopped):
            for name in names or [""]:
                if name not in rows_of:
                    reason = f"{quoted(name)} is not a machine. Use {listing(machines, 'or')}."
                    raise TableError(reason, "machine", [row])
                rows_of[name].append(row)
    spans = np.column_stack([start, end])
    listed: Listed = {"start": start.tolist(), "end": end.tolist()}
    if any(stopped):
        listed["machine"] = [text or None for text in joined(stopped, machines)]
    return tuple(merged(spans[rows_of[""] + rows_of[name]]) for name in machines), listed


def merged(spans: np.ndarray) -> np.ndarray:
    """The same stretches of time in order, with those that touch or overlap made one."""
    spans = spans[spans[:, 0] < spans[:, 1]]
    if not len(spans):
        return spans
    start, end = spans[np.argsort(spans[:, 0])].T
    end = np.maximum.accumulate(end)
    apart = start[1:] > end[:-1]
    return np.column_stack([start[np.append(True, apart)], end[np.append(apart, True)]])


def _read_pairs(table: pd.DataFrame, families: np.ndarray, clock: Clock) -> tuple[Setups, Listed]:
    before, after = (_family_codes(table[name], families) for name in ("from", "to"))
    reason = "the cell is empty. Name the family that the setup is for."
    validation.refuse(after == FIRST, "to", lambda _: reason)
    spans = clock.to_numbers(table["time"], SETUPS[2])
    time = validation.numbers(spans, replace(SETUPS[2], kind=Kind.WEIGHT), clock)  # 0 is allowed
    _, kept, same = np.unique(_pair(before, after), return_index=True, return_inverse=True)
    if (differs := time != time[kept[same]]).any():
        again = int(differs.argmax())
        once = kept[same[again]]
        reason = f"one setup is both {figure(time[once])} and {figure(time[again])}. Keep one."
        raise TableError(reason, "time", [once, again])
    names = np.append(families, np.array([None]))  # so that FIRST has no name
    listed = {"from": names[before].tolist(), "to": names[after].tolist(), "time": time.tolist()}
    return Setups(before[kept], after[kept], time[kept]), listed


def _read_matrix(table: pd.DataFrame, families: np.ndarray, clock: Clock) -> tuple[Setups, Listed]:
    """Each row is the family before, and each column the next. An empty cell gives no setup."""
    is_numbered = isinstance(table.index, pd.RangeIndex)
    if is_numbered and isinstance(table.columns, pd.RangeIndex):
        raise TableError(
            "the matrix does not name its families. Give a DataFrame with them as its index and "
            "its columns."
        )
    if is_numbered and text_of(table.columns[0]) not in set(families):
        table = table.set_index(table.columns[0])
    elif is_numbered and len(table) == len(table.columns):
        table = table.set_axis(table.columns)
    if table.empty or not set(map(text_of, table.columns)) & set(families):
        raise TableError(
            "it needs the columns from, to and time, or else it is a square matrix with the "
            f"families {listing(families)} down its side and along its top."
        )
    rows, columns = np.nonzero(
        np.column_stack([~validation.is_empty(cells) for _, cells in table.items()])
    )
    pairs = {
        "from": table.index.to_numpy(object)[rows],
        "to": table.columns.to_numpy(object)[columns],
        "time": table.to_numpy(object)[rows, columns],
    }
    try:
        return _read_pairs(pd.DataFrame(pairs, dtype=object), families, clock)
    except TableError as error:
        cell = error.rows[-1]
        place = f"row {quoted(text_of(pairs['from'][cell]))}, column {quoted(pairs['to'][cell])}"
        raise InputError(f"option setups, {place}: {error.reason}") from None


def _family_codes(cells: pd.Series, families: np.ndarray) -> np.ndarray:
    codes, texts = distinct_texts(cells.to_numpy(object))
    found = pd.Index(families, dtype=object).get_indexer(pd.Index(texts, dtype=object))
    validation.refuse(
        ((found < 0) & (texts != ""))[codes],
        str(cells.name),
        lambda row: (
            f"{quoted(texts[codes[row]])} is no job's family. Use {listing(families, 'or')}, "
            "or remove its setups."
        ),
    )
    return np.where(found < 0, FIRST, found)[codes]


def _pair(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Two codes as one number."""
    return (before.astype(np.int64) + 1) << 32 | after


def _frame(given: object) -> pd.DataFrame:
    if given is None:
        return pd.DataFrame()
    if isinstance(given, pd.DataFrame):
        if given.columns.has_duplicates:
            name = given.columns[given.columns.duplicated()][0]
            raise TableError("the table has it twice. Remove one.", str(name))
        return given
    if isinstance(given, Mapping):
        for name, cells in given.items():
            if isinstance(cells, Mapping | set) or not pd.api.types.is_list_like(cells):
                raise TableError("it is not a list. Give one value for each row.", str(name))
        columns = {name: pd.Series(list(cells), dtype=object) for name, cells in given.items()}
        if len(set(map(len, columns.values()))) > 1:
            raise TableError("its columns differ in length. Give one value for each row.")
        return pd.DataFrame(columns)
    if isinstance(given, list) or (isinstance(given, np.ndarray) and given.ndim == 2):
        return pd.DataFrame(given, dtype=object)
    raise TableError(
        f"it is a {type(given).__name__}. Give a DataFrame or a dict of columns, "
        "or read files with jitsched.read."
    )


def _require_headers(table: pd.DataFrame, columns: Sequence[Column], needed: Sequence[str]) -> None:
    """Another column is refused unless it is plainly a remark: it could be a misspelt one."""
    known = [column.name for column in columns]
    for name in needed:
        if name not in table:
            found = listing(map(quoted, table.columns))
            raise TableError(f"it is missing. Add it; the table has {found}.", name)
    for header in table.columns:
        if header not in (*known, "note", "reason", "comment"):
            reason = f"it is not known. Use {listing(known)}, and call a column of remarks note."
            raise TableError(reason, str(header))


@contextmanager
def _faults_of(option: str) -> Iterator[None]:
    try:
        yield
    except TableError as error:
        fault = OptionTableError(error.reason, error.column, error.rows)
        fault.option = option
        raise fault from None
