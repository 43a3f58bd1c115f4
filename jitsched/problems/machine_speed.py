"""The problem of Tada, Ishii and Nishida."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from jitsched._lazy import np, pd
from jitsched.errors import figure
from jitsched.problems import schema
from jitsched.problems.base import ROUNDING, Decisions, Problem
from jitsched.problems.schema import Column, Kind, Option
from jitsched.results import Plan, Violation


class MachineSpeed(Problem):
    """Choose each job's speed on one machine, trading the cost of speed against lateness.

    A job at speed s takes processing / s.
    Minimise  lateness_cost * max(completion - due) + sum(speed_cost * s).
    """

    name = "machine-speed"
    _COLUMNS = (
        schema.JOB,
        replace(schema.PROCESSING, help="how long it takes at speed 1"),
        Column("due", Kind.TIME, "lateness is counted from this", required=True),
        Column("speed_cost", Kind.PRICE, "the cost of each unit of speed", required=True),
    )
    _OPTIONS = (Option("lateness_cost", 1.0, "The cost of each unit of the largest lateness."),)

    @property
    def lateness_cost(self) -> float:
        return self._options["lateness_cost"]

    def _durations(self, plan: Plan) -> np.ndarray:
        assert plan.duration is not None
        return plan.duration

    def _speeds(self, plan: Plan) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return self._data["processing"][plan.rows] / self._durations(plan)

    def _lateness(self, plan: Plan) -> np.ndarray:
        return plan.start + self._durations(plan) - self._times("due", plan)

    def _speed_costs(self, plan: Plan) -> np.ndarray:
        return self._data["speed_cost"][plan.rows] * self._speeds(plan)

    def _price(self, plan: Plan) -> float:
        return float(
            self.lateness_cost * self._lateness(plan).max() + self._speed_costs(plan).sum()
        )

    def _price_scale(self, plan: Plan) -> float:
        """Distant due dates add a large constant to every price. It must hide no difference."""
        return min(abs(self._price(plan)), float(self._speed_costs(plan).sum()))

    def _price_noise(self, plan: Plan) -> float:
        return self._price_swing(plan, 0.0)

    def _price_swing(self, plan: Plan, blur: float) -> float:
        reach = blur + 2 * self._rounding(plan)
        blurred = self._speed_costs(plan) * np.minimum(reach / self._durations(plan), 1.0)
        late = reach.max() + ROUNDING * abs(self._lateness(plan).max())
        return float(self.lateness_cost * late + blurred.sum())

    @property
    def _small_cost(self) -> float:
        """The least that a job costs in speed, which is when it only has lateness to save."""
        efforts = self._data["speed_cost"] * self._data["processing"]
        return float(np.sqrt(self.lateness_cost * efforts.min()))

    def _violations(self, plan: Plan, tolerance: float) -> Iterable[Violation]:
        duration = self._durations(plan)
        for place in np.flatnonzero(duration <= 0):
            job, amount = self._ids[plan.rows[place]], float(duration[place])
            message = f"{job} takes {figure(amount)}, which no speed can give"
            yield Violation("positive duration", (job,), abs(amount), message)
        wording = "{0} starts {by} before time 0"
        yield from self._broken("start at 0 or later", plan, -plan.start, tolerance, wording)
        yield from self._overlaps(plan, tolerance)

    def _extra_columns(self, plan: Plan) -> dict[str, Any]:
        return {
            "duration": self._durations(plan),
            "speed": self._speeds(plan),
            "lateness": self._lateness(plan),
        }

    def _details(self, plan: Plan) -> dict[str, Any]:
        return {"max_lateness": float(self._lateness(plan).max())}

    def _plan(self, schedule: pd.DataFrame, details: Mapping[str, Any]) -> Plan:
        self._column_of(schedule, "completion")
        return super()._plan(schedule, details)

    def _decision_indexes(self) -> dict[str, list[Any]]:
        return {"start": self._ids.tolist(), "duration": self._ids.tolist()}

    def _plan_of(self, decisions: Decisions, origin: float) -> Plan:
        plan = super()._plan_of(decisions, origin)
        duration = [decisions["duration"][name] for name in self._ids[plan.rows]]
        return replace(plan, duration=np.array(duration))

    def _decisions_of(self, plan: Plan) -> Decisions:
        duration = dict(zip(self._ids[plan.rows], self._durations(plan).tolist(), strict=True))
        return super()._decisions_of(plan) | {"duration": duration}
