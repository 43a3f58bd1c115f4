"""The order with the least maximum cost.

A budget turns each job's costs into a window, and `windows.fit` says whether some order fits them
all. An order that fits is timed optimally and lowers the upper bound; a proof that none does raises
the lower one. Trials alternate between the middle of the gap and a hair below its top, where
failure is a proof of optimality. Each has a limit on nodes, which grows when it is all that is left.
"""

import numpy as np

from jitsched.solvers.exact.compiling import kernel
from jitsched.solvers.exact.curves import reach
from jitsched.solvers.exact.jobs import Jobs
from jitsched.solvers.exact.sequencing import windows
from jitsched.solvers.exact.sequencing.search import Search


def improve(search: Search) -> None:
    span = search.problem._reach
    nodes, hair = 64, 1e-10
    undecided = 0.0  # the highest budget that the current limit on nodes left open
    trial, at_top = 0.0, False
    while search.seconds_left > 0:
        earliest, latest = _windows(search.jobs, trial, span, search.slack)
        verdict, order = windows.fit(search, earliest, latest, nodes)
        if verdict == windows.IMPOSSIBLE:
            search.lower = trial
        elif verdict == windows.UNDECIDED:
            undecided = trial if not at_top else undecided
        elif not search.offer(order):
            hair *= 4  # it fits only by rounding

        top = search.upper * (1 - hair)
        if search.lower >= top:
            return
        if top - undecided < 1e-3 * top:
            nodes, undecided = 8 * nodes, 0.0
        at_top = not at_top
        trial = top if at_top else (max(search.lower, undecided) + top) / 2


@kernel
def _windows(jobs: Jobs, budget: float, span: float, slack: float) -> tuple[np.ndarray, np.ndarray]:
    earliest, latest = jobs.earliest.copy(), jobs.latest + slack
    for job in range(len(earliest)):
        before = reach(jobs.tape, jobs.early_curve[job], jobs.early_weight[job], budget, span)
        after = reach(jobs.tape, jobs.tardy_curve[job], jobs.tardy_weight[job], budget, span)
        earliest[job] = max(earliest[job], jobs.early_before[job] - before)
        latest[job] = min(latest[job], jobs.tardy_after[job] + after)
    return earliest, latest
