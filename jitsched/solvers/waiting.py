"""Keep Python responsive while native code runs."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

Value = TypeVar("Value")


def wait_for(
    work: Callable[[], Value], cancel: Callable[[], object], tick: Callable[[], None] | None = None
) -> Value:
    """Run `work`, which releases the GIL, in a thread. Ctrl-C calls `cancel` and is raised again.

    `tick` is called every hundredth of a second meanwhile.
    """
    future: Future[Value] = Future()
    done = threading.Event()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)
        done.set()

    try:
        threading.Thread(target=run, daemon=True).start()
        while not done.wait(0.01):
            if tick:
                tick()
    except BaseException:
        cancel()
        done.wait(0.5)
        raise
    return future.result()
