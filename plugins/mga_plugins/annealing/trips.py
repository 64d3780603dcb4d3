"""The loads and times of a row whose vessel makes several trips.

Each trip is timed as if a vessel stood ready for it alone. A vessel that comes too late for a trip
counts as put back to that trip's latest start. This is the time warp of Vidal et al. (2013), and it
has a price.
"""

import math
from typing import NamedTuple

import numpy as np

from mga.plugin import TIME, Record, Records, inlined, kernel, part_of
from mga_plugins.annealing.loads import update_peaks
from mga_plugins.annealing.rows import Rows, is_hub, leg_to, vessel_of


class Span(NamedTuple):
    """The times of a trip, apart from the vessel's other trips."""

    latest_start: float
    hours: float  # without waiting
    earliest_end: float


@kernel
def update_trips(rows: Rows, tour: int, start: int, end: int) -> None:
    """Measure the trips that have a stop from `start` to `end`, and then sum up all trips."""
    record, stops = rows.tours[np.uint64(tour)], rows.stops[np.uint64(tour)]
    vessel, hub = vessel_of(rows, record), 0
    record.reloads, record.overload, record.late = -1, 0.0, 0.0
    if rows.windows is not None:
        stops[0].free = 0.0
    while hub <= record.calls:
        trip = stops[np.uint64(hub)]
        if hub <= end and (hub >= start or hub + trip.calls + 1 >= start):
            _measure(rows, vessel, part_of(stops, hub, record.calls + 2))
        hub += trip.calls + 1
        record.reloads += 1
        record.overload += max(trip.load - vessel.trip_capacity, 0.0)
        if rows.windows is not None:
            record.late += trip.late + max(trip.free - trip.latest_start, 0.0)
            stops[np.uint64(hub)].free = _back(trip.free, _span_of(trip))
    if rows.windows is not None:
        wanted = stops[np.uint64(hub)].wanted = math.inf
        for place in range(record.calls, -1, -1):
            trip = stops[np.uint64(place)]
            if is_hub(rows, trip.port):
                wanted = min(max(wanted, trip.earliest_end) - trip.hours, trip.latest_start)
                trip.wanted = wanted


@inlined
def _measure(rows: Rows, vessel: Record, stops: Records) -> None:
    """Measure the trip that starts at the first of these stops."""
    trip, calls, load = stops[0], 0, 0.0
    while not is_hub(rows, stops[np.uint64(calls + 1)].port):
        calls += 1
        load += rows.cargo[stops[np.uint64(calls)].port]
    trip.calls, trip.load = calls, load
    update_peaks(rows, trip, stops)
    if rows.windows is not None:
        _time(rows, rows.windows, vessel.pace, stops)


@inlined
def _time(rows: Rows, windows: Records, pace: float, stops: Records) -> None:
    trip = before = stops[0]
    hub, last = windows[trip.port], stops[np.uint64(trip.calls + 1)]
    ready = hub.earliest
    for place in range(1, trip.calls + 1):
        ready = max(ready, rows.instance.cargo_ready[stops[np.uint64(place)].port])
    trip.leaves, trip.under_way, late = ready + hub.hours, hub.hours, max(ready - hub.latest, 0.0)
    for place in range(1, trip.calls + 1):
        stop = stops[np.uint64(place)]
        needs, passage = windows[stop.port], pace * before.leg
        late = max(late, before.leaves + passage - needs.latest)
        stop.leaves = max(before.leaves + passage, needs.earliest) + needs.hours
        stop.under_way, before = before.under_way + passage + needs.hours, stop
    trip.hours = before.under_way + pace * before.leg
    trip.earliest_end = before.leaves + pace * before.leg
    due = last.due = windows[last.port].latest
    trip.late = max(late, trip.earliest_end - due)
    for place in range(trip.calls, 0, -1):
        stop = stops[np.uint64(place)]
        needs = windows[stop.port]
        stop.due = due = min(due - pace * stop.leg - needs.hours, needs.latest)
    trip.latest_start = min(due - pace * trip.leg - hub.hours, hub.latest)


@inlined
def _span_of(trip: Record) -> Span:
    return Span(trip.latest_start, trip.hours, trip.earliest_end)


@inlined
def _back(free: float, span: Span) -> float:
    """When a vessel that is free at this hour is back from the trip."""
    return max(min(free, span.latest_start) + span.hours, span.earliest_end)


