"""From a model's answer and the exact one to a verdict, and to its cause in the user's terms."""

from dataclasses import replace
from typing import Any

from jitsched import limits
from jitsched.checking.comparison import OUR_FAULT
from jitsched.checking.pinning import Pinned
from jitsched.checking.report import Cause, Report, Verdict
from jitsched.errors import figure, listing
from jitsched.modelling.runs import ModelRun
from jitsched.results import Plan, Status


def diagnose(
    alone: Report, plan: Plan | None, run: ModelRun, seconds: float, restricted: bool
) -> Report:
    """`alone` is the verdict on the exact result by itself, and `plan` is its schedule."""
    report = replace(alone, model=run.result, _run=run)
    if alone.verdict is Verdict.DISAGREE:
        return report
    case = _Case(report, plan, run, seconds, restricted)
    return (
        case.broken_rule()
        or case.exact_beaten()
        or case.mispriced()
        or case.dearer()
        or case.rest()
    )


class _Case:
    """Each method returns a report if its explanation fits. The order of asking matters."""

    def __init__(
        self, report: Report, plan: Plan | None, run: ModelRun, seconds: float, restricted: bool
    ) -> None:
        self.report, self.exact, self.plan, self.run = report, report.exact, plan, run
        self.seconds, self.restricted, self.problem = seconds, restricted, run.problem
        self.price = None if run.evaluation is None else run.evaluation.objective
        self.allowed = limits.TOLERANCE
        if plan is not None:
            self.allowed *= max(1.0, self.problem._price_scale(plan))
            self.allowed += 2 * self.problem._price_noise(plan)

    def broken_rule(self) -> Report | None:
        if self.run.evaluation is None or not (violations := self.run.evaluation.violations):
            return None
        worst = sorted(violations, key=lambda violation: -violation.amount)
        more = f", and {len(worst) - 3:,} more" if len(worst) > 3 else ""
        rules = listing(dict.fromkeys(f'"{violation.rule}"' for violation in worst))
        message = f"The model's schedule breaks {rules}: {'; '.join(map(str, worst[:3]))}{more}."
        return self._disagree(Cause.TOO_LOOSE, message, violations=worst)

    def exact_beaten(self) -> Report | None:
        if self.price is None or self.run.plan is None:
            return None
        if self.exact.status is Status.INFEASIBLE:
            claim = "that none exists"
        elif self.exact.bound is not None and self.price < self.exact.bound - self.allowed:
            claim = f"that none costs less than {figure(self.exact.bound)}"
        else:
            return None
        if strict := self.problem._evaluate(self.run.plan, 0.0).violations:
            return self._say(
                Verdict.INCONCLUSIVE,
                f"The model does better only inside the solver's tolerance: {strict[0]}. "
                "Use a smaller unit of time.",
            )
        return self._disagree(
            Cause.EXACT_BEATEN,
            f"The model found a feasible schedule that costs {figure(self.price)}, but the exact "
            f"algorithm says {claim}. {OUR_FAULT}",
        )

    def mispriced(self) -> Report | None:
        if (
            self.price is None
            or self.run.claimed is None
            or not self.run.misprices(limits.TOLERANCE)
        ):
            return None
        return self._disagree(
            Cause.WRONG_OBJECTIVE,
            f"The model prices its own schedule at {figure(self.run.claimed)}, but that schedule "
            f"really costs {figure(self.price)}.",
        )

    def dearer(self) -> Report | None:
        """The model cannot do as well as the exact schedule, so ask it about that schedule."""
        best, bound = self.exact.objective, self.run.bound
        if best is None or self.plan is None:
            return None
        if self.run.outcome.status is Status.INFEASIBLE:
            symptom = f"The model has no solution, but a schedule costs {figure(best)}."
        elif bound is not None and bound > best + self.allowed:
            symptom = (
                f"The model cannot go below {figure(bound)}, but a schedule costs {figure(best)}."
            )
        else:
            return None

        local = self.problem._translated(self.plan.origin)
        if barely := local._evaluate(replace(self.plan, origin=0.0), 1e-8).violations:
            message = (
                f"The schedule fits only within the rounding of such large times: {barely[0]}."
            )
            return self._say(Verdict.INCONCLUSIVE, f"{message} Count time from a later date.")

        pinned = Pinned(self.run, self.plan, self.seconds)
        if pinned.objective is not None:
            if abs(pinned.objective - best) > self.allowed:
                message = f"{symptom} The model prices that schedule at {figure(pinned.objective)}."
                return self._disagree(Cause.WRONG_OBJECTIVE, message)
            if self.run.program.sense < 0:
                return self._disagree(Cause.WRONG_OBJECTIVE, f"{symptom} The model maximises.")
            return self._say(
                Verdict.INCONCLUSIVE,
                f"{symptom} Yet the model accepts that schedule at that price, so the solver has "
                "erred. Look for a very large coefficient, such as a constant big-M.",
            )
        if self.restricted and self.run.outcome.status is not Status.INFEASIBLE:
            return self._restricted()
        culprits = pinned.culprits()
        message = f"{symptom} {culprits.sentence}"
        return self._disagree(Cause.TOO_TIGHT, message, constraints=culprits.names)

    def rest(self) -> Report:
        exact, model = self.exact, self.run.outcome
        if exact.status is model.status is Status.INFEASIBLE:
            return self._say(Verdict.AGREE, f"Both prove the problem infeasible. {exact.message}")
        if exact.status is model.status is Status.OPTIMAL:
            assert self.price is not None and exact.objective is not None
            if abs(self.price - exact.objective) > self.allowed:
                message = "The solver's answer is not accurate enough to compare. Rescale the data."
                return self._say(Verdict.INCONCLUSIVE, message)
            message = f"The model and the exact algorithm both reach {figure(exact.objective)}."
            return self._say(
                Verdict.AGREE, message, restriction_price=0.0 if self.restricted else None
            )
        return self._unfinished()

    def _restricted(self) -> Report:
        if not self.exact.status is self.run.outcome.status is Status.OPTIMAL:
            return self._unfinished()
        assert self.price is not None and self.exact.objective is not None
        extra = self.price - self.exact.objective
        return self._say(
            Verdict.AGREE,
            f"The restricted model's schedule is feasible and costs {figure(self.price)}. The "
            f"restriction adds {figure(extra)} to the optimum of {figure(self.exact.objective)}.",
            restriction_price=extra,
        )

    def _unfinished(self) -> Report:
        proven = (Status.OPTIMAL, Status.INFEASIBLE)
        reasons = [
            side.message for side in (self.exact, self.run.outcome) if side.status not in proven
        ]
        return self._say(Verdict.INCONCLUSIVE, " ".join([*reasons, "Nothing so far is at odds."]))

    def _disagree(self, cause: Cause, message: str, **evidence: Any) -> Report:
        return replace(
            self.report, verdict=Verdict.DISAGREE, cause=cause, message=message, **evidence
        )

    def _say(self, verdict: Verdict, message: str, **evidence: Any) -> Report:
        return replace(self.report, verdict=verdict, message=message, **evidence)
