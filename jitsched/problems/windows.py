"""Problems in which each job pays for starting too early or ending too late."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any

from jitsched._lazy import np, pd
from jitsched.errors import InputError, TableError, quoted
from jitsched.problems import penalties, tables
from jitsched.problems.base import Problem
from jitsched.problems.penalties import Penalty
from jitsched.problems.sorting import gathered
from jitsched.results import Plan

_LARGE_TIME = 1e5  # from here on, a solver's tolerances reach the last digits of a float


@dataclass(frozen=True)
class Costs:
    """The earliness costs, or the tardiness costs, of all the rows."""

    weight: np.ndarray
    penalties: tuple[Penalty, ...]  # the distinct ones
    choice: np.ndarray  # each row's position in `penalties`

    @property
    def paid(self) -> np.ndarray:
        """Which rows can incur a cost."""
        real = np.array([bool(penalty.terms or penalty.function) for penalty in self.penalties])
        return (self.weight > 0) & (real[0] if len(real) == 1 else real[self.choice])

    @property
    def used(self) -> list[Penalty]:
        """The penalties that some row can really incur."""
        return [self.penalties[choice] for choice in np.unique(self.choice[self.paid])]

    def __call__(self, rows: np.ndarray, deviation: np.ndarray) -> np.ndarray:
        deviation = np.maximum(deviation, 0.0)
        weight = gathered(self.weight, rows)
        with np.errstate(over="ignore", invalid="ignore"):
            if len(self.penalties) == 1:
                amount = self.penalties[0](deviation)
            else:
                amount = np.empty(len(rows))
                for choice, places in pd.Series(rows).groupby(self.choice[rows]).indices.items():
                    amount[places] = self.penalties[choice](deviation[places])
            return np.where(weight > 0, weight * amount, 0.0)


class WindowProblem(Problem):
    """A job's cost is its weight times its penalty, for earliness and for tardiness."""

    @property
    def objective(self) -> str:
        """How the costs combine: "sum" or "max"."""
        return self._options.get("objective", "max")

    @property
    def early_penalty(self) -> Mapping[str, Penalty]:
        """Each id's earliness penalty, without its weight."""
        return MappingProxyType(self._penalties_by_id["early"])

    @property
    def tardy_penalty(self) -> Mapping[str, Penalty]:
        """Each id's tardiness penalty, without its weight."""
        return MappingProxyType(self._penalties_by_id["tardy"])

    @property
    @abstractmethod
    def horizon(self) -> tuple[float, float]:
        """Two times between which some optimal schedule lies, if there is a schedule at all."""

    @property
    def _widest_horizon(self) -> tuple[float, float]:
        """A horizon that holds whatever the penalties are."""
        return self.horizon

    def _on_time_starts(self, origin: float) -> tuple[np.ndarray, np.ndarray]:
        """For each row, the start before which it is early and the one after which it is tardy."""
        latest = self._since("window_end", origin) - self._data["processing"]
        return self._since("window_start", origin).copy(), latest

    def _prepare(self) -> None:
        self._early = self._costs("early")
        self._tardy = self._costs("tardy")

    def _start_no_sooner_than_zero(self, column: str) -> None:
        if self._data[column].min() < 0:
            self._data[column] = np.maximum(self._data[column], 0.0)

    def _costs(self, side: str) -> Costs:
        column = f"{side}_penalty"
        try:
            default = self._penalty(self._options[side])
        except InputError as error:
            raise InputError(f"option {side}: {error}") from error.__cause__
        weight = self._data[f"{side}_weight"]
        if column not in self._data:
            return Costs(weight, (default,), np.zeros(len(self), dtype=np.int64))
        cells = pd.Series(self._data[column], dtype=object)
        tables.refuse(
            ~cells.map(pd.api.types.is_hashable).to_numpy(bool),
            column,
            lambda row: f"{quoted(cells[row])} is not a penalty. Give text or a function.",
        )
        codes, distinct = pd.factorize(np.where(tables.is_empty(cells), np.array(default), cells))
        positions: dict[Penalty, int] = {}
        choices = []
        for code, cell in enumerate(distinct):
            try:
                choices.append(positions.setdefault(self._penalty(cell), len(positions)))
            except InputError as error:
                raise TableError(str(error), column, [(codes == code).argmax()]) from None
        return Costs(weight, tuple(positions), np.array(choices)[codes])

    def _penalty(self, given: Any) -> Penalty:
        penalty = penalties.penalty(given, self._reach if callable(given) else 0.0)
        if self.objective == "sum" and not penalty.convex:
            raise InputError(
                f"{quoted(penalty)} is not convex, as a penalty in a sum must be. "
                "Use a convex one (exponents of 1 or more), or the objective max."
            )
        return penalty

    @cached_property
    def _reach(self) -> float:
        """No job is further than this from its window, inside the horizon."""
        first, last = self._widest_horizon
        early_before, tardy_after = self._on_time_starts(0.0)
        return float(max(early_before.max() - first, last - tardy_after.min(), 1.0))

    @cached_property
    def _penalties_by_id(self) -> dict[str, dict[str, Penalty]]:
        return {
            side: {i: costs.penalties[c] for i, c in zip(self._ids, costs.choice, strict=True)}
            for side, costs in (("early", self._early), ("tardy", self._tardy))
        }

    @property
    def _origin(self) -> float:
        first = self.horizon[0]
        return float(np.floor(first)) if first >= _LARGE_TIME else 0.0

    def _signed_deviations(self, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
        """Earliness and tardiness, negative by as much as a job has to spare."""
        early_before, tardy_after = self._on_time_starts(plan.origin)
        return early_before[plan.rows] - plan.start, plan.start - tardy_after[plan.rows]

    def _deviations(self, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
        """Earliness and tardiness. Rounding counts as none: a square root would magnify it."""
        earliness, tardiness = self._signed_deviations(plan)
        rounding = self._rounding(plan)
        earliness = np.where(earliness > rounding, earliness, 0.0)
        tardiness = np.where(tardiness > rounding, tardiness, 0.0)
        return earliness, tardiness

    def _job_costs(self, rows: np.ndarray, earliness: Any, tardiness: Any) -> np.ndarray:
        combine = np.add if self.objective == "sum" else np.maximum
        return combine(self._early(rows, earliness), self._tardy(rows, tardiness))

    def _total(self, costs: np.ndarray) -> float:
        return float(costs.sum() if self.objective == "sum" else costs.max())

    def _price(self, plan: Plan) -> float:
        return self._total(self._job_costs(plan.rows, *self._deviations(plan)))

    def _priced_schedule(self, plan: Plan) -> tuple[float, pd.DataFrame]:
        schedule = self._schedule(plan)  # it holds each job's cost already
        return self._total(schedule["cost"].to_numpy()), schedule

    def _price_noise(self, plan: Plan) -> float:
        """Only a job that pays can have been overpriced, however heavy the others are."""
        (earliness, tardiness), blur = self._deviations(plan), self._blur(plan)
        least = self._job_costs(plan.rows, earliness - blur, tardiness - blur)
        return self._price(plan) - self._total(least)

    def _price_swing(self, plan: Plan, blur: float) -> float:
        earliness, tardiness = self._signed_deviations(plan)
        reach = blur + 2 * self._rounding(plan)
        most = self._job_costs(plan.rows, earliness + reach, tardiness + reach)
        least = self._job_costs(plan.rows, earliness - reach, tardiness - reach)
        return self._total(most) - self._total(least)

    @cached_property
    def _small_cost(self) -> float:
        shortest, costs = self._data["processing"].min(), [1.0]
        for side in (self._early, self._tardy):
            for choice, penalty in enumerate(side.penalties):
                weights = side.weight[(side.choice == choice) & (side.weight > 0)]
                free = min((term.kink for term in penalty.terms), default=0.0)
                if len(weights) and (amount := float(penalty(free + shortest))) > 0:
                    costs.append(weights.min() * amount)
        return float(min(costs))

    def _extra_columns(self, plan: Plan) -> dict[str, Any]:
        earliness, tardiness = self._deviations(plan)
        cost = self._job_costs(plan.rows, earliness, tardiness)
        return {"earliness": earliness, "tardiness": tardiness, "cost": cost}
