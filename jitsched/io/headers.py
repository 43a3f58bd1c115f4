"""Which header means which column. Where that is in doubt, stop and name the flag that tells."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from jitsched.errors import InputError, listing, quoted, unknown_choice
from jitsched.problems.clock import UNITS
from jitsched.problems.schema import Column, Kind

# The field's usual names and symbols. Case, spacing, a plural and a unit do not count, and a
# one-letter symbol may carry the subscript i or j.
_RELEASE = (
    "release, release date, release time, arrival, arrival time, arrival date, ready, ready time, "
)
_RELEASE += "ready date, available from, earliest start, r date, r time, r"
_ALIASES = {
    "job": "job id, job number, job no, job nr, job name, job index, j",
    "machine": "machine id, machine number, machine no, machine name, station",
    "product": "product id, product name, model, variant, sku",
    "processing": "processing time, process time, proc time, duration, run time, length, "
    "p time, pt, p",
    "due": "due date, due time, due at, due by, date due, d date, dd, d",
    "due_from": "due date from, due start, earliest due, earliest due date",
    "due_to": "due date to, due end, due until, latest due, latest due date",
    "release": _RELEASE,
    "earliest_start": _RELEASE,
    "deadline": "hard deadline, latest end, latest finish, latest completion",
    "window_start": "window from, window open, window begin, a",
    "window_end": "window to, window close, window until, b",
    "weight": "job weight, priority weight, w",
    "early_weight": "earliness weight, early cost, earliness cost, weight early, alpha",
    "tardy_weight": "tardiness weight, tardy cost, tardiness cost, late weight, weight tardy, beta",
    "early_penalty": "earliness penalty",
    "tardy_penalty": "tardiness penalty",
    "speed_cost": "cost of speed",
    "waits_for": "wait for, waits on, depends on, predecessor",
    "next_start_min": "min next start, earliest next start",
    "next_start_max": "max next start, latest next start",
    "demand": "quantity, qty, d",
}
_VAGUE_IDS = "id, name, task, task id, task name, order, order id, order no, order number, "
_VAGUE_IDS += "item, no, number, i"
# A header with one of these words is too close to the column to be ignored without asking.
_HINTS = {
    "processing": {"processing", "duration", "time"},
    "release": {"release", "released", "arrival", "earliest"},
    "deadline": {"deadline", "latest"},
    "weight": {"weight", "priority"},
}
_MASSES = {"kg", "g", "t", "lb", "lbs", "tons", "tonnes"}


@dataclass(frozen=True)
class Header:
    position: int
    text: str
    unit: str | None  # as the clock names it, or else as written


class Vocabulary:
    """The headers that one problem understands, with the user's own choices."""

    def __init__(
        self, columns: Sequence[Column], chosen: Mapping[str, str], ignored: Iterable[str]
    ) -> None:
        self.columns = {column.name: column for column in columns}
        for name in chosen:
            if name not in self.columns:
                raise unknown_choice("option column", name, self.columns)
        self._chosen = dict(chosen)
        self._choices = {_exact(header): name for name, header in chosen.items()}
        if len(self._choices) < len(chosen):
            raise InputError(
                "option column: one header is given for two columns. Copy that column."
            )
        self._ignored = set(map(_exact, ignored))
        self._id = columns[0].name
        self._vague = {_key(alias) for alias in _VAGUE_IDS.split(", ")}
        self._names = dict.fromkeys(self._vague, self._id)
        for name in self.columns:
            for alias in filter(None, [name, *_ALIASES.get(name, "").split(", ")]):
                symbol = len(alias) == 1 or alias in ("alpha", "beta")
                for subscript in ("", "i", "j") if symbol else ("",):
                    self._names[_key(alias + subscript)] = name

    def meaning(self, cell: Any) -> str | None:
        if not self._choices and not any(map(str.isalpha, str(cell))):
            return None
        text = _exact(cell)
        if text in self._choices:
            return self._choices[text]
        if not isinstance(cell, str) or len(cell) > 80 or text in self._ignored:
            return None
        stem, unit = split_unit(cell)
        name = self._names.get(_key(cell)) or self._names.get(_key(stem))
        return None if name in self._chosen or unit in _MASSES else name

    def score(self, row: Sequence[Any]) -> float:
        """How much a row looks like a header. Single letters count little: ids are often those."""
        filled = [cell for cell in row[:200] if str(cell).strip()]
        found = [(name, len(str(cell).strip())) for cell in filled if (name := self.meaning(cell))]
        weights = {name: 1.0 if length > 1 else 0.3 for name, length in sorted(found)}
        bonus = 2 if not self.missing(weights) else 1
        return bonus * sum(weights.values()) * (len(found) / len(filled)) ** 0.5 if found else 0.0

    def missing(self, names: Iterable[str]) -> list[str]:
        """The required columns that are absent, by their shorthand where all its parts are."""
        absent = self._absent(names)
        needed = [name for name in absent if self.columns[name].required]
        for name in absent:
            if (parts := self.columns[name].fills) and set(parts) <= set(needed):
                needed = [name, *(other for other in needed if other not in parts)]
        return needed

    def match(self, row: Sequence[Any]) -> tuple[dict[str, Header], list[str]]:
        """Each column's header, and the headers that are ignored."""
        texts = [" ".join(_typed(cell).split()) for cell in row]
        seen = listing((quoted(text) for text in texts if text), most=30)
        for name, wanted in self._chosen.items():
            if _exact(wanted) not in map(_exact, texts):
                raise InputError(
                    f"There is no header {quoted(wanted)} to read as {name}. "
                    f"The headers are {seen}."
                )
        found: dict[str, list[Header]] = {}
        for position, text in enumerate(texts):
            if meant := self.meaning(text):
                found.setdefault(meant, []).append(Header(position, text, split_unit(text)[1]))
        if clear := [h for h in found.get(self._id, []) if _key(h.text) not in self._vague]:
            found[self._id] = clear
        for name, rivals in found.items():
            if len(rivals) > 1:
                same = len({_exact(header.text) for header in rivals}) == 1
                cure = (
                    "Rename or remove one."
                    if same
                    else f"Choose with {_flag(name, rivals[0].text)}."
                )
                raise InputError(
                    f"{listing(quoted(h.text) for h in rivals)} could each be {name}. {cure}"
                )
        headers = {name: rivals[0] for name, rivals in found.items()}
        used = {header.position for header in headers.values()}
        ignored = [text for position, text in enumerate(texts) if text and position not in used]
        self._refuse_near_misses(headers, ignored)
        self._require(headers, texts, seen)
        return headers, ignored

    def _absent(self, names: Iterable[str]) -> list[str]:
        present = set(names)
        covered = {part for name in present for part in self.columns[name].fills}
        split = {name for name, column in self.columns.items() if present & set(column.fills)}
        return [name for name in self.columns if name not in present | covered | split]

    def _refuse_near_misses(self, headers: dict[str, Header], ignored: list[str]) -> None:
        absent = [name for name in self._absent(headers) if self.columns[name].kind is not Kind.ID]
        spellings = {
            key: name for key, name in self._names.items() if name in absent and len(key) > 2
        }
        for text in ignored:
            stem = split_unit(text)[0]
            words = set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", stem).lower()))
            names = [spellings[key] for key in get_close_matches(_key(stem), spellings, 1, 0.8)]
            names += [name for name in absent if words & _HINTS.get(name, set())]
            names = [name for name in names if self._names.get(_key(stem)) not in self._chosen]
            if names and _exact(text) not in self._ignored:
                raise InputError(
                    f"The header {quoted(text)} may mean {names[0]}. If so, rename it or give "
                    f"{_flag(names[0], text)}; if not, give --ignore {quoted(text)}."
                )

    def _require(self, headers: dict[str, Header], texts: list[str], seen: str) -> None:
        if not (missing := self.missing(headers)):
            return
        deadline = next((text for text in texts if _key(split_unit(text)[0]) == "deadline"), None)
        if "due" in missing and deadline:
            raise InputError(
                f"It has {quoted(deadline)} but no due column. A deadline is hard: no job may end "
                "after it. A due date is not: missing it has a cost. If these are due dates, give "
                f"{_flag('due', deadline)}."
            )
        wanted = listing(f"{name} ({self.columns[name].help})" for name in missing)
        raise InputError(
            f"No column was found for {wanted}. The headers are {seen}. Add what is missing, or "
            f"say which is which, as in --column {missing[0]}=HEADER."
        )


