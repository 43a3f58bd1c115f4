"""Reduce a failing instance to the fewest rows and the roundest numbers that fail the same way."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from jitsched.checking.report import Report
from jitsched.errors import InputError
from jitsched.problems.base import Problem, definition_of
from jitsched.problems.schema import Kind


def shrink(report: Report, attempt: Callable[[Problem], object], seconds: float) -> Report:
    """Take each simplification that keeps the report's cause, until none does or time is up."""
    deadline = time.monotonic() + seconds
    tried: set[str] = set()

    def keep_if_failing(table: pd.DataFrame) -> bool:
        nonlocal report
        if time.monotonic() > deadline or (key := table.to_csv()) in tried:
            return False
        tried.add(key)
        with suppress(InputError):
            answer = attempt(report.exact.problem.replace(table))
            if isinstance(answer, Report) and answer.cause is report.cause:
                report = answer
                return True
        return False

    def simplify(candidates: Callable[..., Iterator[pd.DataFrame]], *arguments: object) -> bool:
        changed = False
        while any(map(keep_if_failing, candidates(report.exact.problem, *arguments))):
            changed = True
        return changed

    tried.add(report.exact.problem.jobs.to_csv())
    changed = True
    while changed:
        changed = simplify(_fewer_rows) | simplify(_plainer_columns)
        table = report.exact.problem.jobs.select_dtypes("number")
        for column in table:
            for row in table.index:
                changed |= simplify(_rounder_cell, row, column)
    return report


def _fewer_rows(problem: Problem) -> Iterator[pd.DataFrame]:
    if len(problem) > 1:
        for row in reversed(range(len(problem))):
            yield definition_of(problem).keeping(np.delete(np.arange(len(problem)), row))


def _plainer_columns(problem: Problem) -> Iterator[pd.DataFrame]:
    table = problem.jobs
    for column in definition_of(problem).COLUMNS:
        if column.default is not None:
            yield table.assign(**{column.name: column.default})
    times = [
        c.name
        for c in definition_of(problem).COLUMNS
        if c.kind in (Kind.TIME, Kind.LENGTH) and c.name in table
    ]
    finite = table[times].replace([np.inf, -np.inf], 0).abs().to_numpy()
    if finite.max(initial=0) >= 100:
        yield table.assign(**{name: table[name] / 10 for name in times})
    yield table.round()


def _rounder_cell(problem: Problem, row: str, name: str) -> Iterator[pd.DataFrame]:
    value = problem.jobs[name][row]
    default = next(
        column.default for column in definition_of(problem).COLUMNS if column.name == name
    )
    if value == default:
        return
    size = 10.0 ** math.floor(math.log10(abs(value))) if value else 1.0
    near = [
        0,
        1,
        2,
        size,
        round(value / size) * size,
        value // 2,
        math.floor(value),
        math.ceil(value),
    ]
    rounder = sorted(
        (x for x in {*near, value - 1} if _ugliness(x) < _ugliness(value)), key=_ugliness
    )
    for candidate in ([] if default is None else [default]) + rounder:
        table = problem.jobs
        table.at[row, name] = candidate
        yield table


def _ugliness(value: float) -> tuple[bool, int, float]:
    digits = f"{abs(value):.12g}".replace(".", "").strip("0")
    return value != round(value), max(len(digits), 1), abs(value)
