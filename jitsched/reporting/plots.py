"""A result's picture, on axes or in a file."""

import textwrap
import warnings
from typing import Any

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
    lines = [f"{problem.name}: {summary}", *_ignored_lines(result.ignored)]
    ax.set_title("\n".join(lines), loc="left")
    finish(ax)
    return ax


def figure_of(result: Result) -> Any:
    return plot(result, new_figure(*_size(result)).add_subplot()).figure


def save_figure(figure: Any, target: Any, extension: str) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # ids in a script that the font lacks
        figure.savefig(target, format=extension[1:], dpi=150)


def _ignored_lines(headers: list[str]) -> list[str]:
    rest = f" ... ({len(headers):,} in all)"
    lines = textwrap.wrap(ignored_text(headers), 70, max_lines=3, placeholder=rest)
    return [line.replace("$", r"\$") for line in lines]  # or Matplotlib reads mathematics


def _size(result: Result) -> tuple[float, float]:
    rows = len(result.problem)
    return 9.0, max(3.4, 1.2 + 0.24 * rows) if rows <= LABELLED else 4.0
