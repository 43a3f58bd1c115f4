import numpy as np

from jitsched.generators.draw import Columns, Draw


def typical(random: np.random.Generator, size: int) -> Columns:
    """Lengths from 1 to 100, to two decimals."""
    return {"processing": np.round(random.uniform(1, 100, size), 2)}


def awkward(random: np.random.Generator, size: int) -> Columns:
    draw = Draw(random, size)
    return {"job": draw.ids("J")} | draw.scaled(processing=draw.lengths())
