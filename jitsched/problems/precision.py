"""Which differences, in time and in cost, are too small to mean anything."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from jitsched import limits
from jitsched.errors import figure, without_dust
from jitsched.problems.job_data import JobData
from jitsched.problems.plan import Plan

# The relative error that typing decimals as floats, and adding a few of them, can leave in a time.
ROUNDING = 2.0**-50
_SOLVER_DUST = limits.TOLERANCE / 100  # relative to the shortest job, or to the unit of cost


def rounding(data: JobData, plan: Plan) -> np.ndarray:
    """For each of the plan's jobs, a difference in time that counts as none."""
    ends = np.abs(plan.start) + np.abs(data.durations(plan))
    return ROUNDING * (ends + plan.origin) + data.clock.resolution


def blur(data: JobData, plan: Plan) -> np.ndarray:
    """How far each of the plan's times may be from the true one: its own last digits."""
    ends = np.abs(plan.start) + np.abs(data.durations(plan))
    return 2 * ROUNDING * ends + 2 * np.spacing(plan.origin) + 2 * data.clock.resolution


@dataclass(frozen=True)
class Precision:
    """The tolerances of one problem. This class suits costs that no rounding can move."""

    data: JobData
    price: Callable[[Plan], float]

    def scale(self, plan: Plan) -> float:
        """The size that relative tolerances on the plan's price refer to."""
        return abs(self.price(plan))

    def small_cost(self) -> float:
        """What the cheapest real mistake costs, such as missing a due date by a short job."""
        return 1.0

    def swing(self, plan: Plan, error: float) -> float:
        """How far the price can move, either way, if each time is off by rounding and `error`."""
        return 0.0

    def noise(self, plan: Plan) -> float:
        """How much of the plan's price may come from the rounding of its times to floats."""
        return self.swing(plan, 0.0)

    @property
    def cost_unit(self) -> float:
        """The least that `scale` counts as: 1, unless even a real mistake costs far less."""
        return min(1.0, 100 * self.small_cost())

    @property
    def time_tolerance(self) -> float:
        """By how much a solver's schedule may break a rule: 1e-6, or less for tiny jobs."""
        lengths = self.data.columns.get("processing", np.ones(1))
        return min(limits.TOLERANCE, 1e-3 * float(lengths.min()))

    @property
    def time_dust(self) -> float:
        """What a solver may leave in the last digits of a time. It is not shown to people."""
        shortest = float(self.data.columns.get("processing", np.ones(1)).min())
        return _SOLVER_DUST * min(shortest, 100.0)

    @property
    def cost_dust(self) -> float:
        """The same for a cost."""
        return _SOLVER_DUST * self.cost_unit

    def cost_text(self, cost: float) -> str:
        """A cost that comes from a solver's answer, for a message."""
        return figure(without_dust(cost, self.cost_dust))

    def allowance(self, plan: Plan) -> float:
        """The difference from the plan's price that counts as none."""
        return limits.TOLERANCE * max(self.cost_unit, self.scale(plan)) + self.noise(plan)


def common_step(lengths: np.ndarray, largest_time: float) -> float | None:
    """The longest step of which all the lengths are multiples, as far as floats can tell."""
    for parts in (1, 10, 60, 100, 1000, 3600, 10_000, 100_000, 1_000_000):
        scaled = lengths * parts
        whole = np.rint(scaled)
        error = ROUNDING * largest_time * parts
        if error < 1e-3 and np.abs(scaled - whole).max() <= error:
            return int(np.gcd.reduce(whole.astype(np.int64))) / parts or None
    return _step_within_longest(np.abs(lengths), largest_time)


def _step_within_longest(lengths: np.ndarray, largest_time: float) -> float | None:
    """A step that is no round number, such as a minute where the unit is a day.

    It cuts the longest length into equal parts, so each other length is a fraction of that one.
    Any float is close to some fraction, so only those count that are too simple for a coincidence.
    """
    longest = float(lengths.max())
    if not 0 < longest < math.inf:
        return None
    error = ROUNDING * max(largest_time, longest)
    parts, most_parts = 1, int(math.sqrt(longest / error) / 10)
    while parts <= most_parts:
        step = longest / parts
        misses = np.abs(lengths - step * np.rint(lengths / step))
        if misses.max() <= error:
            return step
        share = Fraction(lengths[misses.argmax()] / longest).limit_denominator(most_parts)
        if parts % share.denominator == 0:
            return None
        parts = math.lcm(parts, share.denominator)
    return None
