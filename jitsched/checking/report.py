"""What a check returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from jitsched import limits
from jitsched._lazy import Deferred, pd
from jitsched.results import Result, Violation


class Verdict(StrEnum):
    AGREE = "agree"
    DISAGREE = "disagree"
    INCONCLUSIVE = "inconclusive"


class Cause(StrEnum):
    TOO_LOOSE = "too-loose"  # the model's schedule breaks a rule
    TOO_TIGHT = "too-tight"  # the model excludes the optimum
    WRONG_OBJECTIVE = "wrong-objective"  # the model misprices a schedule
    EXACT_BEATEN = "exact-beaten"  # a fault in jitsched


@dataclass(frozen=True, eq=False)
class Report:
    """A verdict on a model, and the evidence for it."""

    verdict: Verdict
    cause: Cause | None
    message: str
    exact: Result = field(repr=False)
    model: Result | None = field(repr=False)  # None if only the certificate was checked
    certified: bool | None = None  # whether the exact result's certificate holds, if it has one
    violations: list[Violation] = field(default_factory=list, repr=False)  # too-loose
    constraints: list[str] = field(default_factory=list, repr=False)  # too-tight
    restriction_price: float | None = None
    statistics: dict[str, Any] = field(default_factory=dict, repr=False)
    duals: dict[str, Any] = field(default_factory=dict, repr=False)
    tolerance: float = field(default=limits.TOLERANCE, repr=False)
    # The model's answer as a table, even if it breaks the rules; and the model's name and source.
    _model_schedule: pd.DataFrame | None = field(default=None, repr=False)
    _model_text: tuple[str, str] | None = field(default=None, repr=False)

    @property
    def ignored(self) -> list[str]:
        """The table's headers that were not read, and so play no part in this verdict."""
        return self.exact.ignored

    def __str__(self) -> str:
        return f"{self.verdict}{f' ({self.cause})' if self.cause else ''}: {self.message}"

    def to_dict(self) -> dict[str, Any]:
        """The report in JSON's types, as `--json` prints it."""
        return Deferred("io.documents:report_document")(self)

    def save(self, path: Any) -> None:
        """Write the report as JSON or HTML, or its exact schedule as a table or a picture."""
        Deferred("reporting.saving:save")(self, path)

    def _repr_html_(self) -> str:
        return Deferred("reporting.pages:fragment")(self)
