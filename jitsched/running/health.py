"""What is installed, and whether each solver found can solve a tiny model."""

import platform
from collections.abc import Iterator
from importlib import metadata
from typing import NamedTuple

from jitsched.running.version import VERSION

_PACKAGES = (
    "pyomo",
    "highspy",
    "casadi",
    "numpy",
    "scipy",
    "pandas",
    "numba",
    "matplotlib",
    "dask",
)


class Health(NamedTuple):
    solver: str
    bundled: bool
    works: bool
    remark: str


def versions() -> dict[str, str | None]:
    found: dict[str, str | None] = {"jitsched": VERSION, "python": platform.python_version()}
    for package in _PACKAGES:
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            found[package] = None
    return found


def examine(external: bool = True) -> Iterator[Health]:
    """Try the bundled solvers, and any other well-known one that Pyomo can run."""
    yield _try("highs", True)
    yield _try("ipopt", True)
    if external:
        import shutil

        from jitsched.solvers.algebraic.external import KNOWN, find

        names = [name for name in KNOWN if find(name)]
        for name in filter(None, [*names, shutil.which("ipopt")]):
            yield _try(name, False)


def _try(name: str, bundled: bool) -> Health:
    try:
        from jitsched.solvers.algebraic.dispatch import solve_program
        from jitsched.solvers.algebraic.translation import compile_model

        nonlinear = "ipopt" in name
        answer = solve_program(compile_model(_tiny_model(nonlinear)), name, 10.0)
    except Exception as error:  # a broken installation can fail in any way
        return Health(name, bundled, False, f"{type(error).__name__}: {error}")
    optimum = 2.25 if nonlinear else 2.0
    if answer.status == "optimal" and abs((answer.bound or 0) - optimum) < 1e-6:
        return Health(name, bundled, True, f"solved a tiny {'NLP' if nonlinear else 'MILP'}")
    return Health(name, bundled, False, f"{answer.status}, expected {optimum}. {answer.message}")


def _tiny_model(nonlinear: bool) -> object:
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=pyo.Reals if nonlinear else pyo.NonNegativeIntegers)
    model.floor = pyo.Constraint(expr=2 * model.x >= 3)
    model.cost = pyo.Objective(expr=model.x**2 if nonlinear else model.x)
    return model
