"""A plan as a row of stops for each tour, for fleets of one class that sail from one hub.

A row is searched several times faster than a linked tour, and is cheap to put back as it was.
Too much load or length has a price. Time windows are never broken.
"""

from typing import NamedTuple

import numpy as np

from mga.plugin import (
    HUB,
    LENGTH,
    LOAD,
    Floats,
    Instance,
    Ints,
    Record,
    Records,
    copy_array,
    inlined,
    new_record,
    part_of,
    record_type,
    wide,
)

NOWHERE = -1
MOST_CALLS = 200  # of one tour

_STOP = record_type(port=np.uint64, leg=float)  # the leg to the next stop
_TIMED_STOP = record_type(port=np.uint64, leg=float, leaves=float, due=float)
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


def new_rows(instance: Instance, most_changed: int) -> Rows:
    rules, needs, vessel = instance.rules, instance.needs, instance.classes[0]
    cargo = np.maximum(needs["delivery"], needs["pickup"])
    stop = _TIMED_STOP if rules.windows else _STOP
    tours = min(rules.max_vessels, vessel["count"])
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
        needs if rules.windows else None,
        instance.prizes if rules.extended else None,
    )


@inlined
def penalty(rows: Rows, load: float, length: float) -> float:
    rates, vessel = rows.totals.rates, rows.vessel
    overload, overlength = max(load - vessel.capacity, 0.0), max(length - vessel.max_length, 0.0)
    return float(rates[LOAD] * overload + rates[LENGTH] * overlength)


@inlined
def price_of(rows: Rows, tour: Record) -> float:
    return float(tour.length + penalty(rows, tour.load, tour.length))


@inlined
def count_tour(rows: Rows, tour: Record, sign: int) -> None:
    """Add a tour to the totals, or take it from them."""
    totals = rows.totals
    totals.length += sign * tour.length
    totals.calls += sign * tour.calls
    totals.sailing += sign * (tour.calls > 0)
    totals.breaking[LOAD] += sign * (tour.load > rows.vessel.capacity)
    totals.breaking[LENGTH] += sign * (tour.length > rows.vessel.max_length)


@inlined
def _update_times(rows: Rows, tour: int, start: int, end: int) -> None:
    """When each stop is left at the earliest, and reached at the latest, after a change.

    The stops from `start` up to `end` are new. A vessel that waits somewhere ends the effect.
    """
    if rows.windows is not None:
        stops, pace = rows.stops[np.uint64(tour)], rows.vessel.pace
        for place in range(start, rows.tours[np.uint64(tour)].calls + 1):
            before, stop = stops[np.uint64(place - 1)], stops[np.uint64(place)]
            needs = rows.windows[stop.port]
            leaves = max(before.leaves + pace * before.leg, needs.earliest) + needs.hours
            if leaves == stop.leaves and place >= end:
                break
            stop.leaves = leaves
        for place in range(end - 1, 0, -1):
            stop, following = stops[np.uint64(place)], stops[np.uint64(place + 1)]
            needs = rows.windows[stop.port]
            due = min(following.due - pace * stop.leg - needs.hours, needs.latest)
            if due == stop.due and place < start:
                break
            stop.due = due


@inlined
def can_call(rows: Rows, port: int, stops: Records, after: int) -> bool:
    """Whether a call after this stop keeps all windows."""
    if rows.windows is not None:
        needs, gaps = rows.windows[np.uint64(port)], rows.instance.distances[np.uint64(port)]
        before, following = stops[np.uint64(after)], stops[np.uint64(after + 1)]
        arrives = before.leaves + rows.vessel.pace * gaps[before.port]
        leaves = max(arrives, needs.earliest) + needs.hours
        goes_on = leaves + rows.vessel.pace * gaps[following.port] <= following.due
        return bool(arrives <= needs.latest and goes_on)
    return True


@inlined
def can_skip(rows: Rows, stops: Records, start: int, end: int) -> bool:
    """Whether all windows are kept without these stops. A leg can be longer than a way round."""
    if rows.windows is not None:
        leg = rows.instance.distances[stops[start - 1].port, stops[end].port]
        return bool(stops[start - 1].leaves + rows.vessel.pace * leg <= stops[end].due)
    return True


