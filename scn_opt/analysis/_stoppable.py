"""Jobs in parallel that can be asked to stop, and then still hand in the best that they have."""

import pickle
import queue
import shutil
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import cloudpickle
from joblib import delayed

from scn_opt.analysis._processes import cluster_client, in_parallel, on_client
from scn_opt.io import temporary_folder

Function = Callable[[Any, threading.Event], Any]  # takes a job, and the event that stops it
_POLL_SECONDS = 0.2


class _Flag(Protocol):
    """An event that a job can see, wherever it runs."""

    def set(self) -> object: ...

    def is_set(self) -> bool: ...


@dataclass(frozen=True)
class _FolderFlag:
    """A flag that other processes can see. Setting it deletes a folder, so none is left over."""

    folder: Path

    def set(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def is_set(self) -> bool:
        return not self.folder.exists()


def run_stoppable(
    function: Function,
    jobs: Sequence[Any],
    take: Callable[[Any], object],
    stop: threading.Event,
    *,
    workers: int,
    threads: bool,
    scheduler: str | None,
) -> None:
    """Run each job, and hand its result to `take` in the caller's thread as soon as it ends.

    Ctrl-C sets `stop`. The jobs under way then see their event set, and the others do not start.

    Args:
        threads: Whether the jobs run in threads, and not in processes.
        scheduler: The address of a Dask scheduler, to run on its cluster instead.
    """
    with ExitStack() as cleanup:
        flag: _Flag
        if scheduler is not None:
            client = cleanup.enter_context(cluster_client(scheduler))
            from distributed import Event

            flag = Event(client=client)
            # Dask would pickle a plug-in by its module's name, which its workers may not know.
            tasks = [cloudpickle.dumps((function, job)) for job in jobs]
            results = on_client(partial(_run_pickled, flag), tasks, client)
        else:
            flag = threading.Event() if threads else _FolderFlag(temporary_folder("scn-opt-"))
            calls = (delayed(_run)(function, flag, job) for job in jobs)
            results = in_parallel(calls, workers, threads)
        cleanup.callback(flag.set)
        _collect(results, take, stop, flag)


def _collect(
    results: Iterator[Any], take: Callable[[Any], object], stop: threading.Event, flag: _Flag
) -> None:
    """Another thread waits for the results, since Ctrl-C would end joblib's jobs with it."""
    arrivals: queue.SimpleQueue[Any] = queue.SimpleQueue()
    errors: list[BaseException] = []

    def wait_for_results() -> None:
        if hasattr(signal, "pthread_sigmask"):
            # The processes that this thread starts inherit it. joblib's helpers die of a hangup.
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
        try:
            for result in results:
                if result is not None:
                    arrivals.put(result)
        except BaseException as error:
            errors.append(error)

    waiter = threading.Thread(target=wait_for_results, daemon=True)
    waiter.start()
    is_passed_on = False
    while waiter.is_alive() or not arrivals.empty():
        try:
            if stop.is_set() and not is_passed_on:
                flag.set()
                is_passed_on = True
            with suppress(queue.Empty):
                take(arrivals.get(timeout=0.02))
        except KeyboardInterrupt:
            stop.set()
    if errors:
        raise errors[0]


def _run_pickled(flag: _Flag, task: bytes) -> Any:
    function, job = pickle.loads(task)
    return _run(function, flag, job)


def _run(function: Function, flag: _Flag, job: Any) -> Any:
    """A job's result, or None if it was stopped before it had one."""
    if flag.is_set():
        return None
    with _followed(flag) as stop, suppress(KeyboardInterrupt):
        return function(job, stop)
    return None


@contextmanager
def _followed(flag: _Flag) -> Iterator[threading.Event]:
    """An event that is set soon after the flag. Unlike the flag, it is quick to look at."""
    stop, done = threading.Event(), threading.Event()

    def follow() -> None:
        while not done.wait(_POLL_SECONDS):
            if flag.is_set():
                stop.set()
                return

    threading.Thread(target=follow, daemon=True).start()
    try:
        yield stop
    finally:
        done.set()
