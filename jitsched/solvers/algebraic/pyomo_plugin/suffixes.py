"""What a model's Suffixes tell Ipopt: multipliers to start from, and scaling factors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.component import ComponentData
from pyomo.core.base.objective import ObjectiveData
from pyomo.core.base.suffix import SuffixFinder

from jitsched.errors import ModelError
from jitsched.solvers.algebraic.program import Program


class Multipliers(NamedTuple):
    """The rate at which the model's own objective changes with each bound, as Pyomo states it."""

    rows: np.ndarray
    bounds: np.ndarray  # for the lower and the upper bound together, since only one binds


class Scaling(NamedTuple):
    objective: float
    rows: np.ndarray
    variables: np.ndarray


def warm_start(program: Program) -> Multipliers:
    lower, upper = (
        _exported(program, name, program.variables, 0.0) for name in ("ipopt_zL_in", "ipopt_zU_in")
    )
    return Multipliers(_exported(program, "dual", program.constraints, 0.0), lower + upper)


def scaling(program: Program, objective: ObjectiveData) -> Scaling:
    def factors(parts: Sequence[ComponentData]) -> np.ndarray:
        found = _exported(program, "scaling_factor", parts, 1.0)
        if not (usable := (found > 0) & np.isfinite(found)).all():
            name = parts[usable.argmin()].name
            raise ModelError(f"The scaling_factor of {name} must be a positive number.")
        return found

    return Scaling(
        factors([objective])[0], factors(program.constraints), factors(program.variables)
    )


def _exported(
    program: Program, name: str, parts: Sequence[ComponentData], default: float
) -> np.ndarray:
    suffixes = program.model.component_objects(pyo.Suffix, active=True)
    if not any(suffix.local_name == name and suffix.export_enabled() for suffix in suffixes):
        return np.full(len(parts), default)
    finder = SuffixFinder(name, default, context=program.model)
    return np.array([pyo.value(finder.find(part)) for part in parts], dtype=float)
