"""The search for an order: its proofs and its bounds, apart from the luck of the local search."""

import _thread
import math

import numpy as np
import pytest

import jitsched
from jitsched import EarlyTardy, MaxPenalty
from jitsched.problems.single_machine import SingleMachineDefinition
from jitsched.solvers.exact.order import choosing, grid, least_sum, subsets
from tests import oracles
from tests.instances import CONVEX, LINEAR, Case, assert_reaches, cases


def optimum_on_integers(table):
    """The plain dynamic program over sets and whole times, with no bound and no dominance."""
    jobs = oracles.rows(table)
    time = np.arange(
        max(max(j["due"], j.get("release", 0)) for j in jobs) + sum(table["processing"]) + 1
    )
    best = np.full((2 ** len(jobs), len(time)), np.inf)
    best[0] = 0
    for done in range(2 ** len(jobs)):
        best[done] = np.minimum.accumulate(best[done])
        for j, job in enumerate(jobs):
            if not done >> j & 1:
                length, end = job["processing"], time[job["processing"] :]
                cost = np.maximum(
                    job["early_weight"] * (job["due"] - end),
                    job["tardy_weight"] * (end - job["due"]),
                )
                legal = (end - length >= job.get("release", 0)) & (
                    end <= job.get("deadline", math.inf)
                )
                grown = best[done | 1 << j, length:]
                np.minimum(grown, np.where(legal, best[done, :-length] + cost, np.inf), out=grown)
    return None if np.isinf(best[-1, -1]) else best[-1, -1]


def integer_table(seed, size):
    random = np.random.default_rng(seed)
    length = random.integers(1, 9, size)
    table = {"processing": length, "due": random.integers(0, length.sum(), size)}
    table |= {
        "early_weight": random.integers(0, 5, size),
        "tardy_weight": random.integers(0, 7, size),
    }
    kind = seed % 6
    if kind == 1:
        table["due"] = np.full(size, table["due"][0])
    elif kind == 2:
        table["early_weight"] *= 0
    elif kind == 3:
        table["release"] = random.integers(0, length.sum(), size)
        table["deadline"] = table["release"] + length + random.integers(0, length.sum(), size)
    elif kind == 4:
        table["due"] += random.integers(0, 3, size) * 2 * length.sum()
    elif kind == 5:
        table |= {name: np.resize(table[name][:2], size) for name in table if name != "due"}
    return {name: values.tolist() for name, values in table.items()}


@pytest.fixture(autouse=True)
def always_search(monkeypatch):
    monkeypatch.setattr(choosing, "MOST_ENUMERATED", 0)


@pytest.fixture
def no_local_search(monkeypatch):
    """Leave everything to the bound and the proof, and stop when they do."""
    monkeypatch.setattr(least_sum._Part, "solve", least_sum._Part._bound_and_prove)


@pytest.mark.parametrize("rounded", [False, True], ids=["exact-grid", "rounded-grid"])
def test_the_proof_alone_finds_the_optimum(no_local_search, monkeypatch, rounded):
    if rounded:
        monkeypatch.setattr(SingleMachineDefinition, "time_step", None)
    for seed in range(72):
        table = integer_table(seed, 8)
        result, optimum = jitsched.solve(EarlyTardy(table)), optimum_on_integers(table)
        assert result.status == ("infeasible" if optimum is None else "optimal"), seed
        assert result.objective == pytest.approx(optimum), seed


def test_the_proof_alone_with_any_penalties(no_local_search):
    for case in cases("sum-convex-best", 40, largest=5, seed=11):
        assert_reaches(jitsched.solve(case.problem()), case.optimum(), 1e-8, case)


