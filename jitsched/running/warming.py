"""Compile every kernel ahead of time, by solving a small table of each kind that needs any."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from jitsched.catalog import entry_named
from jitsched.generators.draw import Columns
from jitsched.running.routes import solve
from jitsched.solvers.exact.kernels.compiling import INTERPRET_UP_TO

_JOBS = INTERPRET_UP_TO + 1
# Time limits, not counting the compiler. A proof has to reach its last stage on a slow machine too.
_UNTIL_PROVEN, _BRIEFLY = 60.0, 1.0


def compile_everything(say: Callable[[str], None]) -> None:
    """`say` is told what each step is for, as it begins."""
    for purpose, solves in _steps():
        say(purpose)
        for one in solves:
            one()


def _steps() -> Iterator[tuple[str, list[Callable[[], object]]]]:
    yield (
        "timing a given order",
        [
            _solving("early-tardy", order="given"),
            _solving("early-tardy", order="given", tardy="x^2"),
            _solving("max-penalty"),
            _solving("machine-time"),
            _solving("machine-speed"),
        ],
    )
    work = np.arange(_JOBS) * 5.5
    # Stage 1 settles most tables with a common due date, but this one goes on to the network.
    early, tardy = np.random.default_rng(0).integers(1, 1000, (2, _JOBS))
    common: Columns = {"due": np.full(_JOBS, 120), "early_weight": early, "tardy_weight": tardy}
    yield (
        "choosing the order",
        [
            _solving("max-penalty", order="best"),
            _solving("early-tardy", common),
            _solving("early-tardy", common, seconds=_BRIEFLY, memory_limit=1e-6),
            _solving("early-tardy", {"due": np.rint(work / 2)}, early="x^2"),
            _solving("early-tardy", {"due": np.pi * work / 3}, early="x^2"),
            _solving("early-tardy", {"due": work}, seconds=_BRIEFLY, memory_limit=1e-6),
            _solving("early-tardy", {"deadline": 2 * work[::-1] + 20}),
        ],
    )
    chain: Columns = {
        "job": list(map(str, range(_JOBS))),
        "after": ["", *map(str, range(_JOBS - 1))],
    }
    yield (
        "shops",
        [
            _solving("shop", seconds=_BRIEFLY, machines=2),
            _solving("shop", jobs=9, machines=2),
            _solving("shop", chain, seconds=_BRIEFLY, machines=2),
            _solving("shop", chain, objective="max-lateness"),
            _solving("shop", {"tardy_weight": np.ones(_JOBS)}, objective="tardy-jobs"),
        ],
    )


def _solving(
    name: str,
    columns: Columns | None = None,
    jobs: int = _JOBS,
    seconds: float = _UNTIL_PROVEN,
    memory_limit: float = 1.0,
    **options: Any,
) -> Callable[[], object]:
    entry = entry_named(name)
    table = entry.generator.typical(np.random.default_rng(0), jobs) | (columns or {})
    problem = entry.problem(table, **options)
    return partial(solve, problem, time_limit=seconds, memory_limit=memory_limit)
