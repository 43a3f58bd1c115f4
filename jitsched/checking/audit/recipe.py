"""Which instances an audit tries, and in which order. One seed always gives the same ones."""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from jitsched.catalog import Entry
from jitsched.checking.audit import styles
from jitsched.checking.audit.lookalikes import lookalike
from jitsched.checking.audit.tables import extent, is_whole, made_whole, stretched
from jitsched.errors import InputError, TableError
from jitsched.generators.draw import Columns
from jitsched.generators.shop import with_features
from jitsched.problems.base import Problem, definition_class
from jitsched.problems.definition import Definition
from jitsched.problems.schema import Column, Kind, Options
from jitsched.problems.shop import Shop

SMALL, USUAL_MOST = 5, 8  # jobs
_SIZES = (2, 3, 1, 4, 3, 2, 5, 3, 4, 4, 3)
_STYLES = (
    "plain",
    "plain",
    "plain",
    "plain",
    "twins",
    "digits",
    "twins",
    "scaled",
    "twins",
    "crowded",
)
_LARGE_STYLES = ("crowded", "plain", "digits")


class Slot(NamedTuple):
    number: int
    size: int
    style: str
    turn: int = 0  # how many slots of this style came before


@dataclass(frozen=True)
class Recipe:
    entry: Entry[Definition]
    options: Options
    count: int
    seed: int
    left_out: frozenset[str]  # columns at their defaults; due_to stands for any due window
    integers: bool
    max_jobs: int | None
    like: Problem | None
    features: tuple[str, ...] = ()  # of a shop
    largest_extent: float = math.inf

    def slots(self) -> Iterator[Slot]:
        """Small instances first, since they show most mistakes; then ever larger ones between.

        The user's own table comes first if it is as small as the others, and otherwise last.
        """
        whole = len(self.like) if self.like else math.inf
        most = min(self.max_jobs or USUAL_MOST, whole)
        large = (
            range(self.count // 3, self.count, 6) if most > SMALL and self.count >= 15 else range(0)
        )
        if whole <= min(most, USUAL_MOST):
            yield Slot(self.count, int(whole), "original")
        turns: Counter[str] = Counter()
        for number in range(self.count):
            size, style = _SIZES[turns.total() % len(_SIZES)], _STYLES[turns.total() % len(_STYLES)]
            turn = turns[style]
            if number in large:
                size = SMALL + math.ceil((large.index(number) + 1) * (most - SMALL) / len(large))
                style = _LARGE_STYLES[large.index(number) % len(_LARGE_STYLES)]
            else:
                turns[style] += 1
                size = size if style != "twins" else 2 if turn < 20 else 3
            yield Slot(number, int(min(size, most)), "lookalike" if self.like else style, turn)
        if self.like and USUAL_MOST < whole <= (self.max_jobs or math.inf):
            yield Slot(self.count, len(self.like), "original")

    def draw(self, slot: Slot, again: int, stretch: float, needed: Collection[str]) -> Problem:
        """`again` asks for another instance for the same slot, and `stretch` for longer times."""
        random = np.random.default_rng([self.seed, slot.number, *([again] if again else [])])
        if self.like is None:
            problem = self._styled(self._plain(random, slot.size), slot, random)
            problem = self._without_left_out(problem)
            if stretch != 1 and extent(problem) < styles.ORDINARY:
                problem = stretched(problem, stretch)
            problem = self._furnished(problem, random)
        else:
            problem = self.like
            for _ in range(0 if slot.style == "original" else 20):
                with suppress(TableError):  # such as a latest start before the earliest
                    problem = lookalike(self.like, slot.size, needed, random)
                    break
            problem = self._without_left_out(problem)
        if (excess := extent(problem) / self.largest_extent) > 1:
            problem = stretched(problem, 0.1 ** math.ceil(math.log10(excess)))
        return made_whole(problem) if self.integers else problem

    @property
    def fixes_machines(self) -> bool:
        return self.like is not None or self.options.get("machines") is not None

    def admits(self, problem: Problem) -> bool:
        """Whether a changed instance still keeps to the user's choices."""
        if self.integers and not is_whole(problem):
            return False
        return not self.left_out or self._without_left_out(problem).jobs.equals(problem.jobs)

    def _plain(self, random: np.random.Generator, size: int) -> Problem:
        table = self.entry.generator.awkward(random, size)
        tables = {o.name for o in definition_class(self.entry.problem).OPTIONS if o.columns}
        options = {name: value for name, value in self.options.items() if name not in tables}
        return self._without_left_out(self.entry.problem(table, **options))

    def _furnished(self, problem: Problem, random: np.random.Generator) -> Problem:
        """A shop gets its features last, so that given setups and breaks keep their scale."""
        if not isinstance(problem, Shop):
            return problem
        plain = made_whole(problem) if self.integers else problem
        columns: Columns = {
            str(name): cells.to_numpy() for name, cells in plain.jobs.reset_index().items()
        }
        table, options = with_features(random, columns, self.features, self.options)
        return self._without_left_out(Shop(table, **options))

    def _styled(self, problem: Problem, slot: Slot, random: np.random.Generator) -> Problem:
        match slot.style:
            case "digits":
                problem = styles.with_many_digits(problem, random)
            case "scaled" if slot.turn >= 4 and slot.turn % 3 == 1:
                problem = styles.put_off(problem)
            case "scaled":
                problem = styles.scaled_up(problem, slot.turn)
            case "crowded":
                problem = styles.crowded(problem, random)
            case "twins" if slot.size > 1:
                with suppress(InputError):  # the odd value may cross another limit
                    problem = styles.with_twins(problem, slot.turn, self._free_columns(problem))
        return problem

    def _free_columns(self, problem: Problem) -> list[Column]:
        fixed = self.left_out | ({"due_from"} if "due_to" in self.left_out else set())
        return [
            column
            for column in definition_class(self.entry.problem).COLUMNS
            if column.numeric and column.name not in fixed
            if column.kind is Kind.TIME or fixed.isdisjoint(column.fills)
            if column.name in problem.jobs or (column.fills and column.kind is Kind.TIME)
        ]

    def _without_left_out(self, problem: Problem) -> Problem:
        if not self.left_out:
            return problem
        table = problem.jobs
        for column in definition_class(self.entry.problem).COLUMNS:
            if column.name in self.left_out:
                table[column.name] = table["due_from"] if column.default is None else column.default
        return problem.replace(table)
