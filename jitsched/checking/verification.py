"""`verify`: test a result by its certificate, with no solver and no algorithm."""

import math

import numpy as np

from jitsched.checking.bounds import bound_from
from jitsched.checking.conflict_proofs import is_real
from jitsched.errors import InputError
from jitsched.problems.base import Problem, definition_of
from jitsched.running.result import Result
from jitsched.solvers.status import Status

_GAP = 1e-8  # relative to the cost
_OVERRUN = 1e-9  # in time units, besides rounding


def verify(problem: Problem, result: Result) -> bool:
    """True if the result's certificate proves it optimal, or proves the problem infeasible.

    Takes near-linear time. A result with no certificate gives False: one from a solver, from
    `level`, or from a search for the order.
    """
    definition, certificate = definition_of(problem), result.certificate
    if result.status == Status.INFEASIBLE:
        return is_real(certificate, definition)
    if result.status != Status.OPTIMAL or certificate is None or result.objective is None:
        return False
    try:
        plan = definition.form.read(result.schedule, result.details)
    except InputError:
        return False
    evaluation, precision = definition.evaluate(plan, _OVERRUN), definition.precision
    if not evaluation.feasible or not math.isfinite(cost := evaluation.objective):
        return False
    allowed = _GAP * precision.scale(plan) + precision.noise(plan)
    if not abs(result.objective - cost) <= allowed + precision.swing(plan, 0.0):
        return False
    with np.errstate(all="ignore"):
        return bool(cost <= bound_from(certificate, definition, plan) + allowed)
