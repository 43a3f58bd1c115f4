"""Get a problem's answer from a source, whether that makes a model or a schedule."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING, TypeAlias

from jitsched import limits
from jitsched.errors import InputError, ModelError
from jitsched.problems.base import Problem, definition_of, moved
from jitsched.running.building import require_time_to_build
from jitsched.running.schedule_run import ScheduleRun, is_schedule, schedule_run
from jitsched.running.sources import ModelSource, is_model

if TYPE_CHECKING:
    from jitsched.running.model_run import ModelRun

Run: TypeAlias = "ModelRun | ScheduleRun"


def run_source(
    problem: Problem,
    source: ModelSource,
    solver: str,
    seconds: float,
    patience: float | None = None,
) -> Run:
    """The seconds cover building one of our models. A user's function has `patience` besides."""
    from jitsched.running.model_run import solve_model  # loads Pyomo

    # A user's model may name absolute times, so only ours are built on a moved clock.
    origin = definition_of(problem).origin if source.is_ours else 0.0
    if source.is_ours:
        require_time_to_build(problem, source.formulation, seconds)
    began = time.perf_counter()
    made = source.make(
        moved(problem, origin) if origin else problem, patience or limits.patience(seconds)
    )
    if is_model(made):
        return solve_model(problem, source, made, origin, solver, seconds, began)
    if not is_schedule(made):
        if source.name == "build":
            raise source.not_a_model(made)
        message = (
            f"{source.name} returned {type(made).__name__}. Return a Pyomo ConcreteModel, or a "
            'schedule such as {"A": 0, "B": 2.5}, or {} if there is none.'
        )
        raise source.located(ModelError(message, source.name))
    try:
        return schedule_run(problem, made, source, time.perf_counter() - began)
    except InputError as error:
        raise source.located(ModelError(str(error), source.name)) from None
