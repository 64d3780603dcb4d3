"""Running batches on this machine's cores."""

import multiprocessing
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress

import psutil
from joblib import Parallel, delayed

from mga.interrupts import STOP_SIGNALS
from mga.study.definition.study import Unit
from mga.study.execution.work import Parcel, run_units
from mga.study.results.store import Finished

# Takes batches as workers come free, and yields their results as they finish.
Workers = Callable[[Iterable[list[Unit]]], Generator[list[Finished], None, None]]


class WorkerDiedError(Exception):
    """A process ended in the middle of one of the batches that are out."""


@contextmanager
def local_workers(parcel: Parcel, jobs: int | None) -> Iterator[Workers]:
    def work(batches: Iterable[list[Unit]]) -> Generator[list[Finished], None, None]:
        parallel = Parallel(
            jobs or -1, return_as="generator_unordered", batch_size=1, initializer=_follow_parent
        )
        try:
            yield from parallel(delayed(run_units)(parcel, batch) for batch in batches)
        except BrokenExecutor as error:
            raise WorkerDiedError from error

    with warnings.catch_warnings():
        # Leaving early is how a study is interrupted.
        warnings.filterwarnings("ignore", ".*adjusting the input task iterator")
        yield work


def _follow_parent() -> None:
    """Leave Ctrl-C and SIGTERM to the parent process, and end with it even if it is killed."""
    if parent := multiprocessing.parent_process():
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        threading.Thread(target=_exit_after, args=[parent.pid], daemon=True).start()


def _exit_after(pid: int) -> None:
    """`os.getppid` would not do: on Windows it stays the same after the parent has ended."""
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)
