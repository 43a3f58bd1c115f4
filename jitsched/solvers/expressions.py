"""Reading Pyomo expressions: split one into a linear part and the rest, or translate it."""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr import relational_expr as relations

from jitsched.errors import ModelError

Terms = list[tuple[float, Any]]  # a sum of coefficient * expression


class Split(NamedTuple):
    constant: float
    linear: Terms  # a variable may appear more than once
    nonlinear: Terms


def split(expression: Any) -> Split:
    """Multiply out constants and open up sums, as far as that goes."""
    constants, linear, nonlinear = [], [], []
    pending = [(1.0, expression)]
    while pending:
        factor, node = pending.pop()
        if factor == 0:
            continue
        if node.__class__ in native_numeric_types:
            constants.append(factor * node)
        elif node.is_variable_type():
            linear.append((factor, node))
        elif not node.is_potentially_variable():
            constants.append(factor * pyo.value(node))
        elif isinstance(node, nodes.SumExpression):
            pending.extend([(factor, term) for term in node.args])
        elif isinstance(node, nodes.NegationExpression):
            pending.append((-factor, node.args[0]))
        elif scaled := _as_multiple(node):
            pending.append((factor * scaled[0], scaled[1]))
        elif pyo.is_fixed(node):
            constants.append(factor * pyo.value(node))
        else:
            nonlinear.append((factor, node))
    finite = all(map(math.isfinite, constants))
    return Split(math.fsum(constants) if finite else sum(constants), linear, nonlinear)


def _as_multiple(node: Any) -> tuple[float, Any] | None:
    """The node as a number times an expression, if it is one."""
    if isinstance(node, nodes.ProductExpression):
        left, right = node.args
        if pyo.is_fixed(left):
            return pyo.value(left), right
        return (pyo.value(right), left) if pyo.is_fixed(right) else None
    if isinstance(node, nodes.DivisionExpression) and pyo.is_fixed(node.args[1]):
        return 1 / pyo.value(node.args[1]), node.args[0]
    if node.is_named_expression_type() and not declared_shape(node):
        return 1.0, node.expr
    return None


def declared_shape(node: Any) -> str | None:
    """A named Expression may vouch for its own shape: "rising" or "rising convex"."""
    return getattr(node.parent_component(), "declared_shape", None)


_OPERATORS: dict[type, Callable[..., Any]] = {
    nodes.SumExpression: lambda *terms: sum(terms[1:], terms[0]),
    nodes.ProductExpression: operator.mul,
    nodes.DivisionExpression: operator.truediv,
    nodes.PowExpression: operator.pow,
    nodes.NegationExpression: operator.neg,
    relations.EqualityExpression: operator.eq,
    relations.InequalityExpression: operator.le,
}


def to_casadi(node: Any, symbol: Callable[[Any], Any]) -> Any:
    """The same expression in CasADi, where `symbol` gives what stands for each variable."""
    import casadi

    if node.__class__ in native_numeric_types or not node.is_potentially_variable():
        return float(pyo.value(node))
    if node.is_variable_type():
        return float(node.value) if node.fixed else symbol(node)
    arguments = [to_casadi(argument, symbol) for argument in node.args]
    if node.is_named_expression_type():
        return arguments[0]
    for kind, function in _OPERATORS.items():
        if isinstance(node, kind):
            return function(*arguments)
    if isinstance(node, nodes.Expr_ifExpression):
        return casadi.if_else(*arguments)
    if isinstance(node, nodes.UnaryFunctionExpression):
        return getattr(casadi, {"abs": "fabs"}.get(node.getname(), node.getname()))(*arguments)
    raise ModelError(f"The model uses {node.getname()}, which no bundled solver can evaluate.")
