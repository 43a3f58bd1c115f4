"""Look for better schedules while the proof runs, since a lower cost to beat shrinks everything.

Each errand is collected after a fixed amount of the proof's own work, not when it happens to be
ready. So a search that the clock does not cut short gives one answer, on one core or on two.
"""

from typing import NamedTuple

import numpy as np

from jitsched.solvers.exact.order.cores import Errand
from jitsched.solvers.exact.order.grid import Grid
from jitsched.solvers.exact.order.local.improver import Improver
from jitsched.solvers.exact.order.part import Part
from jitsched.solvers.exact.order.proof import beam
from jitsched.solvers.exact.order.proof.slots import Slots
from jitsched.solvers.exact.order.record import new_record, submit

MEMORY_SHARE = 0.1  # of the part's memory
_WORK_SHARE = 0.3  # of the proof's work


class Guide(NamedTuple):
    grid: Grid
    slots: Slots
    multiplier: np.ndarray


class Scout:
    def __init__(self, part: Part, improver: Improver) -> None:
        self._part, self._improver = part, improver
        self._guide: Guide | None = None
        self._errand: Errand | None = None
        self._found = part.record
        self._width = 0  # of the last beam that followed this guide
        self._owed = 0.0  # the work that the proof has to do before the errand is collected

    def follow(self, guide: Guide) -> None:
        self._guide, self._width = guide, 0

    def keep_up_with(self, work: int) -> None:
        """The proof is about to pass over this many slots or arcs."""
        if self._errand is None and self._guide is not None:
            self._send(self._guide, work)
        self._owed -= _WORK_SHARE * work

    def collect_if_due(self) -> None:
        if self._owed <= 0:
            self.collect()

    def collect(self) -> None:
        if errand := self._errand:
            self._errand = None
            errand.finish()
            submit(self._part.record, self._found.order, self._found.upper[0])

    def _send(self, guide: Guide, work: int) -> None:
        """The longer a guide stays the same, the wider the beam and the longer the search."""
        part, grid, record = self._part, guide.grid, self._part.record
        work_a_place = grid.cells * len(part)
        wanted = max(2 * self._width, int(_WORK_SHARE * work / work_a_place), 2)
        width = min(wanted, beam.widest(guide.slots, MEMORY_SHARE * part.memory))
        is_new, self._width, self._owed = width > self._width, wanted, wanted * work_a_place
        found = self._found = new_record(record.order, record.upper[0], record.lower[0])
        gap, spare = found.upper[0] - found.lower[0], int(self._owed) // (4 if is_new else 1)

        def search() -> None:
            if is_new and not part.stop[0]:
                cells = beam.starts(guide.slots, guide.multiplier, gap, width, part.stop)
                self._improver.descend_from(found, grid.first + grid.step * cells)
            self._improver.search_briefly(found, spare)

        self._errand = Errand(search)
