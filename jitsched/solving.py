"""`solve`."""

from __future__ import annotations

import time
from typing import Any

from jitsched import limits
from jitsched.answers import result_of
from jitsched.catalog import entry_of
from jitsched.errors import InputError, NoTimeToBuild
from jitsched.problems.base import Problem
from jitsched.problems.schema import positive_number, whole_number
from jitsched.results import Plan, Result, Solution, Status
from jitsched.solvers.exact.budget import Budget, Progress


def solve(
    problem: Problem,
    solver: str | None = None,
    *,
    time_limit: float = limits.TIME_LIMIT,
    formulation: str | None = None,
    model: Any = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Result:
    """Solve a problem with its exact algorithm, or through a model.

    solver: "exact", the default; "pyomo", which picks a solver that suits the model and is the
        default when a model or a formulation is given; "highs"; "ipopt"; the path of an Ipopt
        executable; or any solver that Pyomo knows.
    time_limit: in seconds, for a solver or for the search for an order.
    formulation: the name of one of the problem's own models.
    model: a ConcreteModel, a function `build(problem)`, or the path of a file that defines one.
        The status "optimal" then speaks of that model; `check` says if it fits the problem.
    seed, progress: for the search for an order. `progress(objective, bound)` is called as it runs.
    """
    seconds = positive_number(time_limit, "option time_limit")
    has_model = model is not None or formulation is not None
    if solver == "exact" and has_model:
        raise InputError("The solver exact uses no model. Drop the model, or use the solver pyomo.")
    if solver == "exact" or (solver is None and not has_model):
        return run_exact(problem, Budget(seconds, whole_number(seed, "option seed"), progress))[0]
    from jitsched.modelling.runs import run_model  # loads Pyomo
    from jitsched.modelling.sources import ModelSource

    source = ModelSource(model, formulation)
    try:
        return run_model(problem, source, str(solver or "pyomo"), seconds).result
    except NoTimeToBuild as reason:
        return never_run(problem, str(solver or "pyomo"), reason)


def never_run(problem: Problem, solver: str, reason: NoTimeToBuild) -> Result:
    solution = Solution(Status.UNKNOWN, message=str(reason))
    return result_of(problem, solution, solver, time.perf_counter())


def run_exact(problem: Problem, budget: Budget) -> tuple[Result, Plan | None]:
    began = time.perf_counter()
    solution = entry_of(problem).exact(problem, budget)
    return result_of(problem, solution, "exact", began), solution.plan
