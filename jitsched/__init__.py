"""Just-in-time scheduling problems as Pyomo models and exact algorithms that check each other.

The names listed here are the public interface. Submodules, and names that start with an
underscore, are internal. Pyomo, Numba, Matplotlib and the solvers are loaded on first use.
"""

from jitsched.benchmarking.sweep import bench
from jitsched.checking.audit.interface import audit
from jitsched.checking.audit.outcome import Audit
from jitsched.checking.comparison import check
from jitsched.checking.prices import prices
from jitsched.checking.repairs import repair
from jitsched.checking.report import Report
from jitsched.checking.verification import verify
from jitsched.errors import InputError
from jitsched.io.reading import read
from jitsched.models.penalties import penalty_expression
from jitsched.problems.base import Problem
from jitsched.problems.due_date import DueDate
from jitsched.problems.early_tardy import EarlyTardy
from jitsched.problems.level import Level
from jitsched.problems.machine_speed import MachineSpeed
from jitsched.problems.machine_time import MachineTime
from jitsched.problems.max_penalty import MaxPenalty
from jitsched.problems.shop import Shop
from jitsched.reporting.explanations import explain
from jitsched.running.building import build_model
from jitsched.running.exporting import export
from jitsched.running.result import Result
from jitsched.running.routes import solve
from jitsched.running.version import VERSION as _VERSION
from jitsched.solvers.algebraic.registration import register_ipopt as _register_ipopt
from jitsched.solvers.exact.all_sequences import count_optimal_sequences, optimal_sequences
from jitsched.solvers.status import Status

__version__ = _VERSION
__all__ = [
    "Audit",
    "DueDate",
    "EarlyTardy",
    "InputError",
    "Level",
    "MachineSpeed",
    "MachineTime",
    "MaxPenalty",
    "Problem",
    "Report",
    "Result",
    "Shop",
    "Status",
    "audit",
    "bench",
    "build_model",
    "check",
    "count_optimal_sequences",
    "explain",
    "export",
    "optimal_sequences",
    "penalty_expression",
    "prices",
    "read",
    "repair",
    "solve",
    "verify",
]


def __dir__() -> list[str]:
    return __all__


_register_ipopt()
