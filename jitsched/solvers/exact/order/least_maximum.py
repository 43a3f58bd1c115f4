"""The order with the least maximum cost.

A budget turns each job's costs into a window, and `windows.fit` says whether some order fits them
all. An order that fits is timed optimally and lowers the upper bound; a proof that none does raises
the lower one. Trials bisect the gap from below and from above, and try a hair below its top, where
failure is a proof of optimality. Each has a limit on nodes, which grows when nothing else helps.
"""

from itertools import count

import numpy as np

from jitsched.solvers.exact.kernels.compiling import kernel
from jitsched.solvers.exact.kernels.curves import reach
from jitsched.solvers.exact.kernels.jobs import Jobs
from jitsched.solvers.exact.order import windows
from jitsched.solvers.exact.order.search import Search


def improve(search: Search) -> None:
    nodes, fits = 64, np.inf  # the least budget that some order is known to fit
    undecided: list[float] = []  # the budgets that the current limit on nodes has left open
    for turn in count():
        top = min(search.upper, fits) * (1 - 1e-10)
        if search.seconds_left <= 0 or search.lower >= top:
            return
        undecided = [budget for budget in undecided if search.lower < budget < top]
        below, above = min(undecided, default=top), max(undecided, default=search.lower)
        if undecided and max(top - above, below - search.lower) < 1e-3 * top:
            nodes, undecided = 8 * nodes, []
        trial = ((search.lower + below) / 2, (above + top) / 2, top)[turn % 3] if turn else 0.0

        earliest, latest = _windows(search.jobs, trial, search.problem.reach, search.slack)
        verdict, order = windows.fit(search, earliest, latest, nodes)
        if verdict == windows.IMPOSSIBLE:
            search.lower = trial
        elif verdict == windows.UNDECIDED:
            undecided.append(trial)
        else:
            search.offer(order)
            fits = trial  # below the order's cost, if it fits only by rounding


@kernel
def _windows(jobs: Jobs, budget: float, span: float, slack: float) -> tuple[np.ndarray, np.ndarray]:
    earliest, latest = jobs.earliest.copy(), jobs.latest + slack
    for job in range(len(earliest)):
        before = reach(jobs.tape, jobs.early_curve[job], jobs.early_weight[job], budget, span)
        after = reach(jobs.tape, jobs.tardy_curve[job], jobs.tardy_weight[job], budget, span)
        earliest[job] = max(earliest[job], jobs.early_before[job] - before)
        latest[job] = min(latest[job], jobs.tardy_after[job] + after)
    return earliest, latest
