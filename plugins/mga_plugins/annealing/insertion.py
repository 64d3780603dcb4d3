"""The cheapest place for a port among rows of stops."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mga.plugin import HUB, inlined, kernel, wide
from mga_plugins.annealing.changes import blank_row
from mga_plugins.annealing.rows import MOST_CALLS, NOWHERE, Rows, penalty
from mga_plugins.annealing.trip_times import price_of_delay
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
        best = _best_in(rows, rng, port, wide(rows.saved[index]), best)
    for rank in range(min(_NEIGHBOURS, len(nearest))):
        tour = wide(rows.tour_of[np.uint32(nearest[rank])])
        if tour != NOWHERE and rows.tours[np.uint64(tour)].seen != totals.searches:
            best = _best_in(rows, rng, port, tour, best)
    if totals.searches % _SEARCHES_TO_A_FULL_ONE == 0 or most == math.inf:
        for tour in range(totals.rows):
            best = _best_by_the_hub(rows, rng, port, tour, best)
    if 2 * rows.instance.distances[port, HUB] < best.price:
        tour = blank_row(rows)
        if tour != NOWHERE:
            best = _best_in(rows, rng, port, tour, best)
    return best


@inlined
def _best_in(rows: Rows, rng: Generator, port: int, tour: int, best: Place) -> Place:
    record, gaps = rows.tours[np.uint64(tour)], rows.instance.distances[np.uint64(port)]
    record.seen = rows.totals.searches
    least = best.price - _added_penalty(rows, port, tour, 0.0)
    if least <= 0 or record.calls == MOST_CALLS:
        return best
    stops, after = rows.stops[np.uint64(tour)], NOWHERE
    first, end = timely_places(rows, port, stops, record.calls)
    inward = gaps[stops[np.uint64(first)].port]
    for place in range(first, end):
        onward = gaps[stops[np.uint64(place + 1)].port]
        detour = inward + onward - stops[np.uint64(place)].leg
        if detour < least and can_call(rows, port, stops, place) and rng.random() >= _BLINK:
            detour += price_of_delay(rows, port, tour, place)
            if detour < least:
                least, after = detour, place
        inward = onward
    return _better(rows, port, best, Place(least, tour, after))


@inlined
def _best_by_the_hub(rows: Rows, rng: Generator, port: int, tour: int, best: Place) -> Place:
    record, gaps = rows.tours[tour], rows.instance.distances[np.uint64(port)]
    least = best.price - _added_penalty(rows, port, tour, 0.0)
    if least <= 0 or record.seen == rows.totals.searches or not 0 < record.calls < MOST_CALLS:
        return best
    stops, after = rows.stops[tour], NOWHERE
    for place in (0, record.calls):
        detour = gaps[stops[place].port] + gaps[stops[place + 1].port] - stops[place].leg
        if detour < least and can_call(rows, port, stops, place) and rng.random() >= _BLINK:
            detour += price_of_delay(rows, port, tour, place)
            if detour < least:
                least, after = detour, place
    return _better(rows, port, best, Place(least, tour, after))


@inlined
def _better(rows: Rows, port: int, best: Place, detour: Place) -> Place:
    if detour.after == NOWHERE:
        return best
    price = detour.price + _added_penalty(rows, port, detour.tour, detour.price)
    return Place(price, detour.tour, detour.after) if price < best.price else best


@inlined
def _added_penalty(rows: Rows, port: int, tour: int, detour: float) -> float:
    record = rows.tours[np.uint64(tour)]
    after = penalty(rows, record.load + rows.cargo[np.uint64(port)], record.length + detour)
    return after - penalty(rows, record.load, record.length)