@inlined
def _lateness(free: float, span: Span, wanted: float) -> float:
    """The lateness of a trip by a vessel that is free at one hour, and wanted back at another."""
    return max(free - span.latest_start, 0.0) + max(_back(free, span) - wanted, 0.0)


@inlined
def price_of_delay(
    rows: Rows, pace: float, stops: Records, hub: int, port: int, after: int
) -> float:
    """The penalty for delaying other trips by a call that keeps the windows of its own trip.

    It is infinite if that trip, which starts at the stop `hub`, cannot wait for the port's cargo.
    """
    if rows.trips is not None and rows.windows is not None:
        trip, needs = stops[np.uint64(hub)], rows.windows[np.uint64(port)]
        before, following = stops[np.uint64(after)], stops[np.uint64(after + 1)]
        inward = pace * leg_to(rows, port, before.port)
        onward = pace * rows.instance.distances[np.uint64(port), following.port]
        due = min(following.due - onward - needs.hours, needs.latest)
        latest_start = min(due - inward - before.under_way, trip.latest_start)
        ready = rows.instance.cargo_ready[np.uint64(port)]
        if ready > latest_start:
            return math.inf
        rest = onward + max(trip.hours - before.under_way - pace * before.leg, 0.0)
        hours = before.under_way + inward + needs.hours + rest
        leaves = max(before.leaves + inward, needs.earliest) + needs.hours
        span = Span(latest_start, hours, max(leaves + rest, ready + hours, trip.earliest_end))
        wanted = stops[np.uint64(hub + trip.calls + 1)].wanted
        added = _lateness(trip.free, span, wanted) - _lateness(trip.free, _span_of(trip), wanted)
        return float(rows.totals.rates[TIME] * added)
    return 0.0


@inlined
def price_of_a_late_trip(rows: Rows, pace: float, hub: Record, port: int) -> float:
    """The penalty for the delay by a further trip, from a stop at a hub to one port and back."""
    if rows.windows is not None:
        home, needs = rows.windows[hub.port], rows.windows[np.uint64(port)]
        outward = home.hours + pace * leg_to(rows, port, hub.port)
        rest = needs.hours + pace * rows.instance.distances[np.uint64(port), hub.port]
        ready = max(home.earliest, rows.instance.cargo_ready[np.uint64(port)])
        begins, due = max(ready + outward, needs.earliest), min(home.latest - rest, needs.latest)
        if begins > due:
            return math.inf
        span = Span(due - outward, outward + rest, begins + rest)
        added = _lateness(hub.free, span, hub.wanted) - max(hub.free - hub.wanted, 0.0)
        return float(rows.totals.rates[TIME] * added)
    return 0.0


@inlined
def lateness_of_run(stops: Records, start: int, end: int, trips: Records) -> float:
    """The lateness added if other `trips` replace a tour's stops from `start` up to `end`.

    All of these begin and end at hubs. `trips` includes the hub at its end.
    """
    free, wanted, added = stops[start].free, stops[end].wanted, 0.0
    for sign, run in ((1, trips), (-1, part_of(stops, start, end + 1))):
        hub, clock = 0, free
        while hub < len(run) - 1:
            added += sign * max(clock - run[hub].latest_start, 0.0)
            hub, clock = hub + run[hub].calls + 1, _back(clock, _span_of(run[hub]))
        added += sign * max(clock - wanted, 0.0)
    return added


@inlined
def start_of_trip(rows: Rows, stops: Records, place: int) -> int:
    """The place of the last stop at a hub, up to this place."""
    hub = 0
    if rows.trips is not None:
        hub = place
        while not is_hub(rows, stops[np.uint64(hub)].port):
            hub -= 1
    return hub


@inlined
def can_reload(rows: Rows, tour: Record) -> bool:
    """Whether the vessel may make one more trip, and its row has room for a reload and a call."""
    has_room = 0 < tour.calls < rows.totals.most_calls - 1
    return bool(has_room and tour.reloads + 1 < vessel_of(rows, tour).trips)


@inlined
def spare_reloads(rows: Rows) -> int:
    """How many more reloads a genome could hold, with this round's changes so far."""
    spare = 0
    if rows.trips is not None:
        spare = rows.trips.most_reloads - rows.totals.reloads
        for index in range(rows.totals.saved):
            spare += rows.saved_tours[index].reloads - rows.tours[rows.saved[index]].reloads
    return spare
