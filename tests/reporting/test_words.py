"""Sentences agree with their numbers, and amounts of time have their unit."""

import pandas as pd
import pytest

import jitsched
from jitsched import EarlyTardy

DATED = {"start": "2027-03-15 06:00", "unit": "hours"}


@pytest.mark.parametrize(
    ("start", "clock", "amount"),
    [
        (2, {}, "1"),
        (2, DATED, "1 hour"),
        (0.5, DATED, "2.5 hours"),
        (1, DATED | {"calendar": "Mon-Fri 06:00-14:00"}, "2 working hours"),
        (2.00000000004, {}, "1"),
    ],
)
def test_a_violation_has_the_unit_of_the_dates(start, clock, amount):
    problem = EarlyTardy({"job": ["A"], "due": [9], "release": [3]}, **clock)
    (violation,) = problem.evaluate(pd.DataFrame({"job": ["A"], "start": [start]})).violations
    assert str(violation) == f"A starts {amount} before its release"


def test_a_conflict_has_the_unit_of_the_dates():
    problem = EarlyTardy({"processing": [3], "due": [2], "deadline": [2]}, **DATED)
    assert "needs 3 hours, so 1 ends at 2027-03-15 09:00, 1 hour after" in (
        jitsched.solve(problem).message
    )
