"""Solve with another solver, and call its answer optimal only with a bound that meets it."""

import time

import numpy as np
from pyomo.opt import OptSolver

from jitsched.errors import InputError, quoted
from jitsched.solvers.algebraic.answer import SolverAnswer, unbounded
from jitsched.solvers.algebraic.components import is_allowed, nearest_to_zero
from jitsched.solvers.algebraic.external.calling import OUT_OF_TIME, Reply, call
from jitsched.solvers.algebraic.external.finding import family_of, find
from jitsched.solvers.algebraic.external.settings import GLOBAL, WITHOUT_GAP, options_for
from jitsched.solvers.algebraic.nonlinear import ipopt
from jitsched.solvers.algebraic.program import Program
from jitsched.solvers.status import Status

_MULTIPLIERS = ("dual", "ipopt_zL_out", "ipopt_zU_out")


def solve(program: Program, name: str, seconds: float, convex: bool) -> SolverAnswer:
    deadline = time.monotonic() + seconds
    if (solver := find(name)) is None:
        raise InputError(
            f"option solver: {quoted(name)} is not installed, or cannot be run. Use exact, pyomo, "
            "highs or ipopt; `jitsched doctor` lists the others found here."
        )
    family = family_of(name)
    if family == "ipopt":
        ipopt.refuse_integers(program)
    if not all(v.fixed or is_allowed(v, nearest_to_zero(v)) for v in program.variables):
        return SolverAnswer(
            Status.INFEASIBLE, name
        )  # solvers call crossing bounds a fault of the file
    if family == "ipopt":
        return _by_ipopt(solver, name, program, deadline, convex)

    left = _left(deadline)
    reply = call(solver, name, program, options_for(family, left), left)
    trusted = convex or family in GLOBAL
    if reply.state == "unbounded":
        return unbounded(name)
    if reply.state == "infeasible" and trusted:
        return SolverAnswer(Status.INFEASIBLE, name)
    if reply.state != "optimal" or reply.point is None or not trusted:
        return ipopt.unproven(program, name, reply.point, reply.state, _left(deadline))

    value = program.activity(reply.point)[1]
    if not program.integer.any() or (reply.bound is None and family in WITHOUT_GAP):
        return SolverAnswer(Status.OPTIMAL, name, reply.point, value)
    if reply.bound is None:
        message = f"{name} calls its answer optimal, but states no bound that shows it."
        return SolverAnswer(Status.FEASIBLE, name, reply.point, message=message)
    rounded_up = 0 < reply.bound - value <= program.allowance(value) / 2
    return SolverAnswer(Status.OPTIMAL, name, reply.point, value if rounded_up else reply.bound)


def _by_ipopt(
    solver: OptSolver, name: str, program: Program, deadline: float, convex: bool
) -> SolverAnswer:
    """Ipopt stops on a scaled objective, so its gap is measured here, and it may have to retry."""
    best = None
    for strategy in ipopt.strategies(program, convex):
        left = _left(deadline)
        options = ipopt.OPTIONS | strategy | options_for("ipopt", left)
        reply = call(solver, name, program, options, left, _MULTIPLIERS)
        if reply.state == "unbounded":
            return unbounded(name)
        state = reply.state
        if state == "optimal" and convex and reply.point is not None:
            value = program.activity(reply.point)[1]
            gap = _gap(program, reply.point, reply, deadline)
            if gap <= program.allowance(value) / 2:
                return SolverAnswer(Status.OPTIMAL, name, reply.point, value - gap)
            state = "short of the tolerance"
        answer = ipopt.unproven(program, name, reply.point, state, _left(deadline))
        best = answer if best is None or best.point is None else best
        if state == OUT_OF_TIME or answer.status is Status.INFEASIBLE:
            break
    assert best is not None
    return best


def _gap(program: Program, point: np.ndarray, reply: Reply, deadline: float) -> float:
    """How far above the optimum an interior point can be: each multiplier times its slack."""
    rows, value = program.activity(point)
    if not reply.multipliers:  # then only a second solver can tell
        bound = ipopt.solve(program, _left(deadline), convex=True).bound
        return np.inf if bound is None else max(value - bound, 0.0)
    parts = [*program.constraints, *program.variables]
    rates = program.sense * np.array([reply.multipliers.get(id(part), 0.0) for part in parts])
    lower = np.append(program.row_lower, program.lower)
    upper = np.append(program.row_upper, program.upper)
    return ipopt.slackness(-rates, np.append(rows, point), lower, upper)


def _left(deadline: float) -> float:
    return max(deadline - time.monotonic(), 1e-3)
