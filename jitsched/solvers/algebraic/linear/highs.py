"""HiGHS, for linear programs with or without integers, and convex quadratic objectives."""

import highspy
import numpy as np
from scipy import sparse

from jitsched.errors import InputError
from jitsched.solvers.algebraic.answer import SolverAnswer, unbounded
from jitsched.solvers.algebraic.program import OBJECTIVE, Program
from jitsched.solvers.algebraic.shapes import Shapes, quadratic_form
from jitsched.solvers.status import Status
from jitsched.solvers.waiting import wait_for

NAME = "highs"
_State = highspy.HighsModelStatus
OPTIONS: dict[str, float] = {
    "output_flag": False,
    "mip_rel_gap": 0.0,  # the default of 1e-4 would call a worse schedule optimal
    "mip_abs_gap": 1e-9,
    "small_matrix_value": 1e-12,  # smaller coefficients are read as 0
}


def solve(program: Program, seconds: float) -> SolverAnswer:
    """HiGHS's own word, on the program as it stands. `linear` decides what it is worth."""
    if not program.variables:
        holds = program.fault(np.empty(0)) is None
        if not holds:
            return SolverAnswer(Status.INFEASIBLE, NAME)
        return SolverAnswer(Status.OPTIMAL, NAME, np.empty(0), program.constant)
    if (highs := _loaded(program)) is None:
        return SolverAnswer(Status.UNKNOWN, NAME, message="HiGHS refuses the numbers as too large.")
    if program.matrix.nnz < 2000:  # this heuristic alone takes longer than the solve
        highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
    highs.setOptionValue("time_limit", max(float(seconds), 1e-3))
    highs.HandleUserInterrupt = True
    wait_for(highs.run, highs.cancelSolve)
    state, info = highs.getModelStatus(), highs.getInfo()

    if state == _State.kInfeasible:
        return SolverAnswer(Status.INFEASIBLE, NAME)
    if state in (_State.kUnbounded, _State.kUnboundedOrInfeasible) and program.cost.any():
        rules = solve(program.without_objective(), seconds)
        if rules.point is None:
            return rules
        return unbounded(NAME)

    integral, solution = bool(program.integer.any()), highs.getSolution()
    optimal = state == _State.kOptimal
    found = optimal or info.primal_solution_status == int(highspy.kSolutionStatusFeasible)
    bound = info.objective_function_value if optimal else -np.inf
    if integral:
        bound = info.mip_dual_bound
    return SolverAnswer(
        Status.OPTIMAL if optimal else Status.FEASIBLE if found else Status.UNKNOWN,
        NAME,
        point=np.array(solution.col_value) if found else None,
        bound=bound if np.isfinite(bound) else None,
        duals=np.array(solution.row_dual) if optimal and not integral else None,
        nodes=int(info.mip_node_count) if integral else None,
        message="" if optimal else f"HiGHS stopped: {highs.modelStatusToString(state).lower()}.",
    )


def _loaded(program: Program) -> highspy.Highs | None:
    """A new solver object with the program in it. Options stick to one, so none is reused."""
    highs = highspy.Highs()
    for option, value in OPTIONS.items():
        if highs.setOptionValue(option, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"This version of HiGHS refuses the option {option}.")
    model = highspy.HighsModel()
    lp, matrix = model.lp_, program.matrix
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.offset_ = program.cost, program.constant
    lp.col_lower_, lp.col_upper_ = program.lower, program.upper
    lp.row_lower_, lp.row_upper_ = program.row_lower, program.row_upper
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    if program.integer.any():
        lp.integrality_ = [highspy.HighsVarType(int(whole)) for whole in program.integer]
    if program.nonlinear:
        _add_quadratic_objective(model, program)
    return None if highs.passModel(model) == highspy.HighsStatus.kError else highs


def _add_quadratic_objective(model: highspy.HighsModel, program: Program) -> None:
    only_objective = set(program.nonlinear) == {OBJECTIVE} and not program.integer.any()
    form = quadratic_form(program.nonlinear[OBJECTIVE]) if only_objective else None
    if form is None or Shapes(program).convex_pieces() is None:
        raise InputError(
            "HiGHS solves linear models, and convex quadratic objectives without integers; this "
            "model is neither. Use --solver pyomo, which picks a method that suits it."
        )
    cost = program.cost.copy()
    for variable, factor in zip(form.linear_vars, form.linear_coefs, strict=True):
        cost[program.columns[id(variable)]] += factor
    model.lp_.col_cost_, model.lp_.offset_ = cost, program.constant + form.constant
    pairs = [[program.columns[id(variable)] for variable in pair] for pair in form.quadratic_vars]
    left, right = np.reshape(pairs, (-1, 2)).T
    half = sparse.coo_array((form.quadratic_coefs, (left, right)), shape=(len(cost), len(cost)))
    triangle = sparse.tril(half + half.T, format="csc").astype(float)
    hessian = model.hessian_
    hessian.dim_, hessian.start_ = len(cost), triangle.indptr
    hessian.index_, hessian.value_ = triangle.indices, triangle.data
