"""Small operations on the tables of an audit's instances."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from jitsched.problems.base import Problem, definition_of
from jitsched.problems.schema import Column, Kind, Options


def compact(problem: Problem) -> pd.DataFrame:
    """The table with the user's own columns, and shorthands in place of equal parts."""
    table, data = pd.DataFrame(problem.table), definition_of(problem).data
    parts = [part for column in data.schema if column.name in table for part in column.fills]
    numeric = [column.name for column in data.schema if column.numeric and column.name in table]
    return table.astype(dict.fromkeys(numeric, float)).drop(columns=parts)


def columns_in(problem: Problem, table: pd.DataFrame, *kinds: Kind) -> list[Column]:
    return [c for c in definition_of(problem).COLUMNS if c.kind in kinds and c.name in table]


def keeping(problem: Problem, rows: np.ndarray) -> Problem:
    definition = definition_of(problem)
    return problem.replace(definition.keeping(rows), **definition.options_keeping(rows))


def stretched(problem: Problem, factor: float) -> Problem:
    """The same problem with every time and length multiplied."""
    return _mapped(problem, lambda values: np.round(values * factor, 9), Kind.TIME, Kind.LENGTH)


def extent(problem: Problem) -> float:
    """The table's largest time, plus all its work. It is 0 if the problem has no times."""
    table = problem.jobs
    times = table[[column.name for column in columns_in(problem, table, Kind.TIME)]].to_numpy(float)
    work = table["processing"].sum() if "processing" in table else 0.0
    return float(np.abs(times[np.isfinite(times)]).max(initial=0.0) + work)


def is_whole(problem: Problem) -> bool:
    numbers = [problem.jobs.select_dtypes("number").to_numpy(float).ravel()]
    numbers += [values for *_, values in _times_in_options(problem)]
    return all((values == np.rint(values)).all() for values in numbers)


def made_whole(problem: Problem) -> Problem:
    """Rounding up keeps lengths positive, and leaves each time on its side of the others."""
    kinds = (Kind.TIME, Kind.LENGTH, Kind.WEIGHT, Kind.PRICE, Kind.COUNT)
    return _mapped(problem, np.ceil, *kinds)


def side_tables(problem: Problem) -> Options:
    """The options that are tables, such as a shop's setups."""
    return {name: value for name, value in problem.options.items() if isinstance(value, dict)}


def _mapped(problem: Problem, change: Callable[[np.ndarray], np.ndarray], *kinds: Kind) -> Problem:
    """With the columns of those kinds changed, and the times in its side tables."""
    table, sides = compact(problem), side_tables(problem)
    for column in columns_in(problem, table, *kinds):
        table[column.name] = change(table[column.name].to_numpy())
    for option, name, values in _times_in_options(problem):
        sides[option][name] = change(values).tolist()
    return problem.replace(table, **sides)


def _times_in_options(problem: Problem) -> Iterator[tuple[str, str, np.ndarray]]:
    tables = side_tables(problem)
    for option in definition_of(problem).OPTIONS:
        for column in option.columns if option.name in tables else ():
            if column.numeric:
                yield option.name, column.name, np.array(tables[option.name][column.name], float)
