"""Any other solver that Pyomo knows, by its name or by the path of its executable."""

from jitsched.solvers.algebraic.external.finding import KNOWN, find
from jitsched.solvers.algebraic.external.solving import solve

__all__ = ["KNOWN", "find", "solve"]
