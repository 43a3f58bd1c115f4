"""What a check returns."""

from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from typing import Any, NamedTuple

from jitsched import limits
from jitsched.errors import figure
from jitsched.io.documents import Document, document
from jitsched.io.files import FilePath
from jitsched.problems.plan import Violation
from jitsched.reporting.dust import shown
from jitsched.reporting.subjects import Exhibit, Panel
from jitsched.running import saving
from jitsched.running.result import Result, default_model
from jitsched.solvers.status import Status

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
    NOT_OPTIMAL = "not-optimal"  # a schedule with no model behind it is feasible, but dearer
    EXACT_BEATEN = "exact-beaten"  # a fault in jitsched


class Evidence(NamedTuple):
    answer: Result | None  # with the model's schedule and its price, even if it breaks the rules
    title: str  # of that schedule
    name: str  # of the model
    source: str
    has_side_rule: bool
    formula: str = ""  # of its objective, if that is the cost scaled or shifted
    cut_short: bool = False  # the search for a cheaper schedule that obeys a side rule
    remark: str = ""  # a weakness of the model that had to be worked around


@dataclass(frozen=True, eq=False)
class Report:
    """A verdict on a model, and the evidence for it, as `check` returns them.

    verdict: "agree", "disagree" or "inconclusive".
    cause: of a disagreement: "too-loose", "too-tight", "wrong-objective", "not-optimal" or
        "exact-beaten". Otherwise None.
    message: the verdict and its reasons, in sentences.
    exact, model: the `Result` of each side. `model` is None if only the certificate was checked.
    certified: whether the exact result's certificate holds, or None if it has none.
    violations: the rules that the model's schedule breaks, if it is too loose.
    constraints: the model's constraints that reject a better schedule, if it is too tight.
    restriction_price: what a side rule adds to the optimum.
    statistics: the model's kind and size, and the time that it took.
    duals: how the solver's duals compare with the exact prices.
    tolerance: the relative difference up to which two objectives count as equal.
    witness: a `Result` that obeys the side rule and beats the model's, if one was found.
    """

    verdict: Verdict
    cause: Cause | None
    message: str
    exact: Result = field(repr=False)
    model: Result | None = field(repr=False)
    certified: bool | None = None
    violations: list[Violation] = field(default_factory=list, repr=False)
    constraints: list[str] = field(default_factory=list, repr=False)
    restriction_price: float | None = None
    statistics: Facts = field(default_factory=dict, repr=False)
    duals: Facts = field(default_factory=dict, repr=False)
    tolerance: float = field(default=limits.TOLERANCE, repr=False)
    witness: Result | None = field(default=None, repr=False)
    _evidence: Evidence | None = field(default=None, repr=False)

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
        sides = {"exact": self.exact, "model": self.model, "witness": self.witness}
        return content | {name: side and side.to_dict() for name, side in sides.items()}

    def save(self, path: FilePath) -> None:
        """Write the report as JSON or HTML, or its schedule as a table or a picture.

        That is the exact schedule, or under a side rule the model's. The picture of a failed
        check shows both.
        """
        saving.save(exhibit_of(self), self.to_dict, path)

    def _repr_html_(self) -> str:
        from jitsched.reporting.pages import fragment  # loads Jinja

        return fragment(exhibit_of(self))


def evidence_of(report: Report) -> Evidence | None:
    return report._evidence


def with_evidence(report: Report, **facts: Any) -> Report:
    assert report._evidence is not None
    return replace(report, _evidence=report._evidence._replace(**facts))


def what_is_known(report: Report, allowed: float) -> Report:
    """The verdict when one side has no proof, and nothing so far is at odds."""
    exact, model, proven = report.exact, report.model, (Status.OPTIMAL, Status.INFEASIBLE)
    assert model is not None
    reasons = [side.message for side in (exact, model) if side.status not in proven]
    if exact.status is Status.INFEASIBLE:
        known = "The problem is proven infeasible. It is not known whether the model is too."
    elif exact.status is not Status.OPTIMAL or exact.objective is None:
        known = "The model and the exact algorithm do not contradict each other so far."
    elif model.objective is not None and model.objective <= exact.objective + allowed:
        known = (
            f"The model has reached the proven optimum, {figure(exact.objective)}, so it is not "
            "too tight here. It is not known whether it also allows a cheaper, forbidden schedule."
        )
    else:
        cost = shown(model).objective
        found = "none" if cost is None else f"one that costs {figure(cost)}"
        known = (
            f"The best schedule is proven to cost {figure(exact.objective)}, and the model has "
            f"found {found}. It is not known whether it can reach that optimum, or go below it."
        )
    return replace(report, verdict=Verdict.INCONCLUSIVE, message=" ".join([*reasons, known]))


def exhibit_of(report: Report) -> Exhibit:
    evidence, exact = report._evidence, report.exact
    theirs = evidence.answer if evidence else None
    panels = []
    if evidence and theirs and (report.cause or report.restriction_price):
        panels.append(Panel(evidence.title, theirs, tuple(report.violations)))
    if report.witness:
        panels.append(Panel("A schedule that obeys the rule", report.witness))
    elif exact.objective is not None and (panels or report.cause):
        ruled = evidence and evidence.has_side_rule and report.cause in (None, Cause.TOO_LOOSE)
        panels.append(Panel("The exact schedule" + ", without the side rule" * bool(ruled), exact))
    return Exhibit(
        result=theirs or report.model or exact if evidence and evidence.has_side_rule else exact,
        outcome=f"{report.verdict}: {report.cause}" if report.cause else report.verdict,
        message=report.message,
        sides=tuple(side for side in (exact, report.model) if side),
        formulation=lambda: (
            (evidence.name, evidence.source) if evidence else default_model(exact.problem)
        ),
        verdict=report.verdict,
        tolerance=report.tolerance,
        certified=report.certified,
        panels=tuple(panels),
        has_side_rule=bool(evidence and evidence.has_side_rule),
    )
