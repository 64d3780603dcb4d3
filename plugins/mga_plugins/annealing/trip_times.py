"""The times of a row of stops that is one trip of several, and may have to wait for its cargo."""

import math

import numpy as np

from mga.plugin import HUB, TIME, Record, Records, inlined, kernel
from mga_plugins.annealing.roster import (
    NO_SPAN,
    Span,
    assign,
    best_turn,
    lateness_in_place_of,
    retime,
)
from mga_plugins.annealing.rows import NOWHERE, Rows


@kernel
def time_trip(rows: Rows, trip: int) -> None:
    """After a change to its stops. A new trip gets a vessel."""
    if rows.roster is not None and rows.windows is not None:
        turn, calls = rows.roster.turns[trip], rows.tours[trip].calls
        span = _write_times(rows, rows.windows, rows.stops[trip], calls)
        turn.latest_start, turn.hours, turn.earliest_end = span if calls else NO_SPAN
        if turn.vessel != NOWHERE:
            retime(rows.roster, turn.vessel)
        elif calls:
            assign(rows.roster, trip, best_turn(rows.roster, span, 0)[0])


@inlined
def _write_times(rows: Rows, windows: Records, stops: Records, calls: int) -> Span:
    """As if a vessel stood ready for this trip alone."""
    pace, hub, ready = rows.vessel.pace, windows[HUB], windows[HUB].earliest
    for place in range(1, calls + 1):
        ready = max(ready, rows.instance.cargo_ready[stops[np.uint64(place)].port])
    before = stops[0]
    before.leaves, before.under_way = ready + hub.hours, hub.hours
    for place in range(1, calls + 1):
        stop = stops[np.uint64(place)]
        needs = windows[stop.port]
        stop.leaves = max(before.leaves + pace * before.leg, needs.earliest) + needs.hours
        stop.under_way, before = before.under_way + pace * before.leg + needs.hours, stop
    due = hub.latest
    for place in range(calls, -1, -1):
        stop = stops[np.uint64(place)]
        needs = windows[stop.port]
        stop.due = due = min(due - pace * stop.leg - needs.hours, needs.latest)
    return Span(due, before.under_way + pace * before.leg, before.leaves + pace * before.leg)


@inlined
def price_of_delay(rows: Rows, port: int, trip: int, after: int) -> float:
    """To a vessel's other trips, by a call that keeps the windows of its own.

    Infinite if the trip cannot wait for the port's cargo.
    """
    if rows.roster is not None and rows.windows is not None:
        turn, needs = rows.roster.turns[np.uint64(trip)], rows.windows[np.uint64(port)]
        span = _span_with(rows, turn, rows.stops[np.uint64(trip)], after, port, needs)
        if rows.instance.cargo_ready[np.uint64(port)] > span.latest_start:
            return math.inf
        if turn.vessel == NOWHERE:
            return float(rows.totals.rates[TIME] * best_turn(rows.roster, span, 0)[1])
        return float(rows.totals.rates[TIME] * lateness_in_place_of(rows.roster, turn, span))
    return 0.0


@inlined
def _span_with(
    rows: Rows, turn: Record, stops: Records, after: int, port: int, needs: Record
) -> Span:
    pace, gaps = rows.vessel.pace, rows.instance.distances[np.uint64(port)]
    before, following = stops[np.uint64(after)], stops[np.uint64(after + 1)]
    inward, onward = pace * gaps[before.port], pace * gaps[following.port]
    due = min(following.due - onward - needs.hours, needs.latest)
    rest = onward + max(turn.hours - before.under_way - pace * before.leg, 0.0)
    hours = before.under_way + inward + needs.hours + rest
    leaves = max(before.leaves + inward, needs.earliest) + needs.hours
    ready = rows.instance.cargo_ready[np.uint64(port)]
    latest_start = min(due - inward - before.under_way, turn.latest_start)
    return Span(latest_start, hours, max(leaves + rest, ready + hours, turn.earliest_end))
