"""Level scheduling, or product rate variation: Miltenburg (1989), Inman and Bulfin (1991)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from jitsched import limits
from jitsched._lazy import np, pd
from jitsched.errors import TableError, counted, figure
from jitsched.problems import tables
from jitsched.problems.base import Decisions, Problem
from jitsched.problems.clock import Clock
from jitsched.problems.schema import Column, Kind, Option
from jitsched.results import Plan, Violation


class Level(Problem):
    """Sequence a mix of products on one line, so that each is made at an even rate.

    D units fill the slots 1 to D.
    output: minimise, over slots t and products,  sum((units made by t - t * demand / D)^2).
    dates: minimise, over each product's units k,  sum((slot - (k - 1/2) * D / demand)^2).
    """

    name = "level"
    _COLUMNS = (
        Column("product", Kind.ID, "the product's id; the row number by default"),
        Column("demand", Kind.COUNT, "how many units to make", required=True),
    )
    _OPTIONS = (
        Option(
            "objective",
            "output",
            "Keep cumulative output near the ideal, or each unit near its ideal date.",
            ("output", "dates"),
        ),
    )

    @property
    def objective(self) -> str:
        return self._options["objective"]

    @property
    def units(self) -> int:
        """The total demand, which is also the number of slots."""
        return int(self._data["demand"].sum())

    def _prepare(self) -> None:
        if (total := self._data["demand"].sum()) > limits.LEVEL_UNITS:
            raise TableError(
                f"it adds up to {total:,.0f} units, and the limit is {limits.LEVEL_UNITS:,}. "
                "Count in batches, or plan a shorter period.",
                "demand",
            )
        self._data["demand"] = self._data["demand"].astype(np.int64)

    # A plan has one entry for each unit: `rows` is its product and `start` its slot. A model may
    # place part of a unit; `duration` then holds the shares.

    def _price(self, plan: Plan) -> float:
        demand, units = self._data["demand"], self.units
        by_product = np.argsort(plan.rows, kind="stable")
        product, slot = plan.rows[by_product], plan.start[by_product].astype(float)
        made = np.arange(1, len(product) + 1) - np.searchsorted(product, product)
        rate = demand / units
        if self.objective == "dates":
            return float(((slot - (made - 0.5) / rate[product]) ** 2).sum())

        # A product's output is constant from each of its slots to the next, and 0 before them.
        is_last = np.append(product[1:] != product[:-1], True)[: len(product)]
        until = np.where(is_last, units + 1, np.roll(slot, -1))
        first = np.full(len(self), units + 1.0)
        first[product[made == 1]] = slot[made == 1]
        return _squares(0, rate, 1, first) + _squares(made, rate[product], slot, until)

    def _violations(self, plan: Plan, tolerance: float) -> Iterable[Violation]:
        share = np.ones(len(plan.rows)) if plan.duration is None else plan.duration
        for place in np.flatnonzero(np.abs(share - 1) > tolerance):
            product, amount = self._ids[plan.rows[place]], float(share[place])
            message = f"slot {plan.start[place]} holds {figure(amount)} of a unit of {product}"
            yield Violation("whole units", (product,), abs(amount - 1), message)
        made = np.bincount(plan.rows, share, len(self))
        demand = self._data["demand"]
        for row in np.flatnonzero(np.abs(made - demand) > tolerance * demand):
            product = self._ids[row]
            message = f"{product} is made {figure(made[row])} times for a demand of {demand[row]}"
            yield Violation("demand", (product,), float(abs(made[row] - demand[row])), message)
        load = np.bincount(plan.start, share, self.units + 1)[1:]
        for slot in np.flatnonzero(np.abs(load - 1) > tolerance) + 1:
            products = tuple(self._ids[plan.rows[plan.start == slot]])
            message = f"slot {slot} holds {figure(load[slot - 1])} units instead of 1"
            yield Violation("one unit a slot", products, float(abs(load[slot - 1] - 1)), message)

    def _schedule(self, plan: Plan) -> pd.DataFrame:
        return pd.DataFrame({"slot": plan.start, "product": self._ids[plan.rows]})

    def _no_schedule(self) -> pd.DataFrame:
        return pd.DataFrame(columns=["slot", "product"])

    def _plan(self, schedule: pd.DataFrame, details: Mapping[str, Any]) -> Plan:
        rows = self._rows_of(schedule)
        cells = schedule.get("slot", pd.Series(np.arange(1, len(rows) + 1)))
        slot = tables.numbers(cells, Column("slot", Kind.COUNT, "", required=True), Clock())
        reason = f"there are only {counted(self.units, 'slot')}. Remove the row."
        tables.refuse(slot > self.units, "slot", lambda _: reason)
        order = np.argsort(slot, kind="stable")
        return Plan(rows[order], slot[order].astype(np.int64))

    def _decision_indexes(self) -> dict[str, list[Any]]:
        return {"place": [(name, slot) for slot in range(1, self.units + 1) for name in self._ids]}

    def _plan_of(self, decisions: Decisions, origin: float) -> Plan:
        values = [decisions["place"][index] for index in self._decision_indexes()["place"]]
        share = np.reshape(values, (self.units, len(self)))
        slots, rows = np.nonzero(np.abs(share) > limits.TOLERANCE)
        return Plan(rows, slots + 1, duration=share[slots, rows])

    def _decisions_of(self, plan: Plan) -> Decisions:
        placed = set(zip(self._ids[plan.rows], plan.start.tolist(), strict=True))
        return {"place": {i: float(i in placed) for i in self._decision_indexes()["place"]}}


def _squares(made: Any, rate: np.ndarray, first: Any, until: np.ndarray) -> float:
    """The sum of (made - rate * t)^2 for first <= t < until, as its mean squared plus variance."""
    count = until - first
    mean = made - rate * (first + until - 1) / 2
    return float((count * (mean**2 + rate**2 * (count**2 - 1) / 12)).sum())
