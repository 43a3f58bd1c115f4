"""One due date for all rows, priorities in words, and rows of zero length."""

import io
from pathlib import Path

import pytest

import jitsched
from jitsched import InputError

WORDS = "job,p,due,Priority\nA,1,1,High\nB,1,1,low\nC,1,1,\n"
ZEROS = "p,due\n2,2\n0,3\n1,4\n0,\n"


def read(content, problem="early-tardy", **flags):
    return jitsched.read(problem, io.BytesIO(content.encode()), **flags)


@pytest.mark.parametrize(
    ("content", "flags", "column", "values"),
    [
        ("job;p\nA;1,5\nB;2\n", {"due": "7.5"}, "due_to", [7.5, 7.5]),
        ("job\nA\nB\n", {"due": 0}, "due_from", [0, 0]),
        ("p,Deadline\n1,9\n", {"due": 4}, "deadline", [9]),
        ("p,due\n1,9\n", {"due": 4, "ignore": ["due"]}, "due_to", [4]),
        ("p\n1\n", {"due": "2027-03-15 14:00", "start": "2027-03-15 06:00", "unit": "hours"}, "due_to", [8]),
        (WORDS, {"priorities": {"high": 5, "LOW": 2}}, "early_weight", [5, 2, 1]),
        (WORDS, {"priorities": "high=5, low=0.5"}, "tardy_weight", [5, 0.5, 1]),
        ("due,Prio\n1,1\n1,2\n", {"priorities": "1=9,2=4"}, "tardy_weight", [9, 4]),
        ("due,alpha,beta\n1,2,P1\n", {"priorities": "P1=9"}, "early_weight", [2]),
        (ZEROS, {"skip_zero_lengths": True}, "job", ["1", "3"]),
        ("p,due\n0:00:00,1\n1:30:00,2\n", {"skip_zero_lengths": True, "unit": "hours"}, "processing", [1.5]),
    ],
)  # fmt: skip
def test_an_option_gives_its_values(content, flags, column, values):
    assert read(content, **flags).jobs.reset_index()[column].tolist() == values


@pytest.mark.parametrize(
    ("content", "flags", "expected"),
    [
        ("job,p\nA,1\n", {}, "with --due"),
        ("p,Due date\n1,9\n", {"due": 4}, '--ignore "Due date"'),
        ("p\n1\n", {"due": "soon"}, 'option due: "soon" is not a number'),
        ("p\n1\n", {"due": "2027-03-15"}, "option due.*--start"),
        ("p\n1\n", {"due": 4, "problem": "due-date"}, "has no column due"),
        (WORDS, {"priorities": "high=3"}, 'row 3.*no weight for "low"'),
        (WORDS, {"priorities": "high"}, "not a list such as"),
        (WORDS, {"priorities": "high=-1"}, "no weight for"),
        ("due,weight\n1,low\n2,high\n", {}, "--priorities high=3,low=1"),
        ("due\n1\n", {"priorities": "high=3"}, "--column weight="),
        (ZEROS, {}, "row 3.*2 rows of length 0.*--skip-zero-lengths"),
        ("p,due\n0,1\n", {"skip_zero_lengths": True}, "every length is 0"),
        ("p,due\n-1,1\n", {"skip_zero_lengths": True}, "-1 is not positive"),
    ],
)
def test_a_refusal_names_its_cause(content, flags, expected):
    with pytest.raises(InputError, match=expected):
        read(content, **flags)


def test_the_flags_together(cli):
    Path("jobs.csv").write_text("job,p,Priority\nA,2,low\nB,0,low\nC,3,high\n")
    flags = ["--due", "3", "--priorities", "high=5,low=2", "--skip-zero-lengths"]
    run = cli("solve", "early-tardy", "jobs.csv", *flags, "--json")
    assert run.json["objective"] == 4  # C is on time, and A is 2 late at a weight of 2
    assert "Skipped 1 row of length 0: 3." in run.err
