"""`build_model`: one of a problem's own formulations."""

import math

import pyomo.environ as pyo

from jitsched import limits
from jitsched.catalog import Formulation, entry_of
from jitsched.errors import InputError, NoTimeToBuild
from jitsched.problems.base import Problem


def build_model(problem: Problem, formulation: str | None = None) -> pyo.ConcreteModel:
    """A plain Pyomo model of the problem, to read, edit, solve or `check`."""
    return _within_size_limit(problem, formulation).build(problem)


def require_time_to_build(problem: Problem, formulation: str | None, seconds: float) -> None:
    """Raise NoTimeToBuild if building would use up the time, since it cannot be cut short."""
    chosen = _within_size_limit(problem, formulation)
    size = chosen.variables(problem)
    if (needed := size * chosen.seconds_each) > max(seconds, 0.5):
        raise NoTimeToBuild(
            f"The {chosen.name} model was not built: with about {size:,.0f} variables or rows, "
            f"that alone would take some {math.ceil(needed)} s, and the time limit is "
            f"{seconds:g} s. Raise --time-limit, or use fewer rows."
        )


def _within_size_limit(problem: Problem, formulation: str | None) -> Formulation:
    chosen = entry_of(problem).formulation(formulation, problem)
    if (size := chosen.variables(problem)) > limits.MODEL_VARIABLES:
        raise InputError(
            f"The {chosen.name} model would have about {size:,.0f} variables or rows, and the "
            f"limit is {limits.MODEL_VARIABLES:,}. Use the exact algorithm, which `check "
            "--certificate-only` verifies without a model, or a smaller formulation."
        )
    return chosen
