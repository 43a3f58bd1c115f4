"""`solve` and `build_model`."""

from __future__ import annotations

import math
import time
from typing import TYPE_CHECKING, Any

from jitsched import limits
from jitsched.catalog import entry_of
from jitsched.conflicts import describe_conflict
from jitsched.errors import InputError
from jitsched.problems.base import Problem
from jitsched.problems.schema import positive_number, whole_number
from jitsched.results import Plan, Result, Solution, Status
from jitsched.solvers.exact.budget import Budget, Progress

if TYPE_CHECKING:
    import pyomo.environ as pyo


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
    return run_model(problem, source, str(solver or "pyomo"), seconds).result


def build_model(problem: Problem, formulation: str | None = None) -> pyo.ConcreteModel:
    """A plain Pyomo model of the problem, to read, edit, solve or `check`."""
    chosen = entry_of(problem).formulation(formulation, problem)
    if (size := chosen.variables(problem)) > limits.MODEL_VARIABLES:
        raise InputError(
            f"The {chosen.name} model would have about {size:,.0f} variables or rows, and the "
            f"limit is {limits.MODEL_VARIABLES:,}. Use the exact algorithm, which `check "
            "--certificate-only` verifies without a model, or a smaller formulation."
        )
    return chosen.build(problem)


def run_exact(problem: Problem, budget: Budget) -> tuple[Result, Plan | None]:
    began = time.perf_counter()
    solution = entry_of(problem).exact(problem, budget)
    return result_of(problem, solution, "exact", began), solution.plan


def result_of(problem: Problem, solution: Solution, solver: str, began: float) -> Result:
    """Price a solution and lay it out as a table. `began` is a reading of `perf_counter`."""
    plan, message = solution.plan, solution.message
    if plan is None:
        objective, schedule, details = None, problem._no_schedule(), {}
        if solution.certificate is not None:
            message = describe_conflict(problem, solution.certificate)
    else:
        objective, schedule = problem._priced_schedule(plan)
        details = problem._details(plan)
        if not math.isfinite(objective):
            raise InputError("The cost is too large for a float. Use a larger unit of time.")
    bound = solution.bound
    if objective is not None and (bound is not None or solution.status is Status.OPTIMAL):
        bound = objective if bound is None else min(bound, objective)
    return Result(
        status=solution.status,
        objective=objective,
        bound=bound,
        schedule=schedule,
        details=details | solution.details,
        problem=problem,
        solver=solver,
        seconds=time.perf_counter() - began,
        message=message,
        certificate=solution.certificate,
    )
