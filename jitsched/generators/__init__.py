"""Random instances, one module a problem. Each has two functions of (random, size).

`typical` makes a plain, feasible table of any size, for benchmarks. `awkward` makes a small one
that is meant to expose a wrong model, for audits.
"""

from jitsched.generators import (
    due_date,
    early_tardy,
    level,
    machine_speed,
    machine_time,
    max_penalty,
    shop,
)

__all__ = [
    "due_date",
    "early_tardy",
    "level",
    "machine_speed",
    "machine_time",
    "max_penalty",
    "shop",
]
