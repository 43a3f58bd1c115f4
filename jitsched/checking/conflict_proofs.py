"""Verify a proof of infeasibility by redoing its arithmetic on the problem's data."""

import math
from functools import singledispatch
from typing import Any

from jitsched import proofs
from jitsched.conflicts import chain_between
from jitsched.problems.base import ROUNDING
from jitsched.problems.machine_time import MachineTime
from jitsched.problems.single_machine import SingleMachine


@singledispatch
def is_real(conflict: object, problem: Any) -> bool:
    return False


@is_real.register
def _(conflict: proofs.ChainConflict, problem: Any) -> bool:
    if (
        not _has(problem, SingleMachine, conflict.first, conflict.last)
        or problem._known_order is None
    ):
        return False
    rows, data = chain_between(problem, conflict.first, conflict.last), problem._data
    if len(rows) == 0:
        return False
    end = math.fsum([data["release"][rows[0]], *data["processing"][rows]])
    return _overruns(end, data["deadline"][rows[-1]], conflict.amount)


@is_real.register
def _(conflict: proofs.Overload, problem: Any) -> bool:
    if not conflict.jobs or not _has(problem, SingleMachine, *conflict.jobs):
        return False
    jobs = problem.jobs.loc[list(set(conflict.jobs))]
    end = math.fsum([jobs["release"].min(), *jobs["processing"]])
    return _overruns(end, jobs["deadline"].max(), conflict.amount)


@is_real.register
def _(conflict: proofs.MachineConflict, problem: Any) -> bool:
    if not _has(problem, MachineTime, conflict.machine):
        return False
    row, data = problem._index.get_loc(conflict.machine), problem._data
    latest_end = problem._latest_starts(0.0) + data["processing"]
    if conflict.waiting:
        possible = latest_end[problem._awaited_rows(row)].max()
        return _overruns(data["next_start_min"][row], possible, conflict.amount)
    end = data["earliest_start"][row] + data["processing"][row]
    return _overruns(end, latest_end[row], conflict.amount)


def _has(problem: Any, kind: type, *ids: str) -> bool:
    return isinstance(problem, kind) and all(name in problem._index for name in ids)  # type: ignore[attr-defined]


def _overruns(time: float, limit: float, amount: float) -> bool:
    rounding = ROUNDING * abs(time)
    real = time - limit > rounding / 2
    return bool(real and math.isclose(time - limit, amount, rel_tol=1e-9, abs_tol=4 * rounding))
