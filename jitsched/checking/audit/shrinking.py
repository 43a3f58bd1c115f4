"""Reduce a failing instance to the fewest rows and the roundest numbers that fail the same way."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd

from jitsched.checking.audit.tables import (
    compact,
    extent,
    keeping,
    made_whole,
    side_tables,
    stretched,
)
from jitsched.errors import InputError
from jitsched.problems.base import Problem, definition_of
from jitsched.problems.schema import Kind
from jitsched.problems.shop import Shop

Change = Callable[[], Problem]

_EFFORT = 1000  # an attempt spends its rows squared. It is a count, so that the clock has no say


def shrink(
    problem: Problem, still_fails: Callable[[Problem], bool], keep_machines: bool
) -> Problem:
    """Take each simplification that keeps the failure, until none does or the effort is spent."""
    tried, effort = {_key(problem)}, _EFFORT

    def keep_if_failing(change: Change) -> bool:
        nonlocal problem, effort
        with suppress(InputError):
            if effort > 0 and (key := _key(simpler := change())) not in tried:
                tried.add(key)
                effort -= max(len(simpler) ** 2, 6)
                if still_fails(simpler):
                    problem = simpler
                    return True
        return False

    def simplify(candidates: Callable[..., Iterator[Change]], *arguments: object) -> bool:
        changed = False
        while any(map(keep_if_failing, candidates(problem, *arguments))):
            changed = True
        return changed

    changed = True
    while changed:
        changed = simplify(_fewer_rows)
        if simplify(_plainer_shop, keep_machines):
            changed = True  # it may now need fewer rows, which is the cheaper thing to try
            continue
        changed |= simplify(_plainer_columns)
        for column in definition_of(problem).COLUMNS:
            plainest = 1.0 if column.kind is Kind.WEIGHT else column.default
            for row in problem.jobs.index if column.numeric else []:
                changed |= simplify(_rounder_cell, row, column.name, plainest)
    return problem


def _key(problem: Problem) -> str:
    return f"{problem.jobs.to_csv()}{problem.options}"


def _fewer_rows(problem: Problem) -> Iterator[Change]:
    if len(problem) > 1:
        for row in reversed(range(len(problem))):
            yield partial(keeping, problem, np.delete(np.arange(len(problem)), row))


def _plainer_columns(problem: Problem) -> Iterator[Change]:
    table = problem.jobs
    for column in definition_of(problem).COLUMNS:
        if column.default is not None and column.name in table:
            yield partial(problem.replace, table.assign(**{column.name: column.default}))
        elif column.fills and column.default is None:
            first, second = column.fills
            yield partial(problem.replace, table.assign(**{second: table[first]}))
    if extent(problem) >= 100:
        yield partial(stretched, problem, 0.1)
    yield partial(made_whole, problem)


def _plainer_shop(problem: Problem, keep_machines: bool) -> Iterator[Change]:
    """Without a column or a cell of names, or with less of setups, breaks or machines."""
    if not isinstance(problem, Shop):
        return
    table = compact(problem)
    for name in table.columns.intersection(["machine", "after", "family", "due"]):
        yield partial(problem.replace, table.drop(columns=name), machines=problem.machines)
    for name in table.columns.intersection(["machine", "after"]):
        for row in table.index[table[name] != ""]:
            yield partial(
                problem.replace, _with_cell(table, row, name, ""), machines=problem.machines
            )
    for name, side in side_tables(problem).items():
        rows = pd.DataFrame(side, dtype=object)
        for dropped in (rows.index, *([row] for row in rows.index)):
            yield partial(problem.replace, **{name: rows.drop(dropped)})
        if name == "setups":
            for most in (1, 2, 10):
                yield partial(
                    problem.replace, setups=rows.assign(time=rows["time"].clip(upper=most))
                )
    if len(problem.machines) > 1 and not keep_machines:
        yield partial(problem.replace, machines=problem.machines[:-1])


def _rounder_cell(problem: Problem, row: str, name: str, default: float | None) -> Iterator[Change]:
    """Columns that are equal throughout, such as the ends of a due window, change together."""
    table = compact(problem)
    if name not in table or (value := table[name][row]) == default:
        return
    size = 10.0 ** math.floor(math.log10(abs(value))) if value else 1.0
    near = {0, 1, 2, size, round(value / size) * size, value // 2, value - 1}
    near |= {math.floor(value), math.ceil(value), round(value, 1), round(value, 2), round(value, 3)}
    rounder = sorted((x for x in near if _ugliness(x) < _ugliness(value)), key=_ugliness)
    for candidate in ([] if default is None else [default]) + rounder:
        yield partial(problem.replace, _with_cell(table, row, name, candidate))


def _with_cell(table: pd.DataFrame, row: str, name: str, value: float | str) -> pd.DataFrame:
    return table.assign(**{name: table[name].mask(table.index == row, value)})


def _ugliness(value: float) -> tuple[bool, int, float, float]:
    digits = f"{abs(value):.12g}".replace(".", "").strip("0")
    return value != round(value), max(len(digits), 1), abs(value), -value
