"""A shop's plans to and from tables and models: besides its start, each job has a machine."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from jitsched.errors import InputError, listing, quoted
from jitsched.problems.decisions import Decisions, Values
from jitsched.problems.plan import Plan
from jitsched.problems.schedule_form import Figures, ScheduleForm
from jitsched.problems.schema import Column, Kind
from jitsched.problems.shop_lists import distinct_texts

_WHOLE = 1e-4  # solvers take a binary for whole when it is within 1e-5 or so of 0 or 1


def machines_of(plan: Plan, eligible: np.ndarray) -> np.ndarray:
    """A plan may leave out its machines if no job has a choice."""
    if plan.machine is not None:
        return plan.machine
    return eligible.argmax(axis=1)[plan.rows]


@dataclass(frozen=True)
class ShopForm(ScheduleForm):
    """A row for each job, with its id, machine, start and completion."""

    machines: tuple[str, ...]
    eligible: np.ndarray

    @property
    def columns(self) -> list[Column]:
        return [*super().columns, Column("machine", Kind.IDS, "the machine that runs it")]

    def times(self, plan: Plan) -> dict[str, np.ndarray]:
        names = np.array(self.machines, dtype=object)[machines_of(plan, self.eligible)]
        return super().times(plan) | {"machine": names}

    def write(self, plan: Plan, figures: Figures) -> pd.DataFrame:
        schedule = super().write(plan, figures)
        names = pd.array(list(self.machines), dtype="str")
        schedule.insert(1, "machine", pd.Series(names.take(machines_of(plan, self.eligible))))
        return schedule

    def empty(self) -> pd.DataFrame:
        return pd.DataFrame(columns=["job", "machine", "start", "completion"])

    def read(self, schedule: pd.DataFrame, details: Mapping[str, object]) -> Plan:
        plan = super().read(schedule, details)
        has_choice = self.eligible.sum(axis=1) > 1
        named = np.full(len(self.data), -1)
        if "machine" in schedule:
            named[self.rows_of(schedule)] = self._positions(schedule["machine"])
        elif has_choice.any():
            job = self.data.id_at(int(has_choice.argmax()))
            raise InputError(
                f'The schedule has no column "machine", and more than one may run {job}. Add it.'
            )
        machine = np.where(named < 0, self.eligible.argmax(axis=1), named)
        misassigned = ((named < 0) & has_choice).astype(float)
        return replace(plan, machine=machine[plan.rows], misassigned=misassigned[plan.rows])

    def _positions(self, cells: pd.Series) -> np.ndarray:
        """Each cell's place among the machines, or -1 if it is empty."""
        codes, texts = distinct_texts(cells.to_numpy(object))
        places = pd.Index(self.machines, dtype=object).get_indexer(pd.Index(texts, dtype=object))
        if (unknown := (places < 0) & (texts != "")).any():
            raise InputError(
                f"The schedule uses {quoted(texts[unknown.argmax()])}, which is no machine of "
                f"this problem. Use {listing(self.machines, 'or')}."
            )
        return places[codes]


@dataclass(frozen=True)
class ShopDecisions(Decisions):
    """`start[id]`, and `assign[id, machine]` for each job that more than one machine may run."""

    machines: tuple[str, ...]
    eligible: np.ndarray
    grace: float  # a model's job that ends no more than this after its due date ends on it

    @property
    def _choices(self) -> np.ndarray:
        return self.eligible & (self.eligible.sum(axis=1) > 1)[:, None]

    def indexes(self) -> dict[str, list[Hashable]]:
        choices = self._pairs(self._choices)
        return super().indexes() | ({"assign": choices} if choices else {})

    def optional_indexes(self) -> dict[str, list[Hashable]]:
        """So that a model which puts a job on a forbidden machine is told just that."""
        return {"assign": self._pairs(~self._choices)} if len(self.machines) > 1 else {}

    def read(self, values: Values, model_origin: float) -> Plan:
        plan, given = super().read(values, model_origin), values.get("assign", {})
        share = np.array(
            [[given.get((job, name), np.nan) for name in self.machines] for job in self.data.ids]
        )
        # A model need not assign a job that has no choice, so its own machine takes what is left.
        forced = self.eligible & ~self._choices
        elsewhere = np.nansum(np.where(forced, 0.0, share), axis=1, keepdims=True)
        share = np.where(forced, np.maximum(1.0 - elsewhere, 0.0), np.nan_to_num(share))
        machine = (share + _WHOLE * self.eligible).argmax(axis=1)
        error = np.abs(share - (np.arange(len(self.machines)) == machine[:, None])).max(axis=1)
        return replace(
            plan,
            start=self._on_due_dates(plan),
            machine=machine[plan.rows],
            misassigned=np.where(error > _WHOLE, error, 0.0)[plan.rows],
        )

    def write(self, plan: Plan) -> Values:
        names = np.array(self.machines, dtype=object)[machines_of(plan, self.eligible)]
        used = set(zip(self.data.ids[plan.rows], names, strict=True))
        assign = {pair: float(pair in used) for pair in self._pairs(self._choices)}
        return super().write(plan) | ({"assign": assign} if assign else {})

    def _pairs(self, marked: np.ndarray) -> list[Hashable]:
        return [(self.data.ids[row], self.machines[place]) for row, place in np.argwhere(marked)]

    def _on_due_dates(self, plan: Plan) -> np.ndarray:
        """The starts, without the solver's last digits where those would make a job tardy."""
        if not self.grace:
            return plan.start
        just_in_time = self.data.times("due", plan) - self.data.durations(plan)
        barely_late = (just_in_time < plan.start) & (plan.start <= just_in_time + self.grace)
        return np.where(barely_late, just_in_time, plan.start)
