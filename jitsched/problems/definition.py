"""All that the author of a new problem must write: a `Definition`, and a `Problem` that shows it.

Three declarations and two methods are required. Everything after them has a default that suits a
problem in which each row is a job with a length, and the decision is when it starts.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from jitsched import limits
from jitsched.problems.clock import Clock
from jitsched.problems.decisions import Decisions
from jitsched.problems.job_data import JobData
from jitsched.problems.plan import Details, Evaluation, Plan, Violation
from jitsched.problems.precision import Precision
from jitsched.problems.referee import Referee
from jitsched.problems.schedule_form import Figures, ScheduleForm
from jitsched.problems.schema import Column, Option, Options


class Definition(ABC):
    """One instance's data and rules, as the rest of jitsched sees them. It is not public."""

    name: ClassVar[str]
    COLUMNS: ClassVar[tuple[Column, ...]]  # the id comes first
    OPTIONS: ClassVar[tuple[Option, ...]]

    def __init__(self, data: JobData, options: Options) -> None:
        """Extend this to finish validation, and to derive what the rules need."""
        self.data, self.options = data, options

    @abstractmethod
    def price(self, plan: Plan) -> float:
        """The objective of any plan, whether or not it keeps the rules."""

    @abstractmethod
    def violations(self, plan: Plan, referee: Referee) -> Iterable[Violation]:
        """Every rule that the plan breaks."""

    # Optional.

    def figures(self, plan: Plan) -> Figures:
        """What a schedule shows after id, start and completion."""
        return {}

    def details(self, plan: Plan) -> Details:
        return {}

    @property
    def origin(self) -> float:
        """A time to count from when the problem's times are so large that they lose digits."""
        return 0.0

    def cost_before(self, origin: float) -> float:
        """What counting time from `origin` takes off the objective of every schedule."""
        return 0.0

    @property
    def form(self) -> ScheduleForm:
        return ScheduleForm(self.data, self.origin)

    @property
    def decisions(self) -> Decisions:
        return Decisions(self.data, self.origin)

    @property
    def precision(self) -> Precision:
        return Precision(self.data, self.price)

    def keeping(self, rows: np.ndarray) -> pd.DataFrame:
        """The table cut down to some rows, for shrinking a counterexample."""
        return self.data.frame.iloc[rows]

    def options_keeping(self, rows: np.ndarray) -> Options:
        """The options that go with `keeping(rows)`."""
        return self.options

    # What follows from the above.

    def __len__(self) -> int:
        return len(self.data)

    def evaluate(self, plan: Plan, tolerance: float = limits.TOLERANCE) -> Evaluation:
        broken = self.violations(plan, Referee(self.data, plan, tolerance))
        return Evaluation(self.price(plan), list(broken))

    def schedule(self, plan: Plan) -> pd.DataFrame:
        return self.form.write(plan, self.figures(plan))

    def priced_schedule(self, plan: Plan) -> tuple[float, pd.DataFrame]:
        return self.price(plan), self.schedule(plan)

    @cached_property
    def on_plain_clock(self) -> Self:
        """The same definition, showing times as numbers even if the table had dates."""
        twin = copy.copy(self)
        twin.data = replace(self.data, clock=Clock())
        return twin

    def moved(self, origin: float) -> Self:
        """The same definition with its times counted from `origin`, and nothing cached."""
        twin = copy.copy(self)
        for name in list(vars(twin)):
            if isinstance(getattr(type(self), name, None), cached_property):
                del vars(twin)[name]
        twin.data = self.data.moved(origin)
        return twin
