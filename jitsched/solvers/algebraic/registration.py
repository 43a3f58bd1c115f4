"""Register the bundled Ipopt with Pyomo, whichever of the two packages is imported first.

Pyomo has no entry point for solvers, and importing it here would slow every command down. So if it
is not loaded yet, an import hook waits for the module that holds its solver factory.
"""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

_FACTORY = "pyomo.opt.base.solvers"


def register_ipopt() -> None:
    if _FACTORY in sys.modules:
        _register(sys.modules[_FACTORY])
    else:
        sys.meta_path.insert(0, _Finder())


def _register(module: ModuleType) -> None:
    register = module.SolverFactory.register("jitsched.ipopt", doc="Ipopt from the casadi wheel")
    register(_bundled_ipopt)


def _bundled_ipopt(**settings: Any) -> object:
    from jitsched.solvers.algebraic.pyomo_plugin.solver import BundledIpopt  # loads CasADi

    return BundledIpopt(**settings)


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name == _FACTORY else None
        if spec and spec.origin:
            spec.loader = _Loader(name, spec.origin)
        return spec


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _register(module)
