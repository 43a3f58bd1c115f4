"""Run the search that suits the objective, and say what it has proven."""

from itertools import permutations

import numpy as np

from jitsched.problems.plan import Details
from jitsched.problems.proofs import NoCost, Overload
from jitsched.problems.single_machine import SingleMachineDefinition
from jitsched.solvers.exact.budget import Budget
from jitsched.solvers.exact.claim import Claim
from jitsched.solvers.exact.kernels.jobs import single_machine_jobs
from jitsched.solvers.exact.order import deadlines, least_maximum, least_sum
from jitsched.solvers.exact.order.search import Search
from jitsched.solvers.exact.timing.line import time_order
from jitsched.solvers.status import Status

MOST_ENUMERATED = 5  # jobs; so few orders are tried sooner than the search is loaded


def choose_order(problem: SingleMachineDefinition, budget: Budget) -> Claim:
    search = Search(problem, single_machine_jobs(problem), budget)
    details: Details = {}
    try:
        if len(problem) <= MOST_ENUMERATED:
            _try_every_order(search)
        else:
            deadlines.find_first_order(search)
        if search.infeasible:
            return _infeasible(search)
        if search.order is not None and search.upper > search.lower:
            (least_maximum if problem.objective == "max" else least_sum).improve(search)
        reason = _reason_for_ending(search)
    except KeyboardInterrupt:
        details, reason = {"interrupted": True}, "Interrupted"
    except MemoryError:
        reason = "The memory ran short"

    plan = None if search.order is None else time_order(problem, search.order).plan
    if plan is None:
        message = f"{reason} before any order was found that meets the deadlines."
        return Claim(Status.UNKNOWN, details=details, message=message)
    price = problem.price(plan)
    if price - search.lower <= 1e-8 * price + 4 * problem.precision.noise(plan):
        return Claim(Status.OPTIMAL, plan, NoCost() if price == 0 else None, details=details)
    message = f"{reason} before the schedule was proven optimal."
    return Claim(Status.FEASIBLE, plan, bound=search.lower, details=details, message=message)


def _reason_for_ending(search: Search) -> str:
    if search.reached_memory_limit:
        return f"The memory limit of {search.budget.memory / 1e9:g} GB was reached"
    timed_out = search.seconds_left <= 0
    return "The time limit was reached" if timed_out else "Rounding errors stopped the search"


def _try_every_order(search: Search) -> None:
    for order in permutations(range(len(search.problem))):
        search.offer(np.array(order))
    search.lower, search.infeasible = search.upper, search.order is None


def _infeasible(search: Search) -> Claim:
    rows, amount = deadlines.overload(search.jobs, search.slack)
    if len(rows):
        proof = Overload(tuple(search.problem.data.ids[rows]), amount)
        return Claim(Status.INFEASIBLE, certificate=proof)
    message = "No order meets all the releases and deadlines: a complete search found none."
    return Claim(Status.INFEASIBLE, message=message)
