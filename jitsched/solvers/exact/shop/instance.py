"""A shop as arrays that kernels can read, with its times counted from the problem's origin."""

from typing import NamedTuple

import numpy as np

from jitsched.problems.origin import counted_from
from jitsched.problems.precision import ROUNDING
from jitsched.problems.shop import ShopDefinition
from jitsched.solvers.exact.kernels.compiling import helper_kernel
from jitsched.solvers.exact.shop.precedence import (
    predecessors_first,
    pull_forward,
    successor_lists,
)

NONE = -1  # in place of a job, a machine or a break
UNLISTED = 0  # the kind of a job after which only the column setup applies


class Instance(NamedTuple):
    """Every objective is written in one form, with zeros for the parts that it lacks."""

    processing: np.ndarray
    release: np.ndarray
    deadline: np.ndarray
    due: np.ndarray
    early_weight: np.ndarray
    tardy_weight: np.ndarray
    late_fee: np.ndarray  # paid once, for being tardy at all
    takes_largest: bool  # the objective is the largest lateness, and not a sum of costs
    machines: int
    eligible: np.ndarray
    family: np.ndarray
    kind: np.ndarray  # each job's row in `setups`; one more at the end, for NONE
    setups: np.ndarray  # by the kind of the job before, and the job after
    successors_from: np.ndarray  # job j has successors[successors_from[j] : successors_from[j + 1]]
    successors: np.ndarray
    predecessor_count: np.ndarray
    breaks_from: np.ndarray  # likewise for each machine's breaks, which are in order
    break_start: np.ndarray
    break_end: np.ndarray
    time_zero: float
    resolution: float  # a difference in time that counts as none, besides rounding
    idles: bool  # whether any job pays for being early
    has_setups: bool
    has_breaks: bool
    has_deadlines: bool
    has_restrictions: bool  # whether any job is barred from any machine


def instance_of(problem: ShopDefinition, only_rules: bool = False) -> Instance:
    """With `only_rules`, nothing costs anything."""
    data, origin, jobs = problem.data, problem.origin, len(problem)
    objective = None if only_rules else problem.objective
    takes_largest = objective in ("makespan", "max-lateness")
    has_due = objective not in (None, "makespan", "completion")

    def column(name: str, *objectives: str) -> np.ndarray:
        return data[name].copy() if objective in objectives else np.zeros(jobs)

    early_weight = column("early_weight", "early-tardy")
    tardy_weight = column("tardy_weight", "early-tardy", "tardiness", "completion")
    # Some optimum lies after the origin, and times far before it would lose their digits.
    release = np.maximum(data.since("release", origin), -np.inf if only_rules else 0.0)
    successors_from, successors = successor_lists(jobs, problem.arcs)
    breaks = counted_from(origin, np.concatenate(problem.breaks).astype(float))
    kind, setups = _setups(problem)
    return Instance(
        processing=data["processing"].copy(),
        release=release,
        deadline=data.since("deadline", origin).copy(),
        due=data.since("due", origin).copy() if has_due else np.zeros(jobs),
        early_weight=early_weight,
        tardy_weight=np.ones(jobs) if takes_largest else tardy_weight,
        late_fee=column("tardy_weight", "tardy-jobs"),
        takes_largest=takes_largest,
        machines=len(problem.machines),
        eligible=np.array(problem.eligible, order="C"),
        family=problem.family.astype(np.int64),
        kind=kind,
        setups=setups,
        successors_from=successors_from,
        successors=successors,
        predecessor_count=np.bincount(successors, minlength=jobs),
        breaks_from=np.cumsum([0, *map(len, problem.breaks)]),
        break_start=breaks[:, 0].copy(),
        break_end=breaks[:, 1].copy(),
        time_zero=-float(origin),
        resolution=float(ROUNDING * origin + data.clock.resolution),
        idles=bool(early_weight.any()),
        has_setups=bool(problem.has_setups),
        has_breaks=len(breaks) > 0,
        has_deadlines=bool(data["deadline"].min() < np.inf),
        has_restrictions=not problem.eligible.all(),
    )


