"""The fleet: classes of vessel, and single ships with a name, a place and a time."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from mga.foundation.commitments import Commitment
from mga.foundation.limits import Floats, Limits

OPEN = "open"  # As the `end` of a class, this lets its tours end at their last call.


class VesselClass(NamedTuple):
    """A class of identical vessels. A named ship is a class with a `count` of 1.

    Speed is in distance units an hour, fuel in tonnes a day, and times in hours from the start of
    the schedule.
    """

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
    cost_per_mile: float = 0  # per unit of length, whatever that unit is
    max_round_trip: float = math.inf
    hub: str = ""  # where its tours start; by default, at any hub
    end: str = ""  # a hub, or OPEN; by default, where the tour started
    trips: float | None = None  # the most trips in a tour; if None, `Problem.trips` applies
    kind: str = ""  # for a named ship, the name of the class that it belongs to
    # If either of these is set, `speed` is only the design speed, at which `fuel_at_sea` is stated.
    min_speed: float | None = None
    max_speed: float | None = None
    start_port: str = ""  # where the vessel is when it becomes available
    available_from: float = 0
    available_until: float = math.inf  # its tour must have ended by then
    fuel_price: float | None = None  # these two are by default the problem's
    co2_per_tonne: float | None = None
    co2_price: float = 0  # for each tonne of CO2 that is charged
    commitment: Commitment | None = None  # its part of an earlier plan

    @property
    def speeds(self) -> Limits:
        """The lowest and highest speed. A missing limit defaults to `speed`, or else to 0."""
        design = self.speed or 0
        low = self.min_speed or min(design, self.max_speed or design)
        return Limits(low, self.max_speed or max(design, low))

    @property
    def is_always_available(self) -> bool:
        return not self.available_from and self.available_until == math.inf

    @property
    def is_paid_by_the_hour(self) -> bool:
        return bool(self.daily_cost or self.fuel_at_sea or self.fuel_in_port)

    @property
    def has_costs(self) -> bool:
        return bool(self.fixed_cost or self.cost_per_mile or self.is_paid_by_the_hour)


@dataclass(frozen=True, eq=False)
class Fleet:
    classes: tuple[VesselClass, ...]
    measures: tuple[str, ...]  # the names of the further measures of cargo, such as "t"
    capacities: Floats  # by class and measure; infinite where none is stated

    def numbers_of(self, name: str) -> list[int]:
        """The numbers of the classes whose `name` or `kind` is this name."""
        return [at for at, one in enumerate(self.classes) if name and name in (one.name, one.kind)]
