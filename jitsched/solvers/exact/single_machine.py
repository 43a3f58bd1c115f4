"""max-penalty and early-tardy: find the order if it is not known, then time it."""

from jitsched.problems.single_machine import SingleMachine
from jitsched.results import Solution
from jitsched.solvers.exact.budget import Budget
from jitsched.solvers.exact.timing import time_order


def solve(problem: SingleMachine, budget: Budget) -> Solution:
    if (rows := problem._known_order) is not None:
        return time_order(problem, rows)
    from jitsched.solvers.exact.sequencing import choose_order  # large, and seldom needed

    return choose_order(problem, budget)
