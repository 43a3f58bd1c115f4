"""Penalties as Pyomo expressions."""

from __future__ import annotations

from typing import TYPE_CHECKING

from jitsched.errors import ModelError
from jitsched.problems.penalties import Penalty

if TYPE_CHECKING:
    from pyomo.core.base.block import BlockData
    from pyomo.core.expr.numeric_expr import NumericValue


def penalty_expression(model: BlockData, penalty: Penalty, x: NumericValue) -> NumericValue:
    """`penalty` at the non-negative variable `x`, for a model that minimises it.

    Solvers take no max(), so each term max(x - k, 0) gets a variable in `model.excess` that is at
    least 0 and at least x - k. Minimising pushes it down to the larger of the two.
    """
    if penalty.function is not None:
        return _declared(model, penalty, x)
    return sum(
        coefficient * (_excess(model, x, kink) if kink else x) ** power
        for coefficient, kink, power in penalty.terms
    )


def _excess(model: BlockData, x: NumericValue, kink: float) -> NumericValue:
    import pyomo.environ as pyo  # not at the top, since `import jitsched` loads this file

    if model.component("excess") is None:
        model.excess = pyo.VarList(domain=pyo.NonNegativeReals)
        model.excess_floor = pyo.ConstraintList(doc="The part of a deviation past a kink")
    excess = model.excess.add()
    model.excess_floor.add(excess - x >= -kink)
    return excess


def _declared(model: BlockData, penalty: Penalty, x: NumericValue) -> NumericValue:
    """A user's function, marked with the shape that sampling found, for the solver to rely on."""
    import pyomo.environ as pyo

    assert penalty.function is not None
    name = "convex_penalty" if penalty.convex else "rising_penalty"
    if model.component(name) is None:
        model.add_component(name, pyo.Expression(pyo.Any))
        model.component(name).declared_shape = "rising convex" if penalty.convex else "rising"
    try:
        expression = penalty.function(x)
    except Exception as error:
        raise ModelError(
            "The penalty function fails on a Pyomo expression. Write it with arithmetic and with "
            "pyomo.environ's functions, such as exp, which take numbers and expressions alike."
        ) from error
    component = model.component(name)
    return component.add(len(component), expression)
