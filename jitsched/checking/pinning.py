"""Pin the exact schedule in a copy of a model, and find what in the model rejects it."""

import time
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.component import ComponentData
from pyomo.gdp import GDP_Error
from pyomo.gdp.util import get_src_constraint

from jitsched.errors import ModelError, figure, listing
from jitsched.problems.plan import Plan
from jitsched.problems.precision import ROUNDING
from jitsched.running.model_run import ModelRun, start_variables
from jitsched.running.variables import find_parts
from jitsched.solvers.algebraic.answer import SolverAnswer
from jitsched.solvers.algebraic.dispatch import solve_program
from jitsched.solvers.algebraic.program import Program
from jitsched.solvers.algebraic.transformations import copied
from jitsched.solvers.algebraic.translation import compile_model
from jitsched.solvers.status import Status


class _Rule(NamedTuple):
    kind: str  # row, lower, upper or integer
    position: int


@dataclass(frozen=True)
class Culprits:
    names: list[str]
    sentence: str


class Pinned:
    def __init__(self, run: ModelRun, plan: Plan, seconds: float) -> None:
        self._run, self._deadline = run, time.monotonic() + seconds
        model = copied(run.model)
        parts = find_parts(run.definition, model)
        self._times = start_variables(parts)
        self.margin = (
            1e-4 * run.definition.precision.time_tolerance
        )  # by which each pin gives, for rounding
        model.jitsched_pins = pins = pyo.ConstraintList()
        for name, values in run.definition.decisions.write(plan).items():
            for index, value in values.items():
                value += plan.origin - run.origin if name == "start" else 0.0
                margin = self.margin + 2 * ROUNDING * abs(value)
                pins.add((value - margin, parts[name][index], value + margin))
        self._program = replace(compile_model(model), unit=run.program.unit)
        owners = [row.parent_component() for row in self._program.constraints]
        self._is_pin = np.array([owner is pins for owner in owners])
        self._undecided = False

    @cached_property
    def _answer(self) -> SolverAnswer:
        return self._solve(self._program)

    @property
    def rejected(self) -> bool:
        """Whether it is proven that the model does not allow the schedule."""
        return self._answer.status is Status.INFEASIBLE

    @property
    def trouble(self) -> str:
        """Why the solver could not tell."""
        return self._answer.message

    @property
    def objective(self) -> float | None:
        """The model's price for the pinned schedule, or None if it is not known to accept it."""
        answer = self._answer
        if answer.status is not Status.OPTIMAL or answer.point is None:
            return None
        return self._program.sense * self._program.activity(answer.point)[1]

    def culprits(self) -> Culprits:
        """Rules that together reject the schedule, of which none can be left out."""
        program = self._program
        rows = [_Rule("row", int(row)) for row in np.flatnonzero(~self._is_pin)]
        domains = [
            _Rule(kind, int(column))
            for kind, applies in (
                ("lower", program.lower > -np.inf),
                ("upper", program.upper < np.inf),
                ("integer", program.integer),
            )
            for column in np.flatnonzero(applies)
        ]
        linear = [rule for rule in rows if rule.position not in program.nonlinear] + domains
        if self._rejects([]):
            how = "The way it defines the schedule's variables cannot express that schedule."
            return Culprits([], how)
        rules = next((r for r in (linear, rows + domains) if self._rejects(r)), None)
        if rules is None:
            return Culprits([], "The solver could not tell which constraints reject that schedule.")

        found = self._narrow([], rules, tested=True)
        names = list(dict.fromkeys(self._name(rule) for rule in found))
        placed = dict.fromkeys(f"{self._name(rule)}{self._line(rule)}" for rule in found)
        together = " together" if len(names) > 1 else ""
        caveat = " Time ran out, so fewer may be enough." if self._undecided else ""
        return Culprits(names, f"That schedule is rejected by {listing(placed)}{together}.{caveat}")

    def _narrow(self, kept: list[_Rule], rules: list[_Rule], tested: bool) -> list[_Rule]:
        """Junker's QuickXplain: the part of `rules` needed, besides `kept`, to reject."""
        if time.monotonic() > self._deadline:
            self._undecided = True
            return rules
        if not tested and self._rejects(kept):
            return []
        if len(rules) == 1:
            return rules
        first, second = rules[: len(rules) // 2], rules[len(rules) // 2 :]
        second = self._narrow(kept + first, second, tested=False)
        return self._narrow(kept + second, first, tested=not second) + second

    def _rejects(self, rules: list[_Rule]) -> bool:
        program = self._program
        active = {
            kind: np.zeros(len(program.variables), bool) for kind in ("lower", "upper", "integer")
        }
        active["row"] = self._is_pin.copy()
        for kind, position in rules:
            active[kind][position] = True
        trial = replace(
            program.without_objective().with_rows(np.flatnonzero(active["row"])),
            lower=np.where(active["lower"], program.lower, -np.inf),
            upper=np.where(active["upper"], program.upper, np.inf),
            integer=active["integer"],
        )
        return self._solve(trial).status is Status.INFEASIBLE

    def _solve(self, program: Program) -> SolverAnswer:
        seconds = max(self._deadline - time.monotonic(), 0.1)
        origin = self._run.definition.origin - self._run.origin
        try:
            return solve_program(program, "pyomo", seconds, times=self._times, origin=origin)
        except ModelError:  # pinning, or dropping a bound, has left nothing that can solve it
            return SolverAnswer(Status.UNKNOWN, "")

    def _component(self, rule: _Rule) -> ComponentData:
        if rule.kind != "row":
            return self._program.variables[rule.position]
        row = self._program.constraints[rule.position]
        try:
            return get_src_constraint(row) if row.name.startswith("_pyomo_gdp") else row
        except (GDP_Error, KeyError, AttributeError):
            return row

    def _name(self, rule: _Rule) -> str:
        component = self._component(rule)
        name = (
            component.name.partition(".")[2]
            if component.name.startswith("_pyomo")
            else component.name
        )
        if rule.kind == "row":
            return name
        if rule.kind == "integer":
            return f"the integer domain of {name}"
        if component.fixed:
            return f"the fixing of {name} at {figure(component.value)}"
        bound = (
            f">= {figure(component.lb)}" if rule.kind == "lower" else f"<= {figure(component.ub)}"
        )
        return f"the bound {name} {bound}"

    def _line(self, rule: _Rule) -> str:
        line = self._run.source.line_of(self._component(rule).parent_component().local_name)
        return f" (line {line})" if line else ""
