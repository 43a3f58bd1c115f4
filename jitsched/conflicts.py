"""Why no schedule exists, in words."""

from functools import singledispatch
from typing import Any

from jitsched.errors import figure, listing
from jitsched.proofs import Certificate, ChainConflict, MachineConflict, Overload


def describe_conflict(problem: Any, conflict: Certificate) -> str:
    return _describe(conflict, problem)


def chain_between(problem: Any, first: str, last: str) -> Any:
    """The rows of the jobs from `first` to `last`, in the problem's known order."""
    order = problem._known_order
    begin, end = ((order == problem._index.get_loc(job)).argmax() for job in (first, last))
    return order[begin : end + 1]


@singledispatch
def _describe(conflict: Certificate, problem: Any) -> str:
    raise TypeError(f"{type(conflict).__name__} is not a conflict")


@_describe.register
def _(conflict: ChainConflict, problem: Any) -> str:
    chain = problem.jobs.iloc[chain_between(problem, conflict.first, conflict.last)]
    when, release = problem._clock.describe, chain["release"].iloc[0]
    work = chain["processing"].sum()
    who = f"{listing(chain.index)} need" if len(chain) > 1 else "it needs"
    return (
        f"No schedule exists in {'this' if problem.order == 'given' else 'any'} order: "
        f"{conflict.first} is released at {when(release)}, and {who} {figure(work)}, so "
        f"{conflict.last} ends at {when(release + work)}, {figure(conflict.amount)} after its "
        f"deadline of {when(chain['deadline'].iloc[-1])}."
    )


@_describe.register
def _(conflict: Overload, problem: Any) -> str:
    jobs, when = problem.jobs.loc[list(conflict.jobs)], problem._clock.describe
    return (
        f"No schedule exists in any order: {listing(jobs.index)} must run between "
        f"{when(jobs['release'].min())} and {when(jobs['deadline'].max())}, but the work takes "
        f"{figure(jobs['processing'].sum())}, which is {figure(conflict.amount)} too long."
    )


@_describe.register
def _(conflict: MachineConflict, problem: Any) -> str:
    name, when, amount = conflict.machine, problem._clock.describe, figure(conflict.amount)
    row = problem._index.get_loc(name)
    machine = problem.jobs.iloc[row]
    if conflict.waiting:
        need = machine["next_start_min"]
        return (
            f"No schedule exists: the next start of {name} must be at {when(need)} or later, but "
            f"what it waits for ({listing(problem._ids[problem._awaited_rows(row)])}) must end by "
            f"{when(need - conflict.amount)}, which is {amount} too soon."
        )
    waiters = problem.jobs.iloc[problem._waiting_rows(row)]["next_start_max"]
    return (
        f"No schedule exists: {name} cannot end before "
        f"{when(machine['earliest_start'] + machine['processing'])}, but {waiters.idxmin()} waits "
        f"for it and must start again by {when(waiters.min())}, which is {amount} sooner."
    )