@pytest.mark.parametrize(
    ("module", "limit", "value"),
    [(subsets, "MOST_JOBS", 0), (subsets, "MEMORY", 1000), (grid, "MOST_ENTRIES", 60)],
    ids=["lagrangian-only", "memory-cap", "very-coarse-grid"],
)
def test_no_bound_exceeds_the_optimum(no_local_search, monkeypatch, module, limit, value):
    monkeypatch.setattr(module, limit, value)
    monkeypatch.setattr(subsets, "MOST_JOBS", 0 if module is grid else subsets.MOST_JOBS)
    problems = [
        (EarlyTardy(t), optimum_on_integers(t)) for t in (integer_table(s, 8) for s in range(48))
    ]
    problems += [(case.problem(), case.optimum()) for case in cases("sum-convex-best", 30, seed=12)]
    unproven = 0
    for problem, optimum in problems:
        result = jitsched.solve(problem)
        if optimum is not None:
            assert result.bound - 1e-7 <= optimum <= result.objective + 1e-7
            assert problem.evaluate(result.schedule).feasible
            unproven += result.status == "feasible" and result.gap > 0
    assert unproven > 10


def test_the_local_search_alone_finds_small_optima(monkeypatch):
    monkeypatch.setattr(least_sum._Part, "solve", lambda part: part._find_schedules(1.0, effort=2))
    tables = [integer_table(seed, 8) for seed in range(36)]
    found = [jitsched.solve(EarlyTardy(table)).objective for table in tables]
    assert (
        sum(cost == optimum_on_integers(table) for cost, table in zip(found, tables, strict=True))
        >= 34
    )


def test_the_largest_cost_on_five_jobs():
    for seed in range(18):
        penalty = [*LINEAR, *CONVEX, "x^0.5"][seed % 16]
        case = Case("early-tardy", integer_table(seed, 5), {"objective": "max", "tardy": penalty})
        assert_reaches(jitsched.solve(case.problem()), case.optimum(), 1e-8, case)


def test_infeasibility_is_decided_as_by_the_dynamic_program():
    outcomes = set()
    for seed in range(150):
        random = np.random.default_rng(seed)
        table = integer_table(6 * seed, 7)
        release = random.integers(0, 25, 7)
        table |= {
            "release": release.tolist(),
            "deadline": (release + table["processing"] + random.integers(3, 16, 7)).tolist(),
        }
        result = jitsched.solve(EarlyTardy(table, early="0", tardy="0"))
        assert (result.status == "infeasible") == (optimum_on_integers(table) is None), seed
        assert result.certificate is None or jitsched.verify(result.problem, result)
        outcomes.add((str(result.status), result.certificate is None))
    assert outcomes == {("optimal", False), ("infeasible", False), ("infeasible", True)}


def test_an_order_that_meets_the_deadlines_is_found():
    # Only the last row first, with the machine idle until its release, fits.
    table = {"processing": [4, 2], "release": [0, 1], "deadline": [7, 3]}
    problem = MaxPenalty(table | {"window_start": [0, 9], "window_end": [4, 20]}, order="best")
    assert jitsched.solve(problem).schedule["job"].tolist() == ["2", "1"]


def test_a_time_limit_gives_a_feasible_schedule_and_a_bound():
    problem = EarlyTardy(integer_table(0, 400))
    result = jitsched.solve(problem, time_limit=0.5)
    assert result.status == "feasible" and "time limit" in result.message
    assert 0 <= result.bound < result.objective and problem.evaluate(result.schedule).feasible
    assert not jitsched.verify(problem, result)


def test_ctrl_c_returns_the_best_schedule():
    problem, seen = EarlyTardy(integer_table(0, 400)), []

    def progress(objective, bound):
        seen.append(objective)
        if len(seen) == 3:
            _thread.interrupt_main()

    result = jitsched.solve(problem, progress=progress)
    assert result.status == "feasible" and result.details["interrupted"]
    assert result.objective <= seen[-1] < seen[0]


def test_the_time_indexed_model_never_rounds():
    for table, options in (
        ({"due": [1, 2], "processing": [1, math.pi]}, {}),
        ({"due": [5, 5]}, {"early": "x^2"}),
    ):
        with pytest.raises(jitsched.InputError, match="Nothing is rounded"):
            jitsched.build_model(EarlyTardy(table, **options), "time-indexed")
