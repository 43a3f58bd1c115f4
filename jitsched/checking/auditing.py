"""`audit`: check a model on many small, awkward instances, and shrink the first that fails."""

import time
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from jitsched.catalog import Entry, entry_named
from jitsched.checking.comparison import compare
from jitsched.checking.report import Report, Verdict
from jitsched.checking.shrinking import shrink
from jitsched.errors import InputError, ModelError, counted, unknown_choice
from jitsched.problems.base import Problem, definition_class, definition_of
from jitsched.problems.schema import Kind, Options, positive_number, whole_number
from jitsched.running.sources import GivenModel, ModelSource
from jitsched.solvers.exact.budget import Budget

_SECONDS_EACH = 2.0
_SECONDS_TO_SHRINK = 4.0


@dataclass(frozen=True, eq=False)
class Audit:
    """The outcome of an audit. A pass is evidence, not a proof."""

    counterexample: Problem | None
    report: Report | None  # the check of the counterexample
    agreed: int  # instances on which the model was right
    unfinished: int  # on which the check was inconclusive
    declined: int  # for which `build` raised InputError

    @property
    def passed(self) -> bool:
        """No counterexample, with most attempts decided and at most nine in ten declined."""
        enough = self.agreed > self.unfinished and 9 * self.agreed >= self.declined
        return self.counterexample is None and enough

    def __str__(self) -> str:
        if self.counterexample is not None:
            size = counted(len(self.counterexample), definition_of(self.counterexample).data.noun)
            return f"Counterexample with {size}. {self.report}"
        text = f"No counterexample in {counted(self.agreed, 'instance')}."
        if self.unfinished:
            text += f" The solver could not finish {self.unfinished} more."
        if self.declined:
            text += f" The model declined {self.declined} more."
        return text if self.passed else f"{text} That is too few to pass."

    def __repr__(self) -> str:
        return f"<Audit: {self}>"


def audit(
    problem: str,
    build: GivenModel | None = None,
    *,
    formulation: str | None = None,
    solver: str = "pyomo",
    instances: int = 150,
    seed: int = 0,
    without: Iterable[str] = (),
    time_limit: float = 12.0,
    restricted: bool = False,
    **options: object,
) -> Audit:
    """Look for a small instance of the named problem on which a model is wrong.

    build: a function `build(problem)`, or the path of a file that defines one. By default one of
        the problem's own formulations is audited.
    without: optional columns to leave at their defaults, for a model that ignores them.
    time_limit: in seconds. No further instance is started after it.
    options: the problem's own, the same for every instance.
    """
    entry = entry_named(problem)
    source = ModelSource(build, formulation)
    if source.is_one_model:
        raise InputError(
            "An audit needs a model for each instance. Pass a function build(problem)."
        )
    if formulation is not None:
        entry.formulation(formulation)
    seconds = positive_number(time_limit, "option time_limit")
    count = whole_number(instances, "option instances", least=1)

    def attempt(instance: Problem) -> Report | InputError:
        try:
            return compare(instance, source, solver, Budget(_SECONDS_EACH), restricted)[0]
        except ModelError as error:
            table = instance.jobs.to_string()
            raise ModelError(f"{error}\nThe instance was:\n{table}") from error.__cause__
        except InputError as refusal:
            return refusal

    tally: Counter[str] = Counter()
    deadline = None
    for instance in _instances(entry, count, seed, _left_out(entry, without), options):
        answer = attempt(instance)
        deadline = deadline or time.monotonic() + seconds  # the first pays for the imports
        if isinstance(answer, InputError):
            tally["declined"] += 1
            if tally["declined"] == count:
                raise answer
        elif answer.verdict is Verdict.DISAGREE:
            report = shrink(answer, attempt, _SECONDS_TO_SHRINK)
            return Audit(report.exact.problem, report, *_counts(tally))
        else:
            tally[answer.verdict] += 1
        if time.monotonic() > deadline:
            break
    return Audit(None, None, *_counts(tally))


def _counts(tally: Counter[str]) -> tuple[int, int, int]:
    return tally[Verdict.AGREE], tally[Verdict.INCONCLUSIVE], tally["declined"]


def _left_out(entry: Entry, without: Iterable[str]) -> set[str]:
    optional = {
        column.name: column.fills if column.kind is Kind.WEIGHT and column.fills else (column.name,)
        for column in definition_class(entry.problem).COLUMNS
        if column.default is not None or (column.fills and column.kind is Kind.WEIGHT)
    }
    # Leaving out either end of a due window leaves a single due date.
    ends = (
        end
        for c in definition_class(entry.problem).COLUMNS
        if c.kind is Kind.TIME
        for end in c.fills
    )
    optional |= dict.fromkeys(ends, ("due_to",))
    names = without.replace(",", " ").split() if isinstance(without, str) else list(without)
    for name in names:
        if name not in optional:
            raise unknown_choice("option without", name, optional)
    return {column for name in names for column in optional[name]}


def _instances(
    entry: Entry, count: int, seed: int, left_out: set[str], options: Options
) -> Iterator[Problem]:
    for number in range(count):
        random = np.random.default_rng([whole_number(seed, "option seed"), number])
        size = (2, 3, 1, 4, 3, 2, 5, 3, 4, 4)[number % 10]
        table = entry.generator.awkward(random, size)
        kept = {name: values for name, values in table.items() if name not in left_out}
        if "due_from" in kept and "due_to" not in kept:
            kept["due"] = kept.pop("due_from")
        yield entry.problem(kept, **options)
