"""A result's picture, on axes or in a file."""

import textwrap
import warnings
from typing import Any

from matplotlib.axes import Axes

from jitsched.catalog import entry_of
from jitsched.errors import InputError, counted
from jitsched.reporting.drawing import LABELLED, finish, new_figure
from jitsched.reporting.tables import ignored_text
from jitsched.results import Result

PICTURE_FORMATS = (".png", ".svg", ".pdf")


def plot(result: Result, ax: Any = None) -> Any:
    if result.objective is None:
        raise InputError(f"There is no schedule to draw: the status is {result.status}.")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=_size(result), layout="constrained").add_subplot()
    problem = result.problem
    entry_of(problem).picture(result, ax)
    summary = (
        f"{counted(len(problem), problem._noun)}, {result.status}, cost {result.objective:,.6g}"
    )
    _set_title(ax, f"{problem.name}: {summary}", result.ignored)
    finish(ax)
    return ax


def figure_of(result: Result) -> Any:
    return plot(result, new_figure(*_size(result)).add_subplot()).figure


def save_figure(figure: Any, target: Any, extension: str) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # ids in a script that the font lacks
        figure.savefig(target, format=extension[1:], dpi=150)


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


def _size(result: Result) -> tuple[float, float]:
    rows = len(result.problem)
    return 9.0, max(3.4, 1.2 + 0.24 * rows) if rows <= LABELLED else 4.0
