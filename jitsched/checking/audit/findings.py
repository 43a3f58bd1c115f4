"""From a hunt to an `Audit`: what a pass covered, and what else can be said of a failure."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from jitsched.checking.audit.hunt import Hunt, Judge
from jitsched.checking.audit.outcome import Audit
from jitsched.checking.audit.recipe import SMALL, Recipe, Slot
from jitsched.checking.audit.shrinking import shrink
from jitsched.checking.audit.styles import ORDINARY
from jitsched.checking.audit.tables import extent, stretched
from jitsched.checking.case import NOT_CHECKED
from jitsched.checking.neighbours import Neighbour, described, neighbours_of
from jitsched.checking.report import Cause, Report, Verdict, evidence_of
from jitsched.errors import InputError, by_count, counted, figure
from jitsched.problems.base import Problem, definition_of

_USUAL_SECONDS = 20.0  # of work; after them, a default audit starts no further instance
_FOR_A_NEIGHBOUR, _MOST_NEIGHBOURS = 24, 4  # instances for each, and how many are tried


def conduct(recipe: Recipe, judge: Judge, seconds: float | None, needed: set[str]) -> Audit:
    """`seconds` is the user's own time limit, if there is one."""
    hunt = Hunt(recipe, judge, needed=needed)
    slot, failure = first_failure(hunt, recipe.slots(), seconds)
    if failure is None:
        if (
            hunt.refusal
            and hunt.tally["declined"]
            and not hunt.agreed
            and not hunt.tally["unfinished"]
        ):
            raise hunt.refusal
        return Audit(None, None, *_counts(hunt), _coverage(hunt, slot), _doubt=_doubt(hunt))
    return explained(hunt, slot, failure, seconds)


def explained(hunt: Hunt, slot: Slot | None, failure: Report, seconds: float | None) -> Audit:
    """Shrink a failure, and look for a constant or a neighbouring problem behind it."""
    recipe, judge, needed = hunt.recipe, hunt.judge, hunt.needed

    def still_fails(simpler: Problem) -> bool:
        return recipe.admits(simpler) and judge.fault_on(simpler) is failure.cause

    problem = shrink(failure.exact.problem, still_fails, recipe.fixes_machines)
    report = judge(problem, explain=True)[0]
    report = report if report.cause else failure  # a function may not give the same answer twice
    audit = Audit(report.exact.problem, report, *_counts(hunt))
    if report.cause is Cause.EXACT_BEATEN or judge.conditions.rules or slot is None:
        return audit
    if not _is_due_to_scale(problem, recipe, judge):
        return replace(audit, notes=_neighbour(recipe, judge, problem, slot, needed))
    if recipe.largest_extent < math.inf:
        return audit
    suits = float(f"{extent(problem) / 4:.1g}")
    note = (
        "The same table with smaller times passes, so look for a hard-coded constant, such as a "
        f"big-M or a horizon. The audit went on with times of up to {figure(suits)}:"
    )
    judge.stopwatch.leave_out(max(judge.stopwatch.worked - _USUAL_SECONDS / 2, 0.0))
    smaller = conduct(replace(recipe, largest_extent=suits), judge, seconds, needed)
    return replace(audit, notes=(note,), at_smaller_scale=smaller)


def first_failure(
    hunt: Hunt, slots: Iterable[Slot], seconds: float | None
) -> tuple[Slot | None, Report | None]:
    """The slot that failed and its report, or the slot at which time ran out, or neither."""
    stopwatch = hunt.judge.stopwatch
    for tried, slot in enumerate(slots):
        spent = (
            stopwatch.worked > _USUAL_SECONDS if seconds is None else stopwatch.elapsed > seconds
        )
        if spent and tried:
            return slot, None
        before = stopwatch.elapsed
        if failure := hunt.failure_in(slot):
            return slot, failure
        if not tried:
            stopwatch.leave_out(min(stopwatch.elapsed - before, 2.0))  # it pays for the imports
    return None, None


def _counts(hunt: Hunt) -> tuple[int, int, int]:
    return len(hunt.agreed), hunt.tally["unfinished"], hunt.tally["declined"]


def _doubt(hunt: Hunt) -> str:
    agreed, unfinished, declined = _counts(hunt)
    solved = sum(
        report.model is not None and report.model.objective is not None for report in hunt.agreed
    )
    if agreed <= unfinished or 9 * agreed < declined or 9 * solved < hunt.tally["excused"]:
        return "Too few instances were decided for the audit to pass."
    if hunt.judge.conditions.rules and not hunt.tally["binding"]:
        otherwise = "" if hunt.recipe.like else ", or add --like with your table"
        return (
            "So the rule was not put to the test. Check that it yields a sentence when it "
            f"should{otherwise}."
        )
    return ""


