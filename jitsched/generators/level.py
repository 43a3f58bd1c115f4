import numpy as np

from jitsched.generators.draw import Columns, Draw


def typical(random: np.random.Generator, size: int) -> Columns:
    """`size` units in all, spread unevenly over up to 20 products."""
    products = min(20, max(1, size // 3))
    return {"demand": 1 + random.multinomial(size - products, random.dirichlet(np.ones(products)))}


def awkward(random: np.random.Generator, size: int) -> Columns:
    draw = Draw(random, size)
    demand = random.integers(1, 4, size) * 2 if draw.tied else random.integers(1, 6, size)
    return {"product": draw.ids("P"), "demand": demand}
