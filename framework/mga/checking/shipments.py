"""Works out which cargo each call can handle, and how much of each cargo a plan carries."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from mga.checking.measuring import trip_from
from mga.foundation.cargo import Cargo, Shipment
from mga.foundation.limits import exceeds
from mga.model.foundations import foundation_of
from mga.model.lots import ANY_HUB, DELIVERY, PICKUP, Lot, lots_of
from mga.model.plan import Tour
from mga.model.problem import Problem

# A pool holds the lots that are interchangeable on board: those of one port, direction and hub.
Pool = tuple[int, int, int]
NO_HUB = -2  # stands for the hub of a pickup that is still aboard when an open tour ends


class Flow(NamedTuple):
    """The cargo that moves between one call and the hub at the start or end of its trip."""

    call: int  # its position among the tour's calls, not counting those at hubs
    direction: int
    legs: range  # the legs on which it is aboard, each given by the stop that it leaves
    pool: Pool
    handling: float  # the cost per unit, at the port and the hub together


class Flows:
    """Groups a problem's lots into pools, and finds the flows by which a tour can carry them."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.lots: dict[Pool, list[Lot]] = {}
        for lot in lots_of(problem):
            self.lots.setdefault(lot[:3], []).append(lot)
        self._tariffs = foundation_of(problem).tariffs.handling * problem.counts_money

    def along(self, stops: Sequence[int]) -> Iterator[Flow]:
        """Yield a delivery flow and a pickup flow for each call of a tour."""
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
                    if (stops[place], direction, ANY_HUB) in self.lots and hub != NO_HUB:
                        pool = stops[place], direction, ANY_HUB
                    handling = self._tariffs[stops[place]] + self._tariffs[hub] * (hub != NO_HUB)
                    yield Flow(call, direction, legs, pool, float(handling))
                call += 1

    def handled_by(self, tour: Tour) -> Iterator[tuple[Pool, float]]:
        """Each amount that the tour handles, with the pool that it is taken from."""
        stops = zip(tour.stops, tour.cargo, strict=False)
        cargo = [handled for port, handled in stops if port >= self._problem.hubs]
        along = self.along(tour.stops) if cargo else ()
        return ((flow.pool, cargo[flow.call][flow.direction]) for flow in along)


def best_paid_first(problem: Problem, carried: Mapping[Pool, float]) -> dict[Lot, float]:
    """Divide the amount carried from each pool among its lots, the highest revenue first."""
    rest, amounts = defaultdict(float, carried), {}
    for lot in lots_of(problem):
        amounts[lot] = min(rest[lot[:3]], lot.quantity)
        rest[lot[:3]] -= amounts[lot]
    return amounts


def left_of(offered: float, carried: float) -> float:
    """The amount that is not carried, or 0 if the difference is only a rounding error."""
    return offered - carried if exceeds(offered, carried) else 0.0


def shipments_of(problem: Problem, by_lot: Mapping[Lot, float]) -> tuple[Shipment, ...]:
    """One shipment for each cargo. Transshipped cargo counts only as far as both legs carry it."""
    halves = defaultdict[Cargo, dict[int, tuple[float, float]]](dict)
    for lot, amount in by_lot.items():
        offered, carried = halves[lot.cargo].get(lot.direction, (0.0, 0.0))
        halves[lot.cargo][lot.direction] = offered + lot.quantity, carried + amount

    def shipment(cargo: Cargo) -> Shipment:
        if not (own := halves[cargo].values()):
            return Shipment(cargo, 0.0, cargo.quantity, is_weighed=False)
        carried = min(carried for _, carried in own)
        return Shipment(cargo, carried, left_of(max(own)[0], carried))

    return tuple(map(shipment, foundation_of(problem).cargo))
