"""Which jobs each machine runs and in what order, and the best schedule so far."""

from typing import NamedTuple

import numpy as np

from jitsched.solvers.exact.kernels.compiling import helper_kernel
from jitsched.solvers.exact.shop.instance import NONE, Instance, setup_ahead


class Lines(NamedTuple):
    """Each machine's jobs as a linked list. A job that is in no line has the machine NONE."""

    first: np.ndarray  # for each machine
    machine: np.ndarray
    previous: np.ndarray
    following: np.ndarray
    gap: np.ndarray  # the time that must pass between the previous job and this one


class Record(NamedTuple):
    """A schedule that keeps every rule. Its cost is infinite until there is one."""

    machine: np.ndarray
    start: np.ndarray
    cost: np.ndarray  # one number, in an array so that a kernel can change it


def empty_lines(shop: Instance) -> Lines:
    jobs, machines = shop.eligible.shape
    machine, previous, following = np.full((3, jobs), NONE)
    return Lines(np.full(machines, NONE), machine, previous, following, np.zeros(jobs))


def empty_record(shop: Instance) -> Record:
    jobs = len(shop.processing)
    return Record(np.full(jobs, NONE), np.zeros(jobs), np.full(1, np.inf))


def sequences_of(shop: Instance, record: Record) -> list[np.ndarray]:
    """For each machine, its jobs in order of start."""
    counts = np.bincount(record.machine, minlength=shop.eligible.shape[1])
    return np.split(np.lexsort((record.start, record.machine)), np.cumsum(counts)[:-1])


@helper_kernel
def link(shop: Instance, lines: Lines, machine: int, sequence: np.ndarray) -> None:
    """Make a sequence of jobs the line of a machine."""
    lines.first[machine] = previous = NONE
    for job in sequence:
        insert(lines, job, machine, previous)
        lines.gap[job] = setup_ahead(shop, previous, job)
        previous = job


@helper_kernel
def insert(lines: Lines, job: int, machine: int, previous: int) -> None:
    """Put a job behind `previous`, or first if that is NONE."""
    if previous == NONE:
        following, lines.first[machine] = lines.first[machine], job
    else:
        following, lines.following[previous] = lines.following[previous], job
    if following != NONE:
        lines.previous[following] = job
    lines.machine[job], lines.previous[job], lines.following[job] = machine, previous, following


@helper_kernel
def remove(lines: Lines, job: int) -> None:
    previous, following = lines.previous[job], lines.following[job]
    if previous == NONE:
        lines.first[lines.machine[job]] = following
    else:
        lines.following[previous] = following
    if following != NONE:
        lines.previous[following] = previous
    lines.machine[job] = lines.previous[job] = lines.following[job] = NONE


@helper_kernel
def keep(record: Record, machine: np.ndarray, start: np.ndarray, cost: float) -> None:
    for job in range(len(start)):
        record.machine[job], record.start[job] = machine[job], start[job]
    record.cost[0] = cost
