"""Convex programs, with or without integers, as a series of linear ones (Kelley's method).

Each convex piece is replaced by a variable that lies above the piece's tangents. The linear
program is a relaxation, so its optimum is a proven bound; tangents are added at its answer until
that answer is as good as the bound.
"""

import time
from dataclasses import replace

import casadi
import numpy as np
from scipy import sparse

from jitsched.results import Status
from jitsched.solvers import highs
from jitsched.solvers.expressions import Terms
from jitsched.solvers.ipopt import symbolic_sums
from jitsched.solvers.outcome import Outcome
from jitsched.solvers.program import OBJECTIVE, Program
from jitsched.solvers.shapes import Shapes
from jitsched.solvers.waiting import interruptible

NAME = "highs with cutting planes"
_STEEPEST = 1e10  # a steeper tangent would spoil the linear program
_SETTLED = 1e-8  # relative


def solve(program: Program, pieces: dict[int, list[Terms]], seconds: float) -> Outcome:
    deadline = time.monotonic() + seconds
    master = _Master(program, pieces)
    best, best_value, bound, nodes = None, np.inf, None, 0
    tried = set()
    while True:
        outcome = highs.solve(master.linear, deadline - time.monotonic())
        nodes += outcome.nodes or 0
        if outcome.status is Status.INFEASIBLE and best is None:
            return Outcome(Status.INFEASIBLE, NAME)
        bound = max((b for b in (bound, outcome.bound) if b is not None), default=None)
        if outcome.point is None:
            break
        choice = tuple(np.rint(outcome.point[master.linear.integer]))
        point = master.settle(outcome.point, deadline)
        if point is not None and program.fault(point) is None:
            value = program.activity(point)[1]
            if value < best_value:
                best, best_value = point, value
        closed = bound is not None and best_value - bound <= 10 * _SETTLED * max(1, abs(bound))
        if closed or choice in tried or outcome.status is not Status.OPTIMAL:
            break
        tried.add(choice)

    # The caller calls this optimal only if the bound meets the point.
    proven = best is not None and bound is not None and outcome.status is Status.OPTIMAL
    status = Status.OPTIMAL if proven else Status.UNKNOWN if best is None else Status.FEASIBLE
    message = "" if proven else outcome.message
    return Outcome(status, NAME, best, bound, nodes=nodes, message=message)


class _Master:
    """The linear relaxation: the program's variables, then one for each convex piece."""

    @interruptible()
    def __init__(self, program: Program, pieces: dict[int, list[Terms]]) -> None:
        self._count = len(program.variables)
        owners = np.array([row for row, group in pieces.items() for _ in group])
        x, values = symbolic_sums(program, [piece for group in pieces.values() for piece in group])
        self._evaluate = casadi.Function("pieces", [x], [values, casadi.jacobian(values, x)])

        shapes, extra = Shapes(program), len(owners)
        in_row = np.flatnonzero(owners != OBJECTIVE)
        signs = [shapes.direction(row) for row in owners[in_row]]
        shape = len(program.constraints), extra
        links = sparse.csr_array((signs, (owners[in_row], in_row)), shape=shape, dtype=float)
        self.linear = replace(
            program,
            lower=np.append(program.lower, np.full(extra, -np.inf)),
            upper=np.append(program.upper, np.full(extra, np.inf)),
            integer=np.append(program.integer, np.zeros(extra, dtype=bool)),
            matrix=sparse.hstack([program.matrix, links], format="csr"),
            cost=np.append(program.cost, owners == OBJECTIVE),
            nonlinear={},
        )
        for level in (-64, -8, -1, 0, 0.25, 1, 2, 4, 8, 16, 64, 1024):
            point = np.clip(level, program.lower, program.upper)
            self._add_tangents(point, np.full(extra, -np.inf))
        self._inside = np.clip(1.0, program.lower, program.upper)

    def settle(self, point: np.ndarray, deadline: float) -> np.ndarray | None:
        """Keep a point's integers, and add tangents until its pieces are priced truly."""
        choice, previous = point, None
        for _ in range(200):
            if time.monotonic() > deadline or not self._cut_off(point, previous):
                break
            fixed = self.linear.with_integers_at(choice)
            outcome = highs.solve(fixed, deadline - time.monotonic())
            if outcome.status is Status.INFEASIBLE:
                return None
            if outcome.point is None:
                break
            previous, point = point, np.clip(outcome.point, fixed.lower, fixed.upper)
        return point[: self._count]

    def _cut_off(self, point: np.ndarray, previous: np.ndarray | None) -> bool:
        """Add tangents against a point. False if it needs none, or if the last did not move it."""
        x, estimates = np.split(np.clip(point, self.linear.lower, self.linear.upper), [self._count])
        added, too_steep = self._add_tangents(x, estimates)
        if too_steep:  # as 1/x is at 0: close in on the point from where the slope is finite
            self._inside = (self._inside + x) / 2
            return self._add_tangents(self._inside, np.full(len(estimates), -np.inf))[0] > 0
        return added > 0 and not (previous is not None and np.array_equal(point, previous))

    @interruptible()
    def _add_tangents(self, x: np.ndarray, estimates: np.ndarray) -> tuple[int, bool]:
        """Add a tangent for each piece priced too low. Also says if one was too steep to add."""
        raw_values, raw_slopes = self._evaluate(x)
        values, slopes = raw_values.full().ravel(), sparse.csr_array(raw_slopes.sparse())
        usable = np.isfinite(values) & (abs(slopes).sum(axis=1) < _STEEPEST)
        values = np.where(usable, values, 0.0)
        short = usable & (values - estimates > _SETTLED * np.maximum(np.abs(values), 0.1))
        own = sparse.eye_array(len(values), format="csr")[short]
        cuts = sparse.hstack([-slopes[short], own], format="csr")
        self.linear = replace(
            self.linear,
            matrix=sparse.vstack([self.linear.matrix, cuts], format="csr"),
            row_lower=np.append(self.linear.row_lower, values[short] - slopes[short] @ x),
            row_upper=np.append(self.linear.row_upper, np.full(short.sum(), np.inf)),
        )
        return int(short.sum()), not usable.all()
