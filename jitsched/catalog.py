"""For each problem: its exact algorithm, its formulations, its random tables and its examples."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from jitsched import generators
from jitsched.errors import unknown_choice
from jitsched.generators.draw import Generator
from jitsched.problems.base import Problem, definition_of
from jitsched.problems.definition import Definition
from jitsched.problems.due_date import DueDate
from jitsched.problems.early_tardy import EarlyTardy
from jitsched.problems.level import Level
from jitsched.problems.machine_speed import MachineSpeed
from jitsched.problems.machine_time import MachineTime
from jitsched.problems.max_penalty import MaxPenalty
from jitsched.problems.named import problem_named
from jitsched.problems.plan import Plan
from jitsched.problems.schema import Options
from jitsched.problems.shop import Shop
from jitsched.solvers.exact import (
    due_date,
    level,
    machine_speed,
    machine_time,
    shop,
    single_machine,
)
from jitsched.solvers.exact.budget import Budget
from jitsched.solvers.exact.claim import Claim
from jitsched.solvers.exact.listing import orders, shops, windows
from jitsched.solvers.exact.listing.beam import Space
from jitsched.solvers.exact.timing import prices
from jitsched.solvers.exact.timing.multipliers import Range

if TYPE_CHECKING:
    from jitsched.models.formulations import Formulation

_PACKAGE = Path(__file__).parent
_ONE_MACHINE = ("timing", "time-indexed", "disjunctive", "positional")

Defined = TypeVar("Defined", bound=Definition)


@dataclass(frozen=True)
class Example:
    name: str
    about: str
    options: Options = field(default_factory=dict)


@dataclass(frozen=True)
class Entry(Generic[Defined]):
    problem: type[Problem]
    exact: Callable[[Defined, Budget], Claim]
    formulation_names: tuple[str, ...]  # so that help can list them without loading Pyomo
    generator: Generator
    space: Callable[[Defined, Sequence[Plan]], Space | None]  # of its schedules, for side rules
    examples: tuple[Example, ...]  # the first is the default
    prices: Callable[[Defined, Plan, float], dict[str, Range]] | None = None

    @property
    def formulations(self) -> tuple[Formulation[Defined], ...]:
        from jitsched.models.formulations import FORMULATIONS  # loads Pyomo

        return FORMULATIONS[self.problem.name]

    def formulation(self, name: str | None, problem: Defined | None = None) -> Formulation[Defined]:
        """The formulation of that name, or else the first that suits the problem."""
        named = {formulation.name: formulation for formulation in self.formulations}
        if name is None:
            return next(f for f in self.formulations if problem is None or f.suits(problem))
        if name not in named:
            raise unknown_choice("option formulation", name, named)
        return named[name]

    def example_path(self, example: Example) -> Path:
        folder = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"
        return folder / f"{self.problem.name}-{example.name}.csv"


_ENTRIES: tuple[Entry[Any], ...] = (
    Entry(
        MaxPenalty,
        single_machine.solve,
        _ONE_MACHINE,
        generators.max_penalty,
        windows.one_machine,
        (
            Example("dock", "trucks with booked slots at one loading dock"),
            Example("paper", "example (a) of Vlach and Zimmermann"),
        ),
        prices.single_machine,
    ),
    Entry(
        EarlyTardy,
        single_machine.solve,
        _ONE_MACHINE,
        generators.early_tardy,
        windows.one_machine,
        (
            Example("oven", "equal batches through one curing oven", {"tardy": "2*x + x^2"}),
            Example("workshop", "orders of different lengths and weights; the order is free"),
            Example("paper", "figure 1 of Bautista, Companys and Corominas", {"tardy": "2*x"}),
        ),
        prices.single_machine,
    ),
    Entry(
        MachineSpeed,
        machine_speed.solve,
        ("primal", "dual"),
        generators.machine_speed,
        orders.speeds,
        (
            Example("mill", "a milling machine whose tools wear with speed", {"lateness_cost": 60}),
            Example("paper", "the example of Tada, Ishii and Nishida", {"lateness_cost": 4}),
        ),
        prices.machine_speed,
    ),
    Entry(
        MachineTime,
        machine_time.solve,
        ("big-m", "hull"),
        generators.machine_time,
        windows.cycles,
        (
            Example("line", "stations of a bottling line that feed each other"),
            Example("paper", "the example of Yu and Zimmermann"),
        ),
    ),
    Entry(
        DueDate,
        due_date.solve,
        ("split", "sequencing"),
        generators.due_date,
        orders.quoted_dates,
        (
            Example("kit", "parts of one order, to be quoted a single date"),
            Example("paper", "the example of Karacapilidis and Pappis"),
        ),
    ),
    Entry(
        Level,
        level.solve,
        ("cumulative", "assignment"),
        generators.level,
        orders.slots,
        (Example("cars", "one shift of a mixed-model assembly line"),),
    ),
    Entry(
        Shop,
        shop.solve,
        ("one-machine", "linear-ordering", "time-indexed", "disjunctive", "successor"),
        generators.shop,
        shops.placements,
        (
            Example("plant", "two mills and a lathe, with setups between materials"),
            Example(
                "week",
                "a print shop's week, with dates and working hours",
                {
                    "objective": "tardiness",
                    "start": "2027-03-22 08:00",
                    "unit": "hours",
                    "calendar": "Mon-Fri 08:00-12:00 13:00-17:00",
                    "holidays": "2027-03-26",
                },
            ),
        ),
    ),
)
CATALOG: dict[str, Entry[Definition]] = {entry.problem.name: entry for entry in _ENTRIES}


def entry_named(name: str) -> Entry[Definition]:
    return CATALOG[problem_named(name).name]


def entry_of(problem: Problem) -> Entry[Definition]:
    return CATALOG[definition_of(problem).name]
