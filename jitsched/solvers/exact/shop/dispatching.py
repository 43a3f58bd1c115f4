"""First schedules, by list scheduling: each job in turn goes where it can start soonest."""

from collections.abc import Iterator

import numpy as np

from jitsched.problems.sorting import stable_order
from jitsched.solvers.exact.kernels.compiling import heavy_kernel
from jitsched.solvers.exact.shop.instance import NONE, Instance, clear_of_breaks, setup_ahead
from jitsched.solvers.exact.shop.lines import Record

CHOICES = 30  # how many jobs at the head of the list compete to be next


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
    if shop.has_deadlines:
        yield np.minimum(shop.deadline, shop.deadline[shop.deadline < np.inf].max() + soonest)


@heavy_kernel
def dispatch(shop: Instance, queue: np.ndarray, choices: int, draft: Record) -> None:
    """Schedule a queue that has predecessors first, without regard to deadlines.

    The first job in the queue picks the machine. Of the first few, the one that can start soonest
    on it goes next, which saves setups and waiting.
    """
    ready, waits = shop.release.copy(), shop.predecessor_count.copy()
    last, free = np.full(shop.machines, NONE), np.full(shop.machines, shop.time_zero)
    for head in range(len(queue)):
        best, machine, chosen = np.inf, NONE, head
        for place in range(head, min(head + choices, len(queue))):
            job = queue[place]
            low, high = (0, shop.machines) if place == head else (machine, machine + 1)
            for other in range(low, high):
                if shop.eligible[job, other] and waits[job] == 0:
                    start = max(ready[job], free[other] + setup_ahead(shop, last[other], job))
                    start = clear_of_breaks(shop, other, job, start)
                    if start < best:
                        best, machine, chosen = start, other, place
        job = queue[chosen]
        for place in range(chosen, head, -1):
            queue[place] = queue[place - 1]
        draft.machine[job], draft.start[job] = machine, best
        last[machine], free[machine] = job, best + shop.processing[job]
        for later in shop.successors[shop.successors_from[job] : shop.successors_from[job + 1]]:
            ready[later], waits[later] = max(ready[later], free[machine]), waits[later] - 1
