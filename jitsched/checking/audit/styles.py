"""Ways to make a random table expose one kind of subtle mistake."""

import numpy as np
import pandas as pd

from jitsched.checking.audit.tables import columns_in, compact, extent, stretched
from jitsched.problems.base import Problem
from jitsched.problems.schema import Column, Kind

ORDINARY = 1000  # the extent of a table that has not been scaled up
_AMOUNTS = (Kind.WEIGHT, Kind.PRICE)
_WINDOW_OPENINGS = ("due_from", "window_start")


def with_many_digits(problem: Problem, random: np.random.Generator) -> Problem:
    """Catches rounding. All times get one factor, so that ties and tight fits remain."""
    problem = stretched(problem, random.integers(10_001, 19_999) / 10_000)
    table = compact(problem)
    for column in columns_in(problem, table, *_AMOUNTS):
        if (table[column.name] != column.default).any():
            table[column.name] = (table[column.name] * random.uniform(0.5, 1.5, len(table))).round(
                5
            )
    return problem.replace(table)


def scaled_up(problem: Problem, turn: int) -> Problem:
    """Catches a constant big-M, horizon or bound on the cost."""
    factor, weights = ((10_000, 1), (1_000_000, 1), (100, 1000), (10, 1))[turn % 4]
    problem = stretched(problem, factor) if extent(problem) < ORDINARY else problem
    table = compact(problem)
    varied = [
        c.name for c in columns_in(problem, table, *_AMOUNTS) if (table[c.name] != c.default).any()
    ]
    return problem.replace(table.assign(**{name: table[name] * weights for name in varied}))


def put_off(problem: Problem) -> Problem:
    """The same lengths at much later times. Catches a horizon that is cut by a share."""
    table, delay = compact(problem), np.ceil(10 * extent(problem))
    for column in columns_in(problem, table, Kind.TIME):
        table[column.name] = table[column.name].where(
            table[column.name] == column.default, table[column.name] + delay
        )
    return problem.replace(table)


def crowded(problem: Problem, random: np.random.Generator) -> Problem:
    """Jobs of about one length, all due at once. Catches a short horizon, and missing pairs."""
    table = compact(problem)
    if "processing" not in table:
        return problem
    length = table["processing"].max()
    table["processing"] = length * random.choice([1, 1, 1, 1.5], len(table)) * 2
    for column in columns_in(problem, table, Kind.TIME):
        table[column.name] = length if column.default is None else column.default
    return problem.replace(table)


def with_twins(problem: Problem, turn: int, may_differ: list[Column]) -> Problem:
    """Two rows that differ in just one column. Catches symmetry breaking that overlooks it.

    Each pair of turns takes the next column, with either twin the odd one.
    """
    table, column = problem.jobs.copy(), may_differ[turn // 2 % len(may_differ)]
    numeric = [c for c in columns_in(problem, table, *Kind) if c.numeric]
    twins, odd = table.index[[0, -1]], table.index[-(turn % 2)]
    for other in numeric:
        value = table[other.name].iloc[0]
        loose = other.default is not None and (other.kind is Kind.TIME or value == 0)
        table.loc[twins, other.name] = other.default if loose else value
    for name in column.fills or [column.name]:
        table.loc[odd, name] = _another_value(table.loc[twins[0]], name, column)
    return problem.replace(table)


def _another_value(row: pd.Series, name: str, column: Column) -> float:
    """One that should decide which twin goes first."""
    if column.kind is not Kind.TIME:
        return 3 * row[name]
    length, times = row["processing"], [row[n] for n in ("due_to", "window_end", "due") if n in row]
    if row[name] == np.inf:
        return length  # it must start at once
    if row[name] == -np.inf or column.default == 0:
        return max(times) + length
    return row[name] + 2 * length * (-1 if name in _WINDOW_OPENINGS and not column.fills else 1)
