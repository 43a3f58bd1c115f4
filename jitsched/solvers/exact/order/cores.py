"""Use a second core, in such a way that the answer is the same without it."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from numba import config


class Errand:
    """Work that changes nothing that its sender reads before `finish`.

    With a second core it begins at once, and otherwise only when it is asked to finish.
    """

    def __init__(self, work: Callable[[], None]) -> None:
        self._work = work
        self._running: Future[None] | None = None
        if config.NUMBA_NUM_THREADS > 1:
            other_core = ThreadPoolExecutor(1)
            self._running = other_core.submit(work)
            other_core.shutdown(wait=False)

    def finish(self) -> None:
        if self._running is None:
            self._work()
        else:
            self._running.result()
