"""The shop that people really have: several machines, setups, precedence and breaks."""

from collections.abc import Mapping
from copy import deepcopy
from types import MappingProxyType
from typing import Self

import numpy as np

from jitsched.errors import InputError, listing, quoted
from jitsched.problems.base import Problem, definition_of
from jitsched.problems.schema import Options, TableLike
from jitsched.problems.shop_definition import ShopDefinition
from jitsched.problems.shop_tables import FIRST

__all__ = ["Shop", "ShopDefinition"]


class Shop(Problem, defined_by=ShopDefinition):
    """Schedule jobs on one machine or several, with setups, precedence and breaks.

    Minimise one objective, where C is a job's completion and w is its tardy_weight:
    early-tardy, the sum of  early_weight * max(due - C, 0) + w * max(C - due, 0);
    tardiness, the sum of  w * max(C - due, 0);  completion, the sum of  w * C;
    tardy-jobs, the sum of  w  over the jobs with C > due;
    makespan, the largest C;  or max-lateness, the largest  C - due.
    """

    _definition: ShopDefinition

    @property
    def options(self) -> Options:
        """Every option's value, defaults included. A table is a dict of lists, with no dates."""
        return deepcopy(self._definition.options)

    @property
    def objective(self) -> str:
        """The name of what is minimised, such as "makespan"."""
        return self._definition.objective

    @property
    def machines(self) -> tuple[str, ...]:
        """The names of the machines."""
        return self._definition.machines

    @property
    def eligible(self) -> Mapping[str, tuple[str, ...]]:
        """For each job, the machines that may run it."""
        return MappingProxyType(self._definition.machines_by_id)

    @property
    def after(self) -> Mapping[str, tuple[str, ...]]:
        """For each job, the jobs that must end before it starts."""
        return MappingProxyType(self._definition.after)

    @property
    def breaks(self) -> Mapping[str, tuple[tuple[float, float], ...]]:
        """For each machine, its breaks as (start, end): in order, and merged where they meet."""
        spans = (tuple(map(tuple, breaks.tolist())) for breaks in self._definition.breaks)
        return MappingProxyType(dict(zip(self.machines, spans, strict=True)))

    @property
    def has_setups(self) -> bool:
        """Whether the column setup or the table of setups holds a time above 0."""
        return self._definition.has_setups

    def setup(self, before: str | None, job: str) -> float:
        """The least gap between two neighbours on a machine.

        If `before` is None, the job is the first on its machine, and the gap counts from time 0.
        """
        rows = np.array(FIRST if before is None else self._row(before)), np.array(self._row(job))
        return float(self._definition.setup_between(*rows))

    @property
    def horizon(self) -> tuple[float, float]:
        """Two times between which some optimal schedule lies, if there is a schedule at all."""
        return self._definition.horizon

    @property
    def time_step(self) -> float | None:
        """The longest step such that some optimal schedule starts every job on a step.

        Steps are counted from the start of the horizon. None if the times share no step.
        """
        return self._definition.time_step

    def replace(self, table: TableLike | None = None, **options: object) -> Self:
        """A problem like this one, with another table or other options."""
        problem = super().replace(table, **options)
        old, new = self._definition.data.clock, definition_of(problem).data.clock
        keeps_breaks = self._definition.options["breaks"] is not None and "breaks" not in options
        other_hours = (old.calendar, old.holidays) != (new.calendar, new.holidays)
        if keeps_breaks and other_hours and old.start is not None:
            raise InputError(
                "Another calendar or other holidays would move the breaks. Give them with their "
                "dates again, as in problem.replace(table, breaks=..., holidays=...)."
            )
        return problem

    def _row(self, job: str) -> int:
        rows = self._definition.rows_by_id
        if job not in rows:
            raise InputError(
                f"{quoted(job)} is no job of this problem. Ids are text: use {listing(rows, 'or')}."
            )
        return rows[job]
