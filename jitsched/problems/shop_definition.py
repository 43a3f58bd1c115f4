"""A shop's data, and what follows from it."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from jitsched import limits
from jitsched.errors import TableError
from jitsched.problems import schema, shop_lists, shop_tables
from jitsched.problems.decisions import Decisions
from jitsched.problems.definition import Definition
from jitsched.problems.job_data import JobData
from jitsched.problems.origin import counted_from, origin_for
from jitsched.problems.plan import Evaluation, Plan, Violation
from jitsched.problems.precision import Precision, common_step
from jitsched.problems.referee import Referee
from jitsched.problems.schedule_form import Figures, ScheduleForm
from jitsched.problems.schema import Column, Kind, Option, OptionKind, Options
from jitsched.problems.shop_costs import OBJECTIVES, WITHOUT_DUE, ShopCosts, ShopPrecision
from jitsched.problems.shop_horizon import begun_by, done_by
from jitsched.problems.shop_plans import ShopDecisions, ShopForm, machines_of
from jitsched.problems.shop_rules import ShopReferee
from jitsched.problems.shop_tables import FIRST


class ShopDefinition(Definition):
    name = "shop"
    COLUMNS = (
        schema.JOB,
        schema.PROCESSING,
        Column("due", Kind.TIME, "when it should end; completion and makespan need none"),
        schema.RELEASE,
        schema.DEADLINE,
        Column("early_weight", Kind.WEIGHT, "the cost of each unit of earliness", default=1.0),
        Column(
            "tardy_weight",
            Kind.WEIGHT,
            "multiplies its tardiness, its completion, or its count as a tardy job",
            default=1.0,
        ),
        Column("weight", Kind.WEIGHT, "both at once", fills=("early_weight", "tardy_weight")),
        Column("machine", Kind.IDS, "the machines that may run it; any if empty"),
        Column("after", Kind.IDS, "the jobs that must end before it starts"),
        Column("family", Kind.IDS, "its kind, for setups; its own id by default"),
        Column("setup", Kind.LENGTH, "its setup if first, or after another family", default=0.0),
    )
    OPTIONS = (
        Option("objective", "early-tardy", "What to minimise.", OBJECTIVES),
        Option(
            "machines",
            None,
            "A count, or names. By default those that the column machine names, or one.",
            kind=OptionKind.NAMES,
        ),
        Option(
            "setups",
            None,
            "A table of from, to and time, or a square matrix. It overrides the column setup.",
            kind=OptionKind.TABLE,
            columns=shop_tables.SETUPS,
        ),
        Option(
            "breaks",
            None,
            "A table of start, end and, unless all of them stop, machine.",
            kind=OptionKind.TABLE,
            columns=shop_tables.BREAKS,
        ),
    )

    def __init__(self, data: JobData, options: Options) -> None:
        self.objective = str(options["objective"])
        data = _with_due_dates(data, self.objective).with_none_below_zero("release")
        self.has_due = "due" in data.columns
        machines = shop_lists.checked_machines(options["machines"])
        self.machines, self.eligible, machine_cells = shop_lists.eligibility(data, machines)
        if shop_lists.has_separators(self.machines):  # only a list says where such names end
            machines = list(self.machines)
        self.arcs, after_cells = shop_lists.precedence(data)
        self.family, names, family_cells = np.arange(len(data)), np.empty(0, object), None
        if "family" in data.columns or options["setups"] is not None:
            self.family, names = shop_lists.families(data)
            family_cells = names[self.family] if "family" in data.columns else None
        self.setups, setups = shop_tables.read_setups(options["setups"], names, data.clock)
        self.breaks, breaks = shop_tables.read_breaks(options["breaks"], self.machines, data.clock)
        self.has_setups = bool(data["setup"].any() or self.setups.time.any())
        self._moved_by = 0.0  # a first setup counts from the original time 0

        tidy = {"machine": machine_cells, "after": after_cells, "family": family_cells}
        for name, cells in tidy.items():
            data = data if cells is None else data.with_column(name, cells)
        super().__init__(data, options | {"machines": machines, "setups": setups, "breaks": breaks})

    def setup_between(self, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        """The least gaps between rows. After FIRST, it is the time from which the job may start."""
        before, after = np.broadcast_arrays(before, after)
        is_first = before == FIRST
        old, new = np.where(is_first, FIRST, self.family[before]), self.family[after]
        setup = self.setups.between(old, new, np.where(old == new, 0.0, self.data["setup"][after]))
        if self._moved_by:
            return np.where(is_first, np.maximum(counted_from(self._moved_by, setup), 0.0), setup)
        return setup

    def price(self, plan: Plan) -> float:
        return self._costs.price(plan)

    def figures(self, plan: Plan) -> Figures:
        return self._costs.figures(plan)

    def violations(self, plan: Plan, referee: Referee) -> Iterable[Violation]:
        machine = machines_of(plan, self.eligible)
        rules = ShopReferee(self.data, plan, referee.tolerance, self.machines, machine)
        yield from rules.time_limits()
        yield from rules.assignments(self.eligible)
        yield from rules.overlaps()
        yield from rules.setups(self.setup_between) if self.has_setups else ()
        yield from rules.precedence(self.arcs) if len(self.arcs) else ()
        yield from rules.breaks(self.breaks) if self.has_breaks else ()
        yield from rules.wrong_lengths()

    def evaluate(self, plan: Plan, tolerance: float = limits.TOLERANCE) -> Evaluation:
        """For tardy-jobs a due date is kept or missed, like a rule, so it has a tolerance too."""
        broken = self.violations(plan, Referee(self.data, plan, tolerance))
        grace = min(tolerance, self.precision.time_tolerance)
        return Evaluation(self._costs.price(plan, grace), list(broken))

    @property
    def has_breaks(self) -> bool:
        return any(map(len, self.breaks))

    @cached_property
    def horizon(self) -> tuple[float, float]:
        """Two times between which some optimal schedule lies, if there is a schedule at all.

        Jobs that end before any could pay for ending later can move up to that time at no cost.
        Jobs that start after the last release, when none could be early, can move back to it.
        """
        data, rows = self.data, np.arange(len(self))
        processing, longest = data["processing"], float(data["processing"].max())
        ready = data["release"]
        work = float(processing.sum())
        if self.has_setups:
            ready = np.maximum(ready, self.setup_between(np.array(FIRST), rows))
            work += float(self._longest_setups().sum())
        settled = float(ready.max())
        if self.objective == "early-tardy":
            on_time = data["due"] - processing
            settled = float(on_time.max(initial=settled, where=data["early_weight"] > 0))
        breaks = shop_tables.merged(np.concatenate(self.breaks))
        free_until = min(settled, self._free_until(), float(data["deadline"].min()))
        first = max(float(ready.min()), begun_by(free_until, work, longest, breaks))
        return first, done_by(settled, work, longest, breaks)

    @cached_property
    def time_step(self) -> float | None:
        """With the orders fixed, every rule bounds a start or a difference of two starts.

        The costs are linear between due dates, so some optimum is made of sums of the data.
        """
        data, (first, last) = self.data, self.horizon
        first_setups = self.setup_between(np.array(FIRST), np.arange(len(self)))
        times = [data["release"], data["deadline"], first_setups, *map(np.ravel, self.breaks)]
        times += [] if self.objective in WITHOUT_DUE else [data["due"]]
        offsets = np.clip(np.concatenate(times), first, last) - first
        gaps = [data["processing"], data["setup"], self.setups.time[self.setups.before != FIRST]]
        return common_step(np.concatenate([offsets, *gaps]), abs(last))

    @cached_property
    def origin(self) -> float:
        return origin_for(self.horizon[0])

    def cost_before(self, origin: float) -> float:
        if self.objective == "completion":
            return origin * float(self.data["tardy_weight"].sum())
        return origin if self.objective == "makespan" else 0.0

    @property
    def form(self) -> ScheduleForm:
        return ShopForm(self.data, self.origin, self.machines, self.eligible)

    @property
    def decisions(self) -> Decisions:
        grace = self.precision.time_tolerance if self.objective == "tardy-jobs" else 0.0
        return ShopDecisions(self.data, self.origin, self.machines, self.eligible, grace)

    @property
    def precision(self) -> Precision:
        return ShopPrecision(self.data, self.price, self._costs)

    def moved(self, origin: float) -> Self:
        twin = super().moved(origin)
        twin.breaks = tuple(counted_from(origin, spans) for spans in self.breaks)
        twin._moved_by = self._moved_by + origin  # noqa: SLF001
        vars(twin)["time_step"] = self.time_step  # its rounding is that of the original times
        return twin

    def keeping(self, rows: np.ndarray) -> pd.DataFrame:
        table = self.data.frame.iloc[rows]
        if "after" not in table:
            return table
        kept = [[other for other in self.after[job] if other in table.index] for job in table.index]
        return table.assign(after=shop_lists.joined(kept, table.index))

    def options_keeping(self, rows: np.ndarray) -> Options:
        """The options for `keeping(rows)`: every machine, and the setups of the families left."""
        options = self.options | {"machines": list(self.machines)}
        if (setups := self.options["setups"]) is not None:
            left = {None, *shop_lists.families(self.data)[1][self.family[rows]]}
            pairs = zip(setups["from"], setups["to"], strict=True)
            kept = [place for place, pair in enumerate(pairs) if left.issuperset(pair)]
            options["setups"] = {name: [setups[name][at] for at in kept] for name in setups}
        return options

    @cached_property
    def after(self) -> dict[str, tuple[str, ...]]:
        ids = self.data.ids
        ends = np.searchsorted(self.arcs[:, 1], np.arange(1, len(self)))
        return dict(zip(ids, map(tuple, np.split(ids[self.arcs[:, 0]], ends)), strict=True))

    @cached_property
    def machines_by_id(self) -> dict[str, tuple[str, ...]]:
        names = np.array(self.machines, dtype=object)
        return {job: tuple(names[self.eligible[row]]) for row, job in enumerate(self.data.ids)}

    @cached_property
    def rows_by_id(self) -> dict[str, int]:
        return {job: row for row, job in enumerate(self.data.ids)}

    @property
    def _costs(self) -> ShopCosts:
        return ShopCosts(self.data, self.objective)

    def _longest_setups(self) -> np.ndarray:
        """For each job, a time that no setup between it and the job before exceeds."""
        setups, longest = self.setups, np.zeros(len(self))  # by family
        np.maximum.at(longest, setups.after, np.where(setups.before == FIRST, 0.0, setups.time))
        return np.maximum(self.data["setup"], longest[self.family])

    def _free_until(self) -> float:
        """A time up to which any job can be put off at no cost."""
        data = self.data
        if self.objective == "completion":
            return -np.inf
        earliest_end = data["release"] + data["processing"]
        if self.objective == "makespan":
            return float(earliest_end.max())
        if self.objective == "max-lateness":  # some job is at least this late in any case
            return float(data["due"].min() + (earliest_end - data["due"]).max())
        return float(data["due"].min())


def _with_due_dates(data: JobData, objective: str) -> JobData:
    """The column due is whole, or else it is absent and the objective needs none."""
    empty = np.isnan(data["due"]) if "due" in data.columns else np.ones(len(data), dtype=bool)
    if not empty.any():
        return data
    if not empty.all():
        reason = "the cell is empty or NaN. Fill it in, or remove the row."
        if objective in WITHOUT_DUE:
            reason = "the cell is empty or NaN. Fill it in, or leave out the whole column."
        raise TableError(reason, "due", [empty.argmax()])
    if objective not in WITHOUT_DUE:
        raise TableError(
            f"it is missing or empty, and the objective {objective} needs due dates. Add them, "
            "or choose the objective completion or makespan.",
            "due",
        )
    return replace(data, columns={n: cells for n, cells in data.columns.items() if n != "due"})
