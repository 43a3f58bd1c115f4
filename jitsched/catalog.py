"""The one table of problems. No other module asks which problem it has by name."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from jitsched._lazy import Deferred
from jitsched.errors import InputError, unknown_choice
from jitsched.problems.base import Problem
from jitsched.problems.due_date import DueDate
from jitsched.problems.early_tardy import EarlyTardy
from jitsched.problems.level import Level
from jitsched.problems.machine_speed import MachineSpeed
from jitsched.problems.machine_time import MachineTime
from jitsched.problems.max_penalty import MaxPenalty

_PACKAGE = Path(__file__).parent


@dataclass(frozen=True)
class Formulation:
    name: str
    module: str  # in jitsched/models
    variables: Callable[[Any], float]  # roughly, or rows where they dominate; known before building
    suits: Callable[[Any], bool] = lambda problem: True  # the first that suits is the default
    seconds_each: float = 6e-5  # to build one of its variables and read it into arrays, roughly

    @property
    def build(self) -> Callable[[Any], Any]:
        return import_module(f"jitsched.models.{self.module}").build

    @property
    def source(self) -> str:
        return (_PACKAGE / "models" / f"{self.module}.py").read_text(encoding="utf-8")


@dataclass(frozen=True)
class Example:
    name: str
    about: str
    options: tuple[tuple[str, Any], ...] = ()


@dataclass(frozen=True)
class Entry:
    problem: type[Problem]
    formulations: tuple[Formulation, ...]
    exact: Deferred  # (problem, budget) -> Solution
    generator: str  # a module of jitsched/generators, with `typical` and `awkward`
    picture: Deferred  # (result, axes)
    examples: tuple[Example, ...]  # the first is the default
    prices: Deferred | None = None  # (problem, plan, within) -> {column: (one less, one more)}
    trace: Deferred | None = None  # (problem) -> lines

    def formulation(self, name: str | None, problem: Problem | None = None) -> Formulation:
        named = {formulation.name: formulation for formulation in self.formulations}
        if name is None:
            return next(f for f in self.formulations if problem is None or f.suits(problem))
        if name not in named:
            raise unknown_choice("option formulation", name, named)
        return named[name]

    def example_path(self, example: Example) -> Path:
        folder = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"
        return folder / f"{self.problem.name}-{example.name}.csv"

    def generate(self, kind: str, *arguments: Any) -> dict[str, Any]:
        return Deferred(f"generators.{self.generator}:{kind}")(*arguments)


def _time_steps(problem: Any) -> float:
    first, last = problem.horizon
    return len(problem) * (last - first) / problem.time_step if problem.time_step else 0


def _single_machine(timing: str) -> tuple[Formulation, ...]:
    return (
        Formulation("timing", timing, lambda p: 3 * len(p), lambda p: p._known_order is not None),
        Formulation(
            "time-indexed",
            "time_indexed",
            _time_steps,
            lambda p: p.objective == "sum" and len(p) > 7 and 0 < _time_steps(p) <= 60_000,
        ),
        Formulation("disjunctive", "disjunctive", lambda p: len(p) ** 2),
        Formulation("positional", "positional", lambda p: 2 * len(p) ** 2),
    )


_ENTRIES = (
    Entry(
        MaxPenalty,
        _single_machine("max_penalty"),
        Deferred("solvers.exact.single_machine:solve"),
        "max_penalty",
        Deferred("reporting.gantt:single_machine"),
        (
            Example("dock", "trucks with booked slots at one loading dock"),
            Example("paper", "example (a) of Vlach and Zimmermann"),
        ),
        prices=Deferred("solvers.exact.prices:single_machine"),
        trace=Deferred("reporting.traces:vlach_zimmermann"),
    ),
    Entry(
        EarlyTardy,
        _single_machine("early_tardy"),
        Deferred("solvers.exact.single_machine:solve"),
        "early_tardy",
        Deferred("reporting.gantt:single_machine"),
        (
            Example("oven", "equal batches through one curing oven", (("tardy", "2*x + x^2"),)),
            Example("workshop", "orders of different lengths and weights; the order is free"),
            Example("paper", "figure 1 of Bautista, Companys and Corominas", (("tardy", "2*x"),)),
        ),
        prices=Deferred("solvers.exact.prices:single_machine"),
    ),
    Entry(
        MachineSpeed,
        (
            Formulation("primal", "machine_speed", lambda p: 2 * len(p)),
            Formulation("dual", "machine_speed_dual", len, seconds_each=1.2e-4),
        ),
        Deferred("solvers.exact.machine_speed:solve"),
        "machine_speed",
        Deferred("reporting.charts:speeds"),
        (
            Example(
                "mill", "a milling machine whose tools wear with speed", (("lateness_cost", 60),)
            ),
            Example("paper", "the example of Tada, Ishii and Nishida", (("lateness_cost", 4),)),
        ),
        prices=Deferred("solvers.exact.prices:machine_speed"),
        trace=Deferred("reporting.traces:tada_ishii_nishida"),
    ),
    Entry(
        MachineTime,
        (
            Formulation(
                "big-m", "machine_time", lambda p: 3 * len(p) + len(p._awaited), seconds_each=5e-4
            ),
            Formulation(
                "hull",
                "machine_time_hull",
                lambda p: 3 * (len(p) + len(p._awaited)),
                seconds_each=6e-4,
            ),
        ),
        Deferred("solvers.exact.machine_time:solve"),
        "machine_time",
        Deferred("reporting.gantt:cycles"),
        (
            Example("line", "stations of a bottling line that feed each other"),
            Example("paper", "the example of Yu and Zimmermann"),
        ),
        trace=Deferred("reporting.traces:yu_zimmermann"),
    ),
    Entry(
        DueDate,
        (
            Formulation("split", "due_date", lambda p: 1.5 * len(p) ** 2),
            Formulation("sequencing", "due_date_sequencing", lambda p: len(p) ** 3 / 3),
        ),
        Deferred("solvers.exact.due_date:solve"),
        "due_date",
        Deferred("reporting.gantt:quoted_dates"),
        (
            Example("kit", "parts of one order, to be quoted a single date"),
            Example("paper", "the example of Karacapilidis and Pappis"),
        ),
    ),
    Entry(
        Level,
        (
            Formulation(
                "cumulative",
                "level_output",
                lambda p: p.units * (p.units + 3 * len(p)),
                lambda p: p.objective == "output",
            ),
            Formulation("assignment", "level_dates", lambda p: p.units**2),
        ),
        Deferred("solvers.exact.level:solve"),
        "level",
        Deferred("reporting.charts:cumulative_output"),
        (Example("cars", "one shift of a mixed-model assembly line"),),
    ),
)
CATALOG = {entry.problem.name: entry for entry in _ENTRIES}


def entry_named(name: str) -> Entry:
    if not isinstance(name, str) or name not in CATALOG:
        raise unknown_choice("problem", name, CATALOG)
    return CATALOG[name]


def entry_of(problem: Problem) -> Entry:
    if not isinstance(problem, Problem):
        raise InputError(
            f"Expected a problem, and got a {type(problem).__name__}. "
            "Make one with jitsched.read, or with a class such as jitsched.EarlyTardy."
        )
    return CATALOG[problem.name]
