"""A result's picture, on axes or in a file."""

import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import IO

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jitsched.errors import InputError, counted
from jitsched.problems.base import definition_of
from jitsched.problems.definition import Definition
from jitsched.problems.due_date import DueDateDefinition
from jitsched.problems.level import LevelDefinition
from jitsched.problems.machine_speed import MachineSpeedDefinition
from jitsched.problems.machine_time import MachineTimeDefinition
from jitsched.problems.shop import ShopDefinition
from jitsched.problems.single_machine import SingleMachineDefinition
from jitsched.reporting import cycles, gantt, lanes, marks, output_curves, speeds
from jitsched.reporting.closed_hours import show_closed_hours
from jitsched.reporting.drawing import GREY, INK, LABELLED, finish, new_figure
from jitsched.reporting.dust import shown
from jitsched.reporting.subjects import Exhibit, Solved
from jitsched.reporting.tables import ignored_text

PICTURE_FORMATS = (".png", ".svg", ".pdf")


def plot(result: Solved, ax: Axes | None = None, has_side_rule: bool = False) -> Axes:
    if result.objective is None:
        raise InputError(f"There is no schedule to draw: the status is {result.status}.")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=_size(result), layout="constrained").add_subplot()
    problem = result.problem
    _draw(definition_of(problem), result, ax)
    size = counted(len(problem), definition_of(problem).data.noun)
    cost = f"cost {shown(result).objective:,.6g}"
    if isinstance(shop := definition_of(problem), ShopDefinition):
        size += f" on {counted(len(shop.machines), 'machine')}"
        cost += f" ({shop.objective})"
    summary = f"{size}, {result.status}, {cost}"
    _set_title(
        ax, f"{problem.name}: {summary}", _ignored_lines(problem.ignored, has_side_rule), INK
    )
    finish(ax)
    return ax


def figure_of(exhibit: Exhibit) -> Figure:
    """One schedule, or for a failed check two, one above the other on the same axis of time."""
    width, height = _size(exhibit.result)
    if len(exhibit.panels) < 2 - (exhibit.result.objective is None):
        figure = new_figure(width, height)
        plot(exhibit.result, figure.add_subplot(), exhibit.has_side_rule)
        return figure
    figure = new_figure(width, 0.4 + 0.8 * height * len(exhibit.panels))
    axes = figure.subplots(len(exhibit.panels), sharex=True, squeeze=False)[:, 0]
    for panel, ax in zip(exhibit.panels, axes, strict=True):
        result = panel.result
        _draw(definition_of(result.problem), result, ax)
        if panel.violations:
            marks.mark(result, panel.violations, ax)
        title = f"{panel.title}: cost {shown(result).objective:,.6g}"
        _set_title(ax, title, marks.caption(panel.violations), marks.RED)
        finish(ax)
        ax.label_outer()
    heading = [
        f"{exhibit.result.problem.name}: {exhibit.outcome}",
        *_ignored_lines(exhibit.result.problem.ignored, exhibit.has_side_rule),
    ]
    figure.suptitle(
        "\n".join(heading), x=0.01, ha="left", fontsize=10, color=GREY, parse_math=False
    )
    return figure


def save_figure(figure: Figure, target: Path | IO[bytes], extension: str) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # ids in a script that the font lacks
        figure.savefig(target, format=extension[1:], dpi=150)


def _draw(problem: Definition, result: Solved, ax: Axes) -> None:
    match problem:
        case SingleMachineDefinition():
            gantt.single_machine(problem, result, ax)
        case MachineSpeedDefinition():
            speeds.speeds(problem, result, ax)
        case MachineTimeDefinition():
            cycles.cycles(problem, result, ax)
        case DueDateDefinition():
            gantt.quoted_dates(problem, result, ax)
        case ShopDefinition():
            lanes.machines(problem, result, ax)
        case LevelDefinition():
            output_curves.cumulative_output(problem, result, ax)
            return  # its axis counts slots
    show_closed_hours(ax, problem.data.clock)


def _ignored_lines(ignored: Sequence[str], has_side_rule: bool) -> list[str]:
    rest = f" ... ({len(ignored):,} in all)"
    return textwrap.wrap(ignored_text(ignored, has_side_rule), 100, max_lines=3, placeholder=rest)


def _set_title(ax: Axes, title: str, lines: list[str], colour: str) -> None:
    """The title, and some lines in smaller type below it."""
    ax.set_title(title, loc="left", pad=6 + 12 * len(lines))
    if lines:
        ax.annotate(
            "\n".join(lines),
            xy=(0, 1),
            xycoords="axes fraction",
            xytext=(0, 5),
            textcoords="offset points",
            fontsize=9,
            color=colour,
            parse_math=False,
        )


def _size(result: Solved) -> tuple[float, float]:
    if isinstance(definition := definition_of(result.problem), ShopDefinition):
        return lanes.size(definition)
    rows = len(result.problem)
    if isinstance(definition, MachineTimeDefinition):
        return cycles.size(rows)
    if isinstance(definition, MachineSpeedDefinition):
        return speeds.SIZE
    return 9.0, max(3.4, 1.2 + 0.24 * rows) if rows <= LABELLED else 4.0
