"""Just-in-time scheduling problems as Pyomo models and exact algorithms that check each other.

The names listed here are the public interface. Submodules, and names that start with an
underscore, are internal. Each name is imported on first use, so `import jitsched` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from jitsched._registration import register_ipopt as _register_ipopt

if TYPE_CHECKING:  # for editors and type checkers
    from jitsched.benchmarking.sweep import bench as bench
    from jitsched.checking.auditing import Audit as Audit
    from jitsched.checking.auditing import audit as audit
    from jitsched.checking.certificates import verify as verify
    from jitsched.checking.comparison import check as check
    from jitsched.checking.prices import prices as prices
    from jitsched.checking.repairs import repair as repair
    from jitsched.checking.report import Report as Report
    from jitsched.errors import InputError as InputError
    from jitsched.io.export import export as export
    from jitsched.io.reading import read as read
    from jitsched.modelling.building import build_model as build_model
    from jitsched.models.penalties import penalty_expression as penalty_expression
    from jitsched.problems.base import Problem as Problem
    from jitsched.problems.due_date import DueDate as DueDate
    from jitsched.problems.early_tardy import EarlyTardy as EarlyTardy
    from jitsched.problems.level import Level as Level
    from jitsched.problems.machine_speed import MachineSpeed as MachineSpeed
    from jitsched.problems.machine_time import MachineTime as MachineTime
    from jitsched.problems.max_penalty import MaxPenalty as MaxPenalty
    from jitsched.reporting.explanations import explain as explain
    from jitsched.results import Result as Result
    from jitsched.results import Status as Status
    from jitsched.solvers.exact.all_sequences import (
        count_optimal_sequences as count_optimal_sequences,
    )
    from jitsched.solvers.exact.all_sequences import optimal_sequences as optimal_sequences
    from jitsched.solving import solve as solve

__version__ = "0.1.0"

_HOMES = {
    "errors": ["InputError"],
    "results": ["Result", "Status"],
    "problems.base": ["Problem"],
    "problems.due_date": ["DueDate"],
    "problems.early_tardy": ["EarlyTardy"],
    "problems.level": ["Level"],
    "problems.machine_speed": ["MachineSpeed"],
    "problems.machine_time": ["MachineTime"],
    "problems.max_penalty": ["MaxPenalty"],
    "models.penalties": ["penalty_expression"],
    "solvers.exact.all_sequences": ["count_optimal_sequences", "optimal_sequences"],
    "modelling.building": ["build_model"],
    "solving": ["solve"],
    "io.reading": ["read"],
    "io.export": ["export"],
    "checking.auditing": ["Audit", "audit"],
    "checking.certificates": ["verify"],
    "checking.comparison": ["check"],
    "checking.prices": ["prices"],
    "checking.repairs": ["repair"],
    "checking.report": ["Report"],
    "reporting.explanations": ["explain"],
    "benchmarking.sweep": ["bench"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}
__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'jitsched' has no attribute {name!r}")
    return getattr(import_module(f"jitsched.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__


_register_ipopt()
