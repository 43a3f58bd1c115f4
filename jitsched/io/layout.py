"""Where the table is: on which sheet, under which row, and which way round."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from jitsched.errors import InputError, listing, quoted, unknown_choice
from jitsched.io.headers import Vocabulary
from jitsched.io.numbers import is_written_number
from jitsched.io.sheets import FrameSheet, Sheet
from jitsched.problems.schema import Kind

log = logging.getLogger("jitsched")


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    header: int  # the index of the row above the data; -1 if the data come first
    titles: list[Any]
    score: float


def find_table(
    sheets: Sequence[Sheet], vocabulary: Vocabulary, wanted: str | None, names: Sequence[str] | None
) -> Layout:
    """`sheets` are those of a workbook, or the ways to cut one text. `names` replace a header."""
    if wanted is not None:
        named = {sheet.name: sheet for sheet in sheets if sheet.name is not None}
        if not named:
            raise InputError("It is not a workbook, so it has no sheets. Drop --sheet.")
        if wanted not in named:
            raise unknown_choice("option sheet", wanted, named)
        sheets = [named[wanted]]
    sheets = [sheet for sheet in sheets if any(map(_filled, sheet.head))]
    if not sheets:
        raise InputError("It is empty. It needs a header and at least one row.")
    layouts = [_under(names, sheet) if names else _best_in(sheet, vocabulary) for sheet in sheets]

    def fits(layout: Layout) -> bool:
        found = filter(None, map(vocabulary.meaning, layout.titles))
        return layout.sheet.name is not None and layout.score > 0 and not vocabulary.missing(found)

    if len(fitting := [layout for layout in layouts if fits(layout)]) > 1:
        rivals = listing(quoted(layout.sheet.name) for layout in fitting)
        raise InputError(f"The sheets {rivals} each hold such a table. Choose one with --sheet.")
    best = max(fitting or layouts, key=lambda layout: layout.score)
    if best.score > 0:
        return best
    if names:
        raise InputError(
            f"option header: no row has {len(names)} cells. Give one name for each column."
        )
    return _unrecognised(sheets, vocabulary)


def _filled(row: Sequence[Any]) -> list[int]:
    return [position for position, cell in enumerate(row) if str(cell).strip()]


def _best_in(sheet: Sheet, vocabulary: Vocabulary) -> Layout:
    views = [sheet, sheet.transposed()] if len(sheet.head) < 200 else [sheet]
    candidates = (
        Layout(view, index, row, vocabulary.score(row))
        for view in views
        for index, row in enumerate(view.head)
    )
    return max(candidates, key=lambda layout: layout.score)


def _under(names: Sequence[str], sheet: Sheet) -> Layout:
    """The table begins at the first row with a number in it, and has as many columns as names."""
    if isinstance(sheet, FrameSheet):
        return Layout(sheet, 0, list(names), float(len(names) == len(sheet.head[0])))
    for index, row in enumerate(sheet.head):
        if any(map(is_written_number, row)) and len(_filled(row)) > min(1, len(names) - 1):
            used = {position for later in sheet.head[index:] for position in _filled(later)}
            if max(used) - min(used) < len(names) <= len(row) - min(used):
                if any(map(_filled, sheet.head[:index])):
                    log.warning("Skipped the text above row %d.", index + 1)
                return Layout(sheet, index - 1, [""] * min(used) + list(names), len(used))
            break
    return Layout(sheet, 0, [], 0.0)


def _unrecognised(sheets: Sequence[Sheet], vocabulary: Vocabulary) -> Layout:
    """No header is known. Take the first full row, so that the error can list what it holds."""

    def usual_width(sheet: Sheet) -> int:
        widths = sorted(len(_filled(row)) for row in sheet.head if _filled(row))
        return widths[len(widths) // 2]

    sheet = max(sheets, key=usual_width)
    index, row = next(
        (i, r) for i, r in enumerate(sheet.head) if len(_filled(r)) >= usual_width(sheet)
    )
    if any(map(is_written_number, row)):
        needed = vocabulary.missing([])
        usual = (
            n
            for n, c in vocabulary.columns.items()
            if c.kind in (Kind.ID, Kind.LENGTH) or n in needed
        )
        example = ",".join(usual)
        raise InputError(
            f"It has no header: row {index + 1} already holds numbers. "
            "Add one, or name the columns "
            f"in order, as in --header {example}."
        )
    return Layout(sheet, index, row, 0.0)
