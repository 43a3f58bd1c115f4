"""Any other solver that Pyomo knows, by name, or an Ipopt executable, by path."""

import logging
import math
import os
import shutil
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from jitsched.errors import InputError, quoted
from jitsched.results import Status
from jitsched.solvers import ipopt
from jitsched.solvers.outcome import Outcome, unbounded
from jitsched.solvers.program import Program

KNOWN = ("glpk", "cbc", "scip", "gurobi", "cplex", "xpress", "bonmin", "couenne", "baron")
_NO_GAP = {
    "highs": {"mip_rel_gap": 0},
    "cbc": {"ratio": 0},
    "gurobi": {"MIPGap": 0},
    "cplex": {"mip_tolerances_mipgap": 0},
    "xpress": {"miprelstop": 0},
}
_GLOBAL = ("scip", "couenne", "baron")  # these prove optima of non-convex models too


def find(name: str) -> Any:
    """Pyomo's solver object, or None if it cannot run here."""
    with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
        try:
            if is_path(name):
                solver = pyo.SolverFactory("ipopt", executable=shutil.which(name) or name)
            else:
                solver = pyo.SolverFactory(name)
            return solver if solver.available(exception_flag=False) else None
        except Exception:  # each plug-in has its own way to fail
            return None


def is_path(name: str) -> bool:
    return os.sep in name or "/" in name


def solve(program: Program, name: str, seconds: float, convex: bool) -> Outcome:
    solver = find(name)
    if solver is None:
        raise InputError(
            f"option solver: {quoted(name)} is not installed, or cannot be run. Use exact, pyomo, "
            "highs or ipopt; `jitsched doctor` lists the others found here."
        )
    is_ipopt = is_path(name) or "ipopt" in name
    options: dict[str, Any] = next((o for key, o in _NO_GAP.items() if key in name), {})
    if is_ipopt:
        ipopt.refuse_integers(program)
        options = ipopt.OPTIONS | ipopt.strategies(program, convex)[0] | {"max_cpu_time": seconds}
    with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
        try:
            limit = math.ceil(seconds) + is_ipopt
            results = solver.solve(
                program.model, load_solutions=False, timelimit=limit, options=options
            )
            point = _point(program, results)
        except Exception as error:
            if "TimeoutExpired" in type(error).__name__:
                return Outcome(Status.UNKNOWN, name, message=f"{name} stopped: time limit reached.")
            reason = str(error).strip().splitlines()[0] if str(error) else type(error).__name__
            raise InputError(
                f"{name} failed on the model ({reason}). Try --solver pyomo."
            ) from error

    state = str(results.solver.termination_condition)
    if "acceptable" in str(results.solver.message).lower():
        state = "only at an acceptable level"  # Pyomo reports this as optimal
    trusted = convex or name in _GLOBAL
    if state == "unbounded":
        return unbounded(name)
    if state == "infeasible" and trusted and not is_ipopt:
        return Outcome(Status.INFEASIBLE, name)
    if state != "optimal" or point is None or not trusted:
        return ipopt.unproven(program, name, point, state, seconds)
    bound = program.activity(point)[1]
    stated = results.problem.lower_bound if program.sense > 0 else results.problem.upper_bound
    if program.integer.any() and isinstance(stated, float) and math.isfinite(stated):
        bound = min(bound, program.sense * stated)
    return Outcome(Status.OPTIMAL, name, point, bound)


def _point(program: Program, results: Any) -> np.ndarray | None:
    if len(results.solution) == 0 or str(results.solver.status) == "error":
        return None
    program.model.solutions.load_from(results)
    values = [0.0 if variable.value is None else variable.value for variable in program.variables]
    return np.clip(values, program.lower, program.upper)
