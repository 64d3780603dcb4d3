"""The parts of a problem: limits, what a port needs, a class of vessel, and a leg's ways."""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Objective = Literal["total", "longest", "cost", "profit"]

OPEN = "open"  # as the end of a tour: its last call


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


class PortNeeds(NamedTuple):
    """What a call at one port involves. Times are hours from the start of the schedule.

    At a hub, `hours` are spent before sailing and the window holds the whole round trip.
    """

    delivery: float = 0
    pickup: float = 0
    draft: float = math.inf
    hours: float = 0
    earliest: float = 0
    latest: float = math.inf


class VesselClass(NamedTuple):
    """Vessels that are alike. Speed is in distance units an hour, and fuel in tonnes a day."""

    name: str = ""
    count: float = math.inf  # type: ignore[assignment]  # hides tuple.count
    capacity: float = math.inf
    speed: float | None = None
    draft: float = 0
    tour_length: Limits = Limits()
    fixed_cost: float = 0
    daily_cost: float = 0
    fuel_at_sea: float = 0
    fuel_in_port: float = 0
    cost_per_mile: float = 0  # for each unit of length
    max_round_trip: float = math.inf
    hub: str = ""  # where its tours start; by default, at any hub
    end: str = ""  # a hub, or OPEN; by default, where the tour started
    trips: float | None = None  # by default, the problem's
    kind: str = ""  # of a single named ship, the class that its list gives it
    # With either of these, `speed` is the one at which `fuel_at_sea` is stated.
    min_speed: float | None = None
    max_speed: float | None = None

    @property
    def speeds(self) -> Limits:
        """An end that is left out is `speed`. Without any speed, both are 0."""
        design = self.speed or 0
        low = self.min_speed or min(design, self.max_speed or design)
        return Limits(low, self.max_speed or max(design, low))

    @property
    def is_paid_by_the_hour(self) -> bool:
        return bool(self.daily_cost or self.fuel_at_sea or self.fuel_in_port)

    @property
    def has_costs(self) -> bool:
        return bool(self.fixed_cost or self.cost_per_mile or self.is_paid_by_the_hour)


class Way(NamedTuple):
    """One of several ways to sail a leg, such as through a canal or round it."""

    length: float
    passages: tuple[str, ...] = ()
    draft: float = math.inf  # the deepest vessel that may take it
