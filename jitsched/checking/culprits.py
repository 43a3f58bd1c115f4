"""Find what in a model rejects a schedule, or should have, and show it with its numbers."""

import re
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from pyomo.core.base.component import ComponentData
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.expr.visitor import identify_variables, replace_expressions
from pyomo.gdp import GDP_Error
from pyomo.gdp.util import get_src_constraint

from jitsched.checking.probing import Probe
from jitsched.errors import by_count, figure, listing, without_dust
from jitsched.problems.plan import Plan, Violation
from jitsched.solvers.algebraic.expressions import Node
from jitsched.solvers.status import Status

_SHOWN = 3  # constraints that are written out
_LONGEST = 160  # characters of each


class _Rule(NamedTuple):
    kind: str  # row, lower, upper or integer
    position: int


class Culprits:
    """A model with one schedule pinned in it."""

    def __init__(self, probe: Probe, plan: Plan) -> None:
        self._probe, self._program, self._undecided = probe, probe.pinned(plan), False
        self._values = {
            id(probe.parts[name][index]): value
            for (name, index), value in probe.values(plan).items()
        }

    def that_reject(self) -> tuple[list[str], str]:
        """Rules that together reject the schedule, of which none can be left out; and in words."""
        program = self._program
        rows = [_Rule("row", int(row)) for row in np.flatnonzero(~self._probe.is_pin)]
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
            return [], "No values of the model's variables give that schedule's times."
        rules = next((r for r in (linear, rows + domains) if self._rejects(r)), None)
        if rules is None:
            return [], "The solver could not tell which constraints reject that schedule."

        found = self._narrow([], rules, tested=True)
        names = list(dict.fromkeys(self._name(rule) for rule in found))
        placed = dict.fromkeys(self._placed(rule) for rule in found)
        together = " together" if len(names) > 1 else ""
        caveat = " Time ran out, so some of these may play no part." if self._undecided else ""
        sentence = f"That schedule is rejected by {listing(placed)}{together}.{caveat}"
        return names, sentence + self._written_out([rule for rule in found if rule.kind == "row"])

    def that_allow(self, violation: Violation) -> str:
        """The rows on the starts of just the jobs that break a rule. One should have caught it."""
        program, starts = self._program, self._probe.parts.get("start", {})
        if not violation.jobs or not all(start.is_variable_type() for start in starts.values()):
            return ""
        columns = {job: program.columns[id(start)] for job, start in starts.items()}
        theirs = [columns[job] for job in dict.fromkeys(violation.jobs) if job in columns]
        used = program.matrix != 0
        on_theirs, on_starts = (used[:, c].sum(axis=1) for c in (theirs, list(columns.values())))
        # A row with a further continuous variable measures something, and forbids nothing.
        on_reals = used[:, np.flatnonzero(~program.integer)].sum(axis=1)
        fitting = (
            (on_theirs == len(theirs)) & (on_starts == len(theirs)) & (on_reals == len(theirs))
        )
        rows = np.flatnonzero(fitting & ~self._probe.is_pin)
        names = listing(starts[job].name for job in dict.fromkeys(violation.jobs) if job in starts)
        if not len(rows):
            linked = (on_theirs == len(theirs)).any(where=~self._probe.is_pin)
            return "" if linked or len(theirs) < 2 else f" No constraint mentions both {names}."
        allow = by_count(len(rows), "constraint on {} allows", "constraints on {} allow")
        return f" The {allow.format(names)} that." + self._written_out(
            [_Rule("row", int(row)) for row in rows], lines=True
        )

    def _narrow(self, kept: list[_Rule], rules: list[_Rule], tested: bool) -> list[_Rule]:
        """Junker's QuickXplain: the part of `rules` needed, besides `kept`, to reject."""
        if time.monotonic() > self._probe.deadline:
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
        active["row"] = self._probe.is_pin.copy()
        for kind, position in rules:
            active[kind][position] = True
        trial = replace(
            program.without_objective().with_rows(np.flatnonzero(active["row"])),
            lower=np.where(active["lower"], program.lower, -np.inf),
            upper=np.where(active["upper"], program.upper, np.inf),
            integer=active["integer"],
        )
        return self._probe.solve(trial).status is Status.INFEASIBLE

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
        made_by_pyomo = component.name.startswith("_pyomo")
        name = component.name.partition(".")[2] if made_by_pyomo else component.name
        if rule.kind == "row":
            return name
        if rule.kind == "integer":
            return f"the integer domain of {name}"
        if component.fixed:
            return f"the fixing of {name} at {figure(component.value)}"
        sign, bound = (">=", component.lb) if rule.kind == "lower" else ("<=", component.ub)
        return f"the bound {name} {sign} {figure(bound)}"

    def _placed(self, rule: _Rule) -> str:
        line = self._probe.run.source.line_of(self._component(rule))
        return f"{self._name(rule)} (line {line})" if line else self._name(rule)

    def _written_out(self, rules: list[_Rule], lines: bool = False) -> str:
        """A line for each of a few rows: as it was written, and with the schedule's numbers."""
        told, left_out = {}, max(len(rules) - _SHOWN, 0)
        if left_out:  # those that hold the schedule's own times say the most
            rules = sorted(rules[:200], key=self._is_apart_from_schedule)[:_SHOWN]
        for rule in rules:
            row = self._component(rule)
            written, filled = _tidy(row.expr.to_string(compute_values=True)), self._filled(row)
            name = self._placed(rule) if lines else self._name(rule)
            told[name] = written if written == filled else f"{written}, which here is {filled}"
        rest = f"\n  ... and {left_out:,} more" if left_out else ""
        return "".join(f"\n  {name}: {text}" for name, text in told.items()) + rest

    def _is_apart_from_schedule(self, rule: _Rule) -> bool:
        variables = identify_variables(self._component(rule).expr)
        return not any(id(variable) in self._values for variable in variables)

    def _filled(self, row: ConstraintData) -> str:
        dust = self._probe.run.definition.precision.time_dust

        def label(leaf: Node) -> str:
            value = self._values.get(id(leaf))
            return leaf.name if value is None else figure(without_dust(value, dust))

        expression = row.expr
        if not all(
            p.is_variable_type() for parts in self._probe.parts.values() for p in parts.values()
        ):
            sides = [replace_expressions(side, self._values) for side in expression.args]
            expression = expression.create_node_with_local_data(tuple(sides))
        return _tidy(expression.to_string(smap=_Labels(label)))


class _Labels(SymbolMap):
    """Pyomo's own map refuses two variables with one label, and here they may have one value."""

    def getSymbol(self, obj: Node, labeler: object = None, *args: object) -> str:
        return str(self.default_labeler(obj))


def _tidy(text: str) -> str:
    text = re.sub(
        r"(?<![\w.\[])\d+\.\d+(e[+-]?\d+)?", lambda number: figure(float(number[0])), text
    )
    text = " ".join(text.split())
    return (
        text if len(text) <= _LONGEST else f"{text[: _LONGEST // 2]} ... {text[-_LONGEST // 2 :]}"
    )
