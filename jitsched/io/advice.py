"""What a refusal tells the user to type. Each flag can be pasted into a shell as it stands."""

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence

from jitsched.errors import listing, quoted
from jitsched.problems.schema import Column
from jitsched.problems.unread import Doubt, priority_level

_YES = ("y", "yes", "true", "x", "ja", "oui", "sí", "sim", "evet")  # as under "Rush?"


def column_flag(name: str, header: str) -> str:
    return f"--column {_word(f'{name}={header}')}"


def ignore_flags(headers: Iterable[str]) -> str:
    return " ".join(f"--ignore {_word(header)}" for header in headers)


def priorities_flag(words: Iterable[str]) -> str:
    """An example with these words. The weights are for the user to choose."""
    levels = {
        word: 3 if word.casefold() in _YES else priority_level(word) or 1
        for word in list(words)[:20]
    }
    pairs = (f"{word}={levels[word]}" for word in sorted(levels, key=lambda word: -levels[word]))
    return f"--priorities {_word(','.join(pairs))}"


def deadline_only(header: str) -> str:
    return (
        f"It has {quoted(header)} but no due column. A deadline is hard: no job may end after it. "
        "A due date is not: missing it has a cost. If these are due dates, give "
        f"{column_flag('due', header)}."
    )


def not_found(missing: Sequence[Column], seen: str) -> str:
    wanted = listing(f"{column.name} ({column.help})" for column in missing)
    common = any(column.name == "due" for column in missing)
    return (
        f"No column was found for {wanted}. The headers are {seen}. Add what is missing, or say "
        f"which is which, as in --column {missing[0].name}=HEADER."
        + (" If all rows share one due date, give it with --due." if common else "")
    )


def in_doubt(
    doubts: Sequence[Doubt],
    read: Mapping[str, str],
    columns: Mapping[str, Column],
    missing: Sequence[str],
) -> str:
    """A line for each column that unread headers may be. `read` has the headers that were found."""
    lines = []
    for name in dict.fromkeys(doubt.column for doubt in doubts):
        first, *others = (doubt for doubt in doubts if doubt.column == name)
        headers = [doubt.header for doubt in (first, *others)]
        also = f" The same doubt holds for {listing(map(quoted, headers[1:]))}." if others else ""
        how = " with a weight of your choice for each word" if first.words else ""
        if name in missing:
            otherwise = f"or else name another header for {name}"
        else:
            otherwise = (
                f"to leave {'them all' if others else 'it'} out, give {ignore_flags(headers)}"
            )
        lines.append(
            f"The header {quoted(first.header)} {first.reason}.{also} To read "
            f"{quoted(first.header) if others else 'it'}{how}, give "
            f"{_reading_flags(first, read, columns)}; {otherwise}."
        )
    return "\n".join(lines)


def _reading_flags(doubt: Doubt, read: Mapping[str, str], columns: Mapping[str, Column]) -> str:
    flags = [column_flag(doubt.column, doubt.header)]
    for name, header in read.items():
        if doubt.column in (parts := columns[name].fills):  # the shorthand keeps its other part
            flags += [column_flag(part, header) for part in parts if part != doubt.column]
    if doubt.words:
        flags.append(priorities_flag(doubt.words))
    return " ".join(flags)


def _word(text: str) -> str:
    """Text as one word of a command. Double quotes work in every usual shell."""
    if re.fullmatch(r"[\w.,=-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'
