"""Random shops. `awkward` draws a plain one, and `with_features` adds what else a shop can have."""

from collections.abc import Collection
from itertools import product

import numpy as np
import pandas as pd

from jitsched.generators.draw import Columns, Draw
from jitsched.problems import shop_lists
from jitsched.problems.schema import Options

FEATURES = ("machine", "after", "setups", "breaks")
_FAMILIES = ("red", "white", "blue")


def typical(random: np.random.Generator, size: int) -> Columns:
    """Lengths 1 to 10 and weights 1 to 5, due in any order during the first 70% of the work."""
    processing = random.integers(1, 11, size)
    return {
        "processing": processing,
        "due": processing + np.rint(random.uniform(0.1, 0.7, size) * processing.sum()),
        "early_weight": random.integers(1, 6, size),
        "tardy_weight": random.integers(1, 6, size),
    }


def awkward(random: np.random.Generator, size: int) -> Columns:
    draw = Draw(random, size)
    processing = draw.lengths()
    times = draw.scaled(processing=processing, due=draw.numbers(0, draw.room + 3))
    return {"job": draw.ids("J")} | times | draw.release_and_deadline(processing) | draw.weights()


def with_features(
    random: np.random.Generator, table: Columns, features: Collection[str], options: Options
) -> tuple[Columns, Options]:
    """An awkward table and its options, with some of the FEATURES added at the table's scale.

    An option that is given stays as it is, and the table is made to fit it.
    """
    shop = _Shop(random, dict(table), dict(options))
    if "machine" in features:
        shop.add_machines()
    if "after" in features:
        shop.add_precedence()
    if options.get("setups") is not None:
        shop.add_given_families()
    elif "setups" in features:
        shop.add_setups()
    if "breaks" in features and options.get("breaks") is None:
        shop.add_breaks()
    if {"after", "setups", "breaks"} & set(features):
        shop.extend_deadlines()
    return shop.table, shop.options


class _Shop:
    """A table and its options, to which each method adds something."""

    def __init__(self, random: np.random.Generator, table: Columns, options: Options) -> None:
        self.random, self.table, self.options = random, table, options
        self.processing = np.asarray(table["processing"], dtype=float)
        self.size = len(self.processing)
        self.ids = [str(job) for job in table.get("job", range(1, self.size + 1))]
        # New times are multiples of a step that the lengths share, and about a third of a job.
        grain = np.gcd.reduce(np.rint(100 * self.processing).astype(np.int64)) / 100 or 0.01
        self.unit = grain * max(round(self.processing.mean() / 3 / grain), 1)

    @property
    def machines(self) -> list[str]:
        given = shop_lists.checked_machines(self.options.get("machines")) or 1
        return given if isinstance(given, list) else [f"M{k + 1}" for k in range(given)]

    def add_machines(self) -> None:
        """Any machine for every job, one for each as in a job shop, or a mixture."""
        if self.options.get("machines") is None:
            named = _names(self.options.get("breaks"), "machine")
            spare = [name for name in ("M1", "M2", "M3") if name not in named]
            self.options["machines"] = (named + spare)[: max(len(named), 2 + self._chance(0.3))]
        machines, style = self.machines, self.random.random()
        if style < 0.25:
            return
        counts = self.random.integers(0, len(machines), self.size) if style > 0.45 else None
        lists = [
            self.random.permutation(machines)[: 1 if counts is None else counts[row]].tolist()
            for row in range(self.size)
        ]
        self.table["machine"] = shop_lists.joined(lists, machines).tolist()

    def add_precedence(self) -> None:
        """Mostly along the rows, which the deadlines suit, and else in any order."""
        order = self.random.permutation(self.size) if self._chance(0.4) else np.arange(self.size)
        density, lists = self.random.choice([0.25, 0.5]), [list[str]() for _ in self.ids]
        for place, row in enumerate(order):
            lists[row] = [self.ids[other] for other in order[:place] if self._chance(density)]
        if self.size > 1 and not any(lists):
            lists[order[-1]] = [self.ids[order[0]]]
        self.table["after"] = shop_lists.joined(lists, self.ids).tolist()

    def add_setups(self) -> None:
        """A column, a table or both. A long setup beside short ones makes a detour quicker."""
        families = self.ids
        if self._chance(0.6):
            self.table["family"] = self.random.choice(_FAMILIES, self.size).tolist()
            families = list(dict.fromkeys(self.table["family"]))
        style = self.random.random()
        if style < 0.5:
            self.table["setup"] = self._times([0, 1, 2, 4], self.size)
        if style > 0.2:
            pairs = [
                (before, after)
                for before, after in product([None, *families], families)
                if self._chance(0.3 if before == after else 0.75)
            ] or [(None, families[0])]
            self.options["setups"] = {
                "from": [before for before, _ in pairs],
                "to": [after for _, after in pairs],
                "time": self._times([0, 0, 1, 1, 2, 6, 9], len(pairs)).tolist(),
            }

    def add_given_families(self) -> None:
        """Each family that the given setups name gets a job, as far as there are jobs."""
        setups = self.options["setups"]
        named = list(dict.fromkeys(_names(setups, "from") + _names(setups, "to")))
        named = named or [str(header) for header in setups if header != "from"]  # of a matrix
        if not set(named) <= set(self.ids):
            named = self.random.permutation(named).tolist()
            self.table["family"] = self.random.permutation(np.resize(named, self.size)).tolist()
            self.options["setups"] = _without(setups, named[self.size :])

    def add_breaks(self) -> None:
        """One to three among the jobs, which may overlap or touch, for one machine or for all."""
        count, machines = int(self.random.integers(1, 4)), self.machines
        busy = np.max(self.table.get("release", 0)) / 2 + self.processing.sum() / len(machines)
        start = self._times(list(range(int(busy / self.unit) + 2)), count)
        end = np.round(start + self._times([1, 2, 3, 5], count), 2)
        self.options["breaks"] = {"start": start.tolist(), "end": end.tolist()}
        if len(machines) > 1:
            stopped = self.random.integers(0, len(machines) + 1, count)
            self.options["breaks"]["machine"] = [[None, *machines][k] for k in stopped]

    def extend_deadlines(self) -> None:
        """They were drawn for a shop that loses no time, so most would now be impossible."""
        if "deadline" in self.table:
            extra = self._times([2, 6, 12, 20], 1) + self._times([0, 1, 2], self.size).cumsum()
            self.table["deadline"] = np.round(np.asarray(self.table["deadline"]) + extra, 2)

    def _times(self, multiples: list[int], count: int) -> np.ndarray:
        return np.round(self.unit * self.random.choice(multiples, count), 2)

    def _chance(self, probability: float) -> bool:
        return bool(self.random.random() < probability)


def _without(setups: Columns, families: list[str]) -> pd.DataFrame:
    """Pairs or a matrix, less the rows and columns of some families."""
    table = pd.DataFrame(setups).rename(columns=str)
    names = table.reindex(columns=["from", "to"]).map(shop_lists.text_of).assign(row=table.index)
    return table[~names.isin(families).any(axis=1)].drop(columns=families, errors="ignore")


def _names(table: Columns | None, column: str) -> list[str]:
    """The different names in one column of a table option, if it has that column."""
    cells = [] if table is None or column not in table else table[column]
    return list(filter(None, dict.fromkeys(map(shop_lists.text_of, cells))))
