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
        if self._due is not None:
            self._anneal_split(record, self._due, max(1000 * size, work // 100))
        kicks = work // (40 * size * min(size, dynasearch.SPAN))
        self._run(dynasearch.iterate, record, 5 + kicks)

    def search_at_length(self, record: Record, effort: int) -> None:
        """For a part that the proof cannot settle."""
        size = len(self._part)
        kicks = max(1, 2000 // size)
        if self._due is not None:
            self._anneal_split(record, self._due, 1000 * size * effort)
        elif self._part.may_idle:  # fit the cooling to the time, at about 200,000 moves a second
            sweeps = min(20 * size * effort, int(2e5 * 0.3 * self._part.seconds / size))
            self._run(retiming.anneal, record, max(sweeps, 2))
        else:
            kicks = 10 * size * effort
        self._run(dynasearch.iterate, record, kicks)

    def descend_from(self, record: Record, starts: np.ndarray) -> None:
        """Try the order of these times. A job whose time is NaN stays where the record has it."""
        start = np.empty(len(starts))
        time_optimally(self._instance, record.order, start)
        known = start[np.argsort(record.order)]
        middle = np.where(np.isnan(starts), known, starts) + self._instance.jobs.processing / 2
        order = np.argsort(middle, stable=True)
        found = new_record(order, time_optimally(self._instance, order, start), record.lower[0])
        if found.upper[0] < np.inf:
            self._run(dynasearch.iterate, found, 2)
            submit(record, found.order, found.upper[0])

    def _anneal_split(self, record: Record, due: float, steps: int) -> None:
        room = max(due - self._instance.jobs.earliest[0], 0.0)
        self._run(common_date.anneal, record, room, *common_date.v_shape(self._instance), steps)

    def _run(self, search: Callable[..., None], record: Record, *arguments: object) -> None:
        search(self._instance, record, *arguments, next(self._seeds), self._part.stop)
