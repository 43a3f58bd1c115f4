"""One machine with no setups, breaks or precedence is the problem early-tardy.

Tardiness is early-tardy with no weight on earliness, and completion time is tardiness from time 0.
"""

from dataclasses import replace

import numpy as np

from jitsched.problems.early_tardy import EarlyTardyDefinition
from jitsched.problems.proofs import AsEarlyTardy
from jitsched.problems.shop import ShopDefinition
from jitsched.solvers.exact import single_machine
from jitsched.solvers.exact.budget import Budget
from jitsched.solvers.exact.claim import Claim

# Up to this many jobs the shop's own search needs no compiling, and can say whom to blame.
NEVER_COMPILED = 6


def twin_of(problem: ShopDefinition) -> EarlyTardyDefinition | None:
    """The same instance as an early-tardy problem, if that problem's algorithm is to solve it."""
    if len(problem.machines) > 1 or problem.has_setups or len(problem.arcs):
        return None
    if len(problem.breaks[0]) or problem.objective not in (
        "early-tardy",
        "tardiness",
        "completion",
    ):
        return None
    data, zeros = problem.data, np.zeros(len(problem))
    due = zeros if problem.objective == "completion" else data["due"]
    columns = {name: data[name] for name in ("processing", "release", "deadline", "tardy_weight")}
    columns["early_weight"] = data["early_weight"] if problem.objective == "early-tardy" else zeros
    columns["due_from"] = columns["due_to"] = due
    twin = EarlyTardyDefinition(
        replace(data, schema=EarlyTardyDefinition.COLUMNS, columns=columns),
        {"early": "x", "tardy": "x", "objective": "sum", "order": "best"},
    )
    return twin if len(twin) > NEVER_COMPILED or twin.known_order is not None else None


def solve_twin(twin: EarlyTardyDefinition, budget: Budget) -> Claim:
    claim = single_machine.solve(twin, budget)
    if claim.plan is not None:
        claim = replace(
            claim, plan=replace(claim.plan, machine=np.zeros(len(twin), dtype=np.int64))
        )
    if claim.certificate is not None:
        claim = replace(claim, certificate=AsEarlyTardy(twin, claim.certificate))
    return claim
