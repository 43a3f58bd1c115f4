"""Turn a user's penalty function into tape instructions, by calling it on a symbol."""

import math

import pyomo.environ as pyo
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.numeric_expr import NumericValue

from jitsched.errors import InputError
from jitsched.problems.penalties import PenaltyFunction
from jitsched.solvers.exact.kernels.curves import ABS, ADD, CONSTANT, EXP, LOG, MULTIPLY, POWER, X

_CURE = (
    "Write it with arithmetic, abs, and pyomo.environ's exp, log, log10, sqrt, sinh, cosh or tanh, "
    "which take numbers and expressions alike."
)


def trace(function: PenaltyFunction) -> list[tuple[float, ...]]:
    """Instructions (code, rows back to first operand, rows back to second, number)."""
    symbol = pyo.Var(domain=pyo.NonNegativeReals)
    symbol.construct()
    try:
        expression = function(symbol)
    except Exception as error:
        reason = str(error).splitlines()[0] if str(error) else type(error).__name__
        raise InputError(
            f"The penalty function fails on a Pyomo expression ({reason}). {_CURE}"
        ) from error
    recorder = _Recorder()
    recorder.record(expression)
    return recorder.rows


class _Recorder:
    def __init__(self) -> None:
        self.rows: list[tuple[float, ...]] = []

    def emit(self, code: int, *operands: int, number: float = 0.0) -> int:
        row = len(self.rows)
        first, second = (*(row - operand for operand in operands), 0, 0)[:2]
        self.rows.append((code, first, second, number))
        return row

    def record(self, node: NumericValue) -> int:
        """Emit the instructions for an expression, and return the row of its value."""
        if pyo.is_fixed(node):
            return self.emit(CONSTANT, number=pyo.value(node))
        if node.is_variable_type():
            return self.emit(X)
        if isinstance(node, nodes.PowExpression) and pyo.is_fixed(node.args[1]):
            return self.emit(POWER, self.record(node.args[0]), number=pyo.value(node.args[1]))
        first, *others = (self.record(argument) for argument in node.args)
        if isinstance(node, nodes.SumExpression):
            for other in others:
                first = self.emit(ADD, first, other)
            return first
        if isinstance(node, nodes.ProductExpression):
            return self.emit(MULTIPLY, first, *others)
        if isinstance(node, nodes.DivisionExpression):
            return self.emit(MULTIPLY, first, self.emit(POWER, *others, number=-1))
        if isinstance(node, nodes.PowExpression):
            return self.emit(EXP, self.emit(MULTIPLY, self.emit(LOG, first), *others))
        return self.unary(node.getname(), first)

    def unary(self, name: str, row: int) -> int:
        if name in (direct := {"exp": EXP, "log": LOG, "abs": ABS}):
            return self.emit(direct[name], row)
        if name == "neg":
            return self.scaled(row, -1)
        if name == "sqrt":
            return self.emit(POWER, row, number=0.5)
        if name == "log10":
            return self.scaled(self.emit(LOG, row), 1 / math.log(10))
        if name in ("sinh", "cosh"):
            mirror = self.scaled(self.emit(EXP, self.scaled(row, -1)), 1 if name == "cosh" else -1)
            return self.scaled(self.emit(ADD, self.emit(EXP, row), mirror), 0.5)
        if name == "tanh":  # 2 / (1 + exp(-2x)) - 1
            below = self.emit(ADD, self.record(1), self.emit(EXP, self.scaled(row, -2)))
            quotient = self.scaled(self.emit(POWER, below, number=-1), 2)
            return self.emit(ADD, quotient, self.record(-1))
        raise InputError(f"The penalty function uses {name}, which is not supported. {_CURE}")

    def scaled(self, row: int, factor: float) -> int:
        return self.emit(MULTIPLY, row, self.emit(CONSTANT, number=factor))
