"""An audit's sense of time, which a busy machine does not disturb."""

import os
import time

_SLOWEST = 8.0  # a function that mostly waits is not given more than this many times as long


class Stopwatch:
    def __init__(self) -> None:
        self._wall, self._work = time.monotonic(), _processor_seconds()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._wall

    @property
    def worked(self) -> float:
        """The seconds that the same work would have taken on an idle machine."""
        return min(self.elapsed, max(_processor_seconds() - self._work, self.elapsed / _SLOWEST))

    @property
    def slowdown(self) -> float:
        return (self.elapsed + 0.2) / (self.worked + 0.2)

    def leave_out(self, seconds: float) -> None:
        self._wall += seconds
        self._work += seconds


def _processor_seconds() -> float:
    """Of this process, and of the solvers that it has started."""
    return sum(os.times()[:4])
