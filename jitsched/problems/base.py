"""What every problem has: a table, options, and a judgement of any schedule."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, ClassVar, NoReturn, Self

from jitsched import limits
from jitsched._lazy import np, pd
from jitsched.errors import InputError, counted, figure, listing, quoted, unknown_choice
from jitsched.problems import tables
from jitsched.problems.clock import Clock
from jitsched.problems.schema import Column, Kind, Option
from jitsched.problems.sorting import gathered
from jitsched.results import Evaluation, Plan, Violation

# The relative error that typing decimals as floats, and adding a few of them, can leave in a time.
ROUNDING = 2.0**-50

Decisions = dict[str, dict[Any, float]]  # a model's values: component name -> index -> value


class Problem(ABC):
    """A validated, immutable scheduling problem.

    `table` is a DataFrame, a dict of columns or a list of rows. If it holds dates, `start` is the
    date of time 0 and `unit` is the unit of its numbers.
    """

    name: ClassVar[str]
    _COLUMNS: ClassVar[tuple[Column, ...]]  # the id comes first
    _OPTIONS: ClassVar[tuple[Option, ...]]
    _ORDERED: ClassVar[tuple[tuple[str, str], ...]] = ()  # pairs of columns, lower then upper
    ignored: tuple[str, ...] = ()  # the table's headers that were not read
    _source: str | None = None  # the file that it was read from

    def __init__(
        self, table: Any, *, start: Any = None, unit: str | None = None, **options: Any
    ) -> None:
        declared = {option.name: option for option in self._OPTIONS}
        for name in options.keys() - declared.keys():
            raise unknown_choice(f"option of {self.name}", name, declared)
        self._options = {n: o.checked(options.get(n, o.default)) for n, o in declared.items()}
        self._clock = Clock(start, unit)
        self._data, self.ignored = tables.validated(table, self._COLUMNS, self._clock)
        self._labels = self._data.pop(self._noun)  # the ids, or whole numbers that stand for them
        for lower, upper in self._ORDERED:
            self._require_order(lower, upper)
        self._prepare()
        for array in self._data.values():
            array.flags.writeable = False
        self._sealed = True

    def __setattr__(self, name: str, value: Any) -> None:
        if "_sealed" in self.__dict__:
            self.__delattr__(name)
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("A problem cannot be changed. Make a new one with problem.replace().")

    def __len__(self) -> int:
        return len(self._labels)

    def __repr__(self) -> str:
        options = "".join(f", {name}={value!r}" for name, value in self._options.items())
        return f"{type(self).__name__}({counted(len(self), self._noun)}{options})"

    @property
    def jobs(self) -> pd.DataFrame:
        """The table, indexed by id, with every numeric column present. No bound is ±inf."""
        return self._frame.copy(deep=False)

    @property
    def options(self) -> dict[str, Any]:
        """Every option's value, defaults included."""
        return dict(self._options)

    def replace(self, table: Any = None, **options: Any) -> Self:
        """A problem like this one, with another table or other options."""
        settings = {"start": self._clock.start, "unit": self._clock.unit, **self._options}
        problem = type(self)(self.jobs if table is None else table, **settings | options)
        vars(problem)["_source"] = self._source
        vars(problem)["ignored"] = tuple(dict.fromkeys(self.ignored + problem.ignored))
        return problem

    def evaluate(
        self,
        schedule: Any,
        details: Mapping[str, Any] | None = None,
        *,
        tolerance: float = limits.TOLERANCE,
    ) -> Evaluation:
        """Price a schedule, and list the rules that it breaks by more than `tolerance`.

        `schedule` and `details` have the form of a result's. Most problems need only the columns
        of the ids and of `start`.
        """
        return self._evaluate(self._plan(pd.DataFrame(schedule), details or {}), tolerance)

    # What each problem defines.

    def _prepare(self) -> None:  # noqa: B027
        """Finish validation, and derive what the problem needs from `_data`."""

    @abstractmethod
    def _price(self, plan: Plan) -> float: ...

    @abstractmethod
    def _violations(self, plan: Plan, tolerance: float) -> Iterable[Violation]: ...

    def _extra_columns(self, plan: Plan) -> dict[str, Any]:
        """What a schedule shows after id, start and completion."""
        return {}

    def _details(self, plan: Plan) -> dict[str, Any]:
        return {}

    def _price_scale(self, plan: Plan) -> float:
        """The size that relative tolerances on the plan's price refer to."""
        return abs(self._price(plan))

    @property
    def _cost_unit(self) -> float:
        """The least size that they refer to: 1, unless even a real mistake costs far less."""
        return min(1.0, 100 * self._small_cost)

    @property
    def _small_cost(self) -> float:
        """What the cheapest real mistake costs, such as missing a due date by a short job."""
        return 1.0

    @property
    def _time_tolerance(self) -> float:
        """By how much a solver's schedule may break a rule: 1e-6, or less for tiny jobs."""
        lengths = self._data.get("processing", np.ones(1))
        return min(limits.TOLERANCE, 1e-3 * float(lengths.min()))

    def _allowance(self, plan: Plan) -> float:
        """The difference from the plan's price that counts as none."""
        relative = limits.TOLERANCE * max(self._cost_unit, self._price_scale(plan))
        return relative + self._price_noise(plan)

    def _price_noise(self, plan: Plan) -> float:
        """How much of the plan's price may come from the rounding of its times to floats."""
        return 0.0

    def _price_swing(self, plan: Plan, blur: float) -> float:
        """How far the price can move, either way, if each time is off by rounding and `blur`."""
        return 0.0

    @property
    def _origin(self) -> float:
        """A time to count from when the problem's times are so large that they lose digits."""
        return 0.0

    def _translated(self, origin: float) -> Self:
        """The same problem with its times counted from `origin`."""
        times = {column.name for column in self._COLUMNS if column.kind is Kind.TIME}
        moved = copy.copy(self)
        for name in list(vars(moved)):
            if isinstance(getattr(type(self), name, None), cached_property):
                del vars(moved)[name]
        vars(moved)["_data"] = {
            n: self._since(n, origin) if n in times else v for n, v in self._data.items()
        }
        return moved

    def _keeping(self, rows: np.ndarray) -> pd.DataFrame:
        """The table cut down to some rows."""
        return self.jobs.iloc[rows]

    # Between plans, schedules and a model's variables.

    def _evaluate(self, plan: Plan, tolerance: float = limits.TOLERANCE) -> Evaluation:
        return Evaluation(self._price(plan), list(self._violations(plan, tolerance)))

    def _schedule(self, plan: Plan) -> pd.DataFrame:
        completion = plan.start + self._durations(plan)
        columns = {
            self._noun: self._ids_at(plan.rows),
            "start": self._clock.to_dates(plan.origin + plan.start),
            "completion": self._clock.to_dates(plan.origin + completion),
        }
        return pd.DataFrame(columns | self._extra_columns(plan), copy=False)

    def _priced_schedule(self, plan: Plan) -> tuple[float, pd.DataFrame]:
        return self._price(plan), self._schedule(plan)

    def _no_schedule(self) -> pd.DataFrame:
        return pd.DataFrame(columns=[self._noun, "start", "completion"])

    def _plan(self, schedule: pd.DataFrame, details: Mapping[str, Any]) -> Plan:
        rows = self._rows_of(schedule)
        times = np.bincount(rows, minlength=len(self))
        if (times != 1).any():
            row = int((times != 1).argmax())
            raise InputError(
                f"The schedule lists {quoted(self._ids[row])} {counted(times[row], 'time')}. "
                f"List each {self._noun} once."
            )
        start = self._times_of(schedule, "start")
        order = np.argsort(start, kind="stable")
        duration = None
        if "completion" in schedule:
            duration = (self._times_of(schedule, "completion") - start)[order]
        return Plan(rows[order], _counted_from(self._origin, start[order]), self._origin, duration)

    def _decision_indexes(self) -> dict[str, list[Any]]:
        """The components that a model must expose, and the indexes of each."""
        return {"start": self._ids.tolist()}

    def _plan_of(self, decisions: Decisions, origin: float) -> Plan:
        start = np.array([decisions["start"][name] for name in self._ids])
        rows = np.argsort(start, kind="stable")
        return Plan(rows, _counted_from(self._origin - origin, start[rows]), self._origin)

    def _decisions_of(self, plan: Plan) -> Decisions:
        """The inverse of `_plan_of`; starts stay counted from the plan's origin."""
        return {"start": dict(zip(self._ids[plan.rows], plan.start.tolist(), strict=True))}

    # Helpers for the subclasses.

    @property
    def _noun(self) -> str:
        return self._COLUMNS[0].name

    @cached_property
    def _ids(self) -> np.ndarray:
        return (
            self._labels if self._labels.dtype == object else tables.numbers_as_text(self._labels)
        )

    def _id(self, row: int) -> str:
        return str(self._labels[row])

    def _ids_at(self, rows: np.ndarray) -> Any:
        if self._labels.dtype == object:
            return self._index.array.take(rows)
        return pd.array(tables.numbers_as_text(self._labels[rows]), dtype="str", copy=False)

    @cached_property
    def _index(self) -> pd.Index:
        return pd.Index(self._ids, dtype="str", name=self._noun)

    @cached_property
    def _frame(self) -> pd.DataFrame:
        return pd.DataFrame(self._data, index=self._index)

    def _durations(self, plan: Plan) -> np.ndarray:
        return gathered(self._data["processing"], plan.rows)

    def _times(self, column: str, plan: Plan) -> np.ndarray:
        """A column of times in the plan's order, on the plan's clock."""
        return self._since(column, plan.origin)[plan.rows]

    def _since(self, column: str, origin: float) -> np.ndarray:
        """A column of times counted from `origin`, as they were typed."""
        return _counted_from(origin, self._data[column])

    def _rounding(self, plan: Plan) -> np.ndarray:
        """For each of the plan's jobs, a difference in time that is too small to mean anything."""
        ends = np.abs(plan.start) + np.abs(self._durations(plan))
        return ROUNDING * (ends + plan.origin) + self._clock.resolution

    def _blur(self, plan: Plan) -> np.ndarray:
        """How far each of the plan's times may be from the true one: its own last digits."""
        ends = np.abs(plan.start) + np.abs(self._durations(plan))
        return 2 * ROUNDING * ends + 2 * np.spacing(plan.origin) + 2 * self._clock.resolution

    def _rows_of(self, schedule: pd.DataFrame) -> np.ndarray:
        ids = pd.Index(self._column_of(schedule, self._noun).astype(str))
        rows = self._index.get_indexer(ids)
        if (rows < 0).any():
            raise InputError(
                f"The schedule lists {quoted(ids[rows.argmin()])}, which is no {self._noun} of "
                f"this problem. Use {listing(self._ids, 'or')}."
            )
        return rows

    def _times_of(self, schedule: pd.DataFrame, name: str) -> np.ndarray:
        column = Column(name, Kind.TIME, "", required=True)
        return tables.numbers(self._column_of(schedule, name), column, self._clock)

    def _column_of(self, schedule: pd.DataFrame, name: str) -> pd.Series:
        if name not in schedule:
            raise InputError(f"The schedule has no column {quoted(name)}. Add it.")
        return schedule[name]

    def _require_order(self, lower: str, upper: str) -> None:
        low, high, describe = self._data[lower], self._data[upper], self._clock.describe
        tables.refuse(
            low > high,
            upper,
            lambda row: (
                f"{describe(high[row])} is before {lower}, {describe(low[row])}. "
                "Swap or correct them."
            ),
        )

    def _broken(
        self,
        rule: str,
        plan: Plan,
        excess: np.ndarray,
        tolerance: float,
        wording: str,
        others: Callable[[int], str] | None = None,
        at: np.ndarray | None = None,
    ) -> Iterable[Violation]:
        """A violation for each of the plan's jobs whose `excess` passes the tolerance.

        The rule applies `at` some times, by default the jobs' own, whose rounding is forgiven.
        """
        rounding = self._rounding(plan) + (0.0 if at is None else ROUNDING * np.abs(at))
        for place in np.flatnonzero(excess > tolerance + 2 * rounding):
            amount = float(excess[place])
            jobs = (self._ids[plan.rows[place]], *([others(int(place))] if others else []))
            yield Violation(rule, jobs, amount, wording.format(*jobs, by=figure(amount)))

    def _overlaps(self, plan: Plan, tolerance: float) -> Iterable[Violation]:
        """The rule of a single machine: no job starts while an earlier one still runs."""
        completion = plan.start + self._durations(plan)
        busy_until = np.maximum.accumulate(completion)
        return self._broken(
            "no overlap",
            plan,
            np.concatenate([[0.0], busy_until[:-1] - plan.start[1:]]),
            tolerance,
            "{0} starts {by} before {1} ends",
            lambda place: self._ids[plan.rows[np.searchsorted(busy_until, busy_until[place - 1])]],
        )

    def _wrong_lengths(self, plan: Plan, tolerance: float) -> Iterable[Violation]:
        if plan.duration is None:
            return ()
        error = np.abs(plan.duration - self._durations(plan))
        wording = "{0} runs for a time that is {by} off its processing time"
        return self._broken("processing time", plan, error, tolerance, wording)


def _counted_from(origin: float, times: np.ndarray) -> np.ndarray:
    """Times less an origin, as they were typed.

    The float for 1800000000.1 stands for a range of numbers. Its short decimal is taken if the
    range holds one, so that large times give the same answers as small ones.
    """
    if not origin:
        return times
    local, spacing = times - origin, np.spacing(origin)
    typed = np.round(local, int(-np.log10(4 * spacing)))
    with np.errstate(invalid="ignore"):
        return np.where(np.abs(typed - local) <= spacing / 2, typed, local)
