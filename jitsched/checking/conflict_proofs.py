"""Verify a proof of infeasibility by redoing its arithmetic on the problem's data."""

import math
from functools import singledispatch

import numpy as np
import pandas as pd

from jitsched.checking.shop_proofs import is_twin
from jitsched.problems import proofs
from jitsched.problems.definition import Definition
from jitsched.problems.machine_time import MachineTimeDefinition
from jitsched.problems.precision import ROUNDING
from jitsched.problems.shop import ShopDefinition
from jitsched.problems.single_machine import SingleMachineDefinition


@singledispatch
def is_real(conflict: object, problem: Definition) -> bool:
    return False


@is_real.register
def _(conflict: proofs.ChainConflict, problem: Definition) -> bool:
    if (
        not isinstance(problem, SingleMachineDefinition)
        or not _has(problem, conflict.first, conflict.last)
        or problem.known_order is None
    ):
        return False
    rows, data = problem.chain(conflict.first, conflict.last), problem.data
    if len(rows) == 0:
        return False
    end = math.fsum([data["release"][rows[0]], *data["processing"][rows]])
    return _overruns(end, data["deadline"][rows[-1]], conflict.amount)


@is_real.register
def _(conflict: proofs.Overload, problem: Definition) -> bool:
    if (
        not conflict.jobs
        or not isinstance(problem, SingleMachineDefinition)
        or not _has(problem, *conflict.jobs)
    ):
        return False
    jobs = problem.data.frame.loc[list(set(conflict.jobs))]
    end = math.fsum([jobs["release"].min(), *jobs["processing"]])
    return _overruns(end, jobs["deadline"].max(), conflict.amount)


@is_real.register
def _(conflict: proofs.MachineConflict, problem: Definition) -> bool:
    if not isinstance(problem, MachineTimeDefinition) or not _has(problem, conflict.machine):
        return False
    row, data = problem.data.row_of(conflict.machine), problem.data
    latest_end = problem.latest_starts(0.0) + data["processing"]
    if conflict.waiting:
        possible = latest_end[problem.awaited_rows(row)].max()
        return _overruns(data["next_start_min"][row], possible, conflict.amount)
    end = data["earliest_start"][row] + data["processing"][row]
    return _overruns(end, latest_end[row], conflict.amount)


@is_real.register
def _(conflict: proofs.AsEarlyTardy, problem: Definition) -> bool:
    return is_twin(conflict.twin, problem) and is_real(conflict.proof, conflict.twin)


@is_real.register
def _(conflict: proofs.PrecedenceOverrun, problem: Definition) -> bool:
    if not (
        conflict.jobs and isinstance(problem, ShopDefinition) and _has(problem, *conflict.jobs)
    ):
        return False
    data, size = problem.data, np.int64(len(problem))
    rows, (earlier, later) = data.index.get_indexer(pd.Index(conflict.jobs)), problem.arcs.T
    if not np.isin(rows[:-1] * size + rows[1:], earlier * size + later).all():
        return False
    end = math.fsum([data["release"][rows[0]], *data["processing"][rows]])
    return _overruns(end, data["deadline"][rows[-1]], conflict.amount)


@is_real.register
def _(conflict: proofs.SharedOverload, problem: Definition) -> bool:
    if not (
        conflict.jobs and isinstance(problem, ShopDefinition) and _has(problem, *conflict.jobs)
    ):
        return False
    data = problem.data
    rows = np.unique(data.index.get_indexer(pd.Index(conflict.jobs)))
    machines = problem.eligible[rows].any(axis=0).sum()
    end = data["release"][rows].min() + math.fsum(data["processing"][rows]) / machines
    return _overruns(end, data["deadline"][rows].max(), conflict.amount)


def _has(problem: Definition, *ids: str) -> bool:
    return all(name in problem.data.index for name in ids)


def _overruns(time: float, limit: float, amount: float) -> bool:
    rounding = ROUNDING * abs(time)
    real = time - limit > rounding / 2
    return bool(real and math.isclose(time - limit, amount, rel_tol=1e-9, abs_tol=4 * rounding))
