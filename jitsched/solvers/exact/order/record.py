"""The best order that a search has found, and the bound that it has proven."""

import math
from typing import NamedTuple

import numpy as np

from jitsched.solvers.exact.kernels.compiling import helper_kernel, kernel


class Record(NamedTuple):
    """Kernels update this in place, so each number is an array of one."""

    order: np.ndarray
    upper: np.ndarray  # the order's cost
    lower: np.ndarray  # no schedule costs less
    unit: np.ndarray  # it divides the cost of the optimum, or is 0


def new_record(order: np.ndarray, cost: float, bound: float, unit: float = 0.0) -> Record:
    return Record(order.copy(), *(np.array([number], float) for number in (cost, bound, unit)))


@helper_kernel
def cutoff(record: Record) -> float:
    """A schedule has to cost this much or less to count as better than the record."""
    upper = record.upper[0]
    return upper - max(0.999 * record.unit[0], 1e-9 * upper, 1e-300)


@helper_kernel
def is_closed(record: Record) -> bool:
    return record.lower[0] > cutoff(record)


@helper_kernel
def raise_bound(record: Record, bound: float) -> None:
    record.lower[0] = max(record.lower[0], min(bound, record.upper[0]))


@kernel
def submit(record: Record, order: np.ndarray, cost: float) -> None:
    if cost < record.upper[0]:
        for place in range(len(order)):
            record.order[place] = order[place]
        record.upper[0] = cost


def proven_bound(record: Record) -> float:
    """The bound, rounded up to the next cost that a schedule can have."""
    if is_closed(record):
        return float(record.upper[0])
    lower, unit = float(record.lower[0]), float(record.unit[0])
    return max(lower, math.ceil(lower / unit - 1e-3) * unit) if unit else lower
