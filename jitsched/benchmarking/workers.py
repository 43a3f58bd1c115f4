"""Carry out tasks in child processes, here or on a Dask cluster, so that any run can be ended."""

import threading
from collections.abc import Generator, Sequence

from jitsched.benchmarking.tasks import Row, Task
from jitsched.errors import InputError
from jitsched.running.processes import Child, Crashed, Overran, share_out

_MEASURING = "jitsched.benchmarking.measuring"


def _run(child: Child, task: Task) -> Row:
    try:
        return child.ask(task)
    except Overran as overran:
        return task.row(status="overran", message=f"It was ended after {overran.seconds:g} s.")
    except Crashed as crashed:
        return task.row(status="crashed", message=f"Its process ended with {crashed.code}.")


def run_locally(tasks: Sequence[Task], workers: int) -> Generator[Row, None, None]:
    return share_out(tasks, [Child(_MEASURING) for _ in range(workers)], _run)


_ON_THIS_THREAD = threading.local()


def _run_on_dask_worker(task: Task) -> Row:
    if not hasattr(_ON_THIS_THREAD, "child"):
        _ON_THIS_THREAD.child = Child(_MEASURING)
    return _run(_ON_THIS_THREAD.child, task)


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
