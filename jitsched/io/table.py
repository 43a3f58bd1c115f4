"""From the cells under a header to the columns that a problem takes."""

import logging
import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import timedelta
from typing import TypeGuard

import numpy as np
import pandas as pd

from jitsched.errors import InputError, TableError, counted, listing, quoted
from jitsched.io import advice, dates, priorities
from jitsched.io.headers import Header, Vocabulary
from jitsched.io.layout import Layout
from jitsched.io.numbers import is_written_number, read_numbers
from jitsched.io.totals import ends_in_totals
from jitsched.problems.aliases import UNIT_WORDS
from jitsched.problems.clock import LONG_UNITS, SECONDS, Clock
from jitsched.problems.moments import Moment
from jitsched.problems.schema import Kind
from jitsched.problems.unread import UNCALCULATED
from jitsched.problems.validation import is_empty, sample_of

log = logging.getLogger("jitsched")

_TIMES_TO_END_BY = ("due", "due_to", "deadline", "window_end")


class Table:
    """The recognised columns of a sheet, which remember where in the file each cell was."""

    def __init__(self, layout: Layout, vocabulary: Vocabulary) -> None:
        self._sheet = layout.sheet
        self.headers, self.ignored = vocabulary.match(titled := layout.columns())
        self._id = vocabulary.id
        self._schema = {name: vocabulary.columns[name] for name in self.headers}
        self._fills = {part: name for name, column in self._schema.items() for part in column.fills}
        numeric = {h.position for name, h in self.headers.items() if self._schema[name].numeric}
        textual = {header.position for header in self.headers.values()} - numeric
        body = layout.sheet.body(layout.header, len(layout.titles), numeric, textual)
        self._lines = body.lines
        self.columns = {
            name: body.columns[header.position] for name, header in self.headers.items()
        }
        read = numeric | textual
        self._own = {
            c.header: body.columns[at] for at, c in enumerate(titled) if c.header and at not in read
        }
        for name in self._named(Kind.ID, Kind.IDS, Kind.PENALTY):
            self.columns[name] = _trimmed(self.columns[name])

    def refuse_uncalculated(self) -> None:
        if self._sheet.name is None:  # only a workbook has formulas
            return
        cure = "Recalculate the workbook in a spreadsheet and save it, or type the value."
        if UNCALCULATED in self.ignored:
            raise InputError(f"A header is {UNCALCULATED}. {cure}")
        for name, cells in self.columns.items():
            if (found := cells == UNCALCULATED).any():
                raise TableError(f"it holds {UNCALCULATED}. {cure}", name, [found.argmax()])

    def weigh(self, weights: Mapping[str, float]) -> None:
        """Turn priorities into weights. Words with no weight are an error."""
        names = self._named(Kind.WEIGHT)
        worded = [name for name in names if priorities.holds_words(self.columns[name])]
        if weights and not names:
            raise InputError(
                "No column was found for --priorities. Name it, as in --column weight=HEADER."
            )
        for name in worded or (names if weights else []):
            self.columns[name] = priorities.as_weights(self.columns[name], name, weights)
            log.info("Turned the priorities in %s into weights.", quoted(self.headers[name].text))

    def refuse_long_units(self) -> None:
        """Under a calendar, 2 days could be 48 working hours, or 16."""
        cure = "which have no fixed length under a calendar. Give working hours or minutes."
        for name in self._named(Kind.TIME, Kind.LENGTH):
            cells, unit = self.columns[name], self.headers[name].unit
            if unit in LONG_UNITS:
                raise TableError(f"it counts in {unit}, {cure}", name)
            if cells.dtype.kind != "O" or self._schema[name].kind is Kind.TIME:
                continue
            for cell in dict.fromkeys(cell for cell in cells if isinstance(cell, str)):
                unit = UNIT_WORDS.get(cell.strip("0123456789.,()[] ").lower())
                if unit in LONG_UNITS:
                    reason = f"{quoted(cell)} counts in {unit}, {cure}"
                    raise TableError(reason, name, [(cells == cell).argmax()])

    def convert(
        self,
        start: Moment | None,
        unit: str | None,
        decimal: str | None,
        order: str | None,
        skip_zero: bool,
    ) -> str | None:
        """Read numbers, dates and units. Returns the unit that the numbers are then in."""
        self.columns |= {n: dates.read_iso_column(self.columns[n]) for n in self._named(Kind.TIME)}
        numeric = {name: self.columns[name] for name in self.headers if self._schema[name].numeric}
        self.columns |= read_numbers(numeric, decimal, self._sheet.decimal)
        self._drop_empty_rows()
        self._take_row_of_units()
        self._drop_totals()
        for name in self._named(Kind.LENGTH):
            self.columns[name] = dates.read_durations(self.columns[name])
        if "processing" in self.columns:
            self._settle_zero_lengths("processing", skip_zero)

        times = {name: self.columns[name] for name in self._named(Kind.TIME)}
        self.columns |= dates.read_dates(times, order)
        unit = self._agree_on_unit(Clock(unit=unit).unit)
        for name in times:
            if self.headers[name].unit not in SECONDS:
                moment = Clock(start, unit).start
                self.columns[name] = dates.read_serials(self.columns[name], name, moment, order)
        if start is not None and unit not in LONG_UNITS:
            self._note_bare_dates()
        return unit

    def own_columns(self, decimal: str | None) -> dict[str, pd.Series]:
        """The columns that were not read. One that holds nothing but numbers holds them as such."""
        return {
            name: _as_given(cells, decimal, self._sheet.decimal)
            for name, cells in self._own.items()
        }

    def place(self, error: TableError) -> str:
        """Where a fault is, in the file's own rows and headers."""
        place = []
        if error.rows:
            plural = "s" if len(error.rows) > 1 else ""
            place.append(f"{self._sheet.word}{plural} {listing(self._lines[list(error.rows)])}")
        if error.column:
            header = self.headers.get(self._fills.get(error.column, error.column))
            place.append(f"{self._sheet.across} {quoted(header.text if header else error.column)}")
        return ", ".join(place)

    def flag_for(self, error: TableError) -> str:
        """A way round a fault that the problem found, if there is one."""
        if error.column != self._id or len(error.rows) < 2 or self._named(Kind.IDS):
            return ""
        flag = advice.ignore_flags([self.headers[self._id].text])
        return f" To number the rows instead, give {flag}."

    def supply(self, name: str, value: object) -> None:
        """Add a column that has one value in every row."""
        self.columns[name] = pd.Series([value]).repeat(len(self._lines)).reset_index(drop=True)

    def _named(self, *kinds: Kind) -> list[str]:
        return [name for name, column in self._schema.items() if column.kind in kinds]

    def _keep(self, kept: np.ndarray) -> None:
        self._lines = self._lines[kept]
        self._own = {name: cells[kept].reset_index(drop=True) for name, cells in self._own.items()}
        self.columns = {
            name: cells[kept].reset_index(drop=True) for name, cells in self.columns.items()
        }

    def _settle_zero_lengths(self, name: str, skip: bool) -> None:
        cells = self.columns[name]
        if cells.dtype.kind == "O":
            zero = np.array([_is_zero(cell) for cell in cells], dtype=bool)
        else:
            nothing = timedelta(0) if cells.dtype.kind == "m" else 0
            zero = (cells == nothing).to_numpy(bool, na_value=False)
        if not zero.any():
            return
        count = counted(int(zero.sum()), self._sheet.word)
        if zero.all():
            raise TableError("every length is 0. Give each a number above 0.", name)
        if not skip:
            reason = (
                f"0 is not positive. The table has {count} of length 0. Give each a number above "
                "0, or leave them out with --skip-zero-lengths."
            )
            raise TableError(reason, name, [int(zero.argmax())])
        log.warning("Skipped %s of length 0: %s.", count, listing(self._lines[zero]))
        # Where ids are row numbers, each row keeps its own.
        self.columns.setdefault(self._id, pd.Series(np.arange(1, len(zero) + 1)))
        self._keep(~zero)

    def _drop_empty_rows(self) -> None:
        empty = np.ones(len(self._lines), dtype=bool)
        for cells in sorted(self.columns.values(), key=lambda cells: cells.dtype.kind == "O"):
            empty &= is_empty(cells)
            if not empty.any():
                return
        self._keep(~empty)

    def _take_row_of_units(self) -> None:
        if len(self._lines) < 2:
            return
        first = {
            name: cells.iloc[0]
            for name, cells in self.columns.items()
            if self._schema[name].numeric
        }
        if not all(isinstance(cell, str) and not re.search(r"\d", cell) for cell in first.values()):
            return
        units = {name: UNIT_WORDS.get(cell.strip("()[]. ").lower()) for name, cell in first.items()}
        if any(units.values()):
            for name, header in self.headers.items():
                self.headers[name] = Header(
                    header.position, header.text, units.get(name) or header.unit
                )
            log.info("Read %s %d as units.", self._sheet.word, self._lines[0])
            self._keep(np.arange(len(self._lines)) > 0)

    def _drop_totals(self) -> None:
        amounts = self._named(Kind.LENGTH, Kind.COUNT) or self._named(Kind.TIME)
        if len(self._lines) < 2 or not amounts:
            return
        ids = next((self.columns[name] for name in self._named(Kind.ID)), None)
        if ends_in_totals(self.columns[amounts[0]], ids, list(self._own.values())):
            log.warning("Skipped %s %d, which holds totals.", self._sheet.word, self._lines[-1])
            self._keep(self._lines != self._lines[-1])

    def _note_bare_dates(self) -> None:
        """People who write that a job is due on a day often mean the end of that day."""
        for name in _TIMES_TO_END_BY:
            if name in self.headers and dates.are_all_midnights(self.columns[name]):
                log.warning(
                    "%s has no times of day, so each date means the midnight at which that day "
                    "begins. If you mean a later hour, add it to the dates.",
                    quoted(self.headers[name].text),
                )

    def _agree_on_unit(self, unit: str | None) -> str | None:
        """Convert the columns whose headers state a unit to `unit`. Without it, they must agree."""
        stated = {
            name: header
            for name in self._named(Kind.TIME, Kind.LENGTH)
            if (header := self.headers[name]).unit
            and any(_is_number(c) for c in self.columns[name])
        }
        units = {header.unit for header in stated.values()}
        if len(units) > 1 and (unit is None or not units <= SECONDS.keys()):
            told = listing(
                f"{quoted(header.text)} is in {header.unit}" for header in stated.values()
            )
            known = units <= SECONDS.keys()
            cure = "Name the one to count in, such as --unit hours." if known else "Use one unit."
            raise InputError(f"The units are mixed: {told}. {cure}")
        for name, header in stated.items():
            if unit and header.unit != unit:
                if header.unit not in SECONDS:
                    raise InputError(
                        f"{quoted(header.text)} cannot be converted to {unit}. Rename it."
                    )
                self.columns[name] = _scaled(
                    self.columns[name], SECONDS[header.unit], SECONDS[unit]
                )
                log.info("Converted %s from %s to %s.", quoted(header.text), header.unit, unit)
        return unit or next((stated for stated in units if stated in SECONDS), None)


