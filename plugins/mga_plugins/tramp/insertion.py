"""The cheapest places for a cargo's load and discharge among the rows of stops."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mga.plugin import inlined, kernel, wide
from mga_plugins.tramp.rows import NOWHERE, Rows, judged, price_of, ship_of

_BLINK = 0.01  # the chance that a place is overlooked, so that rounds differ


class Place(NamedTuple):
    price: float
    tour: int
    load: int  # the stop after which the cargo is loaded
    discharge: int


@kernel
def cheapest_place(rows: Rows, rng: Generator, cargo: int, most: float) -> Place:
    """Its tour is NOWHERE if there is none for less than `most`."""
    best, home = Place(most, NOWHERE, 0, 0), wide(rows.home_of[cargo])
    may_add_a_ship = rows.totals.sailing < rows.totals.most_sailing
    if home != NOWHERE:
        made = ship_of(rows, home).made
        start = rows.stops[home, made]
        handling = rows.book.handling[2 * cargo + 2, rows.tours[home].ship].cost
        if rows.tours[home].count + 2 < rows.stops.shape[1] and handling < math.inf:
            loaded = Place(handling - start.leg, home, made, made)
            best = _best_discharge(
                rows, rng, cargo, loaded, wide(start.port), start.leaves, 0.0, best
            )
        return best
    idle = NOWHERE  # One idle ship of each class is enough to try.
    for tour in range(0 if rows.book.cargoes[cargo].is_aboard else len(rows.tours)):
        record = rows.tours[tour]
        if not record.count:
            if record.ship == idle or not may_add_a_ship:
                continue
            idle = record.ship
        if record.count + 3 < rows.stops.shape[1]:
            best = _best_in(rows, rng, cargo, tour, best)
    return best


@inlined
def _best_in(rows: Rows, rng: Generator, cargo: int, tour: int, best: Place) -> Place:
    book, record, gene = rows.book, rows.tours[np.uint64(tour)], np.uint64(2 * cargo + 1)
    loading = book.handling[gene, np.uint64(record.ship)]
    handling = loading.cost + book.handling[gene + np.uint64(1), np.uint64(record.ship)].cost
    if handling >= _bound(rows, tour, best):
        return best
    ship, stops, load = ship_of(rows, tour), rows.stops[np.uint64(tour)], book.activities[gene]
    legs, room = book.legs[np.uint64(ship.table)], book.capacities[ship.number, 0] - load.change
    first, last = ship.made, record.count
    while first < last:  # This bisects for the first place at which the next stop can still wait.
        middle = (first + last) >> 1
        if stops[np.uint64(middle + 1)].latest < load.opens + loading.hours:
            first = middle + 1
        else:
            last = middle
    for place in range(first, record.count + 1):
        before = stops[np.uint64(place)]
        if before.leaves > load.closes:
            break
        if before.load <= room:
            leg = legs[before.port, np.uint64(load.port)]
            begins = max(before.leaves + leg.hours, load.opens)
            if begins <= load.closes:
                loaded = Place(handling + leg.cost - before.leg, tour, place, place)
                ends = begins + loading.hours
                best = _best_discharge(rows, rng, cargo, loaded, load.port, ends, load.change, best)
    return best


@inlined
def _best_discharge(
    rows: Rows,
    rng: Generator,
    cargo: int,
    loaded: Place,
    port: int,
    clock: float,
    added: float,
    best: Place,
) -> Place:
    """Sail on from the load, which ends at this port and hour, and try each later place."""
    book, (price, tour, load, _), gene = rows.book, loaded, np.uint64(2 * cargo + 2)
    record, stops, ship = (
        rows.tours[np.uint64(tour)],
        rows.stops[np.uint64(tour)],
        ship_of(rows, tour),
    )
    legs, room = book.legs[np.uint64(ship.table)], book.capacities[ship.number, 0] - added
    discharge, hours = book.activities[gene], book.handling[gene, np.uint64(ship.number)].hours
    for place in range(load, record.count + 1):
        after, onward = stops[np.uint64(place + 1)], legs[np.uint64(port)]
        inward = onward[np.uint64(discharge.port)]
        begins = max(clock + inward.hours, discharge.opens)
        if begins <= discharge.closes:
            outward = legs[np.uint64(discharge.port), after.port]
            arrival = begins + hours + outward.hours
            if arrival <= after.latest:
                delay = max(arrival + after.rest - record.ends, 0.0)
                found = price + inward.cost + outward.cost + ship.hourly_cost * delay
                if found < _bound(rows, tour, best) and rng.random() >= _BLINK:
                    best = _better(rows, cargo, Place(found, tour, load, place), best)
        if place == record.count:
            break
        leg = onward[after.port]
        begins, price = max(clock + leg.hours, after.opens), price + leg.cost
        # So far, the price is that of the detour for the load, which no discharge should lower.
        if begins > after.latest or after.load > room or price >= _bound(rows, tour, best):
            break
        port, clock, price = wide(after.port), begins + after.hours, price - after.leg
    return best


@inlined
def _bound(rows: Rows, tour: int, best: Place) -> float:
    """What a place's price by the tables must be under. Judging the tour can only add to it."""
    if rows.judging is not None:
        record = rows.tours[np.uint64(tour)]
        return float(best.price + price_of(rows, record) - record.estimate)
    return best.price


@inlined
def _better(rows: Rows, cargo: int, found: Place, best: Place) -> Place:
    if rows.judging is not None:
        record, genes, count = rows.tours[found.tour], rows.book.log.genes, 0
        for place in range(record.count + 1):
            genes[count], count = rows.stops[found.tour, place].gene, count + 1
            if place == found.load and rows.home_of[cargo] == NOWHERE:
                genes[count], count = 2 * cargo + 1, count + 1
            if place == found.discharge:
                genes[count], count = 2 * cargo + 2, count + 1
        cost, excess = judged(rows.judging, rows.book, ship_of(rows, found.tour), count - 1)
        price = cost + rows.totals.rate * excess - price_of(rows, record)
        return Place(price, found.tour, found.load, found.discharge) if price < best.price else best
    return found
