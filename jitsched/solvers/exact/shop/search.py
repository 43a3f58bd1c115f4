"""The state of a search in a shop, and the steps that prove things about it."""

import math
from collections.abc import Callable

import numpy as np

from jitsched.problems.shop import ShopDefinition
from jitsched.solvers.exact.budget import Budget
from jitsched.solvers.exact.kernels.compiling import heavy_kernel, interpreted
from jitsched.solvers.exact.order.search import TimedSearch
from jitsched.solvers.exact.shop.insertion import TIE, new_tree, prove
from jitsched.solvers.exact.shop.instance import (
    Instance,
    beyond,
    cost_before_origin,
    has_whole_optimum,
    instance_of,
    least_setups,
    tightened,
)
from jitsched.solvers.exact.shop.lines import Lines, empty_lines, empty_record
from jitsched.solvers.exact.shop.lower_bounds import lower_bound
from jitsched.solvers.exact.shop.timing import Times, empty_times, start_early


class ShopSearch(TimedSearch):
    """Costs are counted from the problem's origin here, and `offset` makes them true again."""

    def __init__(self, problem: ShopDefinition, budget: Budget) -> None:
        super().__init__(budget)
        self.problem, self.shop = problem, instance_of(problem)
        self.record, self.offset = empty_record(self.shop), cost_before_origin(problem)
        self.lower = -math.inf
        self.is_compiled = False  # whether kernels run compiled, or as plain Python
        self.blamed = np.flatnonzero(self.shop.deadline < np.inf)  # if infeasible, for these
        self.held_back = 0.0  # seconds, for the idle time of the last schedule
        self.watch = lambda: (self.cost + self.offset, self.lower + self.offset)

    @property
    def seconds_left(self) -> float:
        return super().seconds_left - self.held_back

    @property
    def cost(self) -> float:
        return float(self.record.cost[0])

    @property
    def enough(self) -> float:
        """A schedule that costs no more than this is optimal."""
        return self.lower + 2 * TIE * abs(self.lower)

    @property
    def is_open(self) -> bool:
        """Whether there is anything left to find, and any time to find it in."""
        return not self.infeasible and self.cost > self.enough and self.seconds_left > 0

    def raise_bound(self, steps: int) -> None:
        """Bound the cost, or find a job that cannot meet its deadline even with no rival."""
        shop, times = self.shop, empty_times(self.shop, 1)
        arguments = shop, empty_lines(shop), np.arange(len(shop.processing)), times
        hopeless = (_start_alone if self.is_compiled else interpreted(_start_alone))(*arguments)
        if hopeless >= 0:
            self.infeasible, self.blamed = True, np.array([hopeless])
            return
        due = tightened(shop, shop.due) if shop.takes_largest else shop.due
        bound = lower_bound(shop, times.start, due, least_setups(shop), steps)
        if has_whole_optimum(shop):
            bound = math.ceil(bound - 1e-9 * max(abs(bound), 1.0))
        self.lower = max(self.lower, float(bound))

    def search_completely(self, seconds: float) -> None:
        if self._run(seconds, prove, self.shop, new_tree(self.shop), self.record, self.lower):
            self.infeasible = self.cost == math.inf
            self.lower = self.cost
            if self.infeasible:
                self._acquit(self.seconds_left - max(2.0, self.budget.seconds / 10))

    def _acquit(self, seconds_to_leave: float) -> None:
        """Drop each deadline in turn, and leave it out if the others still cannot be met."""
        shop = instance_of(self.problem, only_rules=True)
        for job in self.blamed:
            others = self.blamed[self.blamed != job]
            deadline = np.full(len(shop.deadline), np.inf)
            deadline[others] = shop.deadline[others]
            eased, record = shop._replace(deadline=deadline), empty_record(shop)
            seconds = (self.seconds_left - seconds_to_leave) / 2
            finished = self._run(seconds, prove, eased, new_tree(eased), record, 0.0)
            if finished and record.cost[0] == math.inf:
                self.blamed = others

    def _run(self, seconds: float, kernel: Callable[..., bool], *arguments: object) -> bool:
        return self.run(seconds, kernel if self.is_compiled else interpreted(kernel), *arguments)


@heavy_kernel
def _start_alone(shop: Instance, lines: Lines, jobs: np.ndarray, times: Times) -> int:
    """Start each job as if it had no rival. Returns the first to miss its deadline, or -1."""
    start_early(shop, lines, jobs, times)
    for job in times.order:
        if beyond(shop, times.start[job] + shop.processing[job], shop.deadline[job]):
            return job
    return -1
