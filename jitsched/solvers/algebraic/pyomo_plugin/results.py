"""A run as the `SolverResults` that Pyomo's own `ipopt` would return."""

import numpy as np
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus
from pyomo.opt import TerminationCondition as Condition

from jitsched import limits
from jitsched.solvers.algebraic.program import Program
from jitsched.solvers.algebraic.pyomo_plugin.library import Run, version

# Ipopt's state -> the executable's result code, and its words, which scripts search for.
_ENDINGS = {
    "Solve_Succeeded": (0, "Optimal Solution Found"),
    "Solved_To_Acceptable_Level": (1, "Solved To Acceptable Level"),
    "Feasible_Point_Found": (2, "Found feasible point for square problem"),
    "Infeasible_Problem_Detected": (200, "Converged to a locally infeasible point"),
    "Contradictory": (201, "The problem is infeasible, by its bounds and fixed values alone"),
    "Diverging_Iterates": (300, "Iterates diverging; problem might be unbounded"),
    "Maximum_Iterations_Exceeded": (400, "Maximum Number of Iterations Exceeded"),
    "Maximum_CpuTime_Exceeded": (401, "Maximum CPU Time Exceeded"),
    "Maximum_WallTime_Exceeded": (402, "Maximum Wallclock Time Exceeded"),
    "Search_Direction_Becomes_Too_Small": (500, "Search Direction becomes Too Small"),
    "Restoration_Failed": (501, "Restoration Phase Failed"),
    "Not_Enough_Degrees_Of_Freedom": (502, "Too few degrees of freedom"),
    "Invalid_Number_Detected": (
        502,
        "A function or its derivative is not finite; set other initial values",
    ),
}
# The hundreds of a result code -> what Pyomo makes of it.
_MEANINGS = {
    0: (Condition.optimal, SolverStatus.ok, SolutionStatus.optimal),
    2: (Condition.infeasible, SolverStatus.warning, SolutionStatus.infeasible),
    3: (Condition.unbounded, SolverStatus.warning, None),
    4: (Condition.maxIterations, SolverStatus.warning, SolutionStatus.stoppedByLimit),
    5: (Condition.internalSolverError, SolverStatus.error, None),
}


def results_of(program: Program, run: Run, convex: bool, suffixes: set[str]) -> SolverResults:
    code, words = _ENDINGS.get(run.state, (502, run.state.replace("_", " ")))
    condition, status, solution_status = _MEANINGS[code // 100]
    message = f"Ipopt {'.'.join(map(str, version()[:3]))} - {words}."
    if run.state == "Contradictory":
        solution_status = None
    elif run.state == "Not_Enough_Degrees_Of_Freedom":
        condition, status = Condition.other, SolverStatus.warning
    elif run.state == "Solved_To_Acceptable_Level" and run.error > 10 * limits.TOLERANCE:
        condition, status = Condition.other, SolverStatus.warning
        solution_status = SolutionStatus.other
        message += f" That acceptable point has an error of {run.error:.1g}, so it is no optimum."
    elif condition == Condition.optimal and not convex:
        message += " The model is not provably convex, so the optimum may only be local."
    elif run.state == "Infeasible_Problem_Detected":
        message += " Problem may be infeasible."

    results = SolverResults()
    results.problem.name = program.model.name
    results.problem.number_of_objectives = 1
    results.problem.number_of_constraints = len(program.constraints)
    results.problem.number_of_variables = sum(not v.fixed for v in program.variables)
    solver = results.solver
    solver.status, solver.termination_condition = status, condition
    solver.message, solver.id, solver.error_rc = message, code, 0
    solver.iterations = run.iterations
    if solution_status is not None:
        solution = results.solution.add()
        solution.status, solution.message = solution_status, message
        results._smap = _fill(solution, program, run, suffixes)  # where load_from looks  # noqa: SLF001
    return results


def _fill(solution: Solution, program: Program, run: Run, suffixes: set[str]) -> SymbolMap:
    """Enter the values and the multipliers that were asked for, and return what each key names."""
    symbols = SymbolMap()
    for_minimum = program.sense * run.multipliers.bounds
    by_bound = {
        "ipopt_zL_out": (program.lower, program.sense * np.maximum(for_minimum, 0)),
        "ipopt_zU_out": (program.upper, program.sense * np.minimum(for_minimum, 0)),
    }
    for column, variable in enumerate(program.variables):
        if variable.fixed:
            continue
        entry = {"Value": float(run.point[column])}
        for name, (bounds, multipliers) in by_bound.items():
            if name in suffixes and np.isfinite(bounds[column]):
                entry[name] = float(multipliers[column])
        symbols.addSymbol(variable, f"v{column}")
        solution.variable[f"v{column}"] = entry
    if "dual" in suffixes:
        for row, constraint in enumerate(program.constraints):
            symbols.addSymbol(constraint, f"c{row}")
            solution.constraint[f"c{row}"] = {"Dual": float(run.multipliers.rows[row])}
    return symbols
