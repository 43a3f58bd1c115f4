"""Certificates: short proofs that no schedule is better, or that none exists.

The exact algorithms write them and `checking.certificates` reads them. Jobs are named by id.
"""

from dataclasses import dataclass

import numpy as np

from jitsched.problems.definition import Definition


class Certificate:
    """A proof that can be checked against a problem's data."""


@dataclass(frozen=True)
class NoCost(Certificate):
    """The schedule costs nothing, and no cost is negative."""


@dataclass(frozen=True)
class CriticalChain(Certificate):
    """A run of jobs whose first cannot start earlier, nor its last end later, for less."""

    first: str
    last: str


@dataclass(frozen=True, eq=False)
class OverlapMultipliers(Certificate):
    """Lagrange multipliers of the no-overlap rules, one between each job and the next."""

    values: np.ndarray


@dataclass(frozen=True, eq=False)
class LatenessMultipliers(Certificate):
    """Lagrange multipliers of the lateness rules, one for each row of the table."""

    values: np.ndarray


@dataclass(frozen=True)
class BlockingMachine(Certificate):
    """A machine that forces the cost: by its own window, or by `waiting` for a late finish."""

    machine: str
    waiting: bool


@dataclass(frozen=True, eq=False)
class MedianSplit(Certificate):
    """The rows from longest to shortest, and how many of them first hold half the work."""

    longest_first: np.ndarray
    count: int


@dataclass(frozen=True)
class ChainConflict(Certificate):
    """A run of jobs that overruns, by `amount`, from its first release to its last deadline."""

    first: str
    last: str
    amount: float


@dataclass(frozen=True)
class MachineConflict(Certificate):
    """A machine that has no start, or is `waiting` for a finish that none can give."""

    machine: str
    waiting: bool
    amount: float


@dataclass(frozen=True)
class Overload(Certificate):
    """Jobs that overrun, by `amount`, from their first release to their last deadline."""

    jobs: tuple[str, ...]
    amount: float


@dataclass(frozen=True)
class RatioOrder(Certificate):
    """The one machine runs the jobs in falling order of weight over length."""


@dataclass(frozen=True)
class ShortestFirst(Certificate):
    """The longest jobs are last on their machines, the next longest are last but one, and so on."""


@dataclass(frozen=True)
class LastToEnd(Certificate):
    """Whichever of the schedule's first `count` jobs ends last is at least as late as this."""

    count: int


@dataclass(frozen=True, eq=False)
class AsEarlyTardy(Certificate):
    """A shop is the early-tardy problem `twin`, for which `proof` holds."""

    twin: Definition
    proof: Certificate


@dataclass(frozen=True)
class PrecedenceOverrun(Certificate):
    """Jobs that each wait for the one before, and overrun the last one's deadline by `amount`."""

    jobs: tuple[str, ...]
    amount: float


@dataclass(frozen=True)
class SharedOverload(Certificate):
    """Jobs that overrun by `amount`, even if the machines that may run them share the work."""

    jobs: tuple[str, ...]
    amount: float
