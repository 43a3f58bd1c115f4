"""Why no schedule exists, in words."""

from collections.abc import Callable
from functools import singledispatch

import numpy as np
import pandas as pd

from jitsched.errors import listing, without_dust
from jitsched.problems.definition import Definition
from jitsched.problems.machine_time import MachineTimeDefinition
from jitsched.problems.precision import ROUNDING
from jitsched.problems.proofs import (
    AsEarlyTardy,
    Certificate,
    ChainConflict,
    MachineConflict,
    Overload,
    PrecedenceOverrun,
    SharedOverload,
)
from jitsched.problems.shop import ShopDefinition
from jitsched.problems.single_machine import SingleMachineDefinition


def _lengths(problem: Definition) -> Callable[[float], str]:
    """Words an amount of time. One worked out from Unix times has lost its last digits."""
    describe, dust = problem.data.clock.describe_length, 2 * ROUNDING * problem.origin
    return lambda length: describe(without_dust(length, dust) or length)


@singledispatch
def describe_conflict(conflict: Certificate, problem: Definition) -> str:
    raise TypeError(f"{type(conflict).__name__} is not a conflict")


@describe_conflict.register
def _(conflict: ChainConflict, problem: SingleMachineDefinition) -> str:
    chain = problem.data.frame.iloc[problem.chain(conflict.first, conflict.last)]
    when, release = problem.data.clock.describe, chain["release"].iloc[0]
    work, span = chain["processing"].sum(), _lengths(problem)
    who = f"{listing(chain.index)} need" if len(chain) > 1 else "it needs"
    return (
        f"No schedule exists in {'this' if problem.order == 'given' else 'any'} order: "
        f"{conflict.first} is released at {when(release)}, and {who} {span(work)}, so "
        f"{conflict.last} ends at {when(release + work, ends=True)}, {span(conflict.amount)} "
        f"after its deadline of {when(chain['deadline'].iloc[-1], ends=True)}."
    )


@describe_conflict.register
def _(conflict: Overload, problem: SingleMachineDefinition) -> str:
    jobs, when = problem.data.frame.loc[list(conflict.jobs)], problem.data.clock.describe
    span = _lengths(problem)
    return (
        f"No schedule exists in any order: {listing(jobs.index)} must run between "
        f"{when(jobs['release'].min())} and {when(jobs['deadline'].max(), ends=True)}, "
        f"but the work takes {span(jobs['processing'].sum())}, "
        f"which is {span(conflict.amount)} too long."
    )


@describe_conflict.register
def _(conflict: MachineConflict, problem: MachineTimeDefinition) -> str:
    name, when = conflict.machine, problem.data.clock.describe
    amount = _lengths(problem)(conflict.amount)
    row = problem.data.row_of(name)
    machine = problem.data.frame.iloc[row]
    if conflict.waiting:
        need = machine["next_start_min"]
        return (
            f"No schedule exists: the next start of {name} must be at {when(need)} or later, but "
            f"what it waits for ({listing(problem.waits_for[name])}) must end by "
            f"{when(need - conflict.amount, ends=True)}, which is {amount} too soon."
        )
    waiters = problem.data.frame.iloc[problem.waiting_rows(row)]["next_start_max"]
    return (
        f"No schedule exists: {name} cannot end before "
        f"{when(machine['earliest_start'] + machine['processing'], ends=True)}, "
        f"but {waiters.idxmin()} waits for it and must start again by {when(waiters.min())}, "
        f"which is {amount} sooner."
    )


@describe_conflict.register
def _(conflict: AsEarlyTardy, problem: ShopDefinition) -> str:
    return describe_conflict(conflict.proof, conflict.twin)


@describe_conflict.register
def _(conflict: PrecedenceOverrun, problem: ShopDefinition) -> str:
    jobs, when = problem.data.frame.loc[list(conflict.jobs)], problem.data.clock.describe
    span = _lengths(problem)
    release, work = jobs["release"].iloc[0], jobs["processing"].sum()
    who = f"{listing(jobs.index)} must follow each other and need" if len(jobs) > 1 else "it needs"
    return (
        f"No schedule exists: {jobs.index[0]} is released at {when(release)}, and {who} "
        f"{span(work)}, so {jobs.index[-1]} ends at {when(release + work, ends=True)}, "
        f"{span(conflict.amount)} after its deadline of "
        f"{when(jobs['deadline'].iloc[-1], ends=True)}."
    )


@describe_conflict.register
def _(conflict: SharedOverload, problem: ShopDefinition) -> str:
    rows, when = (
        problem.data.index.get_indexer(pd.Index(conflict.jobs)),
        problem.data.clock.describe,
    )
    jobs, span = problem.data.frame.iloc[rows], _lengths(problem)
    machines = [problem.machines[k] for k in np.flatnonzero(problem.eligible[rows].any(axis=0))]
    there = "it has" if len(machines) == 1 else "they have together"
    return (
        f"No schedule exists: {listing(jobs.index)} must run on {listing(machines, 'or')} between "
        f"{when(jobs['release'].min())} and {when(jobs['deadline'].max(), ends=True)}, "
        f"but the work takes {span(jobs['processing'].sum())}, "
        f"which is {span(conflict.amount * len(machines))} more than {there}."
    )
