"""The range of times in which each job may start."""

from typing import NamedTuple

import numpy as np

from jitsched.solvers.exact.kernels.compiling import kernel
from jitsched.solvers.exact.kernels.curves import reach
from jitsched.solvers.exact.kernels.jobs import Jobs


class Windows(NamedTuple):
    earliest: np.ndarray
    latest: np.ndarray

    def within(self, other: "Windows") -> "Windows":
        earliest = np.maximum(self.earliest, other.earliest)
        return Windows(earliest, np.minimum(self.latest, other.latest))


@kernel
def affordable_starts(jobs: Jobs, budget: float, span: float) -> Windows:
    """Where each job alone costs `budget` or less. None is early or tardy by more than `span`."""
    earliest, latest = jobs.earliest.copy(), jobs.latest.copy()
    for job in range(len(earliest)):
        before = reach(jobs.tape, jobs.early_curve[job], jobs.early_weight[job], budget, span)
        after = reach(jobs.tape, jobs.tardy_curve[job], jobs.tardy_weight[job], budget, span)
        earliest[job] = max(earliest[job], jobs.early_before[job] - before)
        latest[job] = min(latest[job], jobs.tardy_after[job] + after)
    return Windows(earliest, latest)
