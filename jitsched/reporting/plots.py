"""A result's picture, on axes or in a file."""

import textwrap
import warnings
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
from jitsched.reporting import charts, gantt, lanes
from jitsched.reporting.closed_hours import show_closed_hours
from jitsched.reporting.drawing import LABELLED, finish, new_figure
from jitsched.reporting.subjects import Solved
from jitsched.reporting.tables import ignored_text

PICTURE_FORMATS = (".png", ".svg", ".pdf")


def plot(result: Solved, ax: Axes | None = None) -> Axes:
    if result.objective is None:
        raise InputError(f"There is no schedule to draw: the status is {result.status}.")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=_size(result), layout="constrained").add_subplot()
    problem = result.problem
    _draw(definition_of(problem), result, ax)
    if not isinstance(definition_of(problem), LevelDefinition):
        show_closed_hours(ax, definition_of(problem).data.clock)
    size = counted(len(problem), definition_of(problem).data.noun)
    cost = f"cost {result.objective:,.6g}"
    if isinstance(shop := definition_of(problem), ShopDefinition):
        size += f" on {counted(len(shop.machines), 'machine')}"
        cost += f" ({shop.objective})"
    summary = f"{size}, {result.status}, {cost}"
    _set_title(ax, f"{problem.name}: {summary}", list(problem.ignored))
    finish(ax)
    return ax


def figure_of(result: Solved) -> Figure:
    figure = new_figure(*_size(result))
    plot(result, figure.add_subplot())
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
            charts.speeds(problem, result, ax)
        case MachineTimeDefinition():
            gantt.cycles(problem, result, ax)
        case DueDateDefinition():
            gantt.quoted_dates(problem, result, ax)
        case ShopDefinition():
            lanes.machines(problem, result, ax)
        case LevelDefinition():
            charts.cumulative_output(problem, result, ax)


def _set_title(ax: Axes, title: str, ignored: list[str]) -> None:
    """The title, and in smaller type below it the columns that the picture leaves out."""
    rest = f" ... ({len(ignored):,} in all)"
    lines = textwrap.wrap(ignored_text(ignored), 100, max_lines=3, placeholder=rest)
    ax.set_title(title, loc="left", pad=6 + 12 * len(lines))
    if lines:
        ax.annotate(
            "\n".join(lines),
            xy=(0, 1),
            xycoords="axes fraction",
            xytext=(0, 5),
            textcoords="offset points",
            fontsize=9,
            parse_math=False,
        )


def _size(result: Solved) -> tuple[float, float]:
    if isinstance(definition := definition_of(result.problem), ShopDefinition):
        return lanes.size(definition)
    rows = len(result.problem)
    return 9.0, max(3.4, 1.2 + 0.24 * rows) if rows <= LABELLED else 4.0
