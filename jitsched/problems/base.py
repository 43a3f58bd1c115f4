"""`Problem`, which is what users hold, and the way from it to its `Definition`."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import ClassVar, NoReturn, Self, TypeVar

import numpy as np
import pandas as pd

from jitsched import limits
from jitsched.errors import InputError, counted, unknown_choice
from jitsched.problems.clock import Clock, Moment
from jitsched.problems.definition import Definition
from jitsched.problems.frames import HelpfulFrame
from jitsched.problems.job_data import JobData
from jitsched.problems.plan import Evaluation
from jitsched.problems.schema import Column, Options, TableLike


class Problem:
    """A validated, immutable scheduling problem.

    `table` is a DataFrame, a dict of columns or a list of rows. If it holds dates, `start` is the
    date of time 0 and `unit` is the unit of its numbers. Columns of your own are kept in
    `problem.table`. If one sounds like a cost or a limit, name it in `ignore` to say that it is
    not.
    """

    name: ClassVar[str]
    _DEFINED_BY: ClassVar[type[Definition]]
    _definition: Definition

    def __init_subclass__(cls, defined_by: type[Definition] | None = None) -> None:
        if defined_by is not None:
            cls.name, cls._DEFINED_BY = defined_by.name, defined_by

    def __init__(
        self,
        table: TableLike,
        *,
        start: Moment | None = None,
        unit: str | None = None,
        ignore: Iterable[str] = (),
        **options: object,
    ) -> None:
        kind = self._DEFINED_BY
        declared = {option.name: option for option in kind.OPTIONS}
        for name in options.keys() - declared.keys():
            raise unknown_choice(f"option of {self.name}", name, declared)
        checked = {n: o.checked(options.get(n, o.default)) for n, o in declared.items()}
        unquestioned = {ignore} if isinstance(ignore, str) else set(ignore)
        data = JobData.of(table, kind.COLUMNS, Clock(start, unit), unquestioned)
        vars(self)["_definition"] = kind(data, checked)

    def __setattr__(self, name: str, value: object) -> None:
        self.__delattr__(name)

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("A problem cannot be changed. Make a new one with problem.replace().")

    def __len__(self) -> int:
        return len(self._definition)

    def __repr__(self) -> str:
        options = "".join(f", {name}={value!r}" for name, value in self.options.items())
        return f"{type(self).__name__}({counted(len(self), self._definition.data.noun)}{options})"

    @property
    def jobs(self) -> pd.DataFrame:
        """The table, indexed by id, with every numeric column present. No bound is ±inf."""
        data = self._definition.data
        return HelpfulFrame.of(data.frame, data.where_to_find)

    @property
    def table(self) -> pd.DataFrame:
        """Like `jobs`, with `due` if each job has one due date, and with your own columns."""
        data = self._definition.data
        return HelpfulFrame.of(data.with_own_columns, data.where_to_find)

    @property
    def options(self) -> Options:
        """Every option's value, defaults included."""
        return dict(self._definition.options)

    @property
    def ignored(self) -> tuple[str, ...]:
        """The table's headers that were not read."""
        return self._definition.data.ignored

    def replace(self, table: TableLike | None = None, **options: object) -> Self:
        """A problem like this one, with another table or other options."""
        data = self._definition.data
        settings: Options = {"start": data.clock.start, "unit": data.clock.unit, **self.options}
        settings.update(options)
        settings.setdefault("ignore", data.ignored)
        if isinstance(table, pd.DataFrame):  # `problem.table` has a shorthand beside its parts
            table = table.drop(columns=_repeated_shorthands(table, data.schema))
        problem = type(self)(self.jobs if table is None else table, **settings)
        new = problem._definition.data
        rows = data.index.get_indexer(new.index) if data.own else np.array([-1])
        kept = (
            {name: cells.iloc[rows] for name, cells in data.own.items()} if rows.min() >= 0 else {}
        )
        ignored = tuple(dict.fromkeys(data.ignored + problem.ignored))
        return with_provenance(problem, data.source, ignored, {**kept, **new.own})

    def evaluate(
        self,
        schedule: TableLike,
        details: Mapping[str, object] | None = None,
        *,
        tolerance: float = limits.TOLERANCE,
    ) -> Evaluation:
        """Price a schedule, and list the rules that it breaks by more than `tolerance`.

        `schedule` and `details` have the form of a result's. Most problems need only the columns
        of the ids and of `start`.
        """
        plan = self._definition.form.read(pd.DataFrame(schedule), details or {})
        return self._definition.evaluate(plan, tolerance)


SomeProblem = TypeVar("SomeProblem", bound=Problem)


def definition_of(problem: Problem) -> Definition:
    if not isinstance(problem, Problem):
        raise InputError(
            f"Expected a problem, and got a {type(problem).__name__}. "
            "Make one with jitsched.read, or with a class such as jitsched.EarlyTardy."
        )
    return problem._definition


def definition_class(kind: type[Problem]) -> type[Definition]:
    return kind._DEFINED_BY


def with_provenance(
    problem: SomeProblem, source: str | None, ignored: tuple[str, ...], own: Mapping[str, pd.Series]
) -> SomeProblem:
    """The same problem, knowing the file that it came from and the columns that were left out."""
    definition = copy.copy(problem._definition)
    definition.data = replace(definition.data, source=source, ignored=ignored, own=own)
    return _showing(problem, definition)


def moved(problem: SomeProblem, origin: float) -> SomeProblem:
    """The same problem with its times counted from `origin`."""
    return _showing(problem, problem._definition.moved(origin))


def _repeated_shorthands(table: pd.DataFrame, schema: Iterable[Column]) -> list[str]:
    whole = (c for c in schema if c.fills and {c.name, *c.fills} <= set(table))
    return [c.name for c in whole if all(table[c.name].equals(table[part]) for part in c.fills)]


def _showing(problem: SomeProblem, definition: Definition) -> SomeProblem:
    twin = copy.copy(problem)
    vars(twin)["_definition"] = definition
    return twin
