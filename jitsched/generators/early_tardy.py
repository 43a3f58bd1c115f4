import numpy as np

from jitsched.generators.draw import Columns, Draw


def typical(random: np.random.Generator, size: int) -> Columns:
    """Lengths 1 to 10 and weights 1 to 5, due in about row order on a machine that is 90% busy."""
    due = np.cumsum(random.exponential(5.5 / 0.9, size)) + random.uniform(0, 20, size)
    return {
        "processing": random.integers(1, 11, size),
        "due": np.rint(due),
        "early_weight": random.integers(1, 6, size),
        "tardy_weight": random.integers(1, 6, size),
    }


def awkward(random: np.random.Generator, size: int) -> Columns:
    draw = Draw(random, size)
    due = draw.numbers(0, draw.room + 3)
    if draw.chance(0.2):  # jobs alike but for their due dates, which then decide the order
        alike = np.full(size, draw.lengths()[0])
        return {"job": draw.ids("J")} | draw.scaled(processing=alike, due=due)
    processing, width = draw.lengths(), draw.sometimes(draw.numbers(0, 3), 0.4, 0)
    times = draw.scaled(processing=processing, due_from=due, due_to=due + width)
    return {"job": draw.ids("J")} | times | draw.release_and_deadline(processing) | draw.weights()
