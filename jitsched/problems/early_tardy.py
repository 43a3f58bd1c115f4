"""The problem of Bautista, Companys and Corominas (1994), with general lengths and weights."""

from __future__ import annotations

from dataclasses import replace

from jitsched._lazy import np, pd
from jitsched.problems import schema
from jitsched.problems.schema import Column, Kind, Option
from jitsched.problems.single_machine import SingleMachine


class EarlyTardy(SingleMachine):
    """Finish jobs on one machine as near to their due dates as can be.

    Minimise the sum, or the largest, of  early_weight * early(due_from - completion)
    and  tardy_weight * tardy(completion - due_to)  over all jobs.
    """

    name = "early-tardy"
    _COLUMNS = (
        schema.JOB,
        replace(schema.PROCESSING, required=False, default=1.0),
        Column("due", Kind.TIME, "when it should end", fills=("due_from", "due_to")),
        Column("due_from", Kind.TIME, "ending before this is early", required=True),
        Column("due_to", Kind.TIME, "ending after this is tardy", required=True),
        schema.RELEASE,
        schema.DEADLINE,
        *schema.COSTS,
    )
    _OPTIONS = (
        *schema.PENALTIES,
        Option("objective", "sum", "Minimise the total cost, or the largest.", ("sum", "max")),
        Option("order", "best", "Find the best order, or keep the rows'.", ("best", "given")),
    )
    _ORDERED = (("due_from", "due_to"),)
    _WINDOW_COLUMNS = ("due_from", "due_to", "due")

    @property
    def due_window(self) -> pd.DataFrame:
        return self.jobs[["due_from", "due_to"]]

    def _on_time_starts(self, origin: float) -> tuple[np.ndarray, np.ndarray]:
        processing = self._data["processing"]
        due_from, due_to = self._since("due_from", origin), self._since("due_to", origin)
        return due_from - processing, due_to - processing
