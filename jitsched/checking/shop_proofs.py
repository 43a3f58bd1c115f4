"""The lower bounds that the certificates of a shop yield, from its data alone.

Each holds in any shop, as it drops only rules that make a schedule dearer, such as setups.
"""

import math

import numpy as np

from jitsched.problems import proofs
from jitsched.problems.definition import Definition
from jitsched.problems.early_tardy import EarlyTardyDefinition
from jitsched.problems.plan import Plan
from jitsched.problems.shop import ShopDefinition

_NOTHING = -math.inf


def bound_by_ratio(certificate: proofs.RatioOrder, problem: Definition, plan: Plan) -> float:
    """Of each two jobs, one waits for the other. In ratio order, every pair pays the lesser way."""
    if not isinstance(problem, ShopDefinition) or problem.objective != "completion":
        return _NOTHING
    data = problem.data
    length, weight = data["processing"][plan.rows], data["tardy_weight"][plan.rows]
    if len(problem.machines) > 1 or (np.diff(weight / length) > 0).any():
        return _NOTHING
    return float(weight @ (data["release"].min() + np.cumsum(length)))


def bound_by_places(certificate: proofs.ShortestFirst, problem: Definition, plan: Plan) -> float:
    """A length counts once for each job from it to the end of its machine's line."""
    if not isinstance(problem, ShopDefinition) or problem.objective != "completion":
        return _NOTHING
    data = problem.data
    times_counted = np.arange(len(problem)) // len(problem.machines) + 1
    total = times_counted @ np.sort(data["processing"])[::-1] + len(problem) * data["release"].min()
    return float(data["tardy_weight"].min() * total)


def bound_by_last_to_end(certificate: proofs.LastToEnd, problem: Definition, plan: Plan) -> float:
    """Of some jobs, the last ends after all their work, and none of the others waits for it."""
    if not isinstance(problem, ShopDefinition) or problem.objective != "max-lateness":
        return _NOTHING
    if not 1 <= certificate.count <= len(problem):
        return _NOTHING
    rows, data = plan.rows[: certificate.count], problem.data
    may_be_last = np.zeros(len(problem), dtype=bool)
    may_be_last[rows] = True
    earlier, later = problem.arcs.T
    may_be_last[earlier[may_be_last[later]]] = False
    release, due = data.since("release", plan.origin), data.since("due", plan.origin)
    end = release[rows].min() + math.fsum(data["processing"][rows]) / len(problem.machines)
    return float(end - due[may_be_last].max())


def is_twin(twin: Definition, problem: Definition) -> bool:
    """Whether every schedule of the shop is one of this early-tardy problem, at the same cost."""
    if not isinstance(problem, ShopDefinition) or not isinstance(twin, EarlyTardyDefinition):
        return False
    if problem.objective not in ("early-tardy", "tardiness", "completion"):
        return False
    data, nothing = problem.data, np.zeros(len(problem))
    due = nothing if problem.objective == "completion" else data["due"]
    expected = {name: data[name] for name in ("processing", "release", "deadline", "tardy_weight")}
    expected |= {"due_from": due, "due_to": due}
    expected["early_weight"] = (
        data["early_weight"] if problem.objective == "early-tardy" else nothing
    )
    return (
        len(problem.machines) == 1
        and twin.options == {"early": "x", "tardy": "x", "objective": "sum", "order": "best"}
        and twin.data.columns.keys() == expected.keys()
        and np.array_equal(twin.data.labels, data.labels)
        and all(np.array_equal(twin.data[name], column) for name, column in expected.items())
    )
