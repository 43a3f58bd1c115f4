"""What each solver must be told, so that it leaves no gap and stops on time."""

Options = dict[str, str | float]

GLOBAL = ("scip", "couenne", "baron")  # these prove optima of non-convex models too
# These leave no gap, by default or by the options below, so their "optimal" implies a bound.
WITHOUT_GAP = ("glpk", "cbc", "scip", "bonmin", "couenne")

_NO_GAP: dict[str | None, Options] = {
    "highs": {"mip_rel_gap": 0, "mip_abs_gap": 1e-9},
    "cbc": {"ratio": 0, "increment": 1e-9},  # by default it skips gains below 1e-5
    "gurobi": {"MIPGap": 0},
    "cplex": {"mip_tolerances_mipgap": 0, "mip_tolerances_absmipgap": 1e-9},
    "xpress": {"miprelstop": 0, "miprelcutoff": 0, "mipaddcutoff": 0},
    "baron": {"EpsR": 1e-9, "EpsA": 1e-9},
}
# Pyomo's keyword `timelimit` reaches none of these, or only some of their interfaces.
_TIME_OPTION: dict[str | None, str] = {
    "gurobi": "TimeLimit",
    "cplex": "timelimit",
    "xpress": "timelimit",
    "baron": "MaxTime",
    "bonmin": "bonmin.time_limit",
    "ipopt": "max_cpu_time",
}


def options_for(family: str | None, seconds: float) -> Options:
    limit = {_TIME_OPTION[family]: seconds} if family in _TIME_OPTION else {}
    return _NO_GAP.get(family, {}) | limit
