"""The rules that max-penalty and early-tardy share: one machine, releases and deadlines."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import ClassVar, Self

from jitsched._lazy import np, pd
from jitsched.errors import InputError
from jitsched.problems.base import ROUNDING
from jitsched.problems.sorting import stable_order
from jitsched.problems.windows import WindowProblem
from jitsched.results import Plan, Violation


class SingleMachine(WindowProblem):
    _WINDOW_COLUMNS: ClassVar[tuple[str, ...]]  # its two ends, then any shorthand for both

    @property
    def order(self) -> str:
        """Whether the jobs keep the order of the rows ("given") or take the "best" one."""
        return self._options["order"]

    @property
    def sequence(self) -> list[str]:
        """The ids in processing order: as given, or by due date where that is provably best.

        Raises InputError if the order has to be searched for.
        """
        if self._known_order is None:
            raise InputError(
                f"This model needs the order in advance, but {self._due_date_order}, so "
                "earliest due date first may not be best. Use --order given, or a formulation "
                "that chooses the order, such as --formulation disjunctive."
            )
        return self._ids[self._known_order].tolist()

    @property
    def due_window(self) -> pd.DataFrame:
        """The completions before which (due_from) and after which (due_to) each job pays."""
        processing = self._data["processing"]
        early_before, tardy_after = self._on_time_starts(0.0)
        columns = {"due_from": early_before + processing, "due_to": tardy_after + processing}
        return pd.DataFrame(columns, index=self._index)

    @cached_property
    def horizon(self) -> tuple[float, float]:
        """Two times between which some optimal schedule lies, if there is a schedule at all.

        A run of jobs that ends before any could be tardy can move later at no cost, and one that
        starts after any could pay for being early can move earlier.
        """
        return self._horizon_if(self._early.paid)

    @property
    def _widest_horizon(self) -> tuple[float, float]:
        return self._horizon_if(np.ones(len(self), dtype=bool))

    def _horizon_if(self, pays_early: np.ndarray) -> tuple[float, float]:
        data = self._data
        work = data["processing"].sum()
        early_before, tardy_after = self._on_time_starts(0.0)
        first_pressure = min(tardy_after.min(), (data["deadline"] - data["processing"]).min())
        first = data["release"].min()
        if pays_early.any():
            first = max(first, min(first_pressure, early_before.min()) - work)
        last = max(early_before.max(initial=first, where=pays_early), data["release"].max()) + work
        return float(first), float(last)

    @cached_property
    def time_step(self) -> float | None:
        """The longest step such that some optimal schedule starts every job on a step.

        Steps are counted from the start of the horizon. None if no such grid is known: the times
        share no step, or an optimum can fall between steps, where two costs balance.
        """
        used = self._early.used + self._tardy.used
        nothing_early = not self._early.used
        if not nothing_early and not (
            self.objective == "sum" and all(penalty.piecewise_linear for penalty in used)
        ):
            return None
        data, (first, last) = self._data, self.horizon
        times = [data["release"], data["deadline"], *self._on_time_starts(0.0)]
        kinks = [term.kink for penalty in used for term in penalty.terms]
        reach = max(kinks, default=0.0)
        offsets = np.clip(np.concatenate(times), first - reach, last + reach) - first
        lengths = np.concatenate([offsets, data["processing"], kinks])
        for parts in (1, 10, 60, 100, 1000, 3600, 10_000, 100_000, 1_000_000):
            scaled = lengths * parts
            whole = np.rint(scaled)
            error = ROUNDING * (abs(last) + reach) * parts
            if error < 1e-3 and np.abs(scaled - whole).max() <= error:
                return int(np.gcd.reduce(whole.astype(np.int64))) / parts or None
        return None

    def _translated(self, origin: float) -> Self:
        moved = super()._translated(origin)
        vars(moved)["time_step"] = self.time_step  # its rounding is that of the original times
        return moved

    def _prepare(self) -> None:
        self._start_no_sooner_than_zero("release")
        super()._prepare()

    @property
    def _known_order(self) -> np.ndarray | None:
        """The rows in processing order, if no search is needed to find it."""
        if self.order == "given":
            return np.arange(len(self))
        return None if isinstance(self._due_date_order, str) else self._due_date_order

    @cached_property
    def _due_date_order(self) -> np.ndarray | str:
        """The rows by due date if that order is optimal, or else the condition that fails.

        Two jobs that differ only in their times can trade places. If one of them has all its
        times no later than the other's, putting it first breaks no rule and costs no more.
        """
        data = self._data
        for column in ("processing", "early_weight", "tardy_weight"):
            if (data[column] != data[column][0]).any():
                return f"the jobs differ in {column}"
        if len(self._early.penalties) > 1 or len(self._tardy.penalties) > 1:
            return "the jobs differ in their penalties"

        early_before, tardy_after = self._on_time_starts(0.0)
        times = {
            "the windows' starts": early_before,
            "the windows' ends": tardy_after,
            "the releases": data["release"],
            "the deadlines": data["deadline"],
        }
        order = stable_order(early_before)
        if not self._out_of_order(times, order):
            return order
        order = np.lexsort(list(times.values())[::-1])  # break ties by the other times
        if name := self._out_of_order(times, order):
            return f"{name} are not in the order of the due dates"
        return order

    def _out_of_order(self, times: dict[str, np.ndarray], order: np.ndarray) -> str | None:
        for name, values in times.items():
            if values.min() == values.max():
                continue
            ordered = values[order]
            if name == "the releases":
                # A release that is past before the machine could reach its job binds nothing.
                reached = values.min() + self._data["processing"][0] * np.arange(len(self))
                if (ordered <= reached).all():
                    continue
            if (ordered[1:] < ordered[:-1]).any():
                return name
        return None

    def _violations(self, plan: Plan, tolerance: float) -> Iterable[Violation]:
        completion = plan.start + self._durations(plan)
        too_soon = self._times("release", plan) - plan.start
        overdue = completion - self._times("deadline", plan)
        yield from self._broken(
            "release", plan, too_soon, tolerance, "{0} starts {by} before its release"
        )
        yield from self._broken(
            "deadline", plan, overdue, tolerance, "{0} ends {by} after its deadline"
        )
        yield from self._overlaps(plan, tolerance)
        yield from self._wrong_lengths(plan, tolerance)
        if self.order == "given":
            start = np.empty(len(self))
            start[plan.rows] = plan.start
            ahead = np.where(plan.rows > 0, start[plan.rows - 1] - plan.start, 0.0)
            yield from self._broken(
                "given order",
                plan,
                ahead,
                tolerance,
                "{0} starts {by} before {1}, which the given order puts first",
                lambda place: self._ids[plan.rows[place] - 1],
            )
