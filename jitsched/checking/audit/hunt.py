"""Try a recipe's instances on a model, until one fails."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from jitsched.checking.audit.recipe import SMALL, Recipe, Slot
from jitsched.checking.audit.stopwatch import Stopwatch
from jitsched.checking.audit.styles import ORDINARY
from jitsched.checking.audit.tables import extent
from jitsched.checking.case import Conditions
from jitsched.checking.comparison import exact_side
from jitsched.checking.diagnosis import diagnose
from jitsched.checking.report import Cause, Report, Verdict
from jitsched.errors import InputError, ModelError, NeverReturned, NumbersTooLarge
from jitsched.problems.base import Problem
from jitsched.problems.plan import Plan
from jitsched.running.runs import Run, run_source
from jitsched.running.schedule_run import ScheduleRun
from jitsched.running.sources import ModelSource
from jitsched.solvers.exact.budget import Budget

SECONDS_EACH = 1.5  # for a solver, on an idle machine
PATIENCE = 5.0  # for a user's function
_STRETCHES = (1, 1, 4, 20, 100, 1000)  # to bring an instance to the times that a side rule names


@dataclass(frozen=True)
class Judge:
    """Checks one instance."""

    source: ModelSource
    solver: str
    conditions: Conditions
    stopwatch: Stopwatch

    def exact(self, problem: Problem) -> tuple[Report, Plan | None]:
        alone, best = exact_side(problem, Budget(PATIENCE * self.stopwatch.slowdown))
        if alone.exact.seconds > PATIENCE * self.stopwatch.slowdown / 2:
            self.stopwatch.leave_out(alone.exact.seconds)  # the search had to be compiled
        return alone, best

    def __call__(
        self,
        problem: Problem,
        exact: tuple[Report, Plan | None] | None = None,
        explain: bool = False,
    ) -> tuple[Report, Run]:
        slowdown = self.stopwatch.slowdown
        run = run_source(
            problem, self.source, self.solver, SECONDS_EACH * slowdown, PATIENCE * slowdown
        )
        conditions = replace(self.conditions, seconds=PATIENCE * slowdown, explain=explain)
        return diagnose(*(exact or self.exact(problem)), run, conditions), run

    def is_excused(self, report: Report) -> bool:
        """A side rule that was not stated may well leave no schedule."""
        unstated = self.conditions.restricted and self.conditions.rules is None
        return unstated and report.cause is Cause.TOO_TIGHT

    def fault_on(self, problem: Problem) -> Cause | None:
        report = self(problem)[0]
        return None if self.is_excused(report) else report.cause


@dataclass
class Hunt:
    recipe: Recipe
    judge: Judge
    tally: Counter[str] = field(default_factory=Counter)
    agreed: list[Report] = field(default_factory=list)
    refusal: InputError | None = None  # the last, by which the model declined an instance
    needed: set[str] = field(default_factory=set)  # ids that the user's code names
    too_slow: dict[str, int] = field(default_factory=dict)  # for a style, the size that was
    _largest_extent: float = math.inf
    _stretch: int = 0
    _drawn: Problem = field(init=False)  # the latest instance, for an error to show

    def failure_in(self, slot: Slot) -> Report | None:
        """Try the slot's instance, and any that are planted from it."""
        if slot.size >= self.too_slow.get(slot.style, math.inf):
            return None
        while True:
            try:
                problem, exact = self._instance(slot)
                if problem is None:
                    return None
                return self._failure_on(problem, exact, slot)
            except (NeverReturned, NumbersTooLarge) as error:
                self._give_up(self._drawn, slot, error)
                return None
            except ModelError as error:
                if not self._learn_ids(str(error)):
                    raise self._with_instance(error) from error.__cause__

    def _instance(self, slot: Slot) -> tuple[Problem | None, tuple[Report, Plan | None] | None]:
        """Under a side rule, a few are drawn to find one whose optimum breaks it.

        Each fourth slot looks for one that obeys it, where a rule that is too strict shows best.
        """
        rules, chosen = self.judge.conditions.rules, None
        for again in range(
            1 if rules is None or slot.style == "original" else 4 if slot.size < SMALL else 2
        ):
            turn = self._stretch if again < 2 else (slot.number + again) % len(_STRETCHES)
            self._drawn = problem = self.recipe.draw(slot, again, _STRETCHES[turn], self.needed)
            if extent(problem) > self._largest_extent:
                continue
            exact = self.judge.exact(problem)
            binds = bool(rules and exact[1] and rules.broken_by(problem, exact[1]))
            self._stretch = turn if binds else self._stretch
            if binds != (slot.number % 4 == 3):
                chosen = problem, exact, binds
                break
            chosen = chosen or (problem, exact, binds)
        if chosen is None:
            return None, None
        self.tally["binding"] += chosen[2]
        return chosen[:2]

    def _failure_on(
        self, problem: Problem, exact: tuple[Report, Plan | None] | None, slot: Slot
    ) -> Report | None:
        began = self.judge.stopwatch.worked
        report, run = self._tried(problem, exact)
        if self.judge.stopwatch.worked - began > SECONDS_EACH:
            self._slow_down(problem, slot)
        if slot.style == "original" and report is not None and report.verdict is Verdict.AGREE:
            self.tally["whole table"] += 1
        if report is None or report.verdict is Verdict.DISAGREE:
            return report
        if run is None or isinstance(run, ScheduleRun) or not exact or exact[1] is None:
            return None
        from jitsched.checking.audit.planting import planted_instances  # loads Pyomo

        random = np.random.default_rng([self.recipe.seed, slot.number, 0, 1])
        seconds = SECONDS_EACH * self.judge.stopwatch.slowdown
        for planted in planted_instances(
            run, exact[1], self.judge.conditions.rules, seconds, random
        ):
            if self.recipe.admits(planted) and extent(planted) <= self._room():
                report = self._tried(planted, None, counts=False)[0]
                if report is not None and report.verdict is Verdict.DISAGREE:
                    return report
        return None

    def _tried(
        self, problem: Problem, exact: tuple[Report, Plan | None] | None, counts: bool = True
    ) -> tuple[Report | None, Run | None]:
        """The report and the run, or None for each if the instance was declined or is excused."""
        self._drawn = problem
        try:
            report, run = self.judge(problem, exact)
        except ModelError:
            raise
        except InputError as refusal:
            self.refusal = refusal
            self.tally["declined"] += counts
            return None, None
        if self.judge.is_excused(report):
            self.tally["excused"] += counts
            return None, None
        if counts and report.verdict is Verdict.AGREE:
            self.agreed.append(report)
        self.tally["unfinished"] += counts and report.verdict is Verdict.INCONCLUSIVE
        return report, run

    def _room(self) -> float:
        like = self.recipe.like
        return min(
            self.recipe.largest_extent, self._largest_extent, extent(like) if like else math.inf
        )

    def _give_up(self, problem: Problem, slot: Slot, error: ModelError) -> None:
        """A function may be too slow for a large instance. On a small, plain one it is at fault."""
        ordinary = self.recipe.like is not None or (
            extent(problem) < ORDINARY and slot.style != "digits"
        )
        if ordinary and len(problem) <= SMALL:
            raise self._with_instance(error) from None
        self.tally["unfinished"] += 1
        self.tally["ended"] += isinstance(error, NeverReturned)
        self._slow_down(problem, slot)
        if isinstance(error, NeverReturned) and len(problem) > SMALL:
            self.too_slow = dict.fromkeys([s.style for s in self.recipe.slots()], len(problem))

    def _slow_down(self, problem: Problem, slot: Slot) -> None:
        """Try no more instances of the kind that took too long."""
        if self.recipe.like is None and extent(problem) >= ORDINARY and len(problem) <= SMALL:
            self._largest_extent = extent(problem) / 2
        elif len(problem) > SMALL or slot.style in ("digits", "crowded"):
            self.too_slow[slot.style] = slot.size

    def _learn_ids(self, message: str) -> bool:
        """An instance that lacks a job which the user's code names is drawn again with it."""
        like = self.recipe.like
        named = set() if like is None else quoted_in(message, like) - set(self._drawn.jobs.index)
        self.needed |= named
        return bool(named)

    def _with_instance(self, error: ModelError) -> ModelError:
        missing = any(word in str(error) for word in ("KeyError", "AttributeError"))
        advice = " If it needs your own ids or columns, add --like with your table."
        table = self._drawn.table.to_string()
        return ModelError(
            f"{error}{advice * (missing and not self.recipe.like)}\nThe instance was:\n{table}"
        )


def quoted_in(text: str, problem: Problem) -> set[str]:
    """The problem's ids that stand in quotes in the text."""
    return {name for name in problem.jobs.index if f'"{name}"' in text or f"'{name}'" in text}
