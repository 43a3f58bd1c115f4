"""The state of a search, and its clock."""

import logging
import math
import time
from collections.abc import Callable

import numpy as np

from jitsched.problems.precision import ROUNDING
from jitsched.problems.single_machine import SingleMachineDefinition
from jitsched.solvers.exact.budget import Budget
from jitsched.solvers.exact.kernels.compiling import prepare
from jitsched.solvers.exact.kernels.jobs import Jobs
from jitsched.solvers.exact.timing.line import time_order
from jitsched.solvers.waiting import Value, wait_for


class TimedSearch:
    """The best cost so far (`upper`), a proven bound (`lower`), and the time that is left."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.upper, self.lower = math.inf, 0.0
        self.infeasible = False
        self.stop = np.zeros(1, dtype=np.int64)  # kernels return soon after this is set
        self._deadline = time.monotonic() + budget.seconds
        self._timing = 0.0  # the seconds that timing one order takes
        self._reported, self._compiling = -math.inf, False
        self.watch: Callable[[], tuple[float, float]] = lambda: (self.upper, self.lower)

    @property
    def seconds_left(self) -> float:
        """Less the time for a kernel to notice the stop flag, and for the answer to be timed."""
        return self._deadline - time.monotonic() - 3 * self._timing

    def call(self, kernel: Callable[..., Value], *arguments: object) -> Value:
        """Call a kernel that ends quickly by itself."""
        self._prepare(kernel, *arguments)
        return kernel(*arguments)

    def run(self, seconds: float, kernel: Callable[..., Value], *arguments: object) -> Value:
        """Call a kernel, whose last argument is the stop flag, for at most `seconds`."""
        self._prepare(kernel, *arguments, self.stop)
        return self.supervise(seconds, kernel, *arguments)

    def supervise(self, seconds: float, work: Callable[..., Value], *arguments: object) -> Value:
        """Like `run`, for a function that needs no compiling."""
        until = time.monotonic() + min(seconds, self.seconds_left)

        def tick() -> None:
            now = time.monotonic()
            if now >= until:
                self.stop[0] = 1
            if self.budget.progress and now >= self._reported + 0.2:
                self._reported = now
                upper, lower = self.watch()
                self.budget.progress(upper if upper < math.inf else None, lower)

        self.stop[0] = 0
        tick()
        return wait_for(lambda: work(*arguments, self.stop), lambda: self.stop.fill(1), tick)

    def _prepare(self, kernel: Callable[..., object], *arguments: object) -> None:
        began = time.monotonic()
        if prepare(kernel, *arguments):
            self._deadline += time.monotonic() - began  # compiling happens once, and is free
            if not self._compiling:
                self._compiling = True
                logging.getLogger("jitsched").info(
                    "Compiling the search. This happens once, and takes about half a minute."
                )


class Search(TimedSearch):
    """A search on one machine, with the best order so far."""

    def __init__(self, problem: SingleMachineDefinition, jobs: Jobs, budget: Budget) -> None:
        super().__init__(budget)
        self.problem, self.jobs = problem, jobs
        self.order: np.ndarray | None = None

        # An overrun this small is rounding. Forgiving it only relaxes the problem.
        local = problem.horizon[1] - problem.origin
        self.slack = ROUNDING * (problem.origin + len(problem) * abs(local))

    def offer(self, order: np.ndarray) -> bool:
        """Time an order, and keep it if it is the best so far."""
        began = time.monotonic()
        plan = time_order(self.problem, order, certify=False).plan
        self._timing = min(time.monotonic() - began, 1e-6 * len(order))  # compiling is not timing
        if plan is None:
            return False
        price = self.problem.price(plan)
        if better := (price < self.upper or self.order is None):
            self.order, self.upper = order.copy(), price
        return better
