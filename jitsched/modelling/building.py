"""`build_model`: one of a problem's own formulations."""

import pyomo.environ as pyo

from jitsched import limits
from jitsched.catalog import entry_of
from jitsched.errors import InputError
from jitsched.problems.base import Problem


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
