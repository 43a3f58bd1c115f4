"""What the pictures of a shop and of working time draw, and where."""

from datetime import datetime

import numpy as np
import pytest
from matplotlib.dates import date2num
from matplotlib.figure import Figure

import jitsched

OFFICE = {"start": "2027-03-19 08:00", "unit": "hours", "calendar": "Mon-Fri 08:00-16:00"}


def drawn(problem):
    return jitsched.solve(problem).plot(Figure(figsize=(11, 4)).add_subplot())


def boxes(ax, name):
    """The left, the right and the middle height of each rectangle with this label."""
    found = [c for c in ax.collections if c.get_label().startswith(name)]
    corners = [path.vertices[:4] for collection in found for path in collection.get_paths()]
    return np.array(sorted((c[:, 0].min(), c[:, 0].max(), c[:, 1].mean()) for c in corners))


def march(day, hour):
    return date2num(datetime(2027, 3, day, hour))


def test_each_machine_has_a_lane_with_its_jobs_setups_and_breaks():
    jobs = {"job": ["A", "B"], "processing": [2, 3], "machine": ["X", "Y"], "setup": [1, 0]}
    breaks = {"start": [2], "end": [4], "machine": ["Y"]}
    ax = drawn(jitsched.Shop(jobs, objective="completion", breaks=breaks))
    assert [tick.get_text() for tick in ax.get_yticklabels()] == ["X", "Y"]
    assert boxes(ax, "job") == pytest.approx(np.array([(1, 3, 0), (4, 7, 1)]))
    assert boxes(ax, "setup") == pytest.approx(np.array([(0, 1, 0)]))
    assert boxes(ax, "break") == pytest.approx(np.array([(2, 4, 1)]))
    assert {text.get_text() for text in ax.texts} == {"A", "B"}


@pytest.mark.parametrize("kind", [jitsched.Shop, jitsched.EarlyTardy])
def test_a_bar_stops_with_its_shift_and_closed_hours_cover_a_pause(kind):
    ax = drawn(kind({"processing": [8, 10], "due": [8, 18]}, **OFFICE))
    jobs = [(march(19, 8), march(19, 16)), (march(22, 8), march(23, 10))]
    closed = [(march(19, 16), march(22, 8)), (march(22, 16), march(23, 8))]
    assert boxes(ax, "on time")[:, :2] == pytest.approx(np.array(jobs), abs=1e-6)
    assert boxes(ax, "closed")[:, :2] == pytest.approx(np.array(closed), abs=1e-6)
    friday, weekend = np.diff(ax.xaxis.get_transform().transform(np.array([*jobs[0], jobs[1][0]])))
    assert weekend < friday / 10
    assert "08:00\nMon 22 Mar" in [tick.get_text() for tick in ax.get_xticklabels()]
