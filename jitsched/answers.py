"""From what an algorithm or a solver found to the `Result` that a user gets."""

import math
import time

from jitsched.conflicts import describe_conflict
from jitsched.errors import InputError
from jitsched.problems.base import Problem
from jitsched.results import Result, Solution, Status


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
