"""The clock that time limits are read from. It stands still while code is compiled or loaded.

Each job has a clock of its own, so one job's compiling does not lengthen another's time limit.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class _Clock:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._waiting = 0  # how many threads are waiting for the compiler
        # The seconds left out so far, and the time of stopping if the clock is stopped. They are
        # replaced together, so that reading needs no lock.
        self._state: tuple[float, float | None] = (0.0, None)

    def read(self) -> float:
        left_out, stopped_at = self._state
        return (stopped_at or time.perf_counter()) - left_out

    def count_waiting(self, change: int) -> None:
        with self._lock:
            (left_out, stopped_at), now = self._state, time.perf_counter()
            self._waiting += change
            self._state = left_out + now - (stopped_at or now), now if self._waiting else None


_OUTSIDE_JOBS = _Clock()
_current = ContextVar("clock", default=_OUTSIDE_JOBS)


def search_clock() -> float:
    """Seconds of wall time on the current job's clock. Only differences mean anything."""
    return _current.get().read()


def set_clock(reading: float) -> None:
    """Make the current job's clock go on from this reading, as when the job resumes."""
    clock = _current.get()
    with clock._lock:
        left_out, stopped_at = clock._state
        clock._state = left_out + clock.read() - reading, stopped_at


def is_clock_stopped() -> bool:
    return _current.get()._waiting > 0


@contextmanager
def clock_stopped() -> Iterator[None]:
    clock = _current.get()
    clock.count_waiting(1)
    try:
        yield
    finally:
        clock.count_waiting(-1)


@contextmanager
def own_clock() -> Iterator[None]:
    """Give a new clock to this block, and to the threads that it starts with its context."""
    outer = _current.set(_Clock())
    try:
        yield
    finally:
        _current.reset(outer)
