"""`check`: run the model and the exact algorithm, and let the problem judge both."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from jitsched import limits
from jitsched.checking.report import OUR_FAULT, Cause, Report, Verdict
from jitsched.checking.verification import verify
from jitsched.errors import InputError, NoTimeToBuild
from jitsched.problems.base import Problem, definition_of
from jitsched.problems.plan import Plan
from jitsched.problems.schema import positive_number, whole_number
from jitsched.running.result import Result
from jitsched.running.routes import never_run, run_exact
from jitsched.running.sources import GivenModel, ModelSource
from jitsched.solvers.exact.budget import Budget, Progress

if TYPE_CHECKING:
    from jitsched.running.model_run import ModelRun


def check(
    problem: Problem,
    model: GivenModel | None = None,
    *,
    solver: str = "pyomo",
    formulation: str | None = None,
    time_limit: float = limits.TIME_LIMIT,
    restricted: bool = False,
    certificate_only: bool = False,
    relaxation: bool = False,
    seed: int = 0,
    progress: Progress | None = None,
) -> Report:
    """Say whether a model reaches the problem's true optimum, and if not, why.

    Objectives are compared, not schedules, to a relative tolerance of 1e-6.

    model: a ConcreteModel, a function `build(problem)`, or the path of a file that defines one.
        By default it is one of the problem's own, which `formulation` can name.
    time_limit: in seconds, for each of the two sides.
    restricted: the model has side constraints on purpose, so a dearer optimum agrees.
    certificate_only: run no model, and verify the exact result's certificate instead.
    relaxation: also solve the model without its integrality, for `report.statistics`.
    """
    seconds = positive_number(time_limit, "option time_limit")
    budget = Budget(seconds, whole_number(seed, "option seed"), progress)
    if certificate_only:
        if model is not None or formulation is not None or restricted or relaxation:
            raise InputError("certificate_only runs no model. Drop it, or the model's options.")
        return judge_exact(problem, *_uninterrupted(run_exact(problem, budget)))
    if solver == "exact":
        raise InputError(
            "check compares a model with exact. Name a solver of models, such as pyomo."
        )
    from jitsched.checking import measures  # loads Pyomo

    report, run = compare(problem, ModelSource(model, formulation), str(solver), budget, restricted)
    if run is None:
        return report
    statistics = measures.statistics(run, seconds if relaxation else None)
    plain_agreement = report.verdict is Verdict.AGREE and not report.restriction_price
    duals = measures.compare_duals(run, report.exact) if plain_agreement else {}
    return replace(report, statistics=statistics, duals=duals)


def compare(
    problem: Problem, source: ModelSource, solver: str, budget: Budget, restricted: bool = False
) -> tuple[Report, ModelRun | None]:
    """The verdict alone, without statistics or duals, and the model's run if there was one."""
    from jitsched.checking.diagnosis import diagnose, what_is_known
    from jitsched.running.model_run import run_model

    try:
        run = run_model(problem, source, solver, budget.seconds)
    except NoTimeToBuild as reason:
        alone = judge_exact(problem, *_uninterrupted(run_exact(problem, budget)))
        alone = replace(alone, model=never_run(problem, solver, reason))
        return (alone if alone.verdict is Verdict.DISAGREE else what_is_known(alone, 0.0)), None
    exact, plan = _uninterrupted(run_exact(problem, budget))
    return diagnose(judge_exact(problem, exact, plan), plan, run, budget.seconds, restricted), run


def judge_exact(problem: Problem, exact: Result, plan: Plan | None) -> Report:
    """The verdict on the exact result by itself: its feasibility, and its certificate."""
    certified = None if exact.certificate is None else verify(problem, exact)
    verdict, cause = Verdict.DISAGREE, Cause.EXACT_BEATEN
    violations = [] if plan is None else definition_of(problem).evaluate(plan).violations
    if violations:
        message = f"The exact schedule breaks a rule: {violations[0]}. {OUR_FAULT}"
    elif certified is False:
        message = f"The exact result's certificate does not prove it. {OUR_FAULT}"
    elif certified:
        message = f"The certificate proves the exact result {exact.status}."
        return Report(Verdict.AGREE, None, message, exact, None, certified)
    else:
        message = "This result has no short certificate. Check it against a model instead."
        return Report(Verdict.INCONCLUSIVE, None, message, exact, None)
    return Report(verdict, cause, message, exact, None, certified, violations)


def _uninterrupted(answer: tuple[Result, Plan | None]) -> tuple[Result, Plan | None]:
    if answer[0].details.get("interrupted"):
        raise KeyboardInterrupt
    return answer
