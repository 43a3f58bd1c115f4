"""What a solve returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from jitsched._lazy import Deferred, np, pd

if TYPE_CHECKING:
    from jitsched.problems.base import Problem
    from jitsched.proofs import Certificate


class Status(StrEnum):
    OPTIMAL = "optimal"  # proven
    FEASIBLE = "feasible"  # a schedule, with no proof that it is the best
    INFEASIBLE = "infeasible"  # proven
    UNKNOWN = "unknown"  # neither a schedule nor a proof


@dataclass(frozen=True)
class Plan:
    """A schedule as arrays, each in processing order."""

    rows: np.ndarray  # positions in the problem's table
    start: np.ndarray  # counted from `origin`, which keeps the digits of very large times
    origin: float = 0.0
    duration: np.ndarray | None = None  # where it is a decision, or a user has stated it
    allowance: float | None = None


@dataclass(frozen=True)
class Solution:
    """What an exact algorithm returns. It states no objective: the problem prices the plan."""

    status: Status
    plan: Plan | None = None
    certificate: Certificate | None = None
    bound: float | None = None  # needed only where the status is not optimal
    details: dict[str, Any] = field(default_factory=dict)
    message: str = ""


@dataclass(frozen=True)
class Violation:
    """A rule that a schedule breaks, the ids involved, and by how much."""

    rule: str
    jobs: tuple[str, ...]
    amount: float
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Evaluation:
    """A problem's own judgement of a schedule."""

    objective: float
    violations: list[Violation]

    @property
    def feasible(self) -> bool:
        return not self.violations


@dataclass(frozen=True, eq=False)
class Result:
    """The answer to a problem.

    `objective` is the problem's own price for `schedule`, and no schedule costs less than `bound`.
    Each is None when there is none, and `schedule` is then empty.
    """

    status: Status
    objective: float | None
    bound: float | None
    schedule: pd.DataFrame = field(repr=False)
    details: dict[str, Any]
    problem: Problem = field(repr=False)
    solver: str
    seconds: float = field(repr=False)
    message: str = ""
    certificate: Certificate | None = field(default=None, repr=False)

    @property
    def gap(self) -> float | None:
        """The share of the objective that the bound leaves unproven."""
        if self.objective is None or self.bound is None:
            return None
        difference = max(self.objective - self.bound, 0.0)
        return difference / max(abs(self.objective), abs(self.bound)) if difference else 0.0

    @property
    def ignored(self) -> list[str]:
        """The table's headers that were not read, and so play no part in this answer."""
        return list(self.problem.ignored)

    def to_dict(self) -> dict[str, Any]:
        """The result in JSON's types, as `--json` prints it."""
        return Deferred("io.documents:result_document")(self)

    def save(self, path: Any) -> None:
        """Write CSV, xlsx, JSON, PNG, SVG, PDF or HTML, by the path's extension."""
        Deferred("reporting.saving:save")(self, path)

    def plot(self, ax: Any = None) -> Any:
        """Draw the schedule on Matplotlib axes, new ones by default, and return them."""
        return Deferred("reporting.plots:plot")(self, ax)

    def _repr_html_(self) -> str:
        return Deferred("reporting.pages:fragment")(self)
