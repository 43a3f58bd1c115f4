"""A shop's columns of names (machine, after and family), from cells to arrays."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain
from numbers import Integral

import numpy as np
import pandas as pd

from jitsched.errors import InputError, TableError, counted, listing, quoted
from jitsched.problems.job_data import JobData
from jitsched.problems.validation import id_text
from jitsched.problems.waiting_lists import names_in

MOST_MACHINES = 100_000
_SEPARATORS = re.compile(r"[\s,;|]")
_NUMBERED = re.compile(r"([^\W\d]{2,}\s+)+#?(\d+\w?|[^\W\d])")  # such as "Press 1" or "Line A"


def text_of(cell: object) -> str:
    """One name, or "" for an empty cell."""
    is_missing = cell is None or cell is pd.NA or cell is pd.NaT or cell != cell  # or NaN
    return "" if is_missing else id_text(cell)


def distinct_texts(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(codes, texts), such that texts[codes] are the cells as names."""
    codes, distinct = _distinct(cells)
    merged, texts = pd.factorize(np.array([text_of(cell) for cell in distinct], dtype=object))
    return merged[codes], texts


def checked_machines(given: object) -> int | list[str] | None:
    """The option machines, as a count or as a list of names."""
    if given is None:
        return None
    if isinstance(given, Integral) and not isinstance(given, bool):
        if 1 <= int(given) <= MOST_MACHINES:
            return int(given)
    elif isinstance(given, Iterable) and not isinstance(given, str | bytes | set | pd.DataFrame):
        names = [text_of(name) for name in given]
        if "" in names:
            raise InputError(f"option machines: name {names.index('') + 1} is empty. Fill it in.")
        if (repeated := pd.Index(names).duplicated()).any():
            name = quoted(names[repeated.argmax()])
            raise InputError(f"option machines: {name} is repeated. Give each its own name.")
        if 1 <= len(names) <= MOST_MACHINES:
            return names
    raise InputError(
        f"option machines: {quoted(given)} is neither a count nor a list of machines. "
        f'Give a whole number from 1 to {MOST_MACHINES:,}, or names such as ["Press", "Lathe"].'
    )


def eligibility(
    data: JobData, option: int | list[str] | None
) -> tuple[tuple[str, ...], np.ndarray, np.ndarray | None]:
    """The machines, which of them may run each job, and the column machine as tidy text."""
    if "machine" not in data.columns:
        machines = _machines(option, [])
        return machines, np.broadcast_to(True, (len(data), len(machines))), None
    codes, cells = _distinct(data["machine"])
    known = set(option) if isinstance(option, list) else _spaced_names(cells, codes)
    lists = [names_in(cell, known) for cell in cells]
    machines = _machines(option, list(dict.fromkeys(chain.from_iterable(lists))))
    position = {name: place for place, name in enumerate(machines)}
    allowed = np.zeros((len(lists), len(machines)), dtype=bool)
    for code, names in enumerate(lists):
        if unknown := [name for name in names if name not in position]:
            reason = (
                f"{quoted(unknown[0])} is not a machine. Use {listing(machines, 'or')}, "
                "or name it in the option machines."
            )
            raise TableError(reason, "machine", [(codes == code).argmax()])
        allowed[code, [position[name] for name in names] or slice(None)] = True
    shape = len(data), len(machines)
    eligible = np.broadcast_to(True if allowed.all() else allowed[codes], shape)
    return machines, eligible, joined(lists, machines)[codes]


def precedence(data: JobData) -> tuple[np.ndarray, np.ndarray | None]:
    """The pairs of rows [earlier, later], and the column after as tidy text."""
    if "after" not in data.columns:
        return np.empty((0, 2), dtype=np.int64), None
    codes, cells = _distinct(data["after"])
    known = set(data.ids)
    distinct = [list(dict.fromkeys(names_in(cell, known))) for cell in cells]
    names = [name for code in codes.tolist() for name in distinct[code]]
    later = np.repeat(np.arange(len(data)), np.array(list(map(len, distinct)))[codes])
    earlier = data.index.get_indexer(pd.Index(names, dtype="str"))
    if (earlier < 0).any():
        place = int(earlier.argmin())
        reason = f"{quoted(names[place])} is not a job. Use {listing(data.ids, 'or')}."
        raise TableError(reason, "after", [later[place]])
    arcs = np.column_stack([earlier, later]).astype(np.int64)
    _refuse_cycle(data, arcs)
    return arcs, joined(distinct, data.ids)[codes]


