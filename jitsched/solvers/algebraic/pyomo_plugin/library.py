"""One call of the Ipopt library that CasADi carries, on a program as it was written."""

import contextlib
import functools
import io
import re
from dataclasses import dataclass

import casadi
import numpy as np

from jitsched.solvers.algebraic.nonlinear.ipopt import nlp_functions
from jitsched.solvers.algebraic.program import Program
from jitsched.solvers.algebraic.pyomo_plugin.options import OptionError, Options
from jitsched.solvers.algebraic.pyomo_plugin.suffixes import Multipliers, Scaling
from jitsched.solvers.waiting import interruptible

_CASADI_OPTIONS = {
    "print_time": False,
    "show_eval_warnings": False,
    "calc_lam_p": False,
    "inputs_check": False,
    "no_nlp_grad": True,
}


@dataclass(frozen=True)
class Run:
    state: str  # Ipopt's name for the way it ended, such as Solve_Succeeded
    point: np.ndarray
    multipliers: Multipliers
    iterations: int = 0
    error: float = 0.0  # how far the point is from the conditions for an optimum


def run(
    program: Program, options: Options, start: Multipliers, scaling: Scaling | None = None
) -> Run:
    """Ipopt's log goes to `sys.stdout`. CasADi cannot pass on a scaling, so it is applied here."""
    functions = nlp_functions(program)
    cost, row, column = 1.0, np.ones(len(program.constraints)), np.ones(len(program.variables))
    if scaling is not None:
        cost, row, column = scaling
        functions = _scaled(functions, scaling)
    guess = [0.0 if variable.value is None else variable.value for variable in program.variables]
    # CasADi's multipliers are those of a minimum, with the sign opposite to a rate of change.
    per_row, per_bound = -program.sense * row / cost, -program.sense * column / cost
    with interruptible():
        solver = _solver(functions, options)
        answer = solver(
            x0=np.clip(guess, program.lower, program.upper) * column,
            lbx=program.lower * column,
            ubx=program.upper * column,
            lbg=program.row_lower * row,
            ubg=program.row_upper * row,
            lam_g0=start.rows / per_row,
            lam_x0=start.bounds / per_bound,
        )
    stats = solver.stats()
    if stats["return_status"] == "Invalid_Option":
        raise _refusal(options)
    point, by_row, by_bound = (answer[key].full().ravel() for key in ("x", "lam_g", "lam_x"))
    history = stats.get("iterations", {})
    return Run(
        stats["return_status"],
        point / column,
        Multipliers(by_row * per_row, by_bound * per_bound),
        stats["iter_count"] if history else 0,
        max(history[key][-1] for key in ("inf_pr", "inf_du", "mu")) if history else np.inf,
    )


@interruptible()
def _scaled(functions: dict[str, casadi.SX], scaling: Scaling) -> dict[str, casadi.SX]:
    x = functions["x"]
    f, g = casadi.substitute([functions["f"], functions["g"]], [x], [x / scaling.variables])
    return {"x": x, "f": scaling.objective * f, "g": g * scaling.rows if g.numel() else g}


def _solver(functions: dict[str, casadi.SX], options: Options) -> casadi.Function:
    for name, value in options.items():
        if isinstance(value, float) and not value.is_integer() and _is_a_count(name):
            raise OptionError(f"Ipopt refuses the option {name}={value:g}. Give a whole number.")
    try:
        return casadi.nlpsol("ipopt", "ipopt", functions, _CASADI_OPTIONS | {"ipopt": options})
    except RuntimeError as error:
        if "IpoptInterface" not in str(error):
            raise
        raise _refusal(options) from None


@functools.cache
def _is_a_count(name: str) -> bool:
    """CasADi would round a fraction silently. It tells an option's type only by refusing text."""
    x = casadi.SX.sym("x")
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            casadi.nlpsol("trial", "ipopt", {"x": x, "f": x}, {"ipopt": {name: "text"}})
    except RuntimeError as error:
        return "is_int()" in str(error)
    return False


def _refusal(options: Options) -> OptionError:
    """Ipopt does not say which option it refused, so each is tried alone."""
    for name, value in options.items():
        if trial_log({name: value}) is None:
            cure = "Look up its name and its values in Ipopt's list of options."
            if name == "linear_solver":
                cure = "That one is not installed. Remove the option to use MUMPS."
            shown = f"{value:g}" if isinstance(value, float) else value
            return OptionError(f"Ipopt refuses the option {name}={shown}. {cure}")
    return OptionError("Ipopt refuses these options together. Solve with tee=True to see why.")


def trial_log(options: Options) -> str | None:
    """Ipopt's log for a tiny problem, or None if it refuses the options."""
    x, log = casadi.SX.sym("x"), io.StringIO()
    settings = _CASADI_OPTIONS | {"ipopt": options}
    with interruptible(), contextlib.redirect_stdout(log), contextlib.suppress(RuntimeError):
        solver = casadi.nlpsol("trial", "ipopt", {"x": x, "f": (x - 1) ** 2}, settings)
        solver()
        if solver.stats()["return_status"] != "Invalid_Option":
            return log.getvalue()
    return None


@functools.cache
def version() -> tuple[int, ...]:
    """Only the log states it. It has four parts, as Pyomo's versions do."""
    log = trial_log({"option_file_name": ""}) or ""
    stated = re.search(r"Ipopt version (\d+)\.(\d+)\.(\d+)", log)
    assert stated is not None
    return *map(int, stated.groups()), 0
