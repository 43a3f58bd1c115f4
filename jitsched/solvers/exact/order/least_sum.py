"""The order with the least total cost: split the jobs into parts, then settle each part."""

from itertools import takewhile

import numpy as np

from jitsched.problems.plan import Plan
from jitsched.solvers.exact.kernels.compiling import FEW_JOBS
from jitsched.solvers.exact.order import few_jobs
from jitsched.solvers.exact.order.groups import independent_groups
from jitsched.solvers.exact.order.instance import instance_of, job_costs, time_optimally
from jitsched.solvers.exact.order.part import Finished, Horizon, OutOfRoom, Part
from jitsched.solvers.exact.order.ranking import ranked
from jitsched.solvers.exact.order.record import is_closed, new_record, proven_bound
from jitsched.solvers.exact.order.search import Search

_MOST_MEMORY = 4e10  # bytes; more could not be reached with indices of 32 bits
_SECONDS_TO_LOAD = 1.0  # the first part also has to wait for the compiled code to be read


def improve(search: Search) -> None:
    assert search.order is not None
    jobs = search.jobs
    alone = job_costs(jobs, np.maximum(jobs.earliest, np.minimum(jobs.early_before, jobs.latest)))
    search.lower = float(alone.sum())
    if search.upper <= search.lower * (1 + 1e-9) or search.seconds_left <= 0:
        return

    group, spans = independent_groups(jobs)
    by_group = search.order[np.argsort(group[search.order], stable=True)]
    search.offer(by_group)
    search.order = by_group  # it costs no more
    sizes = np.bincount(group)
    ends, bounds = np.cumsum(sizes), np.bincount(group, alone)
    unsettled = sorted(np.flatnonzero(sizes > 1), key=sizes.__getitem__)  # spare time goes onwards
    at_least = min(_SECONDS_TO_LOAD, search.seconds_left / 2)
    while unsettled and search.seconds_left > 0:  # and what the last leaves goes round again
        this_round, unsettled, left = unsettled, [], sizes[unsettled].sum()
        for g in takewhile(lambda _: search.seconds_left > 0, this_round):
            rows = search.order[ends[g] - sizes[g] : ends[g]]
            seconds = max(search.seconds_left * sizes[g] / left, at_least)
            horizon, left, at_least = _horizon(search, *spans[g]), left - sizes[g], 0.0
            bounds[g], needs_time = _improve_part(search, rows, horizon, alone, bounds[g], seconds)
            unsettled += [g] if needs_time else []


def _improve_part(
    search: Search,
    rows: np.ndarray,
    horizon: Horizon,
    alone: np.ndarray,
    bound: float,
    seconds: float,
) -> tuple[float, bool]:
    """Rearrange `rows` in place, even if the search is interrupted.

    Returns their new bound, and whether more time could improve it.
    """
    by_rank = ranked(search.jobs.take(rows))
    numbered, order = rows[by_rank], np.argsort(by_rank)
    instance = instance_of(search.jobs.take(numbered), search.slack)
    record = new_record(order, time_optimally(instance, order, np.empty(len(rows))), bound)
    memory = min(search.budget.memory, _MOST_MEMORY)

    def noise(order: np.ndarray, start: np.ndarray) -> float:
        return search.problem.precision.noise(Plan(numbered[order], start, search.problem.origin))

    part = Part(instance, horizon, alone[numbered], record, seconds, memory, search.stop, noise)

    other_cost, other_bound = search.upper - record.upper[0], search.lower - bound
    search.watch = lambda: (
        float(other_cost + record.upper[0]),
        float(other_bound + proven_bound(record)),
    )
    try:
        search.run(seconds, lambda _: _settle(search, part))
    except Finished:
        return proven_bound(record), bool(search.stop[0]) and not is_closed(record)
    except OutOfRoom:
        search.note_memory_limit()
    finally:
        rows[:] = numbered[record.order]
        search.upper, search.lower = search.watch()
    return proven_bound(record), False


def _horizon(search: Search, first: float, last: float) -> Horizon:
    problem = search.problem
    if step := problem.data_step:  # steps are counted from the start of the whole horizon
        first -= (first - (problem.horizon[0] - problem.origin) + step / 2) % step - step / 2
    return Horizon(float(first), float(last), step, problem.time_step is not None)


def _settle(search: Search, part: Part) -> None:
    part.check_in()
    if len(search.problem) <= FEW_JOBS:
        few_jobs.settle(part)
    else:
        from jitsched.solvers.exact.order import many_jobs  # loads Numba

        many_jobs.settle(part, search.budget.seed, search.note_memory_limit)
