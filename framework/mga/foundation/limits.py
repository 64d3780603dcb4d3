"""Ranges, and comparisons with a limit that tolerate floating-point rounding."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def slack(limit: float) -> float:
    """The tolerance for rounding errors when a sum is compared with this limit."""
    return min(1e-6, 1e-9 * abs(limit))


def exceeds(value: float, limit: float) -> bool:
    return value > limit + slack(limit)


class Limits(NamedTuple):
    """A closed range."""

    min: float = 0
    max: float = math.inf

    def within(self, other: "Limits") -> "Limits":
        """The intersection of the two ranges."""
        return Limits(max(self.min, other.min), min(self.max, other.max))


def missed_limit(value: float, limits: Limits) -> float | None:
    """Return the minimum or maximum that the value violates, or None if it is within both."""
    if value < limits.min - slack(limits.min):
        return limits.min
    return limits.max if exceeds(value, limits.max) else None
