"""Classify a model, hand it to a solver that suits it, and distrust the answer."""

import time
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from jitsched.errors import ModelError
from jitsched.results import Status
from jitsched.solvers import highs, linear
from jitsched.solvers.outcome import Outcome
from jitsched.solvers.program import OBJECTIVE, Program
from jitsched.solvers.scaling import scaling_of
from jitsched.solvers.shapes import Shapes

BUNDLED = ("pyomo", "highs", "ipopt", "jitsched.ipopt")


def classify(program: Program) -> str:
    """LP, MILP, NLP or MINLP, with "convex" in front where that is proven."""
    prefix = "MI" if program.integer.any() else ""
    if not program.nonlinear:
        return f"{prefix}LP"
    return f"{'' if Shapes(program).convex_pieces() is None else 'convex '}{prefix}NLP"


def solve_program(
    program: Program,
    solver: str,
    seconds: float,
    times: Iterable[Any] = (),
    origin: float = 0.0,
) -> Outcome:
    """Solve, and keep only what the model's own constraints and the bound confirm.

    The variables `times` are measured from `origin` during the solve, which spares the solver their
    leading digits. A solver that is not bundled is given the program's model as it stands.
    """
    if solver in BUNDLED:
        shift = _shift(program, times, origin)
        outcome = _bundled(program.shifted(shift) if shift.any() else program, solver, seconds)
        if outcome.point is not None:
            outcome = replace(outcome, point=outcome.point + shift)
    else:
        from jitsched.solvers import external

        convex = Shapes(program).convex_pieces() is not None
        outcome = _unless_too_wide(program, external.solve(program, solver, seconds, convex))
    return confirmed(program, outcome)


def confirmed(program: Program, outcome: Outcome) -> Outcome:
    if outcome.point is None:
        return outcome
    if fault := program.fault(outcome.point):
        message = f"{outcome.solver} returned a point that breaks {fault}."
        return Outcome(Status.UNKNOWN, outcome.solver, message=message)
    value = program.activity(outcome.point)[1]
    gap = np.inf if outcome.bound is None else value - outcome.bound
    if gap < -program.allowance(value):
        message = f"{outcome.solver} erred: its bound lies {-gap:.3g} beyond its own answer."
        return replace(outcome, status=Status.FEASIBLE, bound=None, message=message)
    if outcome.status is Status.OPTIMAL and gap > 10 * program.allowance(value):
        message = f"{outcome.solver} could not close the last {gap:.3g} between point and bound."
        return replace(outcome, status=Status.FEASIBLE, message=message)
    return outcome


def _unless_too_wide(program: Program, outcome: Outcome) -> Outcome:
    """The outcome of a solver that was given the program unscaled, less what it cannot prove."""
    claims = outcome.bound is not None or outcome.status is Status.INFEASIBLE
    if not claims or not (doubt := scaling_of(program).doubt_unscaled(outcome.point)):
        return outcome
    status = Status.UNKNOWN if outcome.point is None else Status.FEASIBLE
    message = f"{doubt} So the word of {outcome.solver} is no proof. Use --solver pyomo."
    return replace(outcome, status=status, bound=None, message=message)


def _shift(program: Program, times: Iterable[Any], origin: float) -> np.ndarray:
    shift = np.zeros(len(program.variables))
    if origin:
        shift[[program.columns[id(v)] for v in times if id(v) in program.columns]] = origin
        if any(shift[program.columns_in(terms)].any() for terms in program.nonlinear.values()):
            shift[:] = 0.0
    return shift


def _bundled(program: Program, solver: str, seconds: float) -> Outcome:
    if solver in ("highs", "pyomo") and not program.nonlinear:
        return linear.solve(program, seconds)
    if solver == "highs":
        return _unless_too_wide(program, highs.solve(program, seconds))
    from jitsched.solvers import cutting_planes, ipopt, threshold  # these load CasADi

    deadline = time.monotonic() + seconds
    pieces = Shapes(program).convex_pieces()
    if solver != "pyomo":
        return ipopt.solve(program, seconds, convex=pieces is not None)

    local = None
    if pieces is not None and not program.integer.any():
        # Ipopt can stall on steep rows, which the methods below take well, so leave them time.
        share = 1.0 if set(program.nonlinear) == {OBJECTIVE} else 0.5
        local = confirmed(program, ipopt.solve(program, share * seconds, convex=True))
        settled = local.unbounded or local.status in (Status.OPTIMAL, Status.INFEASIBLE)
        if settled or time.monotonic() > deadline:
            return local
    # A shape is proven within the bounds that rows of one variable set, and must be used there.
    bounded = program.with_rows_as_bounds()
    if form := threshold.recognise(bounded):
        outcome = threshold.solve(form, deadline - time.monotonic())
    elif pieces is not None:
        outcome = cutting_planes.solve(bounded, pieces, deadline - time.monotonic())
    elif not program.integer.any():
        outcome = ipopt.solve(program, seconds, convex=False)
    else:
        raise ModelError(
            "The model has integers and is not provably convex, so no bundled method can solve "
            "it. Linearise its products, or name a global solver such as scip with --solver."
        )
    return local if local and outcome.status is Status.UNKNOWN else outcome
