"""Where a shop's machines, setups and breaks come from.

An option comes first. Failing that, each is looked for on the other sheets of the jobs' workbook,
under a key of their JSON, or in a file beside theirs. Whatever is found or left is said in a note.
"""

import logging
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from jitsched.errors import InputError, counted, listing, quoted
from jitsched.io import side_tables
from jitsched.io.files import FilePath
from jitsched.io.headers import exact
from jitsched.io.machine_names import listed_machines, look_alikes, machines_in
from jitsched.io.sheet_parts import part_on
from jitsched.io.sheets import FrameSheet, Sheet
from jitsched.io.side_tables import Conventions, SideTable
from jitsched.problems.schema import Options
from jitsched.problems.shop import Shop
from jitsched.problems.shop_tables import OptionTableError

log = logging.getLogger("jitsched")

PARTS = ("machines", "setups", "breaks")


def path_beside(path: FilePath, part: str) -> Path:
    """For plant.csv, the file plant.setups.csv."""
    return Path(path).with_suffix(f".{part}.csv")


@dataclass
class ShopInputs:
    """One shop's parts, from the options that the user gave to those that the problem takes."""

    options: Options
    sheets_of: Callable[[FilePath], list[Sheet]]
    ignore: Sequence[str] = ()
    files: list[str] = field(default_factory=list)  # those that were read
    tables: dict[str, SideTable] = field(default_factory=dict)
    _fault: InputError | None = None  # one that already names its file
    _found: dict[str, tuple[list[Sheet], str]] = field(default_factory=dict)

    def take_sheets(self, sheets: list[Sheet], wanted: str | None, where: str) -> list[Sheet]:
        """Keep the sheets that hold a part, and return those on which the jobs may be."""
        rest = {sheet.name: sheet for sheet in sheets if sheet.name not in (None, wanted)}
        if len(sheets) < 2:
            return sheets
        taken = [rest.pop(name) for name in list(rest) if exact(name) in map(exact, self.ignore)]
        for sheet in taken:
            log.warning("Did not read the %s, as --ignore names it.", _named(sheet))
        for part in PARTS:
            if isinstance(given := self.options.get(part), str) and given in rest:
                taken.append(sheet := rest.pop(given))
                self._found[part] = [sheet], f"{where}, {_named(sheet)}"
        for part in PARTS:
            fitting = [sheet for sheet in rest.values() if part_on(sheet) == part]
            taken += fitting
            if self.options.get(part) is not None:
                for sheet in fitting:
                    log.warning("Did not read the %s, as --%s is given.", _named(sheet), part)
            elif fitting:
                sheet = _only(
                    fitting, part, f"Choose one, as in --{part} {quoted(fitting[0].name)}"
                )
                self._found[part] = [sheet], f"{where}, {_named(sheet)}"
        return [sheet for sheet in sheets if sheet not in taken]

    def _look_beside(self, path: str) -> None:
        for part in PARTS:
            file = path_beside(path, part)
            if part in self._found or not file.is_file():
                continue
            given = self.options.get(part)
            if given is None and exact(file.name) not in map(exact, self.ignore):
                self._found[part] = self._from_file(part, file)
            elif not isinstance(given, str | os.PathLike) or Path(given) != file:
                log.warning("Did not read %s, as an option says otherwise.", file)

    def resolved(self, how: Conventions, path: str | None) -> Options:
        """The options, with each file or sheet read. `path` is that of the jobs."""
        try:
            if path is not None:
                self._look_beside(path)
            return self._read_parts(how)
        except InputError as error:
            self._fault = error
            raise

    def located(self, error: InputError) -> InputError | None:
        """The error with its place in a part's file, if that is where it lies."""
        if isinstance(error, OptionTableError) and error.option in self.tables:
            return self.tables[error.option].located(error)
        return error if error is self._fault else None

    def _read_parts(self, how: Conventions) -> Options:
        options = dict(self.options)
        for part in PARTS:
            given = options.get(part)
            found = self._found.get(part) or (None if part == "machines" else self._given(part))
            if found is None:
                if part == "machines" and isinstance(given, str):
                    options[part] = machines_in(given)
            elif part == "machines":
                options[part] = listed_machines(*found)
            else:
                self.tables[part] = side_tables.read_side_table(part, *found, how)
                options[part] = self.tables[part].columns
        return options

    def _given(self, part: str) -> tuple[list[Sheet], str] | None:
        given = self.options.get(part)
        if isinstance(given, pd.DataFrame):
            is_labelled = given.index.name is None and set(given.index) & set(given.columns)
            return [FrameSheet(given.rename_axis("from") if is_labelled else given)], f"the {part}"
        return self._from_file(part, given) if isinstance(given, str | os.PathLike) else None

    def _from_file(self, part: str, path: FilePath) -> tuple[list[Sheet], str]:
        where = os.fspath(path)
        try:
            sheets = self.sheets_of(path)
            if len(named := [sheet for sheet in sheets if sheet.name is not None]) > 1:
                fitting = [sheet for sheet in named if part_on(sheet) == part]
                if not fitting:
                    raise InputError(
                        f"No sheet holds {part}. Name the one that does {quoted(part)}."
                    )
                sheets = [_only(fitting, part, "Keep one")]
                where += f", {_named(sheets[0])}"
        except InputError as error:
            raise InputError(f"{where} (the {part}): {error}") from None
        self.files.append(os.path.abspath(path))
        return sheets, where


def report_shop(shop: Shop) -> None:
    log.info("%s: %s.", counted(len(shop.machines), "machine"), listing(shop.machines))
    if "family" in shop.jobs and (twins := look_alikes(shop.jobs["family"].unique())):
        names = listing(map(quoted, twins))
        log.warning("%s look alike, but are treated as different families.", names)
    breaks = shop.options["breaks"] or {"start": [], "end": []}
    if idle := sum(start == end for start, end in zip(breaks["start"], breaks["end"], strict=True)):
        log.warning(
            "Found %s wholly outside working hours, and so of no effect.", counted(idle, "break")
        )


def report_unread(sheets: Sequence[Sheet], read: Sheet) -> None:
    """Name a workbook's other sheets, in case one was meant to be a part."""
    others = [
        quoted(sheet.name)
        for sheet in sheets
        if sheet.name not in (None, read.name) and any(map(any, sheet.head))
    ]
    if others:
        log.warning(
            "Did not read %s: %s. If one holds setups or breaks, name it, as in --breaks %s.",
            counted(len(others), "other sheet"),
            listing(others),
            others[0],
        )


def _only(sheets: list[Sheet], part: str, cure: str) -> Sheet:
    if len(sheets) > 1:
        names = listing(quoted(sheet.name) for sheet in sheets)
        raise InputError(f"The sheets {names} each hold {part}. {cure}.")
    return sheets[0]


def _named(sheet: Sheet) -> str:
    return f"{'key' if isinstance(sheet, FrameSheet) else 'sheet'} {quoted(sheet.name)}"
