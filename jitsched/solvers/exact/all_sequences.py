"""Every optimal sequence of a due-date problem.

Under CON a sequence is optimal exactly when it opens with an optimal set of early jobs, in any
order (see `due_date`). Let r be the fewest longest jobs that hold half the work. If they hold more
than half, the optimal sets are those r jobs, with any choice among jobs that tie with the shortest
of them. If they hold exactly half, one more job of any length joins at no cost, and those larger
sets cover all the sequences. The paper's r!(n - r)! misses both kinds of tie. SLK has the same
sequences, reversed.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, combinations, permutations
from math import comb, factorial
from typing import NamedTuple

from jitsched.errors import InputError
from jitsched.problems.due_date import DueDate


class _Family(NamedTuple):
    """Early sets made of all of `longer`, `ties` of `tied`, and `extras` of `shorter`."""

    longer: list[str]
    tied: list[str]
    shorter: list[str]
    ties: int
    extras: int


def optimal_sequences(problem: DueDate) -> Iterator[tuple[str, ...]]:
    """Lazily list each optimal order of the job ids once."""
    families = _families(problem)
    direction = 1 if problem.method == "con" else -1
    return (sequence[::direction] for family in families for sequence in _sequences(family))


def count_optimal_sequences(problem: DueDate) -> int:
    """The exact number of optimal orders."""
    count = 0
    for longer, tied, shorter, ties, extras in _families(problem):
        early = len(longer) + ties + extras
        sets = comb(len(tied), ties) * comb(len(shorter), extras)
        count += sets * factorial(early) * factorial(len(problem) - early)
    return count


def _families(problem: DueDate) -> list[_Family]:
    if not isinstance(problem, DueDate):
        raise InputError("Only due-date lists every optimal sequence. Pass a DueDate problem.")
    # Decimals tie as typed: 0.1 + 0.2 is half of 0.6.
    length = {
        str(job): Fraction(repr(p)) for job, p in problem.jobs["processing"].to_dict().items()
    }
    jobs = sorted(length, key=length.__getitem__, reverse=True)
    work = list(accumulate(length[job] for job in jobs))
    median = next(place for place, done in enumerate(work) if 2 * done >= work[-1])

    longer = [job for job in jobs if length[job] > length[jobs[median]]]
    tied = [job for job in jobs if length[job] == length[jobs[median]]]
    groups = longer, tied, jobs[len(longer) + len(tied) :]
    ties = median + 1 - len(longer)
    if 2 * work[median] > work[-1]:
        return [_Family(*groups, ties, 0)]
    return [_Family(*groups, ties + 1, 0), _Family(*groups, ties, 1)]


def _sequences(family: _Family) -> Iterator[tuple[str, ...]]:
    for ties in combinations(family.tied, family.ties):
        for extras in combinations(family.shorter, family.extras):
            chosen = {*ties, *extras}
            tardy = [job for job in family.tied + family.shorter if job not in chosen]
            for opening in permutations([*family.longer, *ties, *extras]):
                for closing in permutations(tardy):
                    yield opening + closing
