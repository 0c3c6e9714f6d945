"""Worker processes, which can be killed: HiGHS may overrun its limit and ignores Ctrl-C."""

import atexit
import contextlib
import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import IO, Any

import highspy

from scn_opt._errors import SolverFailure
from scn_opt._faulty_releases import refuse_if_faulty
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.parameters import parameters
from scn_opt.io import temporary_file

_log = logging.getLogger(__name__)

_POLL = 0.02  # seconds between two looks at the clock


class _Worker:
    def __init__(self) -> None:
        self._errors = _error_log()
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", "scn_opt.engine.highs._worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))} | _ONE_THREAD,
            start_new_session=True,  # Ctrl-C is for the parent to handle
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        _log.debug("Started solver process %d", self.process.pid)
        self.messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), self.process.stdout:
            while True:
                self.messages.put(pickle.load(self.process.stdout))
        status = self.process.wait()
        with self._errors:
            self._errors.seek(0)
            self.messages.put(("error", _cause(status, self._errors.read())))

    def kill(self) -> None:
        self.process.kill()
        with contextlib.suppress(OSError):
            self.process.stdin.close()


def _error_log() -> IO[bytes]:
    """A file for what a process prints. Where none can be made, its last words are not kept."""
    try:
        return temporary_file()
    except OSError:
        return open(os.devnull, "w+b")


def _cause(status: int, printed: bytes) -> str:
    """Why a process has ended, from its exit status and the last line that it printed."""
    last_line = "".join(printed.decode(errors="replace").strip().splitlines()[-1:])
    if status == -getattr(signal, "SIGKILL", 9):
        return "it was killed from outside, as the system does when memory runs out."
    how = f"with status {status}" if status >= 0 else f"by a signal ({signal.strsignal(-status)})"
    return f"it ended {how}. {last_line[:500]}".strip()


_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_idle: defaultdict[int, list[_Worker]] = defaultdict(list)  # by process, as a fork copies this


def in_worker(
    clock: Clock, task: Callable[..., None], *arguments: Any
) -> Iterator[tuple[str, Any]]:
    """Run `task(send, *arguments)` and yield what it sends, until it ends or the clock is over."""
    refuse_if_faulty("highspy", highspy.Highs().version())  # here, so that it is no mere failure
    if clock.over():
        return
    worker, done = _take(), False
    try:
        with contextlib.suppress(OSError):  # a worker that died says so below
            pickle.dump((task, arguments), worker.process.stdin, pickle.HIGHEST_PROTOCOL)
            worker.process.stdin.flush()
        overtime = None  # a moment in which a task that has just ended can say so
        while not done and not (overtime and overtime.over()):
            if overtime is None and clock.over():
                overtime = Clock(parameters().stopping.last_reply_seconds)
            try:
                kind, content = worker.messages.get(timeout=_POLL)
            except queue.Empty:
                continue
            if kind == "error":
                raise SolverFailure(f"A solver process failed: {content}")
            if not (done := kind == "done"):
                yield kind, content
    finally:
        if done:
            _idle[os.getpid()].append(worker)
        else:
            worker.kill()


def _take() -> _Worker:
    with contextlib.suppress(IndexError):
        while True:
            if (worker := _idle[os.getpid()].pop()).process.poll() is None:
                return worker
    try:
        return _Worker()
    except OSError as error:  # the system has no memory or no process to spare
        raise SolverFailure(f"A solver process could not be started: {error}.") from error


@atexit.register
def _dismiss() -> None:
    for worker in _idle.pop(os.getpid(), []):
        worker.kill()
        worker.process.wait()
