"""A result as people read it, without the dust that a solver leaves in the last digits.

Files and JSON keep every digit. An exact result is left alone, since its problem has already
counted rounding as none, and whatever remains is true.
"""

from typing import NamedTuple

import pandas as pd

from jitsched.errors import without_dust
from jitsched.problems.base import definition_of
from jitsched.problems.plan import Details
from jitsched.reporting.subjects import Solved

_TIMES = {
    *("start", "completion", "duration", "next_start", "due"),
    *("earliness", "tardiness", "lateness", "max_lateness", "allowance"),
}


class Shown(NamedTuple):
    objective: float | None
    bound: float | None
    schedule: pd.DataFrame
    details: Details


def shown(result: Solved) -> Shown:
    if result.solver == "exact":
        return Shown(result.objective, result.bound, result.schedule, result.details)
    precision = definition_of(result.problem).precision
    dust = dict.fromkeys(_TIMES, precision.time_dust) | {"cost": precision.cost_dust}
    objective, bound = (
        None if cost is None else without_dust(cost, dust["cost"])
        for cost in (result.objective, result.bound)
    )
    columns = {
        name: [without_dust(value, dust[name]) for value in result.schedule[name]]
        for name in dust.keys() & result.schedule.select_dtypes(float).columns
    }
    details = {name: without_dust(x, dust.get(name, 0.0)) for name, x in result.details.items()}
    return Shown(objective, bound, result.schedule.assign(**columns), details)
