"""Small operations on the tables of an audit's instances."""

import numpy as np
import pandas as pd

from jitsched.problems.base import Problem, definition_of
from jitsched.problems.schema import Column, Kind


def compact(problem: Problem) -> pd.DataFrame:
    """The table with the user's own columns, and shorthands in place of equal parts."""
    table, data = pd.DataFrame(problem.table), definition_of(problem).data
    parts = [part for column in data.schema if column.name in table for part in column.fills]
    numeric = [column.name for column in data.schema if column.numeric and column.name in table]
    return table.astype(dict.fromkeys(numeric, float)).drop(columns=parts)


def columns_in(problem: Problem, table: pd.DataFrame, *kinds: Kind) -> list[Column]:
    return [c for c in definition_of(problem).COLUMNS if c.kind in kinds and c.name in table]


def keeping(problem: Problem, rows: np.ndarray) -> Problem:
    return problem.replace(definition_of(problem).keeping(rows))


def stretched(problem: Problem, factor: float) -> Problem:
    """The same problem with every time and length multiplied."""
    table = compact(problem)
    times = columns_in(problem, table, Kind.TIME, Kind.LENGTH)
    return problem.replace(
        table.assign(**{c.name: (table[c.name] * factor).round(9) for c in times})
    )


def extent(problem: Problem) -> float:
    """The table's largest time, plus all its work. It is 0 if the problem has no times."""
    table = problem.jobs
    times = table[[column.name for column in columns_in(problem, table, Kind.TIME)]].to_numpy(float)
    work = table["processing"].sum() if "processing" in table else 0.0
    return float(np.abs(times[np.isfinite(times)]).max(initial=0.0) + work)


def is_whole(problem: Problem) -> bool:
    numbers = problem.jobs.select_dtypes("number").to_numpy(float)
    return bool((numbers == np.rint(numbers)).all())


def made_whole(problem: Problem) -> Problem:
    """Rounding up keeps lengths positive, and leaves each time on its side of the others."""
    table = compact(problem)
    numeric = [c.name for c in definition_of(problem).COLUMNS if c.numeric and c.name in table]
    return problem.replace(table.assign(**{name: np.ceil(table[name]) for name in numeric}))
