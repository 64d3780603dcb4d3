"""Choosing the class of vessel for a row of stops, and with the class the hubs at its ends."""

import math

import numpy as np
from numpy.random import Generator

from mga.plugin import Record, inlined, kernel, random_below, wide
from mga_plugins.annealing.changes import count_vessel, fit_out, save
from mga_plugins.annealing.rows import (
    NOWHERE,
    Fleet,
    Rows,
    price_of,
    price_of_load,
    price_of_overrun,
    sailing_cost,
)
from mga_plugins.annealing.windows import keeps_windows_with

_CHANGING_ROUNDS = 0.15  # the share of rounds that try other vessels on the ruined tours


@inlined
def has_idle_vessel(fleet: Fleet, vessel: Record) -> bool:
    return bool(fleet.sailing[np.uint64(vessel.pool)] < vessel.count)


@inlined
def class_for_a_new_tour(rows: Rows, fleet: Fleet, port: int, most: float) -> int:
    """The idle class that serves a port alone for least, or NOWHERE if none is under `most`."""
    best = NOWHERE
    for rank in range(len(fleet.by_size) if fleet.least_alone[port] < most else 0):
        vessel = rows.instance.classes[fleet.by_size[rank]]
        load = max(rows.instance.needs[port].delivery, rows.instance.needs[port].pickup)
        price = fleet.alone[port, vessel.number] + price_of_load(rows, vessel, load)
        if price < most and has_idle_vessel(fleet, vessel):
            best, most = wide(vessel.number), price
    return best


@inlined
def _price_with(rows: Rows, tour: int, vessel: Record) -> float:
    """A tour's price if this class sailed it, from its own hubs."""
    record, stops, table = rows.tours[tour], rows.stops[tour], rows.instance.distances
    first, last = stops[1], stops[record.calls]
    length = record.length + (table[vessel.start, first.port] - stops[0].leg)
    length += table[last.port, vessel.end] - last.leg
    cost = sailing_cost(rows, vessel, length, record.stay)
    cost += price_of_overrun(rows, vessel, length, record.stay)
    return cost + price_of_load(rows, vessel, record.load)


@kernel
def _can_sail(rows: Rows, tour: int, vessel: Record) -> bool:
    for place in range(1, rows.tours[tour].calls + 1):
        if rows.instance.barred[vessel.number, rows.stops[tour, place].port]:
            return False
    if rows.trips is not None:  # Lateness has a price there.
        return bool(rows.tours[tour].reloads < vessel.trips)
    return keeps_windows_with(rows, tour, vessel)


@kernel
def _change_class(rows: Rows, tour: int, number: int) -> None:
    count_vessel(rows, rows.tours[tour], -1)
    fit_out(rows, tour, number)
    count_vessel(rows, rows.tours[tour], 1)


@inlined
def try_other_vessels(rows: Rows, rng: Generator) -> None:
    """After the ruin, give a tour another class at random, or let two tours trade theirs.

    No single call pays for a larger vessel or another hub, so insertion alone would never try one.
    """
    if rows.fleet is not None:
        fleet, classes = rows.fleet, rows.instance.classes
        if len(fleet.by_size) < 2 or not rows.totals.saved or rng.random() >= _CHANGING_ROUNDS:
            return
        one = wide(rows.saved[random_below(rng, rows.totals.saved)])
        ours = classes[rows.tours[one].vessel]
        wanted = classes[fleet.by_size[random_below(rng, len(fleet.by_size))]]
        is_change = rows.tours[one].calls > 0 and ours.number != wanted.number
        if not (is_change and _can_sail(rows, one, wanted)):
            return
        if has_idle_vessel(fleet, wanted) or ours.pool == wanted.pool:
            _change_class(rows, one, wanted.number)
            return
        other = _tour_of_pool(rows, rng, wanted.pool)
        if other != NOWHERE and _can_sail(rows, other, ours):
            save(rows, other)
            _change_class(rows, one, wanted.number)
            _change_class(rows, other, ours.number)


@inlined
def _tour_of_pool(rows: Rows, rng: Generator, pool: int) -> int:
    """Any tour that has a vessel of this pool, or NOWHERE if all of those are spared."""
    first = random_below(rng, rows.totals.rows)
    for step in range(rows.totals.rows):
        record = rows.tours[(first + step) % rows.totals.rows]
        if record.calls and rows.instance.classes[record.vessel].pool == pool:
            return int((first + step) % rows.totals.rows)
    return NOWHERE


@inlined
def take_cheapest_vessels(rows: Rows) -> float:
    """Give each changed tour the cheapest idle class, or the largest of equals. Return the gain."""
    gain = 0.0
    if rows.fleet is not None and rows.trips is None:
        for index in range(rows.totals.saved if len(rows.fleet.by_size) > 1 else 0):
            tour = wide(rows.saved[index])
            if rows.tours[tour].calls:
                gain += _take_cheapest_vessel(rows, rows.fleet, tour)
    return gain


@kernel
def _take_cheapest_vessel(rows: Rows, fleet: Fleet, tour: int) -> float:
    ours, before = rows.instance.classes[rows.tours[tour].vessel], price_of(rows, rows.tours[tour])
    best, least = wide(ours.number), math.inf
    for rank in range(len(fleet.by_size)):
        vessel = rows.instance.classes[fleet.by_size[rank]]
        if vessel.pool == ours.pool or has_idle_vessel(fleet, vessel):
            price = _price_with(rows, tour, vessel)
            is_cheaper = price < least and price <= before
            if is_cheaper and (vessel.number == ours.number or _can_sail(rows, tour, vessel)):
                best, least = wide(vessel.number), price
    if best == ours.number:
        return 0.0
    _change_class(rows, tour, best)
    return before - price_of(rows, rows.tours[tour])
