"""The child process that audits one submission."""

import contextlib
import faulthandler
import sys
from functools import partial
from typing import NamedTuple

from jitsched.checking.marking.marks import Assignment, Mark
from jitsched.errors import InputError
from jitsched.running.processes import Allow, serve

_MOST_BYTES = 4 * 2**30  # of memory; an audit of a sound model needs about a tenth of it
_LONGEST_WATCH = 1e6  # seconds


class Task(NamedTuple):
    assignment: Assignment
    path: str
    seconds: float


def _examine(allow: Allow, task: Task) -> Mark:
    allow(task.seconds)
    # Native code that holds the interpreter would otherwise outlive a parent that was killed.
    faulthandler.dump_traceback_later(min(task.seconds + 30, _LONGEST_WATCH), exit=True)
    try:
        return Mark(task.path, task.assignment.audit(task.path))
    except InputError as error:
        return Mark(task.path, error=str(error))
    except BaseException as error:  # a submission may raise even KeyboardInterrupt
        reason = f"{type(error).__name__}: {error}"[:400].removesuffix(": ")
        message = f"{task.path}: its audit stopped at {reason}. Audit it alone to see where."
        return Mark(task.path, error=message, mishap="crashed")


def _limit_memory() -> None:
    if sys.platform == "linux":
        import resource

        allowed, ceiling = resource.getrlimit(resource.RLIMIT_DATA)
        if allowed == resource.RLIM_INFINITY or allowed > _MOST_BYTES:
            with contextlib.suppress(OSError, ValueError):
                resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, ceiling))


def main() -> None:
    _limit_memory()
    serve(lambda allow: partial(_examine, allow))
