"""Turn rows that only bound one variable into bounds, which cost an interior point far less."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from jitsched.solvers.algebraic.program import Program

Restore = Callable[[np.ndarray, np.ndarray], np.ndarray]


def rows_to_bounds(program: Program) -> tuple[Program, Restore]:
    """The smaller program, and a map from the duals of its rows and bounds to those of all rows."""
    rows, columns, low, high = program.bounding_rows()
    bounded = program.with_rows_as_bounds()
    lower, upper = bounded.lower, bounded.upper
    roomy = upper - lower > 1e-6  # bounds that meet or cross are left to the solver's tolerance
    rows, columns, low, high = (array[roomy[columns]] for array in (rows, columns, low, high))
    kept = np.setdiff1d(np.arange(len(program.constraints)), rows)
    smaller = replace(
        program.with_rows(kept),
        lower=np.where(roomy, lower, program.lower),
        upper=np.where(roomy, upper, program.upper),
    )

    def restore(by_row: np.ndarray, by_bound: np.ndarray) -> np.ndarray:
        duals = np.zeros(len(program.constraints))
        duals[kept] = by_row
        binding = np.where(by_bound[columns] > 0, low == lower[columns], high == upper[columns])
        pressed, first = np.unique(columns[binding], return_index=True)  # one row for each bound
        owners = rows[binding][first]
        duals[owners] = by_bound[pressed] / program.matrix.data[program.matrix.indptr[owners]]
        return duals

    return smaller, restore