def families(data: JobData) -> tuple[np.ndarray, np.ndarray]:
    """(each job's code, each code's name). A job with an empty cell is a family of its own."""
    if "family" not in data.columns:
        return np.arange(len(data)), data.ids
    codes, texts = distinct_texts(data["family"])
    if "" not in texts:
        return codes, texts
    return pd.factorize(np.where((texts == "")[codes], data.ids, texts[codes]))


def has_separators(names: Iterable[str]) -> bool:
    return bool(_SEPARATORS.search("".join(names)))


def joined(lists: Sequence[Sequence[str]], names: Iterable[str]) -> np.ndarray:
    """Lists of some of the `names`, as cells that read back the same."""
    separator = " | " if has_separators(names) else " "
    return np.array([separator.join(listed) for listed in lists], dtype=object)


def _distinct(cells: np.ndarray) -> tuple[np.ndarray, Sequence[object]]:
    """(codes, values), so that what many rows repeat is read once."""
    try:
        codes, values = pd.factorize(cells, use_na_sentinel=False)
    except TypeError:  # a cell holds a list
        return np.arange(len(cells)), list(cells)
    return codes, list(values)


def _spaced_names(cells: Sequence[object], codes: np.ndarray) -> set[str]:
    """Where no option lists the machines, the texts whose spaces do not part two machines.

    They are those such as "Press 1", and those that their cell lists with commas or the like.
    """
    names = set()
    for code, cell in enumerate(cells):
        is_list = isinstance(cell, Iterable) and not isinstance(cell, str)
        given = cell if isinstance(cell, Iterable) and is_list else re.split("[,;|]", text_of(cell))
        parts = list(map(text_of, given))
        for part in parts:
            if is_list or len(parts) > 1 or _NUMBERED.fullmatch(part):
                names.add(part)
            elif len({word.isdigit() for word in part.split()}) > 1:
                reason = (
                    f"{quoted(part)} could be one machine or several. Put commas between "
                    "machines, or list them all in the option machines."
                )
                raise TableError(reason, "machine", [(codes == code).argmax()])
    alone = {text_of(cell) for cell in cells if isinstance(cell, str)} | names
    return {name for name in names if not alone.issuperset(name.split())}


def _machines(option: int | list[str] | None, named: list[str]) -> tuple[str, ...]:
    """A count stands for M1, M2 and so on, unless the column calls the machines otherwise."""
    if isinstance(option, list):
        return tuple(option)
    if option is None:
        return tuple(sorted(named, key=_naturally)) or ("M1",)
    for prefix in ("M", ""):
        numbered = tuple(f"{prefix}{number + 1}" for number in range(option))
        if set(named) <= set(numbered):
            return numbered
    if len(named) != option:
        raise InputError(
            f"option machines: the count is {option}, but the column machine names "
            f"{counted(len(named), 'machine')}: {listing(named)}. List every machine by name."
        )
    return tuple(sorted(named, key=_naturally))


def _naturally(name: str) -> str:
    """A key by which M2 comes before M10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name)


def _refuse_cycle(data: JobData, arcs: np.ndarray) -> None:
    """Take away jobs that wait for none. Each job that is left then waits for another such."""
    if (arcs[:, 0] < arcs[:, 1]).all():
        return
    followers: list[list[int]] = [[] for _ in range(len(data))]
    for earlier, later in arcs.tolist():
        followers[earlier].append(later)
    waits = np.bincount(arcs[:, 1], minlength=len(data)).tolist()
    free = [row for row, count in enumerate(waits) if not count]
    while free:
        for later in followers[free.pop()]:
            waits[later] -= 1
            if not waits[later]:
                free.append(later)
    awaited = {later: earlier for earlier, later in arcs.tolist() if waits[earlier]}
    if not awaited:
        return
    row, steps = min(awaited), dict[int, int]()
    while row not in steps:
        steps[row], row = len(steps), awaited[row]
    cycle = list(steps)[steps[row] :]
    links = listing(f"{data.id_at(job)} is after {data.id_at(awaited[job])}" for job in cycle)
    reason = f"{links}. That is a cycle, in which no job can be first. Remove a link of it."
    raise TableError(reason, "after", sorted(cycle))
