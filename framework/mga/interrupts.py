"""Ctrl-C, and the signals that ask a process to end."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager

# Only Windows has SIGBREAK, which Ctrl-Break sends.
STOP_SIGNALS = tuple(
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)
)
# `timeout` signals a command and then its whole group, so one request may arrive twice.
_SECONDS_OF_ONE_REQUEST = 5


@contextmanager
def terminating_as_ctrl_c() -> Iterator[None]:
    """Raise KeyboardInterrupt on SIGTERM, so that whatever Ctrl-C would save is saved."""
    last_request = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal last_request
        if time.monotonic() > last_request + _SECONDS_OF_ONE_REQUEST:
            last_request = time.monotonic()
            raise KeyboardInterrupt

    with _handling((number for number in STOP_SIGNALS if number != signal.SIGINT), interrupt):
        yield


@contextmanager
def deferring_interrupts() -> Iterator[None]:
    """Let a short piece of work finish, and only then act on Ctrl-C or SIGTERM."""
    received: list[int] = []
    try:
        with _handling(STOP_SIGNALS, lambda number, _: received.append(number)):
            yield
    finally:
        if received:
            signal.raise_signal(received[0])


@contextmanager
def _handling(numbers: Iterable[int], handler: Callable[[int, object], None]) -> Iterator[None]:
    """A signal that is ignored stays ignored. Only the main thread can handle signals."""
    with ExitStack() as restoring:
        if threading.current_thread() is threading.main_thread():
            for number in numbers:
                if (previous := signal.getsignal(number)) not in (signal.SIG_IGN, None):
                    restoring.callback(signal.signal, number, previous)
                    signal.signal(number, handler)
        yield
