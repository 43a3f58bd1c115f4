"""Groups of jobs that lie too far apart in time to meet, and can be sequenced one by one."""

import numpy as np

from jitsched.solvers.exact.kernels import curves
from jitsched.solvers.exact.kernels.compiling import kernel
from jitsched.solvers.exact.kernels.jobs import Jobs


def independent_groups(jobs: Jobs) -> tuple[np.ndarray, np.ndarray]:
    """Number the jobs by groups whose horizons do not meet, and give each group's horizon.

    A job that may end as late as it likes for nothing comes last, in a group of its own.
    """
    ideal = np.maximum(jobs.earliest, np.minimum(jobs.early_before, jobs.latest))
    pays_early = _pays(jobs, jobs.early_weight, jobs.early_curve)
    settled = np.where(pays_early, ideal, jobs.earliest)  # from here on, waiting gains nothing
    can_wait = ~_pays(jobs, jobs.tardy_weight, jobs.tardy_curve) & np.isinf(jobs.latest)
    rows = np.flatnonzero(~can_wait)[np.argsort(settled[~can_wait], stable=True)]
    sizes, horizons = _merge(jobs.earliest[rows], settled[rows], jobs.processing[rows])
    group = len(sizes) + np.cumsum(can_wait) - 1
    group[rows] = np.repeat(np.arange(len(sizes)), sizes)
    return group, horizons


def _pays(jobs: Jobs, weight: np.ndarray, curve: np.ndarray) -> np.ndarray:
    return (weight > 0) & (jobs.tape[curve, curves.CODE] != curves.END)


@kernel
def _merge(
    earliest: np.ndarray, settled: np.ndarray, processing: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Pool neighbours. A group's optimum strays from its settled times by its work at most."""
    count = len(settled)
    sizes, horizons = np.empty(count, np.int64), np.empty((count, 2))
    released, opens, works = np.empty(count), np.empty(count), np.empty(count)
    top = 0
    for job in range(count):
        size, release, first, work = 1, earliest[job], settled[job], processing[job]
        while top > 0 and max(release, first - work) < horizons[top - 1, 1]:
            top -= 1
            size, release = size + sizes[top], min(release, released[top])
            first, work = opens[top], work + works[top]
        sizes[top], released[top], opens[top], works[top] = size, release, first, work
        horizons[top, 0], horizons[top, 1] = max(release, first - work), settled[job] + work
        top += 1
    return sizes[:top], horizons[:top]
