"""Time limits and interruptions."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from scn_opt._errors import SolverFailure
from scn_opt.engine.highs._highs import SEARCH_THREAD
from scn_opt.engine.parameters import parameters

_log = logging.getLogger(__name__)

_POLL, _TICK = 0.01, 0.05  # seconds between two looks at the clock, and two reports of progress


class Clock:
    """Says when work must end: at the limit, on request, or when the clock above it says so.

    Attributes:
        stop: Set to interrupt the work.
        failures: Why parts of the work were lost, in sentences. The clocks within share the list.
    """

    def __init__(
        self, limit: float | None, stop: threading.Event | None = None, above: "Clock | None" = None
    ) -> None:
        self._started = time.perf_counter()
        self._limit = math.inf if limit is None else limit
        self._above, self._ended = above, False
        self.stop = stop or threading.Event()
        self.failures: list[str] = above.failures if above else []

    def within(self, seconds: float | None = None) -> "Clock":
        """A clock for part of the work."""
        return Clock(seconds, self.stop, self)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """A block whose time does not count toward the limit."""
        began = time.perf_counter()
        yield
        self._started += time.perf_counter() - began

    def note_failure(self, error: BaseException) -> None:
        """Record why a part of the work was lost."""
        cause = "The memory ran out." if isinstance(error, MemoryError) else str(error)
        if cause not in self.failures:
            self.failures.append(cause)
            _log.info("Part of the search was lost: %s", cause)

    @contextmanager
    def surviving(self) -> Iterator[None]:
        """Ctrl-C, a solver's failure or a lack of memory ends only the work in this block.

        The caller goes on with what has been found, and the clock says what happened.
        """
        try:
            yield
        except KeyboardInterrupt:
            self.stop.set()
        except (SolverFailure, MemoryError) as error:
            self.note_failure(error)

    def reserve(self, seconds: float) -> None:
        """Keep so much of the limit for work that follows."""
        self._limit -= seconds

    @contextmanager
    def reserving(self, seconds: float) -> Iterator[None]:
        """A block that leaves so much of the limit, which is free again afterwards."""
        self.reserve(seconds)
        try:
            yield
        finally:
            self.reserve(-seconds)

    def elapsed(self) -> float:
        """Seconds since the start."""
        return time.perf_counter() - self._started

    def remaining(self) -> float:
        """Seconds left: infinite without a limit, 0 once the work must end."""
        if self._ended or self.stop.is_set():
            return 0.0
        above = self._above.remaining() if self._above else math.inf
        return max(0.0, min(self._limit - self.elapsed(), above))

    def share(self) -> float:
        """How much of its own limit has passed: 0 without one."""
        return min(self.elapsed() / max(self._limit, 1e-9), 1.0)

    def wait(self, seconds: float) -> bool:
        """Pause, and tell whether the work goes on afterwards."""
        pause = self.within(seconds)
        while not pause.over():
            time.sleep(_POLL)
        return not self.over()

    def over(self) -> bool:
        """Whether the work must end."""
        return self.remaining() <= 0

    def end(self) -> None:
        """End the work early, because it is done."""
        self._ended = True


def run_together(
    tasks: Sequence[Callable[[], object]], clock: Clock, tick: Callable[[], object] | None = None
) -> None:
    """Run each task in a thread until all are done or the clock is over.

    The caller's thread only waits, so it can always answer Ctrl-C and keep the limit. A task that
    is busy in a long step at that moment is left to end by itself.
    """
    errors: list[BaseException] = []

    def guarded(task: Callable[[], object]) -> None:
        try:
            task()
        except BaseException as error:
            errors.append(error)
            clock.end()

    threads = [threading.Thread(target=guarded, args=[task], name=SEARCH_THREAD) for task in tasks]
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            while thread.is_alive() and not clock.over():
                thread.join(_TICK)
                if tick:
                    tick()
    except KeyboardInterrupt:
        clock.stop.set()
    except BaseException:
        clock.end()
        raise
    grace = Clock(parameters().stopping.wind_up_seconds)
    for thread in threads:
        if thread.is_alive():
            thread.join(grace.remaining())
    if errors:
        raise errors[0]
