"""The problem of Vlach and Zimmermann."""

from jitsched.problems import schema
from jitsched.problems.schema import Option
from jitsched.problems.single_machine import SingleMachine, SingleMachineDefinition


class MaxPenaltyDefinition(SingleMachineDefinition):
    name = "max-penalty"
    COLUMNS = (
        schema.JOB,
        schema.PROCESSING,
        *schema.WINDOW,
        schema.RELEASE,
        schema.DEADLINE,
        *schema.COSTS,
    )
    OPTIONS = (
        *schema.PENALTIES,
        Option("order", "given", "Keep the rows' order, or find the best.", ("given", "best")),
    )
    WINDOW_COLUMNS = ("window_start", "window_end")


class MaxPenalty(SingleMachine, defined_by=MaxPenaltyDefinition):
    """Fit jobs into their windows on one machine, so that the worst cost is least.

    Minimise the largest of  early_weight * early(window_start - start)
    and  tardy_weight * tardy(completion - window_end)  over all jobs.
    """
