"""The problem of Bautista, Companys and Corominas (1994), with general lengths and weights."""

from dataclasses import replace

import numpy as np
import pandas as pd

from jitsched.problems import schema
from jitsched.problems.schema import Column, Kind, Option
from jitsched.problems.single_machine import SingleMachine, SingleMachineDefinition


class EarlyTardyDefinition(SingleMachineDefinition):
    name = "early-tardy"
    COLUMNS = (
        schema.JOB,
        replace(schema.PROCESSING, required=False, default=1.0),
        Column("due", Kind.TIME, "when it should end", fills=("due_from", "due_to")),
        Column("due_from", Kind.TIME, "ending before this is early", required=True),
        Column("due_to", Kind.TIME, "ending after this is tardy", required=True),
        schema.RELEASE,
        schema.DEADLINE,
        *schema.COSTS,
    )
    OPTIONS = (
        *schema.PENALTIES,
        Option("objective", "sum", "Minimise the total cost, or the largest.", ("sum", "max")),
        Option("order", "best", "Find the best order, or keep the rows'.", ("best", "given")),
    )
    WINDOW_COLUMNS = ("due_from", "due_to", "due")

    @property
    def due_window(self) -> pd.DataFrame:
        return self.data.frame[["due_from", "due_to"]]

    def on_time_starts(self, origin: float) -> tuple[np.ndarray, np.ndarray]:
        processing = self.data["processing"]
        due_from, due_to = self.data.since("due_from", origin), self.data.since("due_to", origin)
        return due_from - processing, due_to - processing


class EarlyTardy(SingleMachine, defined_by=EarlyTardyDefinition):
    """Finish jobs on one machine as near to their due dates as can be.

    Minimise the sum, or the largest, of  early_weight * early(due_from - completion)
    and  tardy_weight * tardy(completion - due_to)  over all jobs.
    """
