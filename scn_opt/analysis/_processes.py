"""Jobs on several cores, in processes that never outlive the one that started them, or on Dask."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from typing import Any

from joblib import Parallel

from scn_opt._errors import InputError

_WATCH_SECONDS = 0.2


class WorkerLost(InputError):
    """A worker process ended in the middle of a job, as when the system runs out of memory."""


def in_parallel(jobs: Iterable[Any], workers: int | None, threads: bool = False) -> Iterator[Any]:
    """Yield the result of each of joblib's delayed calls as soon as it ends."""
    parallel = Parallel(
        workers or -1,
        "threading" if threads else None,
        return_as="generator_unordered",
        batch_size=1,
        initializer=_end_with,
        initargs=(os.getpid(),),
    )
    try:
        yield from parallel(jobs)
    except BrokenExecutor as error:
        raise WorkerLost(f"A worker process was lost. {' '.join(str(error).split())}") from error


def on_cluster(
    function: Callable[[Any], Any], jobs: Sequence[Any], scheduler: str
) -> Iterator[Any]:
    """Yield the function's result for each job as soon as a Dask cluster has it."""
    with cluster_client(scheduler) as client:
        yield from on_client(function, jobs, client)


def cluster_client(scheduler: str) -> Any:
    """A Dask client that is connected to a scheduler, for a `with` statement."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            'A scheduler needs Dask. Install the extra: pip install ".[dask]" in the checkout.'
        ) from error
    try:
        return Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from error


def on_client(function: Callable[[Any], Any], jobs: Sequence[Any], client: Any) -> Iterator[Any]:
    """`on_cluster`, with a client that is connected already."""
    from distributed import as_completed

    for future in as_completed(client.map(function, jobs, pure=False), loop=client.loop):
        yield future.result()


def _end_with(parent: int) -> None:
    """A parent that is killed cannot end its workers, so each one watches it.

    A terminal, `timeout` and batch systems signal the workers too. They leave that to the parent.
    """
    for name in "SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK":
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)

    def watch() -> None:
        if os.name == "nt" and (process := multiprocessing.parent_process()):
            process.join()  # on Windows an orphan keeps its parent's id
        else:
            while os.getppid() == parent:
                time.sleep(_WATCH_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
