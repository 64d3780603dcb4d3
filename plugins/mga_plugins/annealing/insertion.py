"""The cheapest place for a port among rows of stops."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mga.plugin import HUB, Record, inlined, kernel, wide
from mga_plugins.annealing.changes import blank_row
from mga_plugins.annealing.loads import least_load_with, price_of_peak
from mga_plugins.annealing.rows import NOWHERE, Rows, leg_to, penalty, stay_of, vessel_of
from mga_plugins.annealing.surcharges import added_surcharge, relief_of
from mga_plugins.annealing.trip_times import price_of_delay
from mga_plugins.annealing.vessels import class_for_a_new_tour
from mga_plugins.annealing.windows import can_call, timely_places

_NEIGHBOURS = 14  # whose tours are searched
_SEARCHES_TO_A_FULL_ONE = 8
_BLINK = 0.01  # the chance that a place is overlooked, so that rounds differ


class Place(NamedTuple):
    price: float
    tour: int
    after: int  # the stop


@kernel
def cheapest_place(rows: Rows, rng: Generator, port: int, most: float) -> Place:
    """Its tour is NOWHERE if there is none for less than `most`.

    The tours that this round has changed are searched, and those of the port's neighbours. Any
    other can come close only on its way from or to the hub, where a look now and then is enough.
    """
    totals, nearest = rows.totals, rows.instance.nearest[port]
    totals.searches += 1
    best = Place(most, NOWHERE, 0)
    for index in range(totals.saved):
        if rows.fleet is None or rows.tours[rows.saved[index]].calls:
            best = _best_in(rows, rng, port, wide(rows.saved[index]), best)
    for rank in range(min(_NEIGHBOURS, len(nearest))):
        tour = wide(rows.tour_of[np.uint32(nearest[rank])])
        if tour != NOWHERE and rows.tours[np.uint64(tour)].seen != totals.searches:
            best = _best_in(rows, rng, port, tour, best)
    if totals.searches % _SEARCHES_TO_A_FULL_ONE == 0 or most == math.inf:
        for tour in range(totals.rows):
            best = _best_by_the_hub(rows, rng, port, tour, best)
    tour = _new_tour_for(rows, port, best.price)
    return best if tour == NOWHERE else _best_in(rows, rng, port, tour, best)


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
    record, stops = rows.tours[np.uint64(tour)], rows.stops[np.uint64(tour)]
    record.seen = rows.totals.searches
    least, relief = best.price - _price_anywhere(rows, port, record, 0.0), relief_of(rows, record)
    if least + relief <= 0 or record.calls == rows.totals.most_calls:
        return best
    onward = rows.instance.distances[np.uint64(port)]
    per_mile, after, chosen_detour = _per_mile(rows, record), NOWHERE, 0.0
    first, end = timely_places(rows, port, stops, record.calls)
    leg_in = leg_to(rows, port, stops[np.uint64(first)].port)
    for place in range(first, end):
        following = stops[np.uint64(place + 1)].port
        leg_out = onward[following]
        detour = leg_in + leg_out - stops[np.uint64(place)].leg
        if per_mile * detour < least + relief:
            price = per_mile * detour + _price_of_place(rows, rng, port, tour, place)
            if price < least:
                least, after, chosen_detour = price, place, detour
        leg_in = leg_out if rows.inward is None else leg_to(rows, port, following)
    return _better(rows, port, best, Place(least, tour, after), chosen_detour)


@inlined
def _best_by_the_hub(rows: Rows, rng: Generator, port: int, tour: int, best: Place) -> Place:
    record, stops = rows.tours[tour], rows.stops[tour]
    least = best.price - _price_anywhere(rows, port, record, 0.0)
    is_open = 0 < record.calls < rows.totals.most_calls and record.seen != rows.totals.searches
    if least <= 0 or not is_open:
        return best
    onward = rows.instance.distances[np.uint64(port)]
    per_mile, after, chosen_detour = _per_mile(rows, record), NOWHERE, 0.0
    for place in (0, record.calls):
        detour = (
            leg_to(rows, port, stops[place].port) + onward[stops[place + 1].port] - stops[place].leg
        )
        if per_mile * detour < least:
            price = per_mile * detour + _price_of_place(rows, rng, port, tour, place)
            if price < least:
                least, after, chosen_detour = price, place, detour
    return _better(rows, port, best, Place(least, tour, after), chosen_detour)


@inlined
def _per_mile(rows: Rows, tour: Record) -> float:
    if rows.fleet is not None:
        return float(rows.fleet.terms[np.uint64(tour.vessel)].per_mile)
    return 1.0


@inlined
def _price_of_place(rows: Rows, rng: Generator, port: int, tour: int, after: int) -> float:
    """What a call costs in one place beside its detour, or infinity to pass that place over."""
    record, stops = rows.tours[np.uint64(tour)], rows.stops[np.uint64(tour)]
    pace = vessel_of(rows, record).pace
    if not can_call(rows, port, stops, after, pace) or rng.random() < _BLINK:
        return math.inf
    price = price_of_delay(rows, port, tour, after) + added_surcharge(rows, port, tour, after)
    return price + price_of_peak(rows, record, port, stops[np.uint64(after)])


@inlined
def _better(rows: Rows, port: int, best: Place, found: Place, detour: float) -> Place:
    if found.after == NOWHERE:
        return best
    price = found.price + _price_anywhere(rows, port, rows.tours[np.uint64(found.tour)], detour)
    return Place(price, found.tour, found.after) if price < best.price else best


@inlined
def _price_anywhere(rows: Rows, port: int, tour: Record, detour: float) -> float:
    """The part of a call's price that is the same in all places of a tour, but for the detour."""
    vessel, stay, hours, price = vessel_of(rows, tour), stay_of(rows, tour), 0.0, 0.0
    before = penalty(rows, vessel, tour.load, tour.length, stay)
    if rows.fleet is not None:
        if rows.instance.barred[np.uint64(tour.vessel), np.uint64(port)]:
            return math.inf
        terms, hours = rows.fleet.terms[np.uint64(tour.vessel)], rows.fleet.hours[np.uint64(port)]
        price = terms.per_hour * hours
        if not tour.calls:  # An empty tour has no price, though its hubs may lie apart.
            price += terms.fixed + terms.per_mile * tour.length + before
    load = least_load_with(rows, tour, port)
    return price + (penalty(rows, vessel, load, tour.length + detour, stay + hours) - before)
