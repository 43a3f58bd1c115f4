"""`explain`: what limits the optimum, in a few sentences drawn from its certificate."""

from functools import singledispatch

import numpy as np

from jitsched.errors import InputError, counted, figure, listing
from jitsched.problems import proofs
from jitsched.problems.base import definition_of
from jitsched.problems.definition import Definition
from jitsched.problems.due_date import DueDateDefinition
from jitsched.problems.machine_speed import MachineSpeedDefinition
from jitsched.problems.machine_time import MachineTimeDefinition
from jitsched.problems.precision import rounding
from jitsched.problems.shop import ShopDefinition
from jitsched.problems.single_machine import SingleMachineDefinition
from jitsched.reporting.shop_explanations import explain_shop
from jitsched.reporting.subjects import Solved
from jitsched.solvers.exact.timing.line import time_order


def explain(result: Solved) -> str:
    """Say why an exact result is what it is."""
    if result.solver != "exact":
        raise InputError("Explanations come from the exact algorithm. Solve with the solver exact.")
    problem = definition_of(result.problem)
    if result.objective is None:
        return result.message
    if isinstance(problem, ShopDefinition):
        return explain_shop(problem, result)
    if result.certificate is not None:
        return _sentences(result.certificate, problem, result)
    if not isinstance(problem, SingleMachineDefinition):
        return _level(result)
    search = "A complete search found no better order."
    if result.status != "optimal":
        search = f"The search did not finish; no order costs less than {figure(result.bound or 0)}."
    timed = time_order(problem, problem.form.rows_of(result.schedule))
    return f"{search} {_sentences(timed.certificate, problem, result)}"


@singledispatch
def _sentences(certificate: object, problem: Definition, result: Solved) -> str:
    return "Every job is on time, so nothing limits the schedule."


@_sentences.register
def _(certificate: proofs.CriticalChain, problem: SingleMachineDefinition, result: Solved) -> str:
    schedule = result.schedule.set_index("job")
    chain, cost = schedule.loc[certificate.first : certificate.last], result.objective or 0.0
    first, last = chain.iloc[0], chain.iloc[-1]
    plan = problem.form.read(result.schedule, result.details)
    begin, end = schedule.index.get_indexer(chain.index[[0, -1]])
    blurred = 8 * rounding(problem.data, plan)[end]
    head = f"is {figure(first['earliness'])} early at that cost"
    if plan.start[begin] <= problem.data.times("release", plan)[begin] + blurred:
        head = "starts at its release"
    tail = f"is {figure(last['tardiness'])} tardy at that cost"
    if (
        plan.start + problem.data.durations(plan) >= problem.data.times("deadline", plan) - blurred
    )[end]:
        tail = "ends at its deadline"
    who = (
        f"{listing(chain.index)}, which run back to back"
        if len(chain) > 1
        else f"{first.name} alone"
    )
    return (
        f"The worst cost, {figure(cost)}, is set by {who}. "
        "It cannot fall by starting sooner, since "
        f"{first.name} {head}, nor by starting later, since {last.name} {tail}."
    )


@_sentences.register
def _(
    certificate: proofs.OverlapMultipliers, problem: SingleMachineDefinition, result: Solved
) -> str:
    if not result.objective:
        return _sentences(proofs.NoCost(), problem, result)
    schedule, push = result.schedule, certificate.values
    block = np.cumsum(np.append(0, push <= 1e-12 * push.max(initial=0)))
    costs = schedule["cost"].groupby(block).sum()
    members = np.flatnonzero(block == costs.idxmax())
    jobs, share = schedule["job"].iloc[members].tolist(), costs.max() / costs.sum()
    early, tardy = (int((schedule[side] > 0).sum()) for side in ("earliness", "tardiness"))
    text = (
        f"Of {counted(len(schedule), 'job')}, {early:,} end{'s' * (early == 1)} early and "
        f"{tardy:,} late."
    )
    if len(jobs) == 1:
        return (
            f"{text} {jobs[0]} bears {share:.0%} of the cost, held by its own release or deadline."
        )
    tightest = members[push[members[:-1]].argmax()]
    before, after = schedule["job"].iloc[[tightest, tightest + 1]]
    return (
        f"{text} {listing(jobs)} compete for the machine and bear {share:.0%} of the cost; no part "
        "of that run can move either way and save anything. Machine time is scarcest between "
        f"{before} and {after}, where it is worth {figure(push[tightest])} a unit."
    )


@_sentences.register
def _(
    certificate: proofs.LatenessMultipliers, problem: MachineSpeedDefinition, result: Solved
) -> str:
    weights, ids = certificate.values, problem.data.ids
    critical = np.flatnonzero(weights > 1e-12 * weights.sum())
    heaviest = critical[weights[critical].argmax()]
    return (
        f"The largest lateness is {figure(result.details['max_lateness'])}, and it binds at "
        f"{listing(ids[critical])}. Cutting it further would cost more in speed than the "
        f"{figure(problem.lateness_cost)} a unit that it saves. The due date of "
        f"{ids[heaviest]} matters most: it carries {figure(weights[heaviest])} of that."
    )


@_sentences.register
def _(certificate: proofs.BlockingMachine, problem: MachineTimeDefinition, result: Solved) -> str:
    name, cost = certificate.machine, figure(result.objective or 0.0)
    if not result.objective:
        return "Every machine runs inside its window, so nothing limits the schedule."
    if not certificate.waiting:
        return (
            f"The worst cost, {cost}, is forced by {name} alone: among the starts that its own "
            "limits and the machines waiting for it allow, none brings it nearer to its window."
        )
    need = problem.data.clock.describe(problem.data["next_start_min"][problem.data.row_of(name)])
    return (
        f"The worst cost, {cost}, is forced by {name}. Its next start may not come before {need}, "
        f"so one of the machines that it waits for ({listing(problem.waits_for[name])}) has to end "
        "that late, and none can do so for less."
    )


@_sentences.register
def _(certificate: proofs.MedianSplit, problem: DueDateDefinition, result: Solved) -> str:
    longest = certificate.longest_first[: certificate.count]
    share = problem.data["processing"][longest].sum() / problem.data["processing"].sum()
    side = "end by the allowance" if problem.method == "con" else "start at the allowance or later"
    return (
        f"The fewest longest jobs that hold half the work are "
        f"{listing(problem.data.ids[longest])}, with "
        f"{share:.0%} of it. They {side}, {figure(result.details['allowance'])}, which is thus the "
        "weighted median. The order on either side of it does not change the cost."
    )


def _level(result: Solved) -> str:
    if "due_date_heuristic" not in result.details:
        return "The units run in the order of their ideal dates, and no exchange can improve that."
    return (
        "Each unit has its own cost in each slot, and this is the cheapest assignment of units to "
        f"slots. Earliest due date first would cost "
        f"{figure(result.details['due_date_heuristic'])}, "
        f"which is {result.details['due_date_heuristic_gap']:.2%} more."
    )
