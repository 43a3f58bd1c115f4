"""The plain types that describe a schedule, and what is wrong with it."""

from dataclasses import dataclass, replace

import numpy as np

Details = dict[str, float]  # what a schedule has besides its rows, such as an allowance


@dataclass(frozen=True)
class Plan:
    """A schedule as arrays, each in order of start."""

    rows: np.ndarray  # positions in the problem's table
    start: np.ndarray  # counted from `origin`, which keeps the digits of very large times
    origin: float = 0.0
    duration: np.ndarray | None = None  # where it is a decision
    stated_duration: np.ndarray | None = None  # where a user's table has completions too
    allowance: float | None = None
    machine: np.ndarray | None = None  # positions in a shop's machines
    misassigned: np.ndarray | None = None  # how far a job is from being on exactly one machine

    def with_starts(self, start: np.ndarray) -> "Plan":
        """The same jobs at other times, put in order of start again."""
        order = np.argsort(start, kind="stable")
        arrays = {n: v[order] for n, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **arrays | {"start": start[order]})  # type: ignore[arg-type]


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
