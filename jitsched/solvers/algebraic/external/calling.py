"""One call of a solver through Pyomo, and what came back."""

import logging
import math
import subprocess
import time
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from pyomo.common.log import LoggingIntercept
from pyomo.opt import OptSolver, SolverResults

from jitsched.errors import InputError
from jitsched.solvers.algebraic.components import is_allowed, nearest_to_zero
from jitsched.solvers.algebraic.program import Program

OUT_OF_TIME = "time limit reached"
_CONCLUSIVE = ("optimal", "infeasible", "unbounded")


@dataclass(frozen=True)
class Reply:
    state: str  # optimal, infeasible, unbounded, or the reason for stopping short
    point: np.ndarray | None = None
    bound: float | None = None  # as the solver states it, for minimisation
    # By id of a variable or a constraint, the sum of the multipliers that were asked for.
    multipliers: dict[int, float] = field(default_factory=dict)


def call(
    solver: OptSolver,
    name: str,
    program: Program,
    options: Mapping[str, object],
    seconds: float,
    suffixes: tuple[str, ...] = (),
) -> Reply:
    deadline = time.monotonic() + seconds
    keywords = {"suffixes": list(suffixes)} if suffixes else {}
    with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
        try:
            results = solver.solve(
                program.model,
                load_solutions=False,
                timelimit=math.ceil(seconds),  # GLPK takes whole seconds only
                options=dict(options),
                **keywords,
            )
            multipliers = _multipliers(results) if suffixes else {}
            point = _point(program, results)
        except Exception as error:
            if isinstance(error, subprocess.TimeoutExpired) and time.monotonic() >= deadline:
                return Reply(OUT_OF_TIME)
            reason = str(error).strip().splitlines()[0] if str(error) else type(error).__name__
            raise InputError(
                f"{name} failed on the model ({reason}). Try --solver pyomo."
            ) from error

    state = str(results.solver.termination_condition)
    if "acceptable" in str(results.solver.message).lower():
        state = "only at an acceptable level"  # Pyomo reports this as optimal
    elif state == "maxTimeLimit" or (state not in _CONCLUSIVE and time.monotonic() >= deadline):
        state = OUT_OF_TIME
    stated = results.problem.lower_bound if program.sense > 0 else results.problem.upper_bound
    known = isinstance(stated, int | float) and math.isfinite(stated)
    return Reply(state, point, program.sense * stated if known else None, multipliers)


def _point(program: Program, results: SolverResults) -> np.ndarray | None:
    if len(results.solution) == 0 or str(results.solver.status) == "error":
        return None
    program.model.solutions.load_from(results)
    values = [
        # A variable in no row is not passed to the solver, and keeps whatever value it had.
        nearest_to_zero(v)
        if v.value is None or (v.stale and not is_allowed(v, v.value))
        else v.value
        for v in program.variables
    ]
    return np.clip(values, program.lower, program.upper)


def _multipliers(results: SolverResults) -> dict[int, float]:
    if len(results.solution) == 0:
        return {}
    solution, named = results.solution(0), results._smap.bySymbol  # noqa: SLF001
    return {
        id(named[symbol]): sum(value for key, value in entry.items() if key != "Value")
        for symbol, entry in [*solution.variable.items(), *solution.constraint.items()]
        if symbol in named and entry.keys() - {"Value"}
    }
