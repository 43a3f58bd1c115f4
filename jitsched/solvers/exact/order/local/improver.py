"""Which local search suits a part, and how long it runs."""

from collections.abc import Callable
from itertools import count

import numpy as np

from jitsched.solvers.exact.order.instance import common_due_date, time_optimally
from jitsched.solvers.exact.order.local import common_date, dynasearch, retiming
from jitsched.solvers.exact.order.part import Part
from jitsched.solvers.exact.order.record import Record, new_record, submit


class Improver:
    """It may run beside the proof, so each search improves the record that it is handed."""

    def __init__(self, part: Part, seed: int) -> None:
        self._part, self._seeds = part, count(seed % 2**31)
        jobs = part.instance.jobs  # evaluating a penalty writes on its tape
        self._instance = part.instance._replace(jobs=jobs._replace(tape=jobs.tape.copy()))
        self._due = common_due_date(part.instance)

    def search_briefly(self, record: Record, work: int = 0) -> None:
        """Descend to a local optimum, and go on for about as long as a pass over `work` slots."""
        size = len(self._part)
        kicks = work // (40 * size * min(size, dynasearch.SPAN))
        self._run(dynasearch.iterate, record, 5 + kicks)

    def search_at_length(self, record: Record, effort: int) -> None:
        """For a part that the proof cannot settle."""
        size = len(self._part)
        kicks = max(1, 2000 // size)
        if self._due is not None:
            room = max(self._due - self._instance.jobs.earliest[0], 0.0)
            sides = common_date.v_shape(self._instance)
            self._run(common_date.anneal, record, room, *sides, 1000 * size * effort)
        elif self._part.may_idle:  # fit the cooling to the time, at about 200,000 moves a second
            sweeps = min(20 * size * effort, int(2e5 * 0.3 * self._part.seconds / size))
            self._run(retiming.anneal, record, max(sweeps, 2))
        else:
            kicks = 10 * size * effort
        self._run(dynasearch.iterate, record, kicks)

    def repair(self, record: Record, jobs: np.ndarray) -> None:
        """Descend from a sequence that may repeat some jobs and leave out others.

        A job counts where it first comes. One that is left out keeps its place in the record.
        """
        listed = jobs[np.sort(np.unique(jobs, return_index=True)[1])]
        order = record.order.copy()
        order[np.isin(order, listed)] = listed
        cost = time_optimally(self._instance, order, np.empty(len(order)))
        if cost < np.inf:
            found = new_record(order, cost, record.lower[0])
            self._run(dynasearch.iterate, found, 1)
            submit(record, found.order, found.upper[0])

    def _run(self, search: Callable[..., None], record: Record, *arguments: object) -> None:
        search(self._instance, record, *arguments, next(self._seeds), self._part.stop)
