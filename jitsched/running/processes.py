"""Work in child processes, which can be ended whatever they are doing.

A child reads pickled tasks from standard input. On standard output it may first answer with the
seconds that each stage is allowed, and then gives its result. It ends as soon as its parent does.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any, NoReturn, TypeVar

Task = TypeVar("Task")
Answer = TypeVar("Answer")
Allow = Callable[[float], None]  # tells the parent how many seconds to wait for the next answer

_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
# Pyomo indexes by a pandas Index as by a set, so hashes decide which tied optimum is found.
_SAME_ORDER = {"PYTHONHASHSEED": "0"}
_SECONDS_TO_START = 300.0


class Overran(Exception):
    """The child was ended, since it gave no answer in time."""

    def __init__(self, seconds: float) -> None:
        super().__init__()
        self.seconds = seconds


class Crashed(Exception):
    """The child ended by itself. A negative `code` is that of a signal."""

    def __init__(self, code: int) -> None:
        super().__init__()
        self.code = code


class Child:
    """One process, which is kept from task to task, and replaced if it ends."""

    def __init__(self, module: str, quiet: bool = False) -> None:
        """The `main` of `module` calls `serve`. With `quiet`, all that it prints is dropped."""
        self._module, self._quiet = module, quiet
        self._process: subprocess.Popen[bytes] | None = None

    def ask(self, task: object) -> Any:
        """The child's result. Raises Overran or Crashed if there is none."""
        if self._process is None or self._process.poll() is not None:
            self.end()
            self._process = self._start()
        process, overran = self._process, threading.Event()
        assert process.stdin is not None and process.stdout is not None

        def stop() -> None:
            overran.set()
            _kill(process)

        answer = _SECONDS_TO_START
        unsent = pickle.dumps(task)
        try:
            while isinstance(answer, float):
                timer = threading.Timer(min(answer, threading.TIMEOUT_MAX), stop)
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
            raise (Overran(answer) if overran.is_set() else Crashed(process.returncode)) from None

    def end(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            _kill(process)
            with contextlib.suppress(OSError), process:  # closes the pipes, and waits
                pass

    def _start(self) -> subprocess.Popen[bytes]:
        home = str(Path(__file__).parents[2])  # the child must run this very jitsched
        launch = f"import sys; sys.path.insert(0, {home!r}); import jitsched; del sys.path[0]; "
        launch += f"from {self._module} import main; main()"
        return subprocess.Popen(
            [sys.executable, "-P", "-c", launch],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if self._quiet else None,
            env=_SAME_ORDER | os.environ | dict.fromkeys(_ONE_THREAD, "1"),
            start_new_session=True,
        )


def _kill(process: subprocess.Popen[bytes]) -> None:
    """End a child, and any solver that it has started."""
    if process.returncode is None:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else process.kill()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def share_out(
    tasks: Sequence[Task], children: Sequence[Child], run: Callable[[Child, Task], Answer]
) -> Generator[Answer, None, None]:
    """Run each task with a child that is idle, and yield the answers as they come."""
    idle: queue.SimpleQueue[Child] = queue.SimpleQueue()
    for child in children:
        idle.put(child)

    def run_with_idle(task: Task) -> Answer:
        child = idle.get()
        try:
            return run(child, task)
        finally:
            idle.put(child)

    pool = ThreadPoolExecutor(len(children))
    try:
        for future in as_completed([pool.submit(run_with_idle, task) for task in tasks]):
            yield future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for child in children:
            child.end()


def serve(prepare: Callable[[Allow], Callable[[Task], object]]) -> NoReturn:
    """The child's side. `prepare` returns the function that carries out a task."""
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # a model that asks for input gets none
    os.dup2(2, 1)  # whatever a model or a solver prints stays out of the answers
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(questions))
        finally:
            os._exit(0)

    def answer(content: object) -> None:
        answers.write(pickle.dumps(content))
        answers.flush()

    threading.Thread(target=listen, daemon=True).start()
    run = prepare(lambda seconds: answer(float(seconds)))
    while True:
        answer(run(tasks.get()))
