"""Processes that compile on the other cores. Whatever they fail to do, their parent does itself."""

import atexit
import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

from mga.storage import cache_fault, cache_folder, probe_folder

Task = Callable[[], object]

_MOST_HELPERS = 4  # Each takes 250 MB, and a solver has few large parts.
_ROOM_NEEDED = 1_000_000  # in bytes
_helpers: list[subprocess.Popen[bytes]] = []


def hire_helpers(count: int, setting_up: Task, tasks: Sequence[Task]) -> None:
    """Start processes that work through the tasks in order, unless some are still at work."""
    _helpers[:] = [helper for helper in _helpers if helper.poll() is None]
    if _helpers or not tasks or not sys.executable:
        return
    try:
        probe_folder(cache_folder(), _ROOM_NEEDED)
    except OSError:
        return  # Helpers hand over their code through the cache, so they would work in vain.
    parcels = []
    for task in (setting_up, *tasks):
        with suppress(Exception):  # A function from a notebook cannot be pickled.
            parcels.append(pickle.dumps(task))
    places = {"MGA_CACHE": str(cache_folder()), "PYTHONPATH": os.pathsep.join(sys.path)}
    command, orders = [sys.executable, "-P", "-m", __name__], pickle.dumps(parcels)
    quiet = subprocess.DEVNULL
    for _ in range(min(count, len(tasks), _MOST_HELPERS)):
        with suppress(OSError):
            helper = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, env=os.environ | places
            )
            _helpers.append(helper)
            # Writing to the pipe may block until the helper has started, so a thread does it.
            threading.Thread(target=helper.communicate, args=[orders], daemon=True).start()


@atexit.register
def dismiss_helpers() -> None:
    while _helpers:
        helper = _helpers.pop()
        helper.terminate()
        helper.wait()


def _work() -> None:
    gc.disable()  # Compiling makes many objects and little garbage.
    for parcel in pickle.load(sys.stdin.buffer):
        with suppress(Exception):
            pickle.loads(parcel)()
        if cache_fault():
            break
    os._exit(0)


if __name__ == "__main__":
    _work()
