"""Mark, on a schedule's picture, the jobs that break a rule."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from jitsched.errors import printable
from jitsched.problems.base import definition_of
from jitsched.problems.plan import Violation
from jitsched.reporting.drawing import Style, TimeAxis, bars, label
from jitsched.reporting.subjects import Solved

RED = "#C4001A"
_MOST = 50


def mark(result: Solved, violations: Sequence[Violation], ax: Axes) -> None:
    """Each such job gets a red frame, and the time for which two of them overlap a red band."""
    problem = definition_of(result.problem)
    plan = problem.form.read(result.schedule, result.details)
    times, ids = problem.form.times(plan), problem.data.ids[plan.rows]
    x = TimeAxis(ax, problem.data.clock) if "slot" not in times else np.asarray
    start, end = x(times["start"]), x(times["completion"])
    ticks = ax.get_yticklabels() if ax.yaxis_inverted() else []  # else they are not names
    lanes = {tick.get_text(): tick.get_position()[1] for tick in ticks}
    limits = ax.get_ylim()
    frame: Style = {"facecolor": "none", "edgecolor": RED, "linewidth": 2.2, "zorder": 6}
    guilty = np.flatnonzero(
        np.isin(ids, [job for violation in violations for job in violation.jobs])
    )
    for number, place in enumerate(guilty[:_MOST]):
        lane = lanes.get(label(times["machine"][place] if "machine" in times else ids[place]))
        low, high = limits if lane is None else (lane - 0.3, lane + 0.3)
        bars(
            ax,
            start[[place]],
            end[[place]],
            low,
            high,
            **frame,
            label=None if number else "breaks a rule",
        )
    for violation in violations[:_MOST]:
        pair = np.flatnonzero(np.isin(ids, violation.jobs))
        if violation.rule == "no overlap" and len(pair) == 2:
            lane = lanes.get(label(times["machine"][pair[0]])) if "machine" in times else None
            low, high = limits if lane is None else (lane - 0.45, lane + 0.45)
            shared = [start[pair].max(), end[pair].min()]
            ax.fill_between(shared, low, high, color=RED, alpha=0.15, linewidth=0)
    ax.set_ylim(limits)


def caption(violations: Sequence[Violation]) -> list[str]:
    more = f"; and {len(violations) - 2:,} more" if len(violations) > 2 else ""
    text = printable("; ".join(map(str, violations[:2])) + more)
    return textwrap.wrap(text, 100, max_lines=2, placeholder=" ...")