def _setups(problem: ShopDefinition) -> tuple[np.ndarray, np.ndarray]:
    """A kind for each family that the table of setups leads from, and one for all the others."""
    jobs, listed = np.arange(len(problem)), np.unique(problem.setups.before)
    listed = listed[listed != NONE]
    kind_of, example = np.full((2, problem.family.max() + 1), UNLISTED)
    kind_of[listed], example[problem.family] = 1 + np.arange(len(listed)), jobs
    kind = np.append(kind_of[problem.family], len(listed) + 1)
    setups = np.empty((len(listed) + 2, len(jobs)))
    setups[UNLISTED] = problem.data["setup"] if UNLISTED in kind else np.inf
    for row, before in enumerate([*example[listed], NONE], 1):
        setups[row] = problem.setup_between(np.array(before), jobs)
    return kind, setups


def cost_before_origin(problem: ShopDefinition) -> float:
    """What counting from the origin takes off the objective."""
    if problem.objective == "completion":
        return float(problem.origin * problem.data["tardy_weight"].sum())
    return problem.origin if problem.objective == "makespan" else 0.0


def least_setups(shop: Instance) -> np.ndarray:
    """For each job, a setup that it has whatever is before it."""
    jobs, kind = np.arange(len(shop.processing)), shop.kind[:-1]
    lonely = np.bincount(shop.kind)[kind] == 1  # such a job never follows its own kind
    own = shop.setups[kind, jobs]
    shop.setups[kind[lonely], jobs[lonely]] = np.inf
    least = shop.setups.min(axis=0)
    shop.setups[kind, jobs] = own
    return np.where((kind == UNLISTED) & (np.bincount(shop.family)[shop.family] > 1), 0.0, least)


def has_whole_optimum(shop: Instance) -> bool:
    """With linear costs and whole data, some optimum has whole starts, and so a whole cost."""
    times = shop.processing, shop.release, shop.deadline, shop.due, shop.break_start, shop.break_end
    numbers = *times, shop.early_weight, shop.tardy_weight, shop.late_fee, shop.setups
    return all((values == np.rint(values)).all() for values in numbers)


def tightened(shop: Instance, ends: np.ndarray) -> np.ndarray:
    """Times to end by, each lowered so that the job's successors can keep theirs."""
    ends = np.array(ends)
    if len(shop.successors):
        order = predecessors_first(shop.successors_from, shop.successors)
        pull_forward(shop.successors_from, shop.successors, order, shop.processing, ends)
    return ends


@helper_kernel
def beyond(shop: Instance, time: float, limit: float) -> bool:
    """Whether a time is past a limit by more than rounding."""
    return time - limit > ROUNDING * abs(time) + shop.resolution


@helper_kernel
def setup_ahead(shop: Instance, previous: int, job: int) -> float:
    if not shop.has_setups:
        return 0.0
    kind = shop.kind[previous]
    if kind == UNLISTED and shop.family[previous] == shop.family[job]:
        return 0.0
    return shop.setups[kind, job]


@helper_kernel
def job_cost(shop: Instance, job: int, end: float) -> float:
    lateness = end - shop.due[job]
    cost = max(shop.tardy_weight[job] * lateness, -shop.early_weight[job] * lateness)
    return cost + shop.late_fee[job] * beyond(shop, end, shop.due[job])


@helper_kernel
def break_met(shop: Instance, machine: int, job: int, start: float) -> int:
    """The first break that a job would overlap, or NONE."""
    low, high = shop.breaks_from[machine], shop.breaks_from[machine + 1]
    while low < high:
        middle = (low + high) // 2
        if beyond(shop, shop.break_end[middle], start):
            high = middle
        else:
            low = middle + 1
    if low == shop.breaks_from[machine + 1]:
        return NONE
    return low if beyond(shop, start + shop.processing[job], shop.break_start[low]) else NONE


@helper_kernel
def clear_of_breaks(shop: Instance, machine: int, job: int, start: float) -> float:
    """The first start from `start` on at which a job overlaps no break."""
    pause = break_met(shop, machine, job, start)
    while pause != NONE:
        start = shop.break_end[pause]
        pause = break_met(shop, machine, job, start)
    return start
