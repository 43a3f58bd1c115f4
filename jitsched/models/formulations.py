"""Each problem's formulations: their sizes, and which is the default. This loads Pyomo."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from pyomo.environ import ConcreteModel

from jitsched.models import (
    disjunctive,
    due_date,
    due_date_sequencing,
    early_tardy,
    level_dates,
    level_output,
    machine_speed,
    machine_speed_dual,
    machine_time,
    machine_time_hull,
    max_penalty,
    positional,
    time_indexed,
)
from jitsched.problems.definition import Definition
from jitsched.problems.level import LevelDefinition
from jitsched.problems.machine_time import MachineTimeDefinition
from jitsched.problems.single_machine import SingleMachineDefinition

Defined = TypeVar("Defined", bound=Definition)
Build = Callable[..., ConcreteModel]  # of the one kind of problem that it is for


@dataclass(frozen=True)
class Formulation(Generic[Defined]):
    name: str
    build: Build
    size: Callable[[Defined], float]  # its variables, or its rows where they dominate; roughly
    suits: Callable[[Defined], bool] = lambda problem: True  # the first that suits is the default
    seconds_each: float = 6e-5  # to build one of its variables and read it into arrays, roughly

    @property
    def source(self) -> str:
        return Path(inspect.getfile(self.build)).read_text(encoding="utf-8")


def _time_steps(problem: SingleMachineDefinition) -> float:
    first, last = problem.horizon
    return len(problem) * (last - first) / problem.time_step if problem.time_step else 0


def _single_machine(timing: Build) -> tuple[Formulation[SingleMachineDefinition], ...]:
    return (
        Formulation("timing", timing, lambda p: 3 * len(p), lambda p: p.known_order is not None),
        Formulation(
            "time-indexed",
            time_indexed.build,
            _time_steps,
            lambda p: p.objective == "sum" and len(p) > 7 and 0 < _time_steps(p) <= 60_000,
        ),
        Formulation("disjunctive", disjunctive.build, lambda p: len(p) ** 2),
        Formulation("positional", positional.build, lambda p: 2 * len(p) ** 2),
    )


_MACHINE_TIME: tuple[Formulation[MachineTimeDefinition], ...] = (
    Formulation(
        "big-m", machine_time.build, lambda p: 3 * len(p) + len(p.awaited), seconds_each=5e-4
    ),
    Formulation(
        "hull", machine_time_hull.build, lambda p: 3 * (len(p) + len(p.awaited)), seconds_each=6e-4
    ),
)
_LEVEL: tuple[Formulation[LevelDefinition], ...] = (
    Formulation(
        "cumulative",
        level_output.build,
        lambda p: p.units * (p.units + 3 * len(p)),
        lambda p: p.objective == "output",
    ),
    Formulation("assignment", level_dates.build, lambda p: p.units**2),
)
FORMULATIONS: dict[str, tuple[Formulation[Any], ...]] = {
    "max-penalty": _single_machine(max_penalty.build),
    "early-tardy": _single_machine(early_tardy.build),
    "machine-speed": (
        Formulation("primal", machine_speed.build, lambda p: 2 * len(p)),
        Formulation("dual", machine_speed_dual.build, len, seconds_each=1.2e-4),
    ),
    "machine-time": _MACHINE_TIME,
    "due-date": (
        Formulation("split", due_date.build, lambda p: 1.5 * len(p) ** 2),
        Formulation("sequencing", due_date_sequencing.build, lambda p: len(p) ** 3 / 3),
    ),
    "level": _LEVEL,
}
