"""From a model's answer and the exact one to a verdict, and to its cause in the user's terms."""

from dataclasses import replace
from typing import Any

from jitsched import limits
from jitsched.catalog import entry_of
from jitsched.checking.pinning import Pinned
from jitsched.checking.report import OUR_FAULT, Cause, ModelEvidence, Report, Verdict
from jitsched.errors import figure, listing
from jitsched.problems.plan import Plan
from jitsched.running.model_run import ModelRun
from jitsched.solvers.status import Status


def diagnose(
    alone: Report, plan: Plan | None, run: ModelRun, seconds: float, restricted: bool
) -> Report:
    """`alone` is the verdict on the exact result by itself, and `plan` is its schedule."""
    schedule = None if run.plan is None else run.definition.schedule(run.plan)
    report = replace(alone, model=run.result, _evidence=ModelEvidence(schedule, *_text_of(run)))
    if alone.verdict is Verdict.DISAGREE:
        return report
    case = _Case(report, plan, run, seconds, restricted)
    report = (
        case.broken_rule()
        or case.exact_beaten()
        or case.mispriced()
        or case.dearer()
        or case.rest()
    )
    if run.answer.remark and not run.source.is_ours:
        return replace(report, message=f"{report.message} {run.answer.remark}")
    return report


def what_is_known(report: Report, allowed: float) -> Report:
    """The verdict when one side has no proof, and nothing so far is at odds."""
    exact, model, proven = report.exact, report.model, (Status.OPTIMAL, Status.INFEASIBLE)
    assert model is not None
    reasons = [side.message for side in (exact, model) if side.status not in proven]
    if exact.status is Status.INFEASIBLE:
        known = "The problem is proven infeasible. It is open whether the model is infeasible too."
    elif exact.status is not Status.OPTIMAL or exact.objective is None:
        known = "Nothing so far is at odds."
    elif model.objective is not None and model.objective <= exact.objective + allowed:
        known = (
            f"The model has reached the proven optimum, {figure(exact.objective)}, so it is not "
            "too tight here. It is open whether it also allows a cheaper, forbidden schedule."
        )
    else:
        found = "none" if model.objective is None else f"one that costs {figure(model.objective)}"
        known = (
            f"The best schedule is proven to cost {figure(exact.objective)}, and the model has "
            f"found {found}. It is open whether the model can reach that optimum, or go below it."
        )
    return replace(report, verdict=Verdict.INCONCLUSIVE, message=" ".join([*reasons, known]))


def _text_of(run: ModelRun) -> tuple[str, str]:
    if run.source.is_ours:
        chosen = entry_of(run.problem).formulation(run.source.formulation, run.definition)
        return chosen.name, chosen.source
    return run.source.path or "your model", run.source.text or "The model was given as an object."


class _Case:
    """Each method returns a report if its explanation fits. The order of asking matters."""

    def __init__(
        self, report: Report, plan: Plan | None, run: ModelRun, seconds: float, restricted: bool
    ) -> None:
        self.report, self.exact, self.plan, self.run = report, report.exact, plan, run
        self.seconds, self.restricted, self.problem = seconds, restricted, run.definition
        self.price = None if run.evaluation is None else run.evaluation.objective
        self.allowed = limits.TOLERANCE if plan is None else self.problem.precision.allowance(plan)
        if run.plan is not None:
            self.allowed += self.problem.precision.noise(run.plan)

    def broken_rule(self) -> Report | None:
        if self.run.evaluation is None or not (violations := self.run.evaluation.violations):
            return None
        worst = sorted(violations, key=lambda violation: -violation.amount)
        if worst[0].amount <= self.run.sloppiness:
            return self._say(
                Verdict.INCONCLUSIVE,
                f"In the solver's answer, {worst[0]}, but the answer keeps the model's own rows no "
                f"better than that. {self.run.answer.message}".strip(),
            )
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
        if strict := self.problem.evaluate(self.run.plan, 0.0).violations:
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
        if self.price is None or self.run.claimed is None or not self.run.misprices:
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
        if self.run.answer.status is Status.INFEASIBLE:
            symptom = f"The model has no solution, but a schedule costs {figure(best)}."
        elif bound is not None and bound > best + self.allowed:
            symptom = (
                f"The model cannot go below {figure(bound)}, but a schedule costs {figure(best)}."
            )
        else:
            return None

        local = self.problem.moved(self.plan.origin)
        if barely := local.evaluate(replace(self.plan, origin=0.0), 1e-8).violations:
            message = (
                f"The schedule fits only within the rounding of such large times: {barely[0]}."
            )
            return self._say(Verdict.INCONCLUSIVE, f"{message} Count time from a later date.")

        pinned = Pinned(self.run, self.plan, self.seconds)
        if pinned.objective is not None:
            swing = self.problem.precision.swing(self.plan, pinned.margin)
            if abs(pinned.objective - best) > self.allowed + swing:
                message = f"{symptom} The model prices that schedule at {figure(pinned.objective)}."
                return self._disagree(Cause.WRONG_OBJECTIVE, message)
            if self.run.program.sense < 0:
                return self._disagree(Cause.WRONG_OBJECTIVE, f"{symptom} The model maximises.")
            return self._say(
                Verdict.INCONCLUSIVE,
                f"{symptom} Yet the model accepts that schedule at that price, so the difference "
                "comes from the solver or from rounding. Look for very large coefficients.",
            )
        if self.restricted and self.run.answer.status is not Status.INFEASIBLE:
            return self._restricted()
        if not pinned.rejected:
            message = f"{symptom} But it is not proven that the model rejects that schedule."
            return self._say(Verdict.INCONCLUSIVE, f"{message} {pinned.trouble}".strip())
        culprits = pinned.culprits()
        message = f"{symptom} {culprits.sentence}"
        return self._disagree(Cause.TOO_TIGHT, message, constraints=culprits.names)

    def rest(self) -> Report:
        exact, model = self.exact, self.run.result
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
        if not self.exact.status is self.run.result.status is Status.OPTIMAL:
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
        return what_is_known(self.report, self.allowed)

    def _disagree(self, cause: Cause, message: str, **evidence: Any) -> Report:
        return replace(
            self.report, verdict=Verdict.DISAGREE, cause=cause, message=message, **evidence
        )

    def _say(self, verdict: Verdict, message: str, **evidence: Any) -> Report:
        return replace(self.report, verdict=verdict, message=message, **evidence)
