"""The limits of a proof: how much work it may do, and how precisely it compares values."""

import math
import threading

from mga.compiling import search_clock


class GivenUp(Exception):
    """The proof cannot go on. The bound and the plan that it has found so far are still valid."""


class Budget:
    """Ends a proof when its work is spent, its deadline has passed, or `halt` is set.

    Work is counted and not timed, so that a proof without a deadline ends at the same point on a
    fast machine and on a slow one. A unit of work is roughly a microsecond's.
    """

    def __init__(self, work: float, deadline: float, halt: threading.Event) -> None:
        self._work, self._deadline, self._halt = work, deadline, halt

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - search_clock(), 1e-3)

    def for_work(self, work: float) -> "Budget":
        """A budget for one stage, which has this much work whatever the deadline."""
        return Budget(work, self._deadline, self._halt)

    def spend(self, work: float) -> None:
        self._work -= work
        if self._work < 0 or self._halt.is_set() or search_clock() >= self._deadline:
            raise GivenUp


def just_under(value: float) -> float:
    """Return the threshold below which a plan beats `value` by more than rounding error."""
    return value - min(1e-9 * abs(value), 1e-4) - 1e-14 * abs(value) if value < math.inf else value
