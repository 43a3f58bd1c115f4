"""Decide whether a quadratic is convex, without letting a large term hide a small one.

In floats, (4e9 x + 4e9 y)^2 - y^2 multiplies out to a perfect square. So the terms are multiplied
out in fractions, and floats decide only where the answer is far beyond their rounding.
"""

import math
from collections import defaultdict
from fractions import Fraction

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import numeric_expr as nodes

from jitsched.solvers.algebraic.expressions import Node, Terms, is_fixed, split

Matrix = dict[int, dict[int, Fraction]]  # symmetric and sparse, with id(variable) for an index

_LARGEST_HESSIAN = 2000
_MOST_PRODUCTS = 300_000  # about a second; past it, the quadratic is not proven convex


def is_convex_quadratic(terms: Terms) -> bool:
    """Whether the terms are products of linear expressions with a convex sum."""
    hessian = _hessian(terms)
    if hessian is None or any(row.get(key, 0) <= 0 for key, row in hessian.items()):
        return False
    if not hessian:
        return True
    if len(hessian) <= _LARGEST_HESSIAN:
        least, rounding = _least_eigenvalue(hessian), 1e-14 * len(hessian) ** 2
        if abs(least) > rounding:
            return least > 0
    return _is_semidefinite(hessian)


def _hessian(terms: Terms) -> Matrix | None:
    """Without its zeros. None if a term is not quadratic, or the work would be too long."""
    entries: Matrix = defaultdict(lambda: defaultdict(Fraction))
    products = 0
    for factor, node in terms:
        if (sides := _factors(node)) is None:
            return None
        left, right = map(split, sides)
        products += len(left.linear) * len(right.linear)
        if left.nonlinear or right.nonlinear or products > _MOST_PRODUCTS:
            return None
        if not all(math.isfinite(a) for a, _ in [(factor, node), *left.linear, *right.linear]):
            return None
        for a, x in left.linear:
            for b, y in right.linear:
                if not (x.fixed or y.fixed):
                    entry = Fraction(factor) * Fraction(a) * Fraction(b)
                    entries[id(x)][id(y)] += entry
                    entries[id(y)][id(x)] += entry
    rows = {i: {j: entry for j, entry in row.items() if entry} for i, row in entries.items()}
    return {i: row for i, row in rows.items() if row}


def _factors(node: Node) -> tuple[Node, Node] | None:
    if isinstance(node, nodes.ProductExpression):
        return node.args[0], node.args[1]
    if isinstance(node, nodes.PowExpression) and is_fixed(node.args[1]):
        base, exponent = node.args[0], pyo.value(node.args[1])
        return {2: (base, base), 1: (base, 1), 0: (1, 1)}.get(exponent)
    return None


def _least_eigenvalue(hessian: Matrix) -> float:
    """With each variable rescaled to put 1 on the diagonal, which keeps the eigenvalue's sign."""
    place = {key: position for position, key in enumerate(hessian)}
    dense = np.zeros((len(place), len(place)))
    for key, row in hessian.items():
        dense[place[key], [place[other] for other in row]] = [float(v) for v in row.values()]
    scale = np.sqrt(dense.diagonal())
    return float(np.linalg.eigvalsh(dense / np.outer(scale, scale))[0])


def _is_semidefinite(hessian: Matrix) -> bool:
    """Complete the square in one variable after another. This uses up the matrix."""
    work = 0
    for key in sorted(hessian, key=lambda key: len(hessian[key])):
        row = hessian.pop(key)
        pivot = row.pop(key, Fraction(0))
        row = {other: entry for other, entry in row.items() if entry and other in hessian}
        if pivot < 0 or (pivot == 0 and row):
            return False
        work += len(row) ** 2 * (1 + pivot.denominator.bit_length() // 200)
        if work > _MOST_PRODUCTS:
            return False
        for i, a in row.items():
            ratio = a / pivot
            for j, b in row.items():
                hessian[i][j] = hessian[i].get(j, Fraction(0)) - ratio * b
    return True
