"""The six objectives of a shop, and how far rounding can move each."""

from dataclasses import dataclass

import numpy as np

from jitsched.problems.job_data import JobData
from jitsched.problems.plan import Plan
from jitsched.problems.precision import Precision, blur, rounding
from jitsched.problems.schedule_form import Figures
from jitsched.problems.sorting import gathered

OBJECTIVES = ("early-tardy", "tardiness", "completion", "tardy-jobs", "makespan", "max-lateness")
WITHOUT_DUE = ("completion", "makespan")
LARGEST = ("makespan", "max-lateness")  # the others are sums over the jobs


@dataclass(frozen=True)
class ShopCosts:
    data: JobData
    objective: str

    def price(self, plan: Plan, grace: float = 0.0) -> float:
        """A job that ends no more than `grace` after its due date is not counted as tardy."""
        costs = self._of_jobs(plan, grace)
        return float(costs.max() if self.objective in LARGEST else costs.sum())

    def figures(self, plan: Plan) -> Figures:
        figures = {}
        if "due" in self.data.columns:
            lateness = self.lateness(plan)
            figures["earliness"] = np.where(lateness < 0, -lateness, 0.0)
            figures["tardiness"] = np.where(lateness > 0, lateness, 0.0)
        return figures | {"cost": self._of_jobs(plan, 0.0)}

    def lateness(self, plan: Plan) -> np.ndarray:
        """Negative for a job that is early. Rounding counts as none."""
        lateness = plan.start + self.data.durations(plan) - self.data.times("due", plan)
        return np.where(np.abs(lateness) > rounding(self.data, plan), lateness, 0.0)

    def weights(self, side: str, plan: Plan) -> np.ndarray:
        return gathered(self.data[f"{side}_weight"], plan.rows)

    def _of_jobs(self, plan: Plan, grace: float) -> np.ndarray:
        if self.objective in WITHOUT_DUE:
            end = plan.origin + (plan.start + self.data.durations(plan))
            return end if self.objective == "makespan" else self.weights("tardy", plan) * end
        lateness = self.lateness(plan)
        if self.objective == "max-lateness":
            return lateness
        if self.objective == "tardy-jobs":
            return self.weights("tardy", plan) * (lateness > grace)
        costs = self.weights("tardy", plan) * np.maximum(lateness, 0.0)
        if self.objective == "early-tardy":
            costs += self.weights("early", plan) * np.maximum(-lateness, 0.0)
        return costs


@dataclass(frozen=True)
class ShopPrecision(Precision):
    costs: ShopCosts

    def scale(self, plan: Plan) -> float:
        """Completions count from the origin here, or a millionth of a Unix time would pass."""
        objective, price = self.costs.objective, self.price(plan)
        if objective == "completion":
            return abs(price - plan.origin * float(self.data["tardy_weight"].sum()))
        if objective == "makespan":
            return abs(price - plan.origin)
        if objective == "max-lateness":
            return min(abs(price), float(np.abs(plan.start + self.data.durations(plan)).max()))
        return abs(price)

    def small_cost(self) -> float:
        objective, shortest = self.costs.objective, float(self.data["processing"].min())
        if objective in LARGEST:
            return shortest
        sides = ("early", "tardy") if objective == "early-tardy" else ("tardy",)
        weights = np.concatenate([self.data[f"{side}_weight"] for side in sides])
        lightest = float(weights[weights > 0].min()) if weights.any() else 1.0
        return lightest if objective == "tardy-jobs" else lightest * shortest

    def swing(self, plan: Plan, error: float) -> float:
        costs, reach = self.costs, error + 2 * rounding(self.data, plan)
        if costs.objective in LARGEST:
            return 2 * float(reach.max())
        weights = costs.weights("tardy", plan)
        if costs.objective == "completion":
            return 2 * float(weights @ reach)
        lateness = costs.lateness(plan)
        if costs.objective == "tardy-jobs":  # only a job at the edge of the tolerance can tip
            return float(weights @ (np.abs(lateness - self.time_tolerance) <= error))
        slopes = weights * (lateness > -reach)
        if costs.objective == "early-tardy":
            slopes += costs.weights("early", plan) * (lateness < reach)
        return 2 * float(slopes @ reach)

    def noise(self, plan: Plan) -> float:
        """Only a job that pays can have been overpriced, however heavy the others are."""
        costs, digits = self.costs, blur(self.data, plan)
        if costs.objective == "tardy-jobs":
            return 0.0
        if costs.objective in LARGEST:
            return float(digits.max() + 2 * np.spacing(abs(self.price(plan))))
        slopes = costs.weights("tardy", plan)
        if costs.objective != "completion":
            lateness = costs.lateness(plan)
            slopes = slopes * (lateness > 0)
            if costs.objective == "early-tardy":
                slopes += costs.weights("early", plan) * (lateness < 0)
        return float(slopes @ digits)
