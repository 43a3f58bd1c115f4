"""The complete search: a branch and bound that inserts one job at a time into the lines.

Every set of lines arises from inserting the jobs one by one, in any order of the jobs, so trying
every place for each job misses nothing. The cost of unfinished lines, timed optimally, is a bound,
since inserting a job only adds rules. Setups are the exception: a job between two others can
shorten the wait between them. So a gap counts only as much as any such detour must take.

At each node, every job that is left is tried in every place. The search then branches on the job
whose places leave least room under the best cost, so jobs that conflict are placed first. Insertion
as a way to branch is known from the job shop; the rest is plain depth-first search.

At worst it times all (n + m - 1)! / (m - 1)! sets of lines, of n jobs on m machines.
"""

from typing import NamedTuple

import numpy as np

from jitsched.solvers.exact.kernels.compiling import heavy_kernel, helper_kernel, step_kernel
from jitsched.solvers.exact.shop.instance import NONE, Instance, setup_ahead
from jitsched.solvers.exact.shop.lines import Lines, Record, empty_lines, insert, keep, remove
from jitsched.solvers.exact.shop.timing import Times, empty_times, time_optimally

TIE = 1e-10  # a saving of less than this share of the cost is not looked for


class Places(NamedTuple):
    """Row d lists places for the job that is inserted at depth d, with the cheapest last."""

    job: np.ndarray
    left: np.ndarray  # how many are still to try
    machine: np.ndarray
    previous: np.ndarray
    bound: np.ndarray


class Tree(NamedTuple):
    lines: Lines
    times: Times
    places: Places
    jobs: np.ndarray  # all of them, with those that matter most first
    twin: np.ndarray  # for each machine, the last one before it that is just like it, or NONE


def new_tree(shop: Instance) -> Tree:
    jobs, machines = shop.eligible.shape
    shape = jobs + 1, jobs + machines  # the last row holds the places of a job that is on trial
    job, left = np.zeros((2, jobs + 1), dtype=np.int64)
    machine, previous = np.zeros((2, *shape), dtype=np.int64)
    places = Places(job, left, machine, previous, np.zeros(shape))
    stake = shop.processing * (shop.early_weight + shop.tardy_weight + shop.late_fee)
    order = np.lexsort((-shop.processing, -stake))
    return Tree(empty_lines(shop), empty_times(shop), places, order, _twins(shop))


def _twins(shop: Instance) -> np.ndarray:
    twin, last_like = np.full(shop.machines, NONE), dict[bytes, int]()
    for machine in range(shop.machines):
        own = slice(*shop.breaks_from[machine : machine + 2])
        traits = shop.eligible[:, machine], shop.break_start[own], shop.break_end[own]
        key = b"".join(trait.tobytes() for trait in traits)
        twin[machine], last_like[key] = last_like.get(key, NONE), machine
    return twin


@heavy_kernel
def prove(shop: Instance, tree: Tree, record: Record, lower: float, stop: np.ndarray) -> bool:
    """Improve the record until it reaches `lower` or nothing is better. False if stopped first."""
    lines, places = tree.lines, tree.places
    depth, is_new = 0, True
    while depth >= 0 and _cutoff(record) > lower:
        if is_new:
            _choose_job(shop, tree, record, stop)
        if stop[0]:
            return False
        job, place = places.job[depth], places.left[depth] - 1
        is_new = place >= 0 and places.bound[depth, place] < _cutoff(record)
        if is_new:
            places.left[depth] = place
            insert(lines, job, places.machine[depth, place], places.previous[depth, place])
            depth += 1
        else:
            depth -= 1
            if depth >= 0:
                remove(lines, places.job[depth])
    return True


@helper_kernel
def _cutoff(record: Record) -> float:
    cost = record.cost[0]
    return cost * (1 - TIE if cost > 0 else 1 + TIE)


@step_kernel
def _choose_job(shop: Instance, tree: Tree, record: Record, stop: np.ndarray) -> None:
    """Fill the next row of the places. It is left empty if any job has no place."""
    places, trial, least_room, depth = tree.places, len(tree.jobs), np.inf, 0
    for machine in tree.lines.machine:
        depth += machine != NONE
    for job in tree.jobs:
        if tree.lines.machine[job] == NONE and least_room > 0 and not stop[0]:
            room = _try_places(shop, tree, record, job, depth == trial - 1, least_room, stop)
            if room < least_room:
                least_room = room
                places.job[depth], places.left[depth] = job, places.left[trial]
                for place in range(places.left[trial]):
                    _copy_place(places, trial, place, depth, place)


@helper_kernel
def _try_places(
    shop: Instance,
    tree: Tree,
    record: Record,
    job: int,
    is_last: bool,
    most_room: float,
    stop: np.ndarray,
) -> float:
    """List a job's places, and add up by how much each is under the record, up to `most_room`."""
    lines, room = tree.lines, 0.0
    tree.places.left[len(tree.jobs)] = 0
    for machine in range(shop.machines):
        twin = tree.twin[machine]
        if not shop.eligible[job, machine] or (twin != NONE and lines.first[twin] == NONE):
            continue  # of several empty machines that are alike, the first stands for all
        previous, following = NONE, lines.first[machine]
        while True:
            insert(lines, job, machine, previous)
            if shop.has_setups:
                _set_least_gaps(shop, lines)
            bound = time_optimally(shop, lines, tree.jobs, tree.times, _cutoff(record), stop)
            if bound < np.inf and is_last:
                keep(record, lines.machine, tree.times.best_start, bound)
            elif bound < np.inf:
                _list_place(tree.places, machine, previous, bound)
                room += record.cost[0] - bound if record.cost[0] < np.inf else 1.0
            remove(lines, job)
            if room >= most_room:
                return room
            if following == NONE:
                break
            previous, following = following, lines.following[following]
    return room


@helper_kernel
def _set_least_gaps(shop: Instance, lines: Lines) -> None:
    """A detour sets up for a job that is left, runs it, and later sets up from one that is left."""
    jobs = len(lines.machine)
    for job in range(jobs):
        machine, previous = lines.machine[job], lines.previous[job]
        if machine == NONE:
            continue
        direct, out, back = setup_ahead(shop, previous, job), np.inf, np.inf
        for other in range(jobs if direct > 0 else 0):
            if lines.machine[other] == NONE and shop.eligible[other, machine]:
                out = min(out, setup_ahead(shop, previous, other) + shop.processing[other])
                back = min(back, setup_ahead(shop, other, job))
        lines.gap[job] = min(direct, out + back)


@helper_kernel
def _list_place(places: Places, machine: int, previous: int, bound: float) -> None:
    trial = len(places.left) - 1
    place = places.left[trial]
    places.left[trial] += 1
    while place and places.bound[trial, place - 1] < bound:
        _copy_place(places, trial, place - 1, trial, place)
        place -= 1
    places.machine[trial, place], places.previous[trial, place] = machine, previous
    places.bound[trial, place] = bound


@helper_kernel
def _copy_place(places: Places, row: int, place: int, to_row: int, to_place: int) -> None:
    places.machine[to_row, to_place] = places.machine[row, place]
    places.previous[to_row, to_place] = places.previous[row, place]
    places.bound[to_row, to_place] = places.bound[row, place]