def split_unit(text: str) -> tuple[str, str | None]:
    """ "Duration (min)" and "Duration_min" are both ("Duration", "minutes")."""
    text = unicodedata.normalize("NFKC", text).strip()
    if bracketed := re.fullmatch(r"(.+?)\s*[(\[](?:in )?([^()\[\]]*?)\.?[)\]]", text):
        stem, unit = bracketed[1], bracketed[2].strip().lower()
        return stem, UNITS.get(unit, unit if unit.isalpha() else None)
    suffixed = re.fullmatch(
        r"(.+?)(?:[\s_/,.-]+(?:in[\s_]+)?|(?<=[a-z])(?=[A-Z]))([A-Za-z]+)\.?", text
    )
    if suffixed and suffixed[2].lower() in UNITS and _key(text) != "nextstartmin":
        return suffixed[1], UNITS[suffixed[2].lower()]
    return text, None


def _typed(cell: Any) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _exact(cell: Any) -> str:
    return " ".join(unicodedata.normalize("NFKC", _typed(cell)).casefold().split())


def _key(text: str) -> str:
    """A name without its case, spacing or plural, or the number that tells two copies apart."""
    letters = re.sub(r"[\W_]", "", _exact(text).replace("α", "alpha").replace("β", "beta"))
    return re.sub(r"(?<=\D\D\D)s?\d?$", "", letters)


def _flag(name: str, header: str) -> str:
    return (
        f"--column {name}={header}"
        if re.fullmatch(r"[\w.-]+", header)
        else f'--column "{name}={header}"'
    )
