"""Choose the order of jobs on one machine. This is NP-hard, so the search keeps to a budget.

`windows` decides whether any order meets the deadlines, which settles a max objective too
(`least_maximum`). For a sum (`least_sum`), `dynasearch`, `retiming` and `common_date` find
schedules, `lagrangian` bounds the optimum on the network of `grid`, and `subsets` closes the gap.
"""

from itertools import permutations

import numpy as np

from jitsched.problems.single_machine import SingleMachine
from jitsched.proofs import NoCost, Overload
from jitsched.results import Solution, Status
from jitsched.solvers.exact.budget import Budget
from jitsched.solvers.exact.jobs import single_machine_jobs
from jitsched.solvers.exact.sequencing import least_maximum, least_sum, windows
from jitsched.solvers.exact.sequencing.search import Search
from jitsched.solvers.exact.timing import time_order

MOST_ENUMERATED = 5  # jobs; so few orders are tried sooner than the search is loaded


def choose_order(problem: SingleMachine, budget: Budget) -> Solution:
    search = Search(problem, single_machine_jobs(problem), budget)
    details = {}
    try:
        if len(problem) <= MOST_ENUMERATED:
            _try_every_order(search)
        else:
            windows.find_first_order(search)
        if search.infeasible:
            return _infeasible(search)
        if search.order is not None and search.upper > search.lower:
            (least_maximum if problem.objective == "max" else least_sum).improve(search)
        timed_out = search.seconds_left <= 0
        reason = "The time limit was reached" if timed_out else "Rounding stopped the search"
    except KeyboardInterrupt:
        details, reason = {"interrupted": True}, "Interrupted"
    except MemoryError:
        reason = "The memory ran short"

    plan = None if search.order is None else time_order(problem, search.order).plan
    if plan is None:
        message = f"{reason} before any order was found that meets the deadlines."
        return Solution(Status.UNKNOWN, details=details, message=message)
    price = problem._price(plan)
    if price - search.lower <= 1e-8 * price + 4 * problem._price_noise(plan):
        return Solution(Status.OPTIMAL, plan, NoCost() if price == 0 else None, details=details)
    message = f"{reason} before the schedule was proven optimal."
    return Solution(Status.FEASIBLE, plan, bound=search.lower, details=details, message=message)


def _try_every_order(search: Search) -> None:
    for order in permutations(range(len(search.problem))):
        search.offer(np.array(order))
    search.lower, search.infeasible = search.upper, search.order is None


def _infeasible(search: Search) -> Solution:
    rows, amount = windows.overload(search.jobs, search.slack)
    if len(rows):
        proof = Overload(tuple(search.problem._ids[rows]), amount)
        return Solution(Status.INFEASIBLE, certificate=proof)
    message = "No order meets all the releases and deadlines: a complete search found none."
    return Solution(Status.INFEASIBLE, message=message)
