"""What a caller allows an algorithm that searches."""

from collections.abc import Callable
from dataclasses import dataclass

from jitsched import limits

# Called now and then with the best objective so far (None before any) and the lower bound.
Progress = Callable[[float | None, float], None]


@dataclass(frozen=True)
class Budget:
    """Algorithms that take polynomial time ignore this."""

    seconds: float = limits.TIME_LIMIT
    seed: int = 0
    progress: Progress | None = None
