"""One run of a sweep, described so that any machine can carry it out."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from jitsched.catalog import CATALOG
from jitsched.generators.shop import with_features
from jitsched.problems.base import Problem, brief_options, definition_of
from jitsched.problems.schema import Options
from jitsched.problems.shop import Shop

Row = dict[str, Any]
DEFAULT = "default"  # the formulation that suits each instance


@dataclass(frozen=True)
class Instance:
    """A generated instance travels as its size and seed, and any other as its data."""

    problem: str
    name: str
    size: int
    options: Options
    seed: int | None = None
    data: Problem | None = None

    def make(self) -> Problem:
        """A new problem object, with nothing cached in it."""
        if self.data is not None:
            return self.data.replace()
        entry = CATALOG[self.problem]
        random = np.random.default_rng(self.seed)
        table, options = entry.generator.typical(random, self.size), self.options
        if entry.problem is Shop:  # its jobs need the families that the setups name
            table, options = with_features(random, table, (), options)
        return entry.problem(table, **options)

    @cached_property
    def identity(self) -> str:
        content = (
            b""
            if self.data is None
            else pd.util.hash_pandas_object(self.data.jobs).to_numpy().tobytes()
        )
        described = json.dumps([self.problem, self.name, self.options], sort_keys=True)
        if self.data is not None and (clock := definition_of(self.data).data.clock).working:
            described += json.dumps(clock.settings, default=str)
        return hashlib.sha256(described.encode() + content).hexdigest()


@dataclass(frozen=True)
class Task:
    instance: Instance
    solver: str
    time_limit: float
    model: str = ""  # a formulation's name or a file's; empty for the exact algorithm
    source: bytes | None = None  # the file's content, since a cluster may not see the file
    is_pickled: bool = False  # the source is a pickled function instead

    @property
    def key(self) -> str:
        """The same for the same work, so that a resumed sweep can tell what is done."""
        described = json.dumps([self.instance.identity, self.solver, self.time_limit, self.model])
        return hashlib.sha256(described.encode() + (self.source or b"")).hexdigest()[:16]

    def row(self, **measured: object) -> Row:
        instance = self.instance
        return {
            "run": f"r{self.key}",
            "problem": instance.problem,
            "options": json.dumps(brief_options(instance.options), sort_keys=True),
            "instance": instance.name,
            "size": instance.size,
            "seed": instance.seed,
            "model": self.model,
            "solver": self.solver,
            "time_limit": self.time_limit,
        } | measured
