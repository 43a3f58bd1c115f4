"""First schedules, by list scheduling: each job in turn goes where it can start soonest."""

from collections.abc import Iterator

import numpy as np

from jitsched.problems.sorting import stable_order
from jitsched.solvers.exact.kernels.compiling import heavy_kernel, helper_kernel
from jitsched.solvers.exact.shop.instance import NONE, Instance, clear_of_breaks, setup_ahead
from jitsched.solvers.exact.shop.lines import Record

CHOICES = 4, 1, 30  # how many jobs at the head of the queue compete to be next
MOST_LOOKS = 5_000_000  # at jobs in the queue, for one schedule


def urgencies(shop: Instance) -> Iterator[np.ndarray]:
    """Times by which the jobs had better end, each by another classic rule."""
    work = shop.processing / shop.machines
    ratio_order = stable_order(-(shop.tardy_weight + shop.late_fee) / shop.processing)
    by_ratio = np.empty(len(work))
    by_ratio[ratio_order] = shop.release.min() + np.cumsum(work[ratio_order])
    soonest = shop.release + shop.processing
    yield np.minimum(np.maximum(shop.due, soonest), shop.deadline)
    yield np.minimum(np.maximum(by_ratio, soonest), shop.deadline)
    yield np.minimum(np.maximum.reduce([by_ratio, shop.due, soonest]), shop.deadline)
    yield shop.due - shop.processing
    yield shop.release
    if shop.has_deadlines:
        after_all = shop.deadline[shop.deadline < np.inf].max() + shop.processing.sum()
        yield np.minimum(shop.deadline, after_all + soonest)


@heavy_kernel
def dispatch(shop: Instance, queue: np.ndarray, choices: int, draft: Record) -> None:
    """Schedule a queue that has predecessors first, without regard to deadlines.

    The first job in the queue picks the machine that is ready for it first. Of the first few jobs
    that are ready for that machine, the one that can start soonest goes next, which saves setups.
    """
    ready, waits = shop.release.copy(), shop.predecessor_count.copy()
    last, free = np.full(shop.machines, NONE), np.full(shop.machines, shop.time_zero)
    reach = choices + MOST_LOOKS // len(queue) if choices > 1 else 1
    for head in range(len(queue)):
        machine, best, chosen, seen = _soonest_machine(shop, queue[head], last, free), np.inf, 0, 0
        for place in range(head, min(head + reach, len(queue))):
            job = queue[place]
            if shop.eligible[job, machine] and waits[job] == 0:
                set_up = free[machine] + setup_ahead(shop, last[machine], job)
                start = clear_of_breaks(shop, machine, job, max(ready[job], set_up))
                if start < best:
                    best, chosen = start, place
                seen += ready[job] <= set_up
                if seen == choices:
                    break
        job = queue[chosen]
        for place in range(chosen, head, -1):
            queue[place] = queue[place - 1]
        draft.machine[job], draft.start[job] = machine, best
        last[machine], free[machine] = job, best + shop.processing[job]
        for later in shop.successors[shop.successors_from[job] : shop.successors_from[job + 1]]:
            ready[later], waits[later] = max(ready[later], free[machine]), waits[later] - 1


@helper_kernel
def _soonest_machine(shop: Instance, job: int, last: np.ndarray, free: np.ndarray) -> int:
    best, soonest = NONE, np.inf
    for machine in range(shop.machines):
        if shop.eligible[job, machine]:
            set_up = free[machine] + setup_ahead(shop, last[machine], job)
            start = clear_of_breaks(shop, machine, job, set_up)
            if start < soonest:
                best, soonest = machine, start
    return best
