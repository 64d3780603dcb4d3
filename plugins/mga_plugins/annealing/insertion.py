"""The cheapest place for a port among rows of stops."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mga.plugin import HUB, Record, clearly_less, inlined, kernel, wide
from mga_plugins.annealing.changes import blank_row
from mga_plugins.annealing.loads import hold_of, least_load_with, price_of_peak
from mga_plugins.annealing.rows import (
    NOWHERE,
    Rows,
    leg_to,
    price_of_load,
    price_of_overrun,
    sailing_cost,
    stay_of,
    vessel_of,
)
from mga_plugins.annealing.surcharges import added_surcharge, is_careful, relief_of
from mga_plugins.annealing.trips import (
    can_reload,
    price_of_a_late_trip,
    price_of_delay,
    spare_reloads,
)
from mga_plugins.annealing.vessels import class_for_a_new_tour
from mga_plugins.annealing.windows import can_call, timely_places

_NEIGHBOURS = 14  # whose tours are searched
_SEARCHES_TO_A_FULL_ONE = 8
_BLINK = 0.01  # the chance that a place is overlooked, so that rounds differ


class Place(NamedTuple):
    price: float
    tour: int
    after: int  # the stop
    is_new_trip: bool  # If so, that stop is at a hub, and the vessel returns there from the port.


@kernel
def cheapest_place(rows: Rows, rng: Generator, port: int, most: float) -> Place:
    """Its tour is NOWHERE if there is none for less than `most`.

    The tours that this round has changed are searched, and those of the port's neighbours. Any
    other can come close only on its way from or to the hub, where a look now and then is enough.
    """
    totals, nearest = rows.totals, rows.instance.nearest[port]
    totals.searches += 1
    best = Place(most, NOWHERE, 0, False)
    for index in range(totals.saved):
        if rows.fleet is None or rows.tours[rows.saved[index]].calls:
            best = _best_in(rows, rng, port, wide(rows.saved[index]), best)
    for rank in range(min(_NEIGHBOURS, len(nearest))):
        tour = wide(rows.tour_of[np.uint32(nearest[rank])])
        if tour != NOWHERE and rows.tours[np.uint64(tour)].seen != totals.searches:
            best = _best_in(rows, rng, port, tour, best)
    if totals.searches % _SEARCHES_TO_A_FULL_ONE == 0 or most == math.inf:
        for tour in range(totals.rows):
            if rows.tours[tour].calls and rows.tours[tour].seen != totals.searches:
                best = _best_by_the_hub(rows, rng, port, tour, best)
    best = place_in_a_new_tour(rows, rng, port, _best_listed(rows, port, best))
    if rows.trips is not None:
        return _best_new_trip(rows, port, best)
    return best


@inlined
def place_in_a_new_tour(rows: Rows, rng: Generator, port: int, best: Place) -> Place:
    tour = _new_tour_for(rows, port, best.price)
    if tour == NOWHERE:
        return best
    return _best_listed(rows, port, _best_in(rows, rng, port, tour, best))


@inlined
def _shortlist(rows: Rows, tour: int, after: int, price: float) -> None:
    """List a place for judging. The price is that without surcharges."""
    if rows.judging is not None:
        listed, care = rows.judging.shortlist, rows.judging.care
        least = price - relief_of(rows, rows.tours[np.uint64(tour)])
        if care.listed < len(listed) or least < listed[-1].least:
            rank = min(care.listed, len(listed) - 1)
            care.listed = rank + 1
            while rank and listed[rank - 1].least > least:
                listed[rank], rank = listed[rank - 1], rank - 1
            entry = listed[rank]
            entry.least, entry.price, entry.tour, entry.after = least, price, tour, after


@inlined
def _best_listed(rows: Rows, port: int, best: Place) -> Place:
    """Judge the listed places until none of the rest can be the best, and empty the list."""
    if rows.judging is not None:
        for rank in range(rows.judging.care.listed):
            entry = rows.judging.shortlist[rank]
            if entry.least < best.price:
                price = entry.price + added_surcharge(rows, port, entry.tour, entry.after, False)
                best = Place(price, entry.tour, entry.after, False) if price < best.price else best
        rows.judging.care.listed = 0
    return best


@inlined
def _new_tour_for(rows: Rows, port: int, most: float) -> int:
    """An empty row in which the port might cost less than `most`, or else NOWHERE."""
    if rows.fleet is not None:
        number = class_for_a_new_tour(rows, rows.fleet, port, most)
        return NOWHERE if number == NOWHERE else blank_row(rows, number)
    is_cheap = leg_to(rows, port, HUB) + rows.instance.distances[port, HUB] < most
    return blank_row(rows, wide(0)) if is_cheap else NOWHERE


@inlined
def _best_in(rows: Rows, rng: Generator, port: int, tour: int, best: Place) -> Place:
    record = rows.tours[np.uint64(tour)]
    record.seen, hub = rows.totals.searches, 0
    if record.calls == rows.totals.most_calls:
        return best
    if rows.trips is None:
        return _best_in_trip(rows, rng, port, tour, hub, best)
    while hub <= record.calls:
        best = _best_in_trip(rows, rng, port, tour, hub, best)
        hub += rows.stops[np.uint64(tour), np.uint64(hub)].calls + 1
    return best


@inlined
def _best_in_trip(rows: Rows, rng: Generator, port: int, tour: int, hub: int, best: Place) -> Place:
    record, stops = rows.tours[np.uint64(tour)], rows.stops[np.uint64(tour)]
    hold = hold_of(rows, record, stops[np.uint64(hub)])
    least = _bound(rows, record, best) - _price_anywhere(rows, port, record, hold, 0.0)
    if least <= 0:
        return best
    onward = rows.instance.distances[np.uint64(port)]
    per_mile, after, chosen_detour = _per_mile(rows, record), NOWHERE, 0.0
    first, end = timely_places(rows, port, stops, hub, hold.calls)
    leg_in = leg_to(rows, port, stops[np.uint64(first)].port)
    for place in range(first, end):
        following = stops[np.uint64(place + 1)].port
        leg_out = onward[following]
        detour = leg_in + leg_out - stops[np.uint64(place)].leg
        if per_mile * detour < least:
            price = per_mile * detour + _price_of_place(rows, rng, port, tour, hub, place)
            if price < least and is_careful(rows) and rows.instance.rules.directed:
                # The order of calls matters, so each place may get another verdict.
                price += _price_anywhere(rows, port, record, hold, detour)
                _shortlist(rows, tour, place, price)
            elif price < least:
                least, after, chosen_detour = price, place, detour
        leg_in = leg_out if rows.inward is None else leg_to(rows, port, following)
    return _better(rows, port, hold, best, Place(least, tour, after, False), chosen_detour)


@inlined
def _bound(rows: Rows, tour: Record, best: Place) -> float:
    """The price, without surcharges, that a place in this tour must beat."""
    bound = best.price
    if rows.judging is not None and rows.judging.care.listed == len(rows.judging.shortlist):
        bound = min(bound, rows.judging.shortlist[-1].least)
    return bound + relief_of(rows, tour)


@inlined
def _best_by_the_hub(rows: Rows, rng: Generator, port: int, tour: int, best: Place) -> Place:
    if rows.trips is not None:  # Such a tour passes hubs anywhere.
        return _best_in(rows, rng, port, tour, best)
    record, stops = rows.tours[tour], rows.stops[tour]
    least = _bound(rows, record, best) - _price_anywhere(rows, port, record, record, 0.0)
    if least <= 0 or record.calls == rows.totals.most_calls:
        return best
    onward = rows.instance.distances[np.uint64(port)]
    per_mile, after, chosen_detour = _per_mile(rows, record), NOWHERE, 0.0
    for place in (0, record.calls):
        detour = (
            leg_to(rows, port, stops[place].port) + onward[stops[place + 1].port] - stops[place].leg
        )
        if per_mile * detour < least:
            price = per_mile * detour + _price_of_place(rows, rng, port, tour, 0, place)
            if price < least:
                least, after, chosen_detour = price, place, detour
    return _better(rows, port, record, best, Place(least, tour, after, False), chosen_detour)


@inlined
def _best_new_trip(rows: Rows, port: int, best: Place) -> Place:
    """The cheapest further trip, to this port alone, by a vessel that already sails."""
    if rows.fleet is not None and rows.fleet.least_trip[port] < best.price:
        for tour in range(rows.totals.rows if spare_reloads(rows) > 0 else 0):
            record, hub = rows.tours[tour], 0
            if can_reload(rows, record) and not rows.instance.barred[record.vessel, port]:
                while hub <= record.calls + 1:
                    price = _price_of_new_trip(rows, port, tour, hub, best.price)
                    best = Place(price, tour, hub, True) if price < best.price else best
                    hub += 1 + (rows.stops[tour, hub].calls if hub <= record.calls else 0)
    return best


@inlined
def _price_of_new_trip(rows: Rows, port: int, tour: int, hub: int, most: float) -> float:
    """Once the price is sure to be at least `most`, the rest of it is not worked out."""
    instance, record, stop = rows.instance, rows.tours[tour], rows.stops[tour, hub]
    vessel, needs = vessel_of(rows, record), instance.needs[port]
    length = record.length + leg_to(rows, port, stop.port) + instance.distances[port, stop.port]
    stay = record.stay + needs.hours + instance.needs[stop.port].hours
    price = sailing_cost(rows, vessel, length, stay) + price_of_overrun(rows, vessel, length, stay)
    price -= sailing_cost(rows, vessel, record.length, record.stay)
    price -= price_of_overrun(rows, vessel, record.length, record.stay)
    price += price_of_load(rows, vessel, max(needs.delivery, needs.pickup))
    if not clearly_less(price, most) or instance.barred[vessel.number, stop.port]:
        return math.inf
    price += price_of_a_late_trip(rows, vessel.pace, stop, port)
    return price + added_surcharge(rows, port, tour, hub, True) if price < most else price


@inlined
def _per_mile(rows: Rows, tour: Record) -> float:
    if rows.fleet is not None:
        return float(rows.fleet.terms[np.uint64(tour.vessel)].per_mile)
    return 1.0


@inlined
def _price_of_place(
    rows: Rows, rng: Generator, port: int, tour: int, hub: int, after: int
) -> float:
    """What a call costs in one place beside its detour, or infinity to pass that place over."""
    record, stops = rows.tours[np.uint64(tour)], rows.stops[np.uint64(tour)]
    vessel, hold = vessel_of(rows, record), hold_of(rows, record, stops[np.uint64(hub)])
    if not can_call(rows, port, stops, after, vessel.pace) or rng.random() < _BLINK:
        return math.inf
    price = price_of_delay(rows, vessel.pace, stops, hub, port, after)
    return price + price_of_peak(rows, vessel, hold, port, stops[np.uint64(after)])


@inlined
def _better(rows: Rows, port: int, hold: Record, best: Place, found: Place, detour: float) -> Place:
    """The better of two places. A careful round only lists the one that was found."""
    if found.after == NOWHERE:
        return best
    tour = rows.tours[np.uint64(found.tour)]
    price = found.price + _price_anywhere(rows, port, tour, hold, detour)
    if is_careful(rows):
        _shortlist(rows, found.tour, found.after, price)
        return best
    return Place(price, found.tour, found.after, False) if price < best.price else best


@inlined
def _price_anywhere(rows: Rows, port: int, tour: Record, hold: Record, detour: float) -> float:
    """The part of a call's price that is the same in all places of a trip, but for the detour."""
    vessel, stay, hours = vessel_of(rows, tour), stay_of(rows, tour), 0.0
    before = price_of_overrun(rows, vessel, tour.length, stay)
    price = price_of_load(rows, vessel, least_load_with(rows, hold, port))
    price -= price_of_load(rows, vessel, hold.load)
    if rows.fleet is not None:
        if rows.instance.barred[np.uint64(tour.vessel), np.uint64(port)]:
            return math.inf
        terms, hours = rows.fleet.terms[np.uint64(tour.vessel)], rows.fleet.hours[np.uint64(port)]
        price += terms.per_hour * hours
        if not tour.calls:  # An empty tour has no price, though its hubs may lie apart.
            price += terms.fixed + terms.per_mile * tour.length + before
    return price + (price_of_overrun(rows, vessel, tour.length + detour, stay + hours) - before)