@inlined
def timely_places(rows: Rows, port: int, stops: Records, calls: int) -> tuple[int, int]:
    """The bounds of the stops that a call could follow, were there no distances."""
    first, end = 0, calls + 1
    if rows.windows is not None:
        needs, end = rows.windows[np.uint64(port)], 0
        for place in range(calls + 1):  # counting has no branch to mispredict
            first += stops[np.uint64(place + 1)].due < needs.earliest + needs.hours
            end += stops[place].leaves <= needs.latest
    return first, end


@inlined
def save(rows: Rows, tour: int) -> None:
    """Note a tour as it is, before this round first changes it."""
    totals = rows.totals
    if not rows.tours[tour].is_saved:
        rows.saved[totals.saved], rows.saved_tours[totals.saved] = tour, rows.tours[tour]
        stops = part_of(rows.stops[tour], 0, rows.tours[tour].calls + 2)
        copy_array(stops, rows.saved_stops[totals.saved])
        rows.tours[tour].is_saved = True
        totals.saved += 1


@inlined
def keep_changes(rows: Rows) -> None:
    for index in range(rows.totals.saved):
        tour = rows.tours[rows.saved[index]]
        count_tour(rows, rows.saved_tours[index], -1)
        count_tour(rows, tour, 1)
        tour.is_saved = False
    rows.totals.saved = 0


@inlined
def undo_changes(rows: Rows, moved: Ints) -> None:
    if rows.prizes is not None:
        for index in range(len(moved)):
            rows.tour_of[moved[index]] = NOWHERE
    for index in range(rows.totals.saved):
        tour = wide(rows.saved[index])
        rows.tours[tour] = rows.saved_tours[index]
        stops = part_of(rows.saved_stops[index], 0, rows.tours[tour].calls + 2)
        copy_array(stops, rows.stops[tour])
        for place in range(1, len(stops) - 1):
            rows.tour_of[stops[place].port] = tour
    rows.totals.saved = 0


@inlined
def insert(rows: Rows, port: int, tour: int, after: int) -> None:
    record, gaps = rows.tours[tour], rows.instance.distances[port]
    record.calls += 1
    stops = part_of(rows.stops[tour], 0, record.calls + 2)
    copy_array(part_of(stops, after + 1, len(stops) - 1), part_of(stops, after + 2, len(stops)))
    before, new = stops[after], stops[after + 1]
    new.port, new.leg = port, gaps[stops[after + 2].port]
    record.length += gaps[before.port] + new.leg - before.leg
    before.leg = gaps[before.port]
    record.load += rows.cargo[port]
    rows.tour_of[port] = tour
    _update_times(rows, tour, after + 1, after + 2)


@inlined
def remove(rows: Rows, tour: int, start: int, end: int) -> None:
    """Take out the stops from `start` up to `end`."""
    record = rows.tours[tour]
    stops = part_of(rows.stops[tour], 0, record.calls + 2)
    for place in range(start, end):
        record.length -= stops[place].leg
        record.load -= rows.cargo[stops[place].port]
        rows.tour_of[stops[place].port] = NOWHERE
    before = stops[start - 1]
    leg = rows.instance.distances[before.port, stops[end].port]
    record.length += leg - before.leg
    before.leg = leg
    copy_array(part_of(stops, end, len(stops)), part_of(stops, start, len(stops)))
    record.calls -= end - start
    _update_times(rows, tour, start, start)


@inlined
def blank_row(rows: Rows) -> int:
    """A tour without calls, if the fleet has one more vessel."""
    for tour in range(rows.totals.rows):
        if rows.tours[tour].calls == 0:
            return tour
    if rows.totals.rows == len(rows.tours) - rows.totals.spared:
        return NOWHERE
    tour = wide(rows.totals.rows)
    rows.totals.rows += 1
    record, stops = rows.tours[tour], rows.stops[tour]
    record.calls, record.load, record.length, record.is_saved = 0, 0.0, 0.0, False
    stops[0].port, stops[0].leg, stops[1].port = HUB, 0.0, HUB
    if rows.windows is not None:
        hub = rows.windows[HUB]
        stops[0].leaves, stops[1].due = hub.earliest + hub.hours, hub.latest
    return tour