def _as_given(cells: pd.Series, decimal: str | None, usual: str | None) -> pd.Series:
    if cells.dtype.kind != "O":
        return cells
    sample = sample_of(cells)
    codes = any(isinstance(cell, str) and re.match(r"\s*0\d", cell) for cell in sample)  # as 007
    if sample and not codes and all(map(is_written_number, sample)):
        with suppress(InputError, TypeError, ValueError):
            numbers = read_numbers({"own": cells}, decimal, usual)["own"]
            numbers = numbers.mask(is_empty(numbers)).astype(float)
            return (
                numbers.astype(int)
                if (numbers.abs() < 2**53).all() and (numbers % 1 == 0).all()
                else numbers
            )
    return _trimmed(cells)


def _is_number(cell: object) -> TypeGuard[float]:
    return isinstance(cell, int | float) and not isinstance(cell, bool) and cell == cell


def _is_zero(cell: object) -> bool:
    return (_is_number(cell) or isinstance(cell, timedelta)) and not cell


def _scaled(cells: pd.Series, times: int, over: int) -> pd.Series:
    if cells.dtype.kind in "iuf":
        return cells.astype(float) * times / over
    return pd.Series(
        [c * times / over if _is_number(c) and abs(c) < 1e300 else c for c in cells], dtype=object
    )


def _trimmed(cells: pd.Series) -> pd.Series:
    """Text without spaces around it, or the quote that keeps a spreadsheet from running it."""
    if cells.dtype.kind != "O":
        return cells
    values = cells.to_numpy(object)
    with suppress(TypeError):  # if not all of it is text
        text = "".join(values.tolist())
        if text.isprintable() and " " not in text and "'" not in text:
            return cells
    trimmed = [cell.strip() if isinstance(cell, str) else cell for cell in values]
    guarded = ("'=", "'+", "'-", "'@")
    return pd.Series(
        [c[1:] if isinstance(c, str) and c.startswith(guarded) else c for c in trimmed],
        dtype=object,
    )
