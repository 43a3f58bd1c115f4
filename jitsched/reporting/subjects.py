"""What can be shown. `Result` and `Report` lie above this package, and fit these descriptions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import pandas as pd

from jitsched.problems.base import Problem
from jitsched.problems.plan import Details, Violation
from jitsched.problems.proofs import Certificate
from jitsched.solvers.status import Status


class Solved(Protocol):
    """The parts of a `Result`."""

    @property
    def problem(self) -> Problem: ...
    @property
    def status(self) -> Status: ...
    @property
    def objective(self) -> float | None: ...
    @property
    def bound(self) -> float | None: ...
    @property
    def schedule(self) -> pd.DataFrame: ...
    @property
    def details(self) -> Details: ...
    @property
    def solver(self) -> str: ...
    @property
    def seconds(self) -> float: ...
    @property
    def message(self) -> str: ...
    @property
    def certificate(self) -> Certificate | None: ...


@dataclass(frozen=True)
class Panel:
    title: str
    result: Solved
    violations: tuple[Violation, ...] = ()


@dataclass(frozen=True)
class Exhibit:
    """A result or a report, as a page, a workbook or a picture shows it."""

    result: Solved  # the one whose schedule is saved as a table
    outcome: str  # a status, or a verdict with its cause
    message: str
    sides: tuple[Solved, ...]
    formulation: Callable[[], tuple[str, str]]  # the model's name and its source
    verdict: str | None = None
    tolerance: float | None = None
    certified: bool | None = None
    panels: tuple[Panel, ...] = ()  # schedules to compare, the model's first
    has_side_rule: bool = False  # which may use the columns that the problem ignores

    @property
    def has_picture(self) -> bool:
        return self.result.objective is not None or bool(self.panels)
