"""What a check returns."""

from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

import pandas as pd

from jitsched import limits
from jitsched.io.documents import Document, document
from jitsched.io.files import FilePath
from jitsched.problems.plan import Violation
from jitsched.reporting.subjects import Exhibit
from jitsched.running import saving
from jitsched.running.result import Result, default_model

OUR_FAULT = "This is a fault in jitsched, not in the model: please report it with the data."

Facts = dict[str, Any]  # named figures, in JSON's types


class Verdict(StrEnum):
    AGREE = "agree"
    DISAGREE = "disagree"
    INCONCLUSIVE = "inconclusive"


class Cause(StrEnum):
    TOO_LOOSE = "too-loose"  # the model's schedule breaks a rule
    TOO_TIGHT = "too-tight"  # the model excludes the optimum
    WRONG_OBJECTIVE = "wrong-objective"  # the model misprices a schedule
    EXACT_BEATEN = "exact-beaten"  # a fault in jitsched


class ModelEvidence(NamedTuple):
    schedule: pd.DataFrame | None  # the model's answer, even if it breaks the rules
    name: str
    source: str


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
    statistics: Facts = field(default_factory=dict, repr=False)
    duals: Facts = field(default_factory=dict, repr=False)
    tolerance: float = field(default=limits.TOLERANCE, repr=False)
    _evidence: ModelEvidence | None = field(default=None, repr=False)

    @property
    def ignored(self) -> list[str]:
        """The table's headers that were not read, and so play no part in this verdict."""
        return self.exact.ignored

    def __str__(self) -> str:
        return f"{self.verdict}{f' ({self.cause})' if self.cause else ''}: {self.message}"

    def to_dict(self) -> Document:
        """The report in JSON's types, as `--json` prints it."""
        content = document(
            verdict=self.verdict,
            cause=self.cause,
            message=self.message,
            ignored=self.ignored,
            tolerance=self.tolerance,
            certified=self.certified,
            violations=[asdict(violation) for violation in self.violations],
            constraints=self.constraints,
            restriction_price=self.restriction_price,
            statistics=self.statistics,
            duals=self.duals,
        )
        model = None if self.model is None else self.model.to_dict()
        return content | {"exact": self.exact.to_dict(), "model": model}

    def save(self, path: FilePath) -> None:
        """Write the report as JSON or HTML, or its exact schedule as a table or a picture."""
        saving.save(exhibit_of(self), self.to_dict, path)

    def _repr_html_(self) -> str:
        from jitsched.reporting.pages import fragment  # loads Jinja

        return fragment(exhibit_of(self))


def model_schedule(report: Report) -> pd.DataFrame | None:
    """The model's answer as a table, even if it breaks the rules."""
    return None if report._evidence is None else report._evidence.schedule


def exhibit_of(report: Report) -> Exhibit:
    evidence, problem = report._evidence, report.exact.problem
    return Exhibit(
        result=report.exact,
        outcome=f"{report.verdict}: {report.cause}" if report.cause else report.verdict,
        message=report.message,
        sides=(report.exact,) if report.model is None else (report.exact, report.model),
        formulation=lambda: (
            (evidence.name, evidence.source) if evidence else default_model(problem)
        ),
        verdict=report.verdict,
        tolerance=report.tolerance,
        certified=report.certified,
        wrong_schedule=model_schedule(report) if report.cause else None,
    )