def _coverage(hunt: Hunt, stopped_at: Slot | None) -> tuple[str, ...]:
    notes, conditions, tally = [], hunt.judge.conditions, hunt.tally
    if problems := [report.exact.problem for report in hunt.agreed]:
        sizes, noun = [len(p) for p in problems], definition_of(problems[0]).data.noun
        scale = "lengths" if "processing" in problems[0].jobs else "demands"
        values = np.concatenate(
            [p.jobs["processing" if scale == "lengths" else "demand"] for p in problems]
        )
        fewest = f"{min(sizes)} to " if min(sizes) < max(sizes) else ""
        whole = ", all in whole numbers" if hunt.recipe.integers else ""
        like = " drawn from your table," if hunt.recipe.like else ""
        least, most = _rough(values.min()), _rough(values.max())
        spread = f"of {least}" if least == most else f"from {least} to {most}"
        notes.append(
            f"{by_count(len(problems), 'It was', 'They were')}{like} of "
            f"{fewest}{counted(max(sizes), noun)}, with {scale} {spread}{whole}."
        )
    if tally["whole table"]:
        notes.append("Your whole table was among them.")
    elif hunt.recipe.like:
        notes.append("Your whole table was not tried. Give it to `check`, with more time.")
    if stopped_at is not None:
        notes.append(
            f"The time limit was reached after {stopped_at.number} of the {hunt.recipe.count} "
            f"planned {by_count(hunt.recipe.count, 'instance', 'instances')}."
        )
    if tally["ended"]:
        notes.append(
            f"On {counted(tally['ended'], 'unfinished instance')}, it did not return and was ended."
        )
    evidence = [(report, found) for report in hunt.agreed if (found := evidence_of(report))]
    if formulas := [
        (bool(r.exact.objective), len(r.exact.problem), e.formula) for r, e in evidence if e.formula
    ]:
        notes.append(
            f"Its objective is equivalent to the cost: on one instance, it is {max(formulas)[2]}."
        )
    # On a table of ordinary size, numbers that trouble the solver can only be the model's own.
    if remarks := [
        e.remark for r, e in evidence if e.remark and extent(r.exact.problem) < ORDINARY
    ]:
        notes.append(f"A warning, from one of the instances: {remarks[0]}")
    if conditions.rules:
        partial = sum(found.cut_short for _, found in evidence)
        notes.append(f"The optimum broke the rule on {counted(tally['binding'], 'instance')}.")
        notes += [
            f"On {counted(partial, 'instance')}, the search for a cheaper schedule that obeys it "
            "was cut short, so a model that is too strict there may have gone unseen."
        ] * bool(partial)
    elif conditions.restricted:
        excused = (
            f"The model had no solution on {tally['excused']} more, which the restriction may "
            "explain."
        )
        notes += [*([excused] if tally["excused"] else []), NOT_CHECKED]
    return tuple(notes)


def _rough(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.2g}"


def _is_due_to_scale(problem: Problem, recipe: Recipe, judge: Judge) -> bool:
    if recipe.like is not None or extent(problem) < 20:
        return False
    with suppress(InputError):
        smaller = [stretched(problem, factor) for factor in (0.1, 0.05)]
        return all(judge(table)[0].verdict is Verdict.AGREE for table in smaller)
    return False


def _neighbour(
    recipe: Recipe, judge: Judge, failing: Problem, slot: Slot, needed: set[str]
) -> tuple[str, ...]:
    """A note, if the model passes a short audit of a problem with some features changed."""
    pending: list[tuple[Recipe, Problem, list[Neighbour]]] = [(recipe, failing, [])]
    audits = 0
    while pending:
        recipe, failing, changes = pending.pop(0)
        for change in neighbours_of(failing):
            if audits == _MOST_NEIGHBOURS or any(
                change.options.keys() & c.options.keys() for c in changes
            ):
                continue
            with suppress(InputError):
                if judge(change.of(failing))[0].verdict is not Verdict.AGREE:
                    continue
                audits += 1
                like = recipe.like and change.of(recipe.like)
                left_out = recipe.left_out | set(change.without)
                there = replace(
                    recipe, options=recipe.options | change.options, left_out=left_out, like=like
                )
                # Half of them are like the one that failed, lest a rare mistake go unseen.
                alike = [
                    slot._replace(number=slot.number + k, turn=slot.turn + k)
                    for k in range(_FOR_A_NEIGHBOUR // 2 if slot.size <= SMALL else 4)
                ]
                hunt = Hunt(there, judge, needed=needed)
                slots = [*islice(there.slots(), _FOR_A_NEIGHBOUR // 2), *alike]
                stopped_at, failure = first_failure(hunt, slots, None)
                if failure is not None:
                    pending.append((there, failure.exact.problem, [*changes, change]))
                elif stopped_at is None and not _doubt(hunt):
                    words, flags = described([*changes, change], "--without")
                    return (
                        f"It is right on {counted(len(hunt.agreed), 'instance')} of {words}. "
                        f"If you meant that, add {flags}.",
                    )
    return ()
