"""Linear programs, with or without integers: HiGHS, and what makes its word a proof."""

from jitsched.solvers.algebraic.linear.proving import estimate, solve, with_whole_numbers

__all__ = ["estimate", "solve", "with_whole_numbers"]
