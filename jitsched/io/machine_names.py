"""The names of a shop's machines, from a flag, a sheet or the jobs' own column."""

import logging
import re
from collections.abc import Iterable

import pandas as pd

from jitsched.errors import InputError, TableError, counted, listing, quoted
from jitsched.io import advice
from jitsched.io.headers import exact
from jitsched.io.sheets import Sheet
from jitsched.problems.aliases import shop_column
from jitsched.problems.validation import id_text

log = logging.getLogger("jitsched")

# A word and then a number or a letter, such as "Press 1" or "Line A".
_ONE_OR_TWO = re.compile(r"(?<![^\s,;|])[^\W\d]{2,} +(\d+|[^\W\d])(?![^\s,;|])")


def machines_in(text: str) -> int | list[str]:
    """A count, or names with commas between them."""
    if re.fullmatch(r"\s*[+-]?[0-9]{1,15}\s*", text):
        return int(text)
    if "," not in text and re.search(r"\S[\s;|]+\S|^[0-9.]*$", text):
        raise InputError(
            f"option machines: {quoted(text)} is neither a count nor a list. Give a count, or "
            'names with commas, as in "Press 1,Press 2". One name may end with a comma.'
        )
    return [name.strip() for name in text.removesuffix(",").split(",")]


def listed_machines(cuts: list[Sheet], where: str) -> list[str] | None:
    """The names under the header "machine"."""
    for sheet in cuts:
        for index, row in enumerate(sheet.head[:30]):
            places = [at for at, cell in enumerate(row) if shop_column(str(cell)) == "machine"]
            if not places:
                continue
            cells = sheet.body(index, len(row), set(), {places[0]}).columns[places[0]]
            names = [name for name in map(id_text, cells.dropna()) if name]
            log.info("%s: %s.", where, counted(len(names), "machine"))
            if others := [quoted(c) for at, c in enumerate(row) if c != "" and at != places[0]]:
                log.warning("Ignored %s of the machines.", listing(others))
            return names or None
    name = cuts[0].name
    cure = f", or leave it out with {advice.ignore_flags([name])}" if name else ""
    raise InputError(
        f'{where}: no machines were found. List them under the header "machine"{cure}.'
    )


def refuse_doubtful_names(cells: pd.Series) -> None:
    """With no list of machines, each word of the column is one, so a slip would add a machine."""
    texts = [cell for cell in cells.unique() if isinstance(cell, str)]
    for text in texts:
        if match := _ONE_OR_TWO.search(text):
            parts = (part.strip() for cell in texts for part in re.split("[,;|]", cell))
            names = list(dict.fromkeys(filter(None, parts)))
            listed = quoted(",".join(names) + "," * (len(names) == 1), 400)
            raise TableError(
                f"{quoted(match[0])} could be one machine or two. If it is one, list the machines, "
                f"as in --machines {listed}. If it is two, put a comma between them.",
                "machine",
                [(cells == text).argmax()],
            )
    holder = {name: text for text in reversed(texts) for name in re.split(r"[\s,;|]+", text)}
    if twins := look_alikes(filter(None, holder)):
        raise TableError(
            f"{listing(map(quoted, sorted(twins)))} look like one machine. Spell them alike, or "
            "list every machine with --machines.",
            "machine",
            sorted({int((cells == holder[name]).argmax()) for name in twins}),
        )


def look_alikes(names: Iterable[str]) -> list[str]:
    """The first two that differ only in case, in the width of letters, or in a final full stop."""
    seen: dict[str, str] = {}
    for name in names:
        if (other := seen.setdefault(exact(name).rstrip("."), name)) != name:
            return [other, name]
    return []
