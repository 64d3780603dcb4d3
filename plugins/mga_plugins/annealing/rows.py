"""A plan as a row of stops for each tour, for fleets of one class that sail from one hub.

A row is searched several times faster than a linked tour, and is cheap to put back as it was.
Too much load or length has a price. Time windows are never broken. Where vessels make
several trips, each row is a trip, and a roster gives it a vessel.
"""

from typing import NamedTuple

import numpy as np

from mga.plugin import (
    HUB,
    LENGTH,
    LOAD,
    TIME,
    Floats,
    Instance,
    Ints,
    Record,
    Records,
    inlined,
    new_record,
    record_type,
)
from mga_plugins.annealing.roster import Roster, new_roster

NOWHERE = -1
MOST_CALLS = 200  # of one tour

_STOP = record_type(port=np.uint64, leg=float)  # the leg to the next stop
_TIMED_STOP = record_type(port=np.uint64, leg=float, leaves=float, due=float)
_TRIP_STOP = record_type(port=np.uint64, leg=float, leaves=float, due=float, under_way=float)
_TOUR = record_type(calls=int, load=float, length=float, is_saved=bool, seen=int)
_TOTALS = record_type(
    spared=int,  # the genome's first tours, which stay as they are
    rows=int,  # that have been in use
    sailing=int,
    calls=int,
    saved=int,
    searches=int,
    length=float,
    forgone=float,  # the prizes of the ports that are left out
    breaking=(int, 4),  # how many tours exceed each kind of limit
    rates=(float, 4),  # the price of a unit of each excess, in units of length
)


class Rows(NamedTuple):
    instance: Instance
    vessel: Record
    stops: Records  # by tour: the hub, the calls, and the hub again
    tours: Records
    tour_of: Ints  # by port; NOWHERE for one that is left out or waits
    cargo: Floats  # by port
    totals: Record
    saved: Ints  # the tours that this round has changed
    saved_stops: Records
    saved_tours: Records
    windows: Records | None  # by port
    prizes: Floats | None
    roster: Roster | None


def new_rows(instance: Instance, most_changed: int) -> Rows:
    rules, needs, vessel = instance.rules, instance.needs, instance.classes[0]
    cargo = np.maximum(needs["delivery"], needs["pickup"])
    stop = _TIMED_STOP if rules.windows else _STOP
    tours, windows = min(rules.max_vessels, vessel["count"]), needs if rules.windows else None
    roster = new_roster(instance, tours) if vessel["reloads"] else None
    if roster:
        stop, tours, windows = _TRIP_STOP, len(roster.turns) - tours, needs.copy()
        if not rules.windows:  # all vessels then start at once
            windows["latest"][HUB] = vessel["max_hours"]
    has_prizes = np.isfinite(instance.prizes[1 : rules.ports_of_call + 1]).any()
    room = min(rules.ports_of_call, MOST_CALLS) + 2
    room += (4 - room) % 8  # so that rows do not compete for the same lines of the cache
    return Rows(
        instance,
        vessel,
        np.zeros((tours, room), stop),
        np.zeros(tours, _TOUR),
        np.zeros(len(needs), np.int32),
        cargo,
        new_record(_TOTALS),
        np.zeros(most_changed, np.int32),
        np.zeros((most_changed, room), stop),
        np.zeros(most_changed, _TOUR),
        windows,
        instance.prizes if has_prizes else None,
        roster,
    )


@inlined
def penalty(rows: Rows, load: float, length: float) -> float:
    rates, vessel = rows.totals.rates, rows.vessel
    overload, overlength = (
        max(load - vessel.trip_capacity, 0.0),
        max(length - vessel.max_length, 0.0),
    )
    return float(rates[LOAD] * overload + rates[LENGTH] * overlength)


@inlined
def price_of(rows: Rows, tour: Record) -> float:
    return float(tour.length + penalty(rows, tour.load, tour.length))


@inlined
def lateness_price(rows: Rows) -> float:
    if rows.roster is not None:
        return float(rows.totals.rates[TIME] * rows.roster.totals.late)
    return 0.0


@inlined
def breaking(rows: Rows, kind: int) -> int:
    """How many tours or vessels exceed a kind of limit."""
    if rows.roster is not None and kind == TIME:
        return int(rows.roster.totals.late_vessels)
    return int(rows.totals.breaking[kind])


@inlined
def is_feasible(rows: Rows) -> bool:
    return breaking(rows, LOAD) + breaking(rows, LENGTH) + breaking(rows, TIME) == 0


@inlined
def count_tour(rows: Rows, tour: Record, sign: int) -> None:
    """Add a tour to the totals, or take it from them."""
    totals = rows.totals
    totals.length += sign * tour.length
    totals.calls += sign * tour.calls
    totals.sailing += sign * (tour.calls > 0)
    totals.breaking[LOAD] += sign * (tour.load > rows.vessel.trip_capacity)
    totals.breaking[LENGTH] += sign * (tour.length > rows.vessel.max_length)
