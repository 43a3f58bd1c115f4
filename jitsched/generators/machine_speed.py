import numpy as np

from jitsched.generators.draw import Columns, Draw


def typical(random: np.random.Generator, size: int) -> Columns:
    """Lengths 1 to 10 and speed costs 1 to 5, due at random over the time they take at speed 1."""
    return {
        "processing": random.integers(1, 11, size),
        "due": np.rint(random.uniform(0, 5.5 * size, size)),
        "speed_cost": random.integers(1, 6, size),
    }


def awkward(random: np.random.Generator, size: int) -> Columns:
    draw = Draw(random, size)
    due = draw.numbers(0, draw.room + 3) + (20 if draw.chance(0.3) else 0)  # all may end early
    times = draw.scaled(processing=draw.lengths(), due=due)
    return {"job": draw.ids("J")} | times | {"speed_cost": draw.lengths()}
