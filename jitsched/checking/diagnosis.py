"""From an answer and the exact one to a report."""

from dataclasses import replace

from jitsched.catalog import entry_of
from jitsched.checking.case import Conditions
from jitsched.checking.report import Evidence, Report, Verdict
from jitsched.checking.schedule_case import ScheduleCase
from jitsched.problems.plan import Plan
from jitsched.running.runs import Run
from jitsched.running.schedule_run import ScheduleRun


def diagnose(alone: Report, best: Plan | None, run: Run, conditions: Conditions) -> Report:
    """`alone` is the verdict on the exact result by itself, and `best` is its schedule."""
    shown = run.result
    if run.plan is not None and run.evaluation is not None and shown.objective is None:
        schedule, details = run.definition.schedule(run.plan), run.definition.details(run.plan)
        shown = replace(
            shown, objective=run.evaluation.objective, schedule=schedule, details=details
        )
    has_side_rule = conditions.restricted or conditions.rules is not None
    evidence = Evidence(None if run.plan is None else shown, *_origin_of(run), has_side_rule)
    report = replace(alone, model=run.result, _evidence=evidence)
    if alone.verdict is Verdict.DISAGREE:
        return report
    if isinstance(run, ScheduleRun):
        return ScheduleCase(report, best, run, conditions).verdict()
    from jitsched.checking.model_case import ModelCase  # loads Pyomo

    return ModelCase(report, best, run, conditions).verdict()


def _origin_of(run: Run) -> tuple[str, str, str]:
    """What to call its schedule, and the name and the text of the code that made it."""
    if run.source is None:
        return "The given schedule", "none", "A finished schedule was checked."
    title = f"The {'function' if isinstance(run, ScheduleRun) else 'model'}'s schedule"
    if run.source.is_ours:
        chosen = entry_of(run.problem).formulation(run.source.formulation, run.definition)
        return title, chosen.name, chosen.source
    code = run.source.code
    return title, code.path or "your model", code.text or "The model was given as an object."
