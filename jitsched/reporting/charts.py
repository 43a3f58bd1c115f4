"""The pictures of machine-speed and level."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from jitsched.problems.definition import Definition
from jitsched.problems.level import LevelDefinition
from jitsched.reporting.drawing import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALETTE,
    Style,
    TimeAxis,
    bars,
    label,
)
from jitsched.reporting.subjects import Solved


def speeds(problem: Definition, result: Solved, ax: Axes) -> None:
    """Each job is a bar as long as it runs and as high as its speed, so its area is its work."""
    plan, x = problem.form.read(result.schedule, result.details), TimeAxis(ax, problem.data.clock)
    speed, lateness = (result.schedule[name].to_numpy() for name in ("speed", "lateness"))
    start, end = x.span(plan.start, plan.start + problem.data.durations(plan))
    critical = lateness >= lateness.max() - 1e-7 * max(1, abs(lateness.max()))
    few = len(speed) <= 25
    edge = {"edgecolor": "white", "linewidth": 1} if few else {"edgecolor": BLUE, "linewidth": 0.2}
    bars(ax, start, end, 0, speed, facecolor=BLUE, label="job", **edge)
    style: Style = {
        "color": ORANGE,
        "mec": "white",
        "ms": 9,
        "label": "ends with the\nlargest lateness",
    }
    ax.plot(end[critical], speed[critical], "D", **style)
    if few:
        middles = x(plan.start + problem.data.durations(plan) / 2)
        for name, middle in zip(problem.data.ids[plan.rows], middles, strict=True):
            ax.annotate(
                label(name),
                (middle, 0),
                (0, 5),
                textcoords="offset points",
                rotation=90,
                ha="center",
                va="bottom",
                color="white",
                zorder=4,
                path_effects=[
                    withStroke(linewidth=3, foreground=BLUE)
                ],  # legible above a low bar too
            )
    ax.set_ylim(0, 1.1 * speed.max())
    ax.set_ylabel("speed")


def cumulative_output(problem: LevelDefinition, result: Solved, ax: Axes) -> None:
    """Each product's units so far, against its ideal line. The largest products get a colour."""
    demand, units = (
        problem.data.frame["demand"].sort_values(ascending=False, kind="stable"),
        problem.units,
    )
    slots = result.schedule.groupby("product")["slot"]
    for rank, (name, total) in enumerate(demand.iloc[:200].items()):
        style: Style = {"color": GREY, "linewidth": 0.7, "zorder": 2}
        if rank < len(PALETTE) - 1:
            # The space keeps Matplotlib from hiding a name that starts with an underscore.
            style = {"color": PALETTE[rank], "label": f" {label(name)}", "zorder": 3}
        elif rank == len(PALETTE) - 1:
            style["label"] = " others"
        made = np.append(np.arange(total + 1), total)
        ax.step([0, *slots.get_group(name), units], made, where="post", **style)
    for rank, total in enumerate(demand.iloc[: len(PALETTE) - 1]):
        name = " ideal" if rank == 0 else None
        ax.plot([0, units], [0, total], "--", color=INK, linewidth=0.7, label=name, zorder=4)
    ax.set(xlabel="slot", ylabel="units made")
    ax.locator_params(integer=True)
