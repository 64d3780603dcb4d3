"""Limits, and how far rounding may carry a sum past one."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def slack(limit: float) -> float:
    """How far past a limit a sum may land through rounding alone."""
    return min(1e-6, 1e-9 * abs(limit))


def exceeds(value: float, limit: float) -> bool:
    return value > limit + slack(limit)


class Limits(NamedTuple):
    """A closed range."""

    min: float = 0
    max: float = math.inf

    def within(self, other: "Limits") -> "Limits":
        return Limits(max(self.min, other.min), min(self.max, other.max))


def missed_limit(value: float, limits: Limits) -> float | None:
    """The minimum that a value is under, or the maximum that it is over. None if it keeps both."""
    if value < limits.min - slack(limits.min):
        return limits.min
    return limits.max if exceeds(value, limits.max) else None
