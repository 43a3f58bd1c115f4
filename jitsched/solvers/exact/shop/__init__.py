"""Schedule a shop: choose each job's machine, its place there, and its start.

`choosing` sends an instance to a rule of `classics`, to the algorithms of early-tardy, or to the
search. There `dispatching` and `annealing` find schedules, `lower_bounds` and `conflicts` say what
cannot be done, and `insertion` is the complete search. All of them time their lines by `timing`.
"""

from jitsched.solvers.exact.shop.choosing import solve

__all__ = ["solve"]
