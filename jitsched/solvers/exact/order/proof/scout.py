"""Look for better schedules while the proof runs, since a lower cost to beat shrinks everything.

Each errand is collected after a fixed amount of the proof's own work, not when it happens to be
ready. So a search that the clock does not cut short gives one answer, on one core or on two.
"""

from typing import NamedTuple

import numpy as np

from jitsched.solvers.exact.order.cores import Errand
from jitsched.solvers.exact.order.local.improver import Improver
from jitsched.solvers.exact.order.part import Part
from jitsched.solvers.exact.order.proof import beam
from jitsched.solvers.exact.order.proof.slots import Slots
from jitsched.solvers.exact.order.record import new_record, submit

MEMORY_SHARE = 0.1  # of the part's memory
_WORK_SHARE = 0.3  # of the proof's work


class Guide(NamedTuple):
    slots: Slots
    multiplier: np.ndarray


class Scout:
    def __init__(self, part: Part, seed: int) -> None:
        self._part = part
        self._on_errand, self._at_home = Improver(part, seed), Improver(part, seed)
        self._guide: Guide | None = None
        self._errand: Errand | None = None
        self._found = part.record
        self._width, self._effort = 0, 0.0  # of the last errand that followed this guide
        self._owed = 0.0  # the work that the proof has to do before the errand is collected

    def follow(self, guide: Guide) -> None:
        self._guide, self._width, self._effort = guide, 0, 0.0

    def repair(self, path: np.ndarray) -> None:
        """A cheapest path is nearly a schedule, and often a good one."""
        self._at_home.repair(self._part.record, path)

    def keep_up_with(self, work: int) -> None:
        """The proof is about to pass over this many slots or arcs."""
        if self._errand is None:
            self._send(work)
        self._owed -= _WORK_SHARE * work

    def finds_better(self, work: int) -> bool:
        """Search at once, before the proof does this much work that a lower cost would spare."""
        cost = self._part.record.upper[0]
        self.collect()
        self._send(work)
        self.collect()
        return bool(self._part.record.upper[0] < cost)

    def collect_if_due(self) -> None:
        if self._owed <= 0:
            self.collect()

    def collect(self) -> None:
        if errand := self._errand:
            self._errand = None
            errand.finish()
            submit(self._part.record, self._found.order, self._found.upper[0])

    def _send(self, work: int) -> None:
        """The longer a guide stays the same, the wider the beam and the longer the search."""
        part, guide, record = self._part, self._guide, self._part.record
        found = self._found = new_record(record.order, record.upper[0], record.lower[0])
        self._owed = self._effort = max(2 * self._effort, _WORK_SHARE * work)
        width = (
            beam.width_for(guide.slots, self._effort, MEMORY_SHARE * part.memory) if guide else 0
        )
        is_wider, self._width = width > self._width, width
        gap, spare = found.upper[0] - found.lower[0], int(self._effort / (4 if is_wider else 1))

        def search() -> None:
            if guide and is_wider and not part.stop[0]:
                jobs = beam.sequence(guide.slots, guide.multiplier, gap, width, part.stop)
                self._on_errand.repair(found, jobs)
            self._on_errand.search_briefly(found, spare)

        self._errand = Errand(search)
