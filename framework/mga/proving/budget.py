"""When a proof gives up, and how exact it is."""

import math
import threading

from mga.compiling import search_clock


class GivenUp(Exception):
    """What has been proved so far stands."""


class Budget:
    """Work is counted, in rough microseconds, so that where it ends depends on no machine."""

    def __init__(self, work: float, deadline: float, halt: threading.Event) -> None:
        self._work, self._deadline, self._halt = work, deadline, halt

    def spend(self, work: float) -> None:
        self._work -= work
        if self._work < 0 or self._halt.is_set() or search_clock() >= self._deadline:
            raise GivenUp


def just_under(value: float) -> float:
    """What a plan must be below to count as better than this value, and not as its rounding."""
    return value - min(1e-9 * value, 1e-4) - 1e-14 * value if value < math.inf else value
