import numpy as np

from jitsched.generators.draw import Columns, Draw
from jitsched.generators.early_tardy import typical as typical_jobs


def typical(random: np.random.Generator, size: int) -> Columns:
    """The jobs of early-tardy, each with a window that is 0 to 5 longer than itself."""
    table = typical_jobs(random, size)
    due = np.asarray(table.pop("due"))
    window_end = due + random.integers(0, 6, size)
    return table | {"window_start": due - np.asarray(table["processing"]), "window_end": window_end}


def awkward(random: np.random.Generator, size: int) -> Columns:
    draw = Draw(random, size)
    processing, opens = draw.lengths(), draw.numbers(0, draw.room + 3)
    closes = opens + np.maximum(processing + draw.numbers(-2, 3), 0)
    times = draw.scaled(processing=processing, window_start=opens, window_end=closes)
    return {"job": draw.ids("J")} | times | draw.release_and_deadline(processing) | draw.weights()
