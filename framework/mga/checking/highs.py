"""Runs HiGHS so that a program can end while a thread that was left behind is still solving.

If such a thread came back from HiGHS while Python is shutting down, the process would abort.
"""

import atexit
import threading
from typing import Any

_LONGEST_WAIT = 10  # in seconds
_solving: set[int] = set()
_change, _is_ending = threading.Condition(), threading.Event()


def run_highs(solver: Any) -> None:
    own = threading.current_thread()
    with _change:
        _change.wait_for(lambda: not (_is_ending.is_set() and own.daemon))
        _solving.add(id(own))
    try:
        solver.run()
    finally:
        with _change:
            _solving.discard(id(own))
            _change.notify_all()


@atexit.register
def _wait_for_solvers() -> None:
    with _change:
        _is_ending.set()
        _change.wait_for(lambda: not _solving, _LONGEST_WAIT)
