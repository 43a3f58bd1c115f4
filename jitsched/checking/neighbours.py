"""Problems that differ from a given one in one feature. A "wrong" model may be right for one."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import combinations

from jitsched.errors import InputError, listing
from jitsched.problems.base import Problem, definition_of
from jitsched.problems.schema import Options
from jitsched.running.routes import run_exact
from jitsched.running.runs import Run
from jitsched.running.schedule_run import ScheduleRun
from jitsched.solvers.exact.budget import Budget
from jitsched.solvers.status import Status

_SECONDS_EACH, _MOST_SOLVED = 1.0, 6
_WITHOUT = {
    "no releases": ("release",),
    "no deadlines": ("deadline",),
    "all weights 1": ("early_weight", "tardy_weight"),
    "no earliest starts": ("earliest_start",),
    "no latest starts": ("latest_start",),
    "no next_start_min": ("next_start_min",),
    "no next_start_max": ("next_start_max",),
}


@dataclass(frozen=True)
class Neighbour:
    feature: str  # completes "the problem with ..."
    options: Options = field(default_factory=dict)
    without: tuple[str, ...] = ()  # columns that take their defaults

    def of(self, problem: Problem) -> Problem:
        defaults = {column.name: column.default for column in definition_of(problem).COLUMNS}
        table = problem.jobs.assign(**{name: defaults[name] for name in self.without})
        return problem.replace(table, **self.options)

    def flags(self, for_columns: str) -> str:
        if self.without:
            return f"{for_columns} {'weight' if len(self.without) > 1 else self.without[0]}"
        return " ".join(f"--{name} {value}" for name, value in self.options.items())


def neighbours_of(problem: Problem) -> Iterator[Neighbour]:
    """Each differs from the problem on this very table."""
    definition = definition_of(problem)
    data, options = definition.data, definition.options
    if str(options.get("early", "0")) != "0" and data["early_weight"].any():
        yield Neighbour("no earliness cost", {"early": "0"})
    defaults = {column.name: column.default for column in definition.COLUMNS}
    for feature, names in _WITHOUT.items():
        if any(name in data.columns and (data[name] != defaults[name]).any() for name in names):
            yield Neighbour(feature, without=names)
    for option in definition.OPTIONS:
        for choice in option.choices:
            if choice != options[option.name]:
                name = f"the {option.name} {choice}" if choice != "best" else "the order free"
                yield Neighbour(name, {option.name: choice})


def described(changes: Sequence[Neighbour], for_columns: str) -> tuple[str, str]:
    """The neighbouring problem in words, and the flags that ask for it."""
    features = listing(change.feature for change in changes)
    return f"the problem with {features}", " ".join(c.flags(for_columns) for c in changes)


def hint(run: Run) -> str:
    """A sentence, if the run's answer is the optimum of a neighbouring problem."""
    every, solved = list(neighbours_of(run.problem)), 0
    for changes in [*combinations(every, 1), *combinations(every, 2)]:
        with suppress(InputError):
            problem = run.problem
            for change in changes:
                problem = change.of(problem)
            there = replace(run, problem=problem)
            if there.plan is None or there.evaluation is None or there.violations:
                continue
            if not isinstance(there, ScheduleRun) and there.misprices:
                continue
            if (solved := solved + 1) > _MOST_SOLVED:
                break
            exact = run_exact(problem, Budget(_SECONDS_EACH))[0]
            gap = there.evaluation.objective - (exact.objective or 0.0)
            if exact.status is Status.OPTIMAL and abs(gap) <= there.definition.precision.allowance(
                there.plan
            ):
                words, flags = described(changes, "--ignore")
                return (
                    f"On this table, that is the right answer to {words}. If you meant it, add "
                    f"{flags}."
                )
    return ""
