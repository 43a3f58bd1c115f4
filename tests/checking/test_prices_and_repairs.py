import math

import numpy as np
import pytest

import jitsched
from tests.instances import cases, four_orders, vlach_zimmermann

STEP = 1e-5


@pytest.mark.parametrize(
    "family", ["sum-linear", "sum-convex", "max-penalty", "max-given", "machine-speed"]
)
def test_prices_match_finite_differences_of_enumeration(family):
    nonzero = 0
    for case in cases(family, 45, largest=3, seed=30):
        if "^0.5" in str(case) or "^1.5" in str(case) or (base := case.optimum()) is None:
            continue  # their differences converge too slowly
        problem = case.problem()
        table = problem.jobs.reset_index().to_dict("list")
        for (job, column), price in jitsched.prices(jitsched.solve(problem)).stack().items():
            moved = ("due_from", "due_to") if column not in table else (column,)
            if (
                column == "due_from"
                and problem.jobs.at[job, "due_to"] == problem.jobs.at[job, "due_from"]
            ):
                continue  # that would reverse the window
            bump = STEP * (np.array(table["job"]) == job)
            value = case._replace(
                table=table | {c: (table[c] + bump).tolist() for c in moved}
            ).optimum()
            expected = math.inf if value is None else (value - base) / STEP
            assert price == pytest.approx(expected, rel=2e-3, abs=2e-3), (case, job, column)
            nonzero += price != 0
    assert nonzero > 20


@pytest.mark.parametrize("family", ["sum-linear", "sum-convex", "max-penalty", "machine-speed"])
def test_the_solvers_duals_match_the_unique_prices(family):
    compared = 0
    for case in cases(family, 30, seed=31):
        duals = jitsched.check(case.problem()).duals
        assert duals.get("mismatches", []) == [], case
        compared += duals.get("compared", 0)
    assert compared > 30


def test_a_scaled_row_shows_as_a_mismatch_and_still_agrees():
    model = jitsched.build_model(four_orders())
    row = model.measure_earliness["Bolt"]
    row.set_value(2 * row.body <= 0)
    report = jitsched.check(four_orders(), model)
    assert report.verdict == "agree"
    assert [(m["job"], m["exact"], abs(m["dual"])) for m in report.duals["mismatches"]] == [
        ("Bolt", 2, 1)
    ]


def test_prices_need_a_continuous_problem_and_an_exact_result():
    for result in (
        jitsched.solve(jitsched.DueDate({"processing": [1]})),
        jitsched.solve(four_orders(), "highs"),
    ):
        with pytest.raises(jitsched.InputError):
            jitsched.prices(result)


@pytest.mark.parametrize(
    ("move", "changes"), [("deadlines", [("J4", 18, 19, 1)]), ("releases", [("J2", 3, 2, -1)])]
)
def test_repairing_the_papers_infeasible_example(move, changes):
    repair = jitsched.repair(vlach_zimmermann(5), move)
    assert list(repair.changes.itertuples(index=False)) == changes
    assert (repair.total, repair.confirmed) == (1, True)


@pytest.mark.parametrize("move", ["deadlines", "releases"])
def test_a_repair_is_feasible_and_as_small_as_the_elastic_lp_says(move):
    repaired = 0
    for case in cases("sum-linear", 150, seed=32):
        try:
            repair = jitsched.repair(case.problem(), move)
        except jitsched.InputError:
            assert (
                case._replace(
                    table=case.table | {"release": [0] * len(case.table["job"])}
                ).optimum()
                is None
            )
            continue
        assert repair.confirmed and (repair.total > 0) == (case.optimum() is None)
        assert jitsched.solve(repair.problem).status == "optimal"
        repaired += repair.total > 0
    assert repaired > 2
