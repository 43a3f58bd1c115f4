"""Schedules that are one small change away from a given one. Many of them break the rules."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from jitsched.problems.definition import Definition
from jitsched.problems.plan import Plan
from jitsched.problems.shop import ShopDefinition
from jitsched.problems.shop_plans import machines_of
from jitsched.solvers.exact.listing.grids import step_in_millionths

_LONGEST_RUN = 8


def nearby(problem: Definition, plan: Plan) -> Iterator[Plan]:
    """Two jobs trade places, some move, or a machine, a duration or the allowance changes."""
    count = len(plan.rows)
    if "processing" not in problem.data.columns:  # its jobs are units in slots
        yield from _traded_slots(plan)
        return
    plan = replace(plan, stated_duration=None)
    durations = problem.data.durations(plan)
    for place in range(count - 1):
        start = plan.start.copy()
        start[place], start[place + 1] = (
            start[place + 1] + durations[place + 1] - durations[place],
            start[place],
        )
        yield plan.with_starts(start)

    if isinstance(problem, ShopDefinition):
        yield from _on_other_machines(problem, plan)

    step = max(step_in_millionths(durations), durations.min() / 10)
    for move in (
        sign * size for size in (step, step / 10, 3 * step, durations.mean()) for sign in (-1, 1)
    ):
        if plan.allowance is not None:
            yield replace(plan, allowance=plan.allowance + move)
            continue
        for first in range(count):
            if plan.duration is not None:
                changed = durations + move / 4 * (np.arange(count) == first)
                yield replace(
                    plan, start=plan.start[0] + np.cumsum(changed) - changed, duration=changed
                )
                continue
            for end in {*range(first + 1, min(first + _LONGEST_RUN, count)), count}:
                start = plan.start.copy()
                start[first:end] += move
                yield plan.with_starts(start)


def _on_other_machines(problem: ShopDefinition, plan: Plan) -> Iterator[Plan]:
    machines = machines_of(plan, problem.eligible)
    for place, machine in np.ndindex(len(machines), len(problem.machines)):
        if machine != machines[place]:
            yield replace(
                plan, machine=np.where(np.arange(len(machines)) == place, machine, machines)
            )


def _traded_slots(plan: Plan) -> Iterator[Plan]:
    for distance in range(1, _LONGEST_RUN):
        for place in np.flatnonzero(plan.rows[:-distance] != plan.rows[distance:]):
            rows = plan.rows.copy()
            rows[[place, place + distance]] = rows[[place + distance, place]]
            yield Plan(rows, plan.start)
