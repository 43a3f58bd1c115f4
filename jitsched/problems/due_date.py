"""The problem of Karacapilidis and Pappis (1995)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from jitsched._lazy import np, pd
from jitsched.errors import InputError
from jitsched.problems import schema
from jitsched.problems.base import Decisions, Problem
from jitsched.problems.schema import Option
from jitsched.results import Plan, Violation


class DueDate(Problem):
    """Choose the order of the jobs and the due dates to quote for them.

    The machine starts at 0 and never idles. Every due date is one allowance (con), or the
    allowance plus the job's own processing time (slk).
    Minimise  rate * sum(processing * |completion - due|).
    """

    name = "due-date"
    _COLUMNS = (schema.JOB, schema.PROCESSING)
    _OPTIONS = (
        Option("method", "con", "Quote one common due date, or equal slack.", ("con", "slk")),
        Option("rate", 1.0, "The cost of one unit of work ending one unit off its due date."),
    )

    @property
    def method(self) -> str:
        return self._options["method"]

    @property
    def rate(self) -> float:
        return self._options["rate"]

    def _due_dates(self, plan: Plan) -> np.ndarray:
        assert plan.allowance is not None
        processing = self._durations(plan)
        return plan.allowance + (processing if self.method == "slk" else np.zeros(len(self)))

    def _job_costs(self, plan: Plan) -> np.ndarray:
        processing = self._durations(plan)
        return self.rate * processing * np.abs(plan.start + processing - self._due_dates(plan))

    def _price(self, plan: Plan) -> float:
        return float(self._job_costs(plan).sum())

    def _price_noise(self, plan: Plan) -> float:
        return self._price_swing(plan, 0.0)

    def _price_swing(self, plan: Plan, blur: float) -> float:
        return float(2 * self.rate * self._durations(plan) @ (self._rounding(plan) + blur))

    @property
    def _small_cost(self) -> float:
        return self.rate * float(self._data["processing"].min()) ** 2

    def _violations(self, plan: Plan, tolerance: float) -> Iterable[Violation]:
        free_from = np.maximum.accumulate(plan.start + self._durations(plan))
        idle = plan.start - np.concatenate([[0.0], free_from[:-1]])
        wording = "{0} starts {by} before time 0"
        yield from self._broken("start at 0 or later", plan, -plan.start, tolerance, wording)
        wording = "the machine idles for {by} before {0}"
        yield from self._broken("no idle time", plan, idle, tolerance, wording)
        yield from self._overlaps(plan, tolerance)
        yield from self._wrong_lengths(plan, tolerance)

    def _extra_columns(self, plan: Plan) -> dict[str, Any]:
        return {"due": self._clock.to_dates(self._due_dates(plan)), "cost": self._job_costs(plan)}

    def _details(self, plan: Plan) -> dict[str, Any]:
        return {"allowance": plan.allowance}

    def _plan(self, schedule: pd.DataFrame, details: Mapping[str, Any]) -> Plan:
        allowance = details.get("allowance")
        if not isinstance(allowance, Real) or not math.isfinite(allowance):
            raise InputError(
                'The schedule needs its allowance: pass {"allowance": ...} as details.'
            )
        return replace(super()._plan(schedule, details), allowance=float(allowance))

    def _decision_indexes(self) -> dict[str, list[Any]]:
        return super()._decision_indexes() | {"allowance": [None]}

    def _plan_of(self, decisions: Decisions, origin: float) -> Plan:
        plan = super()._plan_of(decisions, origin)
        return replace(plan, allowance=decisions["allowance"][None])

    def _decisions_of(self, plan: Plan) -> Decisions:
        assert plan.allowance is not None
        return super()._decisions_of(plan) | {"allowance": {None: plan.allowance}}
