"""Gantt charts. With many jobs, one row each would show nothing, so the view changes."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from jitsched.problems.definition import Definition
from jitsched.problems.due_date import DueDateDefinition
from jitsched.problems.machine_time import MachineTimeDefinition
from jitsched.problems.precision import rounding
from jitsched.problems.single_machine import SingleMachineDefinition
from jitsched.reporting.drawing import (
    BLUE,
    GREY,
    INK,
    LABELLED,
    ORANGE,
    PALE,
    Style,
    TimeAxis,
    bars,
    label,
)
from jitsched.reporting.dust import shown
from jitsched.reporting.subjects import Solved


class _Jobs(NamedTuple):
    """In the order in which they are drawn."""

    names: np.ndarray
    start: np.ndarray
    end: np.ndarray
    earliness: np.ndarray
    tardiness: np.ndarray

    def states(self) -> list[tuple[np.ndarray, Style]]:
        """Early and tardy differ in hatching as well as in colour."""
        tardy = self.tardiness > 0
        early = (self.earliness > 0) & ~tardy
        return [
            (early, {"label": "early", "facecolor": BLUE, "hatch": "\\\\"}),
            (~early & ~tardy, {"label": "on time", "facecolor": GREY}),
            (tardy, {"label": "tardy", "facecolor": ORANGE, "hatch": "//"}),
        ]


def single_machine(problem: SingleMachineDefinition, result: Solved, ax: Axes) -> None:
    jobs, table = _read(problem, result)
    x = TimeAxis(ax, problem.data.clock)
    if len(table) > LABELLED:
        _deviations(ax, x, jobs)
        return
    _rows(ax, x, jobs)
    is_near = table["deadline"] <= 2 * jobs.end.max()  # a calendar cannot date just any number
    _limits(ax, x, table["release"].where(table["release"] > 0), table["deadline"].where(is_near))
    _windows(ax, x, *(table[column] for column in problem.WINDOW_COLUMNS[:2]))


def quoted_dates(problem: DueDateDefinition, result: Solved, ax: Axes) -> None:
    plan = problem.form.read(result.schedule, result.details)
    end, due = plan.start + problem.data.durations(plan), problem.due_dates(plan)
    off = np.where(np.abs(end - due) > 4 * rounding(problem.data, plan), end - due, 0.0)
    jobs = _Jobs(
        problem.data.ids[plan.rows], plan.start, end, np.maximum(-off, 0), np.maximum(off, 0)
    )
    x = TimeAxis(ax, problem.data.clock)
    if len(due) > LABELLED:
        _deviations(ax, x, jobs)
    else:
        _rows(ax, x, jobs)
        _windows(ax, x, due, due)


def cycles(problem: MachineTimeDefinition, result: Solved, ax: Axes) -> None:
    """Each machine's operation, and the same operation again from its next start."""
    jobs, table = _read(problem, result)
    plan = problem.form.read(result.schedule, result.details)
    again, x = plan.origin + problem.next_starts(plan), TimeAxis(ax, problem.data.clock)
    until = again + table["processing"].to_numpy()
    if len(table) > LABELLED:
        times = np.linspace(jobs.start.min(), max(until.max(), jobs.end.max()), 600)

        def running(start: np.ndarray, end: np.ndarray) -> np.ndarray:
            return np.searchsorted(np.sort(start), times) - np.searchsorted(np.sort(end), times)

        states = [(chosen, style) for chosen, style in jobs.states() if chosen.any()]
        ax.stackplot(
            x(times),
            [running(jobs.start[chosen], jobs.end[chosen]) for chosen, _ in states],
            labels=[f"this cycle, {style['label']}" for _, style in states],
            colors=[style["facecolor"] for _, style in states],
        )
        ax.plot(x(times), running(again, until), color=INK, label="next cycle")
        ax.set_ylabel("machines running")
        return
    row = np.arange(len(table))
    _rows(ax, x, jobs)
    style: Style = {"facecolor": "white", "edgecolor": INK, "linewidth": 0.9, "zorder": 3}
    bars(ax, *x.span(again, until), row + 0.22, row + 0.42, label="next cycle", **style)
    _windows(ax, x, table["window_start"], table["window_end"])


def _read(problem: Definition, result: Solved) -> tuple[_Jobs, pd.DataFrame]:
    plan = problem.form.read(result.schedule, result.details)
    start = plan.origin + plan.start
    schedule = shown(result).schedule
    deviations = (schedule[side].to_numpy() for side in ("earliness", "tardiness"))
    jobs = _Jobs(
        problem.data.ids[plan.rows], start, start + problem.data.durations(plan), *deviations
    )
    return jobs, problem.data.frame.iloc[plan.rows]


def _rows(ax: Axes, x: TimeAxis, jobs: _Jobs) -> None:
    row = np.arange(len(jobs.names))
    for chosen, style in jobs.states():
        span = x.span(jobs.start[chosen], jobs.end[chosen])
        bars(
            ax, *span, row[chosen] - 0.22, row[chosen] + 0.22, edgecolor="white", zorder=2, **style
        )
    ax.set_yticks(row, list(map(label, jobs.names)))
    ax.set_ylim(len(row) - 0.4, -0.6)
    ax.grid(axis="x", color="#F0F0F0")


def _windows(ax: Axes, x: TimeAxis, opens: ArrayLike, closes: ArrayLike) -> None:
    opens, closes, row = np.asarray(opens), np.asarray(closes), np.arange(len(opens))
    wide = opens < closes
    span = *x.span(opens[wide], closes[wide]), row[wide] - 0.42, row[wide] + 0.42
    bars(ax, *span, facecolor=PALE, label="window", zorder=1)
    if not wide.all():
        due = x(opens[~wide], ends=True)
        ax.plot(due, row[~wide], "D", color=INK, mec="white", ms=7, label="due", zorder=4)


def _limits(ax: Axes, x: TimeAxis, release: ArrayLike, deadline: ArrayLike) -> None:
    """Hard limits, except those so far off that they would squeeze the schedule."""
    left, right = ax.dataLim.intervalx
    for name, times, marker in (("release", release, 5), ("deadline", deadline, 4)):
        at = x(times, ends=name == "deadline")
        near = np.flatnonzero(np.abs(at - (left + right) / 2) <= right - left)
        if len(near):
            ax.plot(at[near], near, linestyle="", marker=marker, color=INK, label=name, zorder=4)


def _deviations(ax: Axes, x: TimeAxis, jobs: _Jobs) -> None:
    """Each job's bar spans its time on the machine, and rises or falls by its deviation."""
    height = np.where(jobs.tardiness > 0, jobs.tardiness, -jobs.earliness)
    thin = 0.01 * (np.ptp(np.append(height, 0)) or 1)
    for chosen, style in jobs.states():
        low, high = np.minimum(height[chosen], -thin), np.maximum(height[chosen], thin)
        colour = {
            "facecolor": style["facecolor"],
            "edgecolor": style["facecolor"],
            "linewidth": 0.3,
        }
        bars(
            ax,
            *x.span(jobs.start[chosen], jobs.end[chosen]),
            low,
            high,
            label=style["label"],
            **colour,
        )
    if not height.any():
        ax.set_ylim(-1, 1)
    ax.set_ylabel(f"tardiness above, earliness below{x.unit}")
