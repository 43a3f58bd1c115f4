"""Time one order by joining jobs into blocks, which is to pool adjacent violators.

Why it is right. A block's cost first falls and then rises with its start. If the best places of
two neighbours overlap, the first wants to be later and the second sooner, so some best schedule
has no gap between them. That holds for a sum of convex costs, and for the largest of any costs.
"""

from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from jitsched.problems.single_machine import SingleMachine
from jitsched.reporting.traces.arithmetic import Charge, Limit, exact, first_time, is_after, limit
from jitsched.reporting.traces.notation import Trace, group, number, vector

_METHOD = [
    "A block {A, B} is a run of jobs with no gap between them. Each job comes in as a block of its "
    "own, and goes where it costs least (the earliest such place, if there are several).",
    "If a block then starts before the previous one ends, the two join and move as one.",
]
_COST = {
    "sum": "A block's cost is the sum of its jobs' costs.",
    "max": "A block's cost is the largest of its jobs' costs.",
}


class _Job(NamedTuple):
    name: str
    length: Fraction
    release: Fraction
    deadline: Limit
    due_from: Fraction  # ending before this is early
    due_to: Fraction  # ending after this is tardy
    early: Charge
    tardy: Charge


class _Block:
    """Jobs that run back to back, at the start that costs them least."""

    def __init__(self, jobs: list[_Job], objective: str) -> None:
        self.jobs, self._is_sum = jobs, objective == "sum"
        self._work = list(accumulate(job.length for job in jobs))
        ends = list(zip(jobs, self._work, strict=True))
        self._earliest = {job.name: job.release + job.length - work for job, work in ends}
        self._latest = {job.name: job.deadline - work for job, work in ends}
        marks = [job.due_from - kink - work for job, work in ends for kink in job.early.kinks]
        marks += [job.due_to + kink - work for job, work in ends for kink in job.tardy.kinks]
        low = max(self._earliest.values())
        self.start = first_time(
            self._is_late_enough, low, max(low, min(self._latest.values())), marks
        )
        self.end = self.start + self._work[-1]
        early, tardy = self._costs(self.start)
        self.cost = sum(early + tardy, Fraction(0)) if self._is_sum else max(early + tardy)

    def starts(self) -> dict[str, Fraction]:
        return {job.name: end - job.length for job, end in self._ends(self.start)}

    def __str__(self) -> str:
        return group(job.name for job in self.jobs)

    def placing(self) -> str:
        span = f"from {number(self.start)} to {number(self.end)}"
        return f"{self} runs best {span}, at a cost of {number(self.cost)}.{self._why()}"

    def _why(self) -> str:
        start = self.start
        if not self.cost:
            return ""
        if not self._is_late_enough(start) and start >= min(self._latest.values()):
            held = min(self._latest, key=self._latest.__getitem__)
            return f" The deadline of {held} keeps it from running later."
        if start == max(self._earliest.values()):
            held = max(self._earliest, key=self._earliest.__getitem__)
            return (
                f" It cannot run sooner, since {held} may not start before {self._release(held)}."
            )
        if not self._is_sum:
            early, tardy = (self.jobs[side.index(max(side))].name for side in self._costs(start))
            if early == tardy:
                return f" There {early} pays as much for starting early as for ending late."
            return f" There the earliness of {early} costs as much as the tardiness of {tardy}."
        saved, added = self._rates(start, later=True)
        added_sooner, saved_sooner = self._rates(start, later=False)
        if (saved, added) == (added_sooner, saved_sooner):
            return (
                " There, a small move either way would add as much as it saves: "
                f"{number(saved)} for each unit of time."
            )
        return (
            f" For each unit of time, running sooner would add {number(added_sooner)} and save "
            f"{number(saved_sooner)}; running later would add {number(added)} and save "
            f"{number(saved)}."
        )

    def _release(self, name: str) -> str:
        return number(next(job.release for job in self.jobs if job.name == name))

    def _is_late_enough(self, start: Fraction) -> bool:
        """Whether nothing is gained by starting later."""
        if self._is_sum:
            saved, added = self._rates(start, later=True)
            return added >= saved
        early, tardy = self._costs(start)
        return max(tardy) >= max(early)

    def _ends(self, start: Fraction) -> list[tuple[_Job, Fraction]]:
        return [(job, start + work) for job, work in zip(self.jobs, self._work, strict=True)]

    def _costs(self, start: Fraction) -> tuple[list[Fraction], list[Fraction]]:
        """Each job's cost of earliness, and of tardiness."""
        ends = self._ends(start)
        early = [job.early(job.due_from - end) for job, end in ends]
        return early, [job.tardy(end - job.due_to) for job, end in ends]

    def _rates(self, start: Fraction, later: bool) -> tuple[Fraction, Fraction]:
        """How fast the cost of earliness changes, and that of tardiness, as the block moves."""
        ends = self._ends(start)
        early = (job.early.slope(job.due_from - end, not later) for job, end in ends)
        tardy = (job.tardy.slope(end - job.due_to, later) for job, end in ends)
        return sum(early, Fraction(0)), sum(tardy, Fraction(0))


def join_blocks(problem: SingleMachine, order: list[str]) -> Trace:
    jobs, objective = _jobs(problem, order), problem.objective
    if overrun := _overrun(jobs):
        return Trace(overrun)
    lines = [*_METHOD, _COST[objective]]
    blocks: list[_Block] = []
    for job in jobs:
        block = _Block([job], objective)
        lines.append(block.placing())
        while blocks and is_after(blocks[-1].end, block.start):
            before = blocks.pop()
            lines.append(f"  {before} runs until {number(before.end)}, so the two join.")
            block = _Block(before.jobs + block.jobs, objective)
            lines.append(f"  {block.placing()}")
        blocks.append(block)
    starts = {name: float(start) for block in blocks for name, start in block.starts().items()}
    costs = [block.cost for block in blocks]
    cost = float(sum(costs) if objective == "sum" else max(costs))
    lines.append(
        f"Every job is placed. Starts, in that order: {vector(starts.values())}. "
        f"The {'total' if objective == 'sum' else 'worst'} cost is {number(cost)}."
    )
    return Trace(lines, cost, starts)


def _jobs(problem: SingleMachine, order: list[str]) -> list[_Job]:
    rows, jobs = problem.jobs.to_dict("index"), []
    for name in order:
        row = rows[name]
        length = exact(row["processing"])
        if "due_from" in row:
            window = exact(row["due_from"]), exact(row["due_to"])
        else:  # in max-penalty it is the start that can be early
            window = exact(row["window_start"]) + length, exact(row["window_end"])
        early = Charge.of(row["early_weight"], problem.early_penalty[name])
        tardy = Charge.of(row["tardy_weight"], problem.tardy_penalty[name])
        limits = exact(row["release"]), limit(row["deadline"])
        jobs.append(_Job(name, length, *limits, *window, early, tardy))
    return jobs


def _overrun(jobs: list[_Job]) -> list[str]:
    """The steps up to the first job that cannot meet its deadline, or none if all can."""
    lines, end = ["Each job starts as soon as it is released and the machine is free."], Fraction(0)
    for job in jobs:
        start = max(end, job.release)
        end = start + job.length
        lines.append(f"  {job.name} runs from {number(start)} to {number(end)}.")
        if is_after(end, job.deadline):
            return [
                *lines,
                f"Even so, {job.name} ends {number(end - job.deadline)} after its deadline of "
                f"{number(job.deadline)}. No schedule exists in this order.",
            ]
    return []
