"""Instances drawn from a user's own table: its ids, its columns and its scale."""

from collections.abc import Collection

import numpy as np

from jitsched.checking.audit.tables import columns_in, compact, keeping
from jitsched.problems.base import Problem, definition_of
from jitsched.problems.schema import Kind
from jitsched.solvers.exact.listing.grids import step_in_millionths

_WINDOW = ("due", "due_from", "due_to", "window_start", "window_end")


def lookalike(
    like: Problem, size: int, needed: Collection[str], random: np.random.Generator
) -> Problem:
    """Some rows, always those `needed`, with values dealt out anew and times moved.

    No time passes the table's latest, and there is never more work than in the table. So a constant
    that suits the table, such as a horizon, suits its lookalikes too.
    """
    whole = compact(like)
    shuffled = random.permutation(len(like))
    first = shuffled[np.argsort(~whole.index.isin(needed)[shuffled], kind="stable")]
    problem = keeping(like, np.sort(first[: max(size, len(needed))]))
    table = compact(like).loc[problem.jobs.index]
    table = table.assign(
        **{c.name: problem.jobs[c.name] for c in columns_in(like, table, Kind.IDS)}
    )

    dealt = [
        c.name for c in columns_in(like, table, Kind.LENGTH, Kind.WEIGHT, Kind.PRICE, Kind.COUNT)
    ]
    for name in [*dealt, *(name for name in definition_of(like).data.own if name in table)]:
        if random.random() < 0.6:
            table[name] = whole[name].iloc[random.permutation(len(whole))[: len(table)]].to_numpy()

    times = [column.name for column in columns_in(like, table, Kind.TIME)]
    if given := [v for v in whole[times].to_numpy(float).ravel() if np.isfinite(v) and v != 0]:
        step = step_in_millionths(np.append(given, whole["processing"]))
        reach = whole["processing"].mean() * random.choice([0.5, 1, 3]) / step
        window = [name for name in times if name in _WINDOW]
        for group in filter(None, [window, *([name] for name in times if name not in window)]):
            values = table[group].to_numpy(float)
            if random.random() < 0.3:  # all near one of them, so that the jobs compete
                values = np.where(
                    np.isfinite(values),
                    values - values[:, :1].clip(-1e300, 1e300) + random.choice(given),
                    values,
                )
            moved = values + step * np.rint(random.normal(0, reach, (len(table), 1)))
            fixed = ~np.isfinite(values) | ((table[group] == 0).to_numpy() & (group is not window))
            lowest = min(given) if min(given) > 1000 * reach * step else min(*given, 0.0)
            table[group] = np.where(fixed, table[group], moved.clip(lowest, max(given)).round(9))
    return problem.replace(table)
