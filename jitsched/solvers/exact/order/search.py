"""The state of a search, and its clock."""

import math
import time
from collections.abc import Callable

import numpy as np

from jitsched.problems.precision import ROUNDING
from jitsched.problems.single_machine import SingleMachineDefinition
from jitsched.solvers.exact.budget import Budget
from jitsched.solvers.exact.kernels.jobs import Jobs
from jitsched.solvers.exact.kernels.pauses import PAUSES
from jitsched.solvers.exact.timing.line import time_order
from jitsched.solvers.waiting import Value, wait_for


class TimedSearch:
    """The best cost so far (`upper`), a proven bound (`lower`), and the time that is left."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.upper, self.lower = math.inf, 0.0
        self.infeasible = False
        self.stop = np.zeros(1, dtype=np.int64)  # kernels return soon after this is set
        self._deadline = PAUSES.clock() + budget.seconds
        self._timing = 0.0  # the seconds that timing one order takes
        self._reported = -math.inf
        self.watch: Callable[[], tuple[float, float]] = lambda: (self.upper, self.lower)

    @property
    def seconds_left(self) -> float:
        """Less the time for a kernel to notice the stop flag, and for the answer to be timed."""
        return self._deadline - PAUSES.clock() - 3 * self._timing

    def run(self, seconds: float, work: Callable[..., Value], *arguments: object) -> Value:
        """Call a function, whose last argument is the stop flag, for at most `seconds`."""
        until = PAUSES.clock() + min(seconds, self.seconds_left)

        def tick() -> None:
            if PAUSES.clock() >= until:
                self.stop[0] = 1
            now = time.monotonic()
            if self.budget.progress and now >= self._reported + 0.2:
                self._reported = now
                upper, lower = self.watch()
                self.budget.progress(upper if upper < math.inf else None, lower)

        self.stop[0] = 0
        tick()
        return wait_for(lambda: work(*arguments, self.stop), lambda: self.stop.fill(1), tick)


class Search(TimedSearch):
    """A search on one machine, with the best order so far."""

    def __init__(self, problem: SingleMachineDefinition, jobs: Jobs, budget: Budget) -> None:
        super().__init__(budget)
        self.problem, self.jobs = problem, jobs
        self.order: np.ndarray | None = None
        self.reached_memory_limit = False

        # An overrun this small is rounding. Forgiving it only relaxes the problem.
        local = problem.horizon[1] - problem.origin
        self.slack = ROUNDING * (problem.origin + len(problem) * abs(local))

    def note_memory_limit(self) -> None:
        self.reached_memory_limit = True

    def offer(self, order: np.ndarray) -> bool:
        """Time an order, and keep it if it is the best so far."""
        began = PAUSES.clock()
        plan = time_order(self.problem, order, certify=False).plan
        self._timing = min(PAUSES.clock() - began, 1e-6 * len(order))  # the first call loads code
        if plan is None:
            return False
        price = self.problem.price(plan)
        if better := (price < self.upper or self.order is None):
            self.order, self.upper = order.copy(), price
        return better
