"""Which of a problem's cargo each call of a tour can carry, and on which legs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mga.checking.measuring import trip_from
from mga.model.foundations import foundation_of
from mga.model.lots import ANY_HUB, DELIVERY, PICKUP, Lot, lots_of
from mga.model.problem import Problem

Pool = tuple[int, int, int]  # a port, a direction and a hub: lots that differ in revenue alone
NO_HUB = -2  # as the hub of a pickup that is still aboard when an open tour ends


class Flow(NamedTuple):
    """Cargo between one call of a tour and the hub at one end of that trip."""

    call: int  # among the calls that are not at hubs
    direction: int
    legs: range  # that it is aboard for, each by the stop that it leaves
    pool: Pool
    handling: float  # for each unit


class Flows:
    """A problem's `lots` by pool, and the flows that draw on them."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.lots: dict[Pool, list[Lot]] = {}
        for lot in lots_of(problem):
            self.lots.setdefault(lot[:3], []).append(lot)
        self._tariffs = foundation_of(problem).tariffs.handling * problem.counts_money

    def along(self, stops: Sequence[int]) -> Iterator[Flow]:
        hubs, call = self._problem.hubs, 0
        for start in (place for place, stop in enumerate(stops) if stop < hubs):
            trip = trip_from(self._problem, stops, start)
            end = stops[trip.stop] if trip.stop < len(stops) else NO_HUB
            for place in trip:
                for direction, hub, legs in (
                    (DELIVERY, stops[start], range(start, place)),
                    (PICKUP, end, range(place, trip.stop)),
                ):
                    pool = stops[place], direction, hub
                    if (stops[place], direction, ANY_HUB) in self.lots and (
                        hub != NO_HUB or not self._problem.decides_quantities
                    ):
                        pool = stops[place], direction, ANY_HUB
                    handling = self._tariffs[stops[place]] + self._tariffs[hub] * (hub != NO_HUB)
                    yield Flow(call, direction, legs, pool, float(handling))
                call += 1
