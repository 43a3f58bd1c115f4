"""Run the algorithm that suits a shop, and say what it has proven."""

import math

from jitsched.errors import listing
from jitsched.problems.plan import Details, Plan
from jitsched.problems.proofs import NoCost
from jitsched.problems.shop import ShopDefinition
from jitsched.problems.sorting import stable_order
from jitsched.solvers.exact.budget import Budget
from jitsched.solvers.exact.claim import Claim
from jitsched.solvers.exact.shop.classics import rule_for
from jitsched.solvers.exact.shop.conflicts import find_conflict
from jitsched.solvers.exact.shop.early_tardy import NEVER_COMPILED, solve_twin, twin_of
from jitsched.solvers.exact.shop.local_search import LocalSearch
from jitsched.solvers.exact.shop.search import ShopSearch
from jitsched.solvers.status import Status

MOST_INTERPRETED = 8  # jobs; the complete search first gets a second as plain Python
MOST_LIKELY_PROVEN = 16  # jobs; the complete search gets most of the time
MOST_SEARCHED = 60  # jobs; it gets a tenth, which is enough where few choices are open


def solve(problem: ShopDefinition, budget: Budget) -> Claim:
    if rule := rule_for(problem):
        return rule(problem)
    if twin := twin_of(problem):
        return solve_twin(twin, budget)
    search: ShopSearch | None = None
    details: Details = {}
    try:
        search = ShopSearch(problem, budget)
        if conflict := find_conflict(problem, search.shop):
            return Claim(Status.INFEASIBLE, certificate=conflict)
        _search(search)
        timed_out = search.seconds_left <= 0
        reason = "The time limit was reached" if timed_out else "Rounding errors stopped the search"
    except KeyboardInterrupt:
        details, reason = {"interrupted": True}, "Interrupted"
    except MemoryError:
        reason = "The memory ran short"

    if search is not None and search.infeasible:
        return Claim(Status.INFEASIBLE, details=details, message=_blame(search))
    if search is None or search.cost == math.inf:
        message = f"{reason} before any schedule was found that keeps every rule."
        return Claim(Status.UNKNOWN, details=details, message=message)
    return _claim(search, reason, details)


def _search(search: ShopSearch) -> None:
    jobs = len(search.problem)
    if jobs <= MOST_INTERPRETED:
        search.raise_bound(steps=0)
        if search.is_open:
            briefly = min(1.0, search.seconds_left / 4)
            search.search_completely(math.inf if jobs <= NEVER_COMPILED else briefly)
        if not search.is_open:
            return
    search.is_compiled = True
    search.raise_bound(steps=min(60, int(1e5 * search.budget.seconds / jobs)))
    if search.infeasible:
        return
    local = LocalSearch(search)
    if jobs <= MOST_SEARCHED:
        local.improve(search.seconds_left / 5, rounds=4)
        if search.is_open:
            share = 0.9 if jobs <= MOST_LIKELY_PROVEN else 0.1
            search.search_completely(share * search.seconds_left)
    local.improve(math.inf)


def _claim(search: ShopSearch, reason: str, details: Details) -> Claim:
    """The problem's own price decides, so that no slip in the search's costs passes as a proof."""
    problem, record = search.problem, search.record
    rows = stable_order(record.start)
    plan = Plan(rows, record.start[rows], problem.origin, machine=record.machine[rows])
    price, lower = problem.price(plan), search.lower + search.offset
    if price - lower <= 1e-9 * abs(search.cost) + 4 * problem.precision.noise(plan):
        is_free = price == 0 and problem.objective != "max-lateness"
        return Claim(Status.OPTIMAL, plan, NoCost() if is_free else None, details=details)
    message = f"{reason} before the schedule was proven optimal."
    return Claim(Status.FEASIBLE, plan, bound=lower, details=details, message=message)


def _blame(search: ShopSearch) -> str:
    names = search.problem.data.ids[search.blamed]
    if len(names) == 1:
        return (
            f"No schedule exists: {names[0]} cannot meet its deadline, even if no other job has "
            "one. Look at its release, its setups, the breaks and the jobs that it waits for."
        )
    return (
        f"No schedule exists: a complete search found that {listing(names)} cannot all meet "
        "their deadlines, even if no other job has one."
    )
