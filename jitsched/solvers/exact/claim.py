"""What an exact algorithm returns."""

from dataclasses import dataclass, field

from jitsched.problems.plan import Details, Plan
from jitsched.problems.proofs import Certificate
from jitsched.solvers.status import Status


@dataclass(frozen=True)
class Claim:
    """It states no objective, since the problem prices the plan."""

    status: Status
    plan: Plan | None = None
    certificate: Certificate | None = None
    bound: float | None = None  # needed only where the status is not optimal
    details: Details = field(default_factory=dict)
    message: str = ""
