"""`explain` for a shop: why the schedule is best, or how far from it, and where its cost lies."""

import numpy as np

from jitsched.errors import by_count, counted, figure, listing
from jitsched.problems import proofs
from jitsched.problems.plan import Plan
from jitsched.problems.precision import rounding
from jitsched.problems.shop import ShopDefinition
from jitsched.reporting.subjects import Solved
from jitsched.reporting.timeliness import timeliness
from jitsched.solvers.exact.shop import classics, early_tardy

_RULES: dict[classics.Rule, str] = {
    classics.smith: (
        "The jobs run in falling order of weight divided by length, which is Smith's rule. Two "
        "neighbours in the other order could trade places and save cost, so no order is better."
    ),
    classics.shortest_first: (
        "The jobs are dealt to the machines in turn, shortest first. A job's length counts once "
        "for itself and once for each job behind it, and here the longest count the fewest times."
    ),
    classics.earliest_due_date: "The jobs run in order of due date, which is Jackson's rule.",
    classics.lawler: (
        "The order is built from the end by Lawler's rule: of the jobs that none of the rest "
        "waits for, the one that is due last goes last."
    ),
    classics.moore_hodgson: (
        "The jobs were taken by due date, and whenever one would have been late, the longest so "
        "far was put off to the end. This rule of Moore and Hodgson leaves the fewest jobs tardy."
    ),
}


def explain_shop(problem: ShopDefinition, result: Solved) -> str:
    plan = problem.form.read(result.schedule, result.details)
    if isinstance(result.certificate, proofs.LastToEnd):
        where = _last_to_end(problem, plan, result.certificate.count)
    elif problem.objective in ("makespan", "max-lateness"):
        where = _critical_path(problem, plan)
    else:
        where = _shares(problem, plan)
    return f"{_method(problem, result)} {where}"


def _method(problem: ShopDefinition, result: Solved) -> str:
    if result.status != "optimal":
        if not result.bound:
            return "The search did not finish, so a better schedule may exist."
        bound = figure(result.bound)
        return f"The search did not finish; no schedule has an objective below {bound}."
    if rule := classics.rule_for(problem):
        return _RULES[rule]
    if isinstance(result.certificate, proofs.NoCost):
        return "The schedule costs nothing, so none is better."
    if early_tardy.twin_of(problem):
        return (
            "With one machine and no setups, breaks or precedence, this is the problem "
            "early-tardy, whose algorithm proved that no schedule is better."
        )
    return "The search proved that no choice of machines, orders and idle time is better."


def _last_to_end(problem: ShopDefinition, plan: Plan, count: int) -> str:
    names = problem.data.ids[plan.rows[:count]]
    if count == 1:
        return f"{names[0]} has the largest lateness, although it starts as soon as it can."
    end = plan.origin + plan.start[count - 1] + problem.data.durations(plan)[count - 1]
    return (
        f"{names[-1]} has the largest lateness. In any order, the last of {listing(names)} ends "
        f"at {problem.data.clock.describe(end, ends=True)} or after, and none that could be last "
        f"is due later than {names[-1]}."
    )


def _critical_path(problem: ShopDefinition, plan: Plan) -> str:
    """Follow the job that sets the objective back through the jobs that it had to wait for."""
    assert plan.machine is not None
    data, end = problem.data, plan.start + problem.data.durations(plan)
    place_of, blurred = np.argsort(plan.rows), 8 * rounding(data, plan)
    by_machine, held_by = np.argsort(plan.machine, kind="stable"), np.full(len(end), -1)
    neighbours = np.diff(plan.machine[by_machine]) == 0
    before, after = by_machine[:-1][neighbours], by_machine[1:][neighbours]
    setup = problem.setup_between(plan.rows[before], plan.rows[after])
    first, second = place_of[problem.arcs].T
    for earlier, later, gap in (first, second, 0.0), (before, after, setup):
        touches = (plan.start[later] - end[earlier] - gap <= blurred[later]) & (earlier < later)
        held_by[later[touches]] = earlier[touches]

    lateness = end if problem.objective == "makespan" else end - data.times("due", plan)
    path = [int(lateness.argmax())]
    while held_by[path[-1]] >= 0:
        path.append(int(held_by[path[-1]]))
    names = data.ids[plan.rows[path[::-1]]]
    role = "ends last" if problem.objective == "makespan" else "has the largest lateness"
    text = f"{names[-1]} {role}."
    if len(names) == 1:
        return f"{text} It waits for no other job."
    return f"{text} In the chain {listing(names)}, each job waits for the one before."


def _shares(problem: ShopDefinition, plan: Plan) -> str:
    data, end = problem.data, plan.start + problem.data.durations(plan)
    weight, names = data["tardy_weight"][plan.rows], data.ids[plan.rows]
    if problem.objective == "completion":
        return _dearest(names, weight * (plan.origin + end))
    lateness, least = end - data.times("due", plan), rounding(data, plan)
    early, tardy = lateness < -least, lateness > least
    if problem.objective == "tardy-jobs":
        if not tardy.any():
            return "No job ends late."
        verb = by_count(tardy.sum(), "ends", "end")
        return f"Of {counted(len(end), 'job')}, {listing(names[tardy])} {verb} late."
    costs = weight * lateness * tardy
    if problem.objective == "early-tardy":
        costs -= data["early_weight"][plan.rows] * lateness * early
    return f"{timeliness(len(end), early.sum(), tardy.sum())} {_dearest(names, costs)}"


def _dearest(names: np.ndarray, costs: np.ndarray) -> str:
    if not costs.any():
        return "No job pays anything."
    if np.count_nonzero(costs) == 1:
        return f"{names[costs.argmax()]} bears all of the cost."
    return (
        f"{names[costs.argmax()]} bears the most, with {costs.max() / costs.sum():.1%} of the cost."
    )
