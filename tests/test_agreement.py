"""Exact algorithm, model and enumeration give the same optimum, on every kind of problem."""

import numpy as np
import pyomo.environ as pyo
import pytest

import jitsched
from jitsched.catalog import CATALOG
from tests.instances import FAMILIES, assert_reaches, cases

TIMES = ["due", "due_from", "due_to", "window_start", "window_end", "deadline", "latest_start"]
TIMES += ["next_start_min", "next_start_max"]


@pytest.mark.parametrize("family", FAMILIES)
def test_exact_matches_enumeration(family, kernels):
    for case in cases(family, 60):
        assert_reaches(jitsched.solve(case.problem()), case.optimum(), 1e-8, case)


@pytest.mark.parametrize("family", FAMILIES)
def test_model_matches_enumeration(family):
    for case in cases(family, 25, seed=1):
        report = jitsched.check(case.problem())
        assert_reaches(report.model, case.optimum(), 1e-6, case)
        assert report.verdict == "agree", (report, case)


@pytest.mark.parametrize(
    ("family", "formulation"),
    [
        ("sum-convex-best", "positional"),
        ("max-penalty-best", "positional"),
        ("sum-convex", "positional"),
        ("max-given", "disjunctive"),
        ("machine-speed", "dual"),
        ("machine-time", "hull"),
        ("slk", "sequencing"),
    ],
)
def test_other_formulations_match_enumeration(family, formulation):
    for case in cases(family, 12, seed=2):
        result = jitsched.solve(case.problem(), formulation=formulation)
        assert_reaches(result, case.optimum(), 1e-6, case)


@pytest.mark.parametrize("family", ["sum-linear-best", "sum-linear"])
def test_time_indexed_matches_enumeration(family):
    for case in cases(family, 20, seed=3):
        result = jitsched.solve(case.problem(), formulation="time-indexed")
        assert_reaches(result, case.optimum(), 1e-6, case)


def test_the_samples_hold_ties_single_jobs_and_infeasible_data():
    for family in ("max-penalty", "sum-convex", "sum-linear-best", "machine-time"):
        sample = list(cases(family, 60))
        lengths = [case.table["processing"] for case in sample]
        assert any(len(column) == 1 for column in lengths)
        assert any(len(set(column)) < len(column) for column in lengths)
        assert any(case.optimum() is None for case in sample)


@pytest.mark.parametrize("family", [f for f, (_, _, penalties) in FAMILIES.items() if penalties])
@pytest.mark.parametrize("floor", [True, False], ids=["released-then", "released-at-0"])
def test_unix_time_gives_the_same_optimum(family, floor):
    def later(case, by):
        table = {c: [v + by for v in vs] if c in TIMES else vs for c, vs in case.table.items()}
        column = "earliest_start" if case.name == "machine-time" else "release"
        base = table.get(column, [0] * len(table["processing"]))
        table[column] = [v + by if v or floor else 0 for v in base]
        return case._replace(table=table)

    for case in cases(family, 14, largest=3, seed=4):
        optimum, problem = later(case, 64).optimum(), later(case, 1_800_000_000).problem()
        report = jitsched.check(problem)
        assert_reaches(report.exact, optimum, 1e-8, case)
        assert_reaches(report.model, optimum, 1e-6, case)
        assert report.verdict == "agree", (report, case)


@pytest.mark.parametrize(
    ("family", "function"),
    [
        ("sum-convex", lambda x: pyo.exp(x / 4) - 1),
        ("sum-convex", lambda x: (1 + x) * pyo.log(1 + x)),
        ("sum-convex-best", lambda x: pyo.cosh(x / 4) - 1),
        ("max-penalty", lambda x: 2 ** (x / 4) - 1),
        ("max-penalty", lambda x: x**2 / (1 + x**2) + x / 10),
        ("max-best", lambda x: pyo.log(1 + x)),
        ("machine-time", lambda x: pyo.tanh(x / 9) + pyo.sqrt(x)),
    ],
)
def test_a_users_own_penalty_function(family, function):
    for case in cases(family, 8, largest=3, seed=5):
        case.options.update(tardy=function)
        report = jitsched.check(case.problem())
        assert_reaches(report.exact, case.optimum(), 1e-8, case)
        assert_reaches(report.model, case.optimum(), 1e-6, case)
        assert report.verdict == "agree", (report, case)


@pytest.mark.parametrize("name", ["max-penalty", "early-tardy", "machine-speed", "machine-time"])
def test_a_few_hundred_jobs(name):
    entry = CATALOG[name]
    options = {"order": "given", "tardy": "2*x + x^2"} if name == "early-tardy" else {}
    problem = entry.problem(entry.generator.typical(np.random.default_rng(0), 200), **options)
    report = jitsched.check(problem)
    assert (report.verdict, report.certified) == ("agree", True)
