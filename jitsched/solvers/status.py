"""What an algorithm or a solver has established."""

from enum import StrEnum


class Status(StrEnum):
    OPTIMAL = "optimal"  # proven
    FEASIBLE = "feasible"  # a schedule, with no proof that it is the best
    INFEASIBLE = "infeasible"  # proven
    UNKNOWN = "unknown"  # neither a schedule nor a proof
