"""What was not read is said wherever a result is shown."""

import pickle
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from python_calamine import CalamineWorkbook

import jitsched

SENTENCE = 'Ignored columns: "Machine" and "Late fee".'
TABLE = ["early-tardy", "jobs.csv", "--ignore", "late fee", "--order", "given"]


@pytest.fixture
def run(cli):
    Path("jobs.csv").write_text("job,Machine,p,due,Late fee\nA,M1,2,4,7\n")
    return cli


@pytest.mark.parametrize("verb", ["solve", "check", "repair"])
def test_commands(run, verb):
    assert SENTENCE in run(verb, *TABLE).out
    assert run(verb, *TABLE, "--json").json["ignored"] == ["Machine", "Late fee"]


def test_bench(run):
    words = ["bench", *TABLE, "--workers", "1", "--out", "runs.csv"]
    assert f"jobs.csv: {SENTENCE}" in run(*words).out
    assert run(*words, "--json").json["ignored"] == {"jobs.csv": ["Machine", "Late fee"]}


def test_files(run):
    run("solve", *TABLE, "--out", "a.xlsx", "--out", "a.html")
    summary = CalamineWorkbook.from_path("a.xlsx").get_sheet_by_name("summary").to_python()
    assert ["ignored", "Machine, Late fee"] in summary
    assert SENTENCE.replace('"', "&#34;") in Path("a.html").read_text()


def test_a_table_given_to_a_class():
    problem = jitsched.EarlyTardy({"due": [2, 4], "colour": ["red", "blue"], "<b>$^$": ["", "a"]})
    result = jitsched.solve(problem.replace(problem.jobs, early="2*x").replace())
    assert pickle.loads(pickle.dumps(result)).ignored == ["colour", "<b>$^$"]
    assert jitsched.check(problem).ignored == ["colour", "<b>$^$"]
    assert "colour" in result._repr_html_() and "<b>" not in result._repr_html_()
    figure = result.plot(Figure().add_subplot()).figure
    figure.draw_without_rendering()
    assert any('"colour"' in text.get_text() for text in figure.axes[0].texts)


def test_nothing_is_said_if_all_was_read():
    result = jitsched.solve(jitsched.EarlyTardy({"due": [2]}).replace())
    assert result.to_dict()["ignored"] == [] and "Ignored" not in result._repr_html_()


def test_a_column_that_a_side_rule_may_use_is_not_called_ignored(run):
    Path("rules.py").write_text("def rules(problem, schedule):\n    assert schedule[0].Machine\n")
    out = run("check", *TABLE, "--rules", "rules.py", "--out", "a.html").out
    for text in (out, Path("a.html").read_text()):
        assert "Ignored" not in text and "Only your own model and rules can use the columns" in text
