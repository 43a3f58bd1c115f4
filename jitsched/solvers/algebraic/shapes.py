"""Prove a program convex from the way it is written. A local optimum is global only then.

The rules are those of disciplined convex programming. They are sufficient, not necessary: what
they cannot prove counts as not convex.
"""

import math
from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.compare import compare_expressions
from pyomo.repn import generate_standard_repn
from pyomo.repn.standard_repn import StandardRepn

from jitsched.solvers.algebraic.expressions import Node, Terms, declared_shape, is_fixed, split
from jitsched.solvers.algebraic.program import OBJECTIVE, Program
from jitsched.solvers.algebraic.quadratics import is_convex_quadratic


@dataclass(frozen=True)
class Shape:
    """What is proven of a function. Rising and falling are meant in every variable at once."""

    convex: bool = False
    concave: bool = False
    rising: bool = False
    falling: bool = False
    least: float = -math.inf

    def of(self, inner: "Shape") -> "Shape":
        """The shape of this one-variable function applied to `inner`."""
        affine = inner.convex and inner.concave
        up, down = self.rising, self.falling
        return Shape(
            self.convex and (affine or (up and inner.convex) or (down and inner.concave)),
            self.concave and (affine or (up and inner.concave) or (down and inner.convex)),
            (up and inner.rising) or (down and inner.falling),
            (up and inner.falling) or (down and inner.rising),
            self.least,
        )


_NEGATION = Shape(convex=True, concave=True, falling=True)
_FUNCTIONS = {
    "exp": Shape(convex=True, rising=True, least=0.0),
    "log": Shape(concave=True, rising=True),
    "log10": Shape(concave=True, rising=True),
    "sqrt": Shape(concave=True, rising=True, least=0.0),
}


class Shapes:
    """The shapes of a program's nonlinear terms, given the bounds on its variables."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._known: dict[int, Shape] = {}  # by id, since expressions share their parts
        self._least = program.lower.copy()
        _, columns, low, _ = program.bounding_rows()
        np.maximum.at(self._least, columns, low)

    def convex_pieces(self) -> dict[int, list[Terms]] | None:
        """Each nonlinear row's terms, signed and grouped into convex pieces; None if not convex."""
        pieces = {}
        for row, terms in self._program.nonlinear.items():
            sign = self.direction(row)
            signed = [(sign * factor, node) for factor, node in terms]
            plain: list[Terms] = []
            rest: Terms = []
            for term in signed:
                if self.of_sum([term]).convex:
                    plain.append([term])
                else:
                    rest.append(term)
            if sign == 0 or (rest and not is_convex_quadratic(signed)):
                return None
            pieces[row] = [signed] if rest else plain
        return pieces

    def direction(self, row: int) -> int:
        """1 if the row is held down, -1 if it is held up, and 0 if both."""
        if row == OBJECTIVE or self._program.row_lower[row] == -np.inf:
            return 1
        return -1 if self._program.row_upper[row] == np.inf else 0

    def of_sum(self, terms: Terms, constant: float = 0.0) -> Shape:
        convex = concave = rising = falling = True
        for factor, node in terms:
            shape = self._of(node) if factor > 0 else _NEGATION.of(self._of(node))
            convex, concave = convex and shape.convex, concave and shape.concave
            rising, falling = rising and shape.rising, falling and shape.falling
            constant += abs(factor) * shape.least
        return Shape(convex, concave, rising, falling, constant)

    def _inner(self, node: Node) -> Shape:
        constant, linear, nonlinear = split(node)
        return self.of_sum(linear + nonlinear, constant)

    def _of(self, node: Node) -> Shape:
        if id(node) not in self._known:
            try:
                self._known[id(node)] = self._derive(node)
            except RecursionError:  # nested too deeply to prove anything
                return Shape()
        return self._known[id(node)]

    def _derive(self, node: Node) -> Shape:
        if node.is_variable_type():
            if node.fixed:
                return Shape(True, True, True, True, node.value)
            return Shape(True, True, True, False, self._least[self._program.columns[id(node)]])
        if node.is_named_expression_type():
            return Shape(convex=declared_shape(node) == "rising convex", rising=True, least=0.0)
        first, last = node.args[0], node.args[-1]
        if isinstance(node, nodes.PowExpression) and is_fixed(last):
            return self._power(first, pyo.value(last))
        if isinstance(node, nodes.PowExpression) and is_fixed(first) and pyo.value(first) > 1:
            return _FUNCTIONS["exp"].of(self._inner(last))
        if isinstance(node, nodes.DivisionExpression) and is_fixed(first):
            reciprocal = self._power(last, -1)
            return reciprocal if pyo.value(first) >= 0 else _NEGATION.of(reciprocal)
        if isinstance(node, nodes.ProductExpression) and compare_expressions(first, last):
            return self._power(first, 2)
        if isinstance(node, nodes.AbsExpression):
            return self._power(first, 2)  # the same shape as a square
        if isinstance(node, nodes.UnaryFunctionExpression) and node.getname() in _FUNCTIONS:
            return _FUNCTIONS[node.getname()].of(self._inner(first))
        return Shape()

    def _power(self, base: Node, exponent: float) -> Shape:
        inner = self._inner(base)
        if exponent > 1 and exponent % 1 and inner.least < 0 and not inner.concave:
            return Shape(least=0.0)  # as in (x^2 - 1)^1.5, which has a gap in its domain
        if inner.least >= 0 or exponent % 1:  # a fractional power has no negative base
            convex = not 0 < exponent < 1
            return Shape(convex, not convex, exponent > 0, exponent < 0, 0.0).of(inner)
        return Shape(convex=True, least=0.0).of(inner) if exponent % 2 == 0 < exponent else Shape()


def quadratic_form(terms: Terms) -> StandardRepn | None:
    """Pyomo's standard form of a sum, or None if its degree is above 2."""
    form = generate_standard_repn(sum(factor * node for factor, node in terms), quadratic=True)
    return form if form.nonlinear_expr is None else None
