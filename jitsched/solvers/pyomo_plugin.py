"""The bundled Ipopt as `SolverFactory("jitsched.ipopt")`, for analysts' own scripts."""

from typing import Any, Self

import pyomo.environ as pyo
from pyomo.opt import SolverResults, SolverStatus, TerminationCondition

from jitsched import limits
from jitsched.results import Status
from jitsched.solvers import ipopt
from jitsched.solvers.dispatch import confirmed
from jitsched.solvers.program import compile_model
from jitsched.solvers.shapes import Shapes


class BundledIpopt:
    """Pyomo's classic solver interface. `options` are Ipopt's own."""

    name = "jitsched.ipopt"

    def __init__(self, options: dict[str, Any] | None = None) -> None:
        self.options = dict(options or {})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """There is nothing to release."""

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        timelimit: float | None = None,
        options: dict[str, Any] | None = None,
        load_solutions: bool = True,
    ) -> Any:
        """Solve, and load the point, and the duals if the model has a Suffix named dual.

        The condition is optimal only for a provably convex model, and otherwise locallyOptimal.
        """
        program = compile_model(model)
        before = [variable.value for variable in program.variables]
        settings = ({"print_level": 5} if tee else {}) | self.options | (options or {})
        convex = Shapes(program).convex_pieces() is not None
        outcome = confirmed(
            program, ipopt.solve(program, timelimit or limits.TIME_LIMIT, convex, settings)
        )

        if load_solutions and outcome.point is not None:
            program.load(outcome.point)
            if outcome.duals is not None and isinstance(model.component("dual"), pyo.Suffix):
                duals = (program.sense * outcome.duals).tolist()
                model.dual.update(zip(program.constraints, duals, strict=True))
        else:
            for variable, value in zip(program.variables, before, strict=True):
                variable.set_value(value, skip_validation=True)

        condition = {
            Status.OPTIMAL: TerminationCondition.optimal,
            Status.FEASIBLE: TerminationCondition.feasible,
            Status.INFEASIBLE: TerminationCondition.infeasible,
            Status.UNKNOWN: TerminationCondition.unknown,
        }[outcome.status]
        if outcome.unbounded:
            condition = TerminationCondition.unbounded
        elif outcome.point is not None and outcome.message == ipopt.ONLY_LOCAL:
            condition = TerminationCondition.locallyOptimal
        results = SolverResults()
        results.solver.name = self.name
        results.solver.message = outcome.message
        results.solver.termination_condition = condition
        results.solver.status = SolverStatus.warning if outcome.point is None else SolverStatus.ok
        return results
