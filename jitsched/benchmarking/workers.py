"""Carry out tasks in child processes, here or on a Dask cluster, so that any run can be ended."""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

from jitsched.benchmarking.tasks import Row, Task
from jitsched.errors import InputError

_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
_SECONDS_TO_START = 300.0


class _Child:
    """One process of `measuring`. It is kept from task to task, and replaced if it ends."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def run(self, task: Task) -> Row:
        if self._process is None or self._process.poll() is not None:
            self.end()
            self._process = _start()
        process, overran = self._process, threading.Event()
        assert process.stdin is not None and process.stdout is not None

        def stop() -> None:
            overran.set()
            _kill(process)

        answer: float | Row = _SECONDS_TO_START
        unsent = pickle.dumps(task)
        try:
            while not isinstance(answer, dict):
                timer = threading.Timer(answer, stop)
                timer.daemon = True
                timer.start()
                try:
                    process.stdin.write(unsent)
                    process.stdin.flush()
                    unsent, answer = b"", pickle.load(process.stdout)
                finally:
                    timer.cancel()
            return answer
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.end()
            if overran.is_set():
                return task.row(status="overran", message=f"It was ended after {answer:g} s.")
            return task.row(
                status="crashed", message=f"Its process ended with {process.returncode}."
            )

    def end(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            _kill(process)
            with contextlib.suppress(OSError), process:  # closes the pipes, and waits
                pass


def _start() -> subprocess.Popen[bytes]:
    home = str(Path(__file__).parents[2])  # the child must run this very jitsched
    launch = f"import sys; sys.path.insert(0, {home!r}); import jitsched; del sys.path[0]; "
    launch += "from jitsched.benchmarking.measuring import main; main()"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", launch],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | dict.fromkeys(_ONE_THREAD, "1"),
        start_new_session=True,
    )


def _kill(process: subprocess.Popen[bytes]) -> None:
    """End a child, and any solver that it has started."""
    if process.returncode is None:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else process.kill()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_locally(tasks: Sequence[Task], workers: int) -> Generator[Row, None, None]:
    children = [_Child() for _ in range(workers)]
    idle: queue.SimpleQueue[_Child] = queue.SimpleQueue()
    for child in children:
        idle.put(child)

    def run(task: Task) -> Row:
        child = idle.get()
        try:
            return child.run(task)
        finally:
            idle.put(child)

    pool = ThreadPoolExecutor(workers)
    try:
        for future in as_completed([pool.submit(run, task) for task in tasks]):
            yield future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for child in children:
            child.end()


_ON_THIS_THREAD = threading.local()


def _run_on_dask_worker(task: Task) -> Row:
    if not hasattr(_ON_THIS_THREAD, "child"):
        _ON_THIS_THREAD.child = _Child()
    return _ON_THIS_THREAD.child.run(task)


def run_on_cluster(tasks: Sequence[Task], address: str) -> Generator[Row, None, None]:
    """Dask gives the tasks of a worker that dies to another."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            'option scheduler needs Dask. Install jitsched with the extra "cluster".'
        ) from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"option scheduler: {error}. Start one with `dask scheduler`.") from None
    with client:
        futures = {client.submit(_run_on_dask_worker, task, pure=False): task for task in tasks}
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield future.result()
            except distributed.KilledWorker:
                yield futures[future].row(
                    status="crashed", message="Each worker that tried it died."
                )
            except Exception as error:  # the cluster's fault, so the run stays to be done
                raise InputError(
                    f"The cluster failed ({type(error).__name__}: {error}). "
                    "Check that the scheduler "
                    "is up and that every worker has jitsched, then run the sweep again to resume."
                ) from error
