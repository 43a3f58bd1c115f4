import numpy as np

from jitsched.generators.draw import Columns, Draw


def typical(random: np.random.Generator, size: int) -> Columns:
    """Lengths 1 to 10, with three machines drawn at random for each to wait for."""
    processing, opens = random.integers(1, 11, size), random.integers(0, 21, size)
    awaited = random.integers(1, size + 1, (size, 3)).astype(str).tolist()
    return {
        "processing": processing,
        "waits_for": list(map(" ".join, awaited)),
        "window_start": opens,
        "window_end": opens + processing + random.integers(-1, 6, size),
        "next_start_min": random.integers(10, 27, size),
        "next_start_max": random.integers(26, 41, size),
        "early_weight": random.integers(1, 6, size),
        "tardy_weight": random.integers(1, 6, size),
    }


def awkward(random: np.random.Generator, size: int) -> Columns:
    draw = Draw(random, size)
    ids, processing, opens = draw.ids("M"), draw.lengths(), draw.numbers(0, 8)
    earliest, ready = draw.sometimes(draw.numbers(0, 5), 0.5, 0), draw.numbers(3, 13)
    awaited = [random.permutation(ids)[: random.integers(1, max(size, 3) + 1)] for _ in ids]
    times = draw.scaled(
        processing=processing,
        window_start=opens,
        window_end=opens + np.maximum(processing + draw.numbers(-2, 3), 0),
        earliest_start=earliest,
        latest_start=draw.sometimes(earliest + draw.numbers(0, 9), 0.4, np.inf),
        next_start_min=draw.sometimes(ready, 0.9, -np.inf),
        next_start_max=draw.sometimes(ready + draw.numbers(0, 5), 0.5, np.inf),
    )
    return {"machine": ids, "waits_for": list(map(" ".join, awaited))} | times | draw.weights()
