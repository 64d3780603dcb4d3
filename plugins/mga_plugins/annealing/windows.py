"""The times of a row of stops, which keeps all its windows."""

import numpy as np

from mga.plugin import Record, Records, inlined
from mga_plugins.annealing.rows import Rows, leg_to, vessel_of


@inlined
def update_times(rows: Rows, tour: int, start: int, end: int) -> None:
    """When each stop is left at the earliest, and reached at the latest, after a change.

    The stops from `start` up to `end` are new. A vessel that waits somewhere ends the effect.
    """
    if rows.windows is not None:
        stops, pace = rows.stops[np.uint64(tour)], vessel_of(rows, rows.tours[np.uint64(tour)]).pace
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
def can_call(rows: Rows, port: int, stops: Records, after: int, pace: float) -> bool:
    """Whether a call after this stop keeps all windows."""
    if rows.windows is not None:
        needs, gaps = rows.windows[np.uint64(port)], rows.instance.distances[np.uint64(port)]
        before, following = stops[np.uint64(after)], stops[np.uint64(after + 1)]
        arrives = before.leaves + pace * leg_to(rows, port, before.port)
        leaves = max(arrives, needs.earliest) + needs.hours
        goes_on = leaves + pace * gaps[following.port] <= following.due
        return bool(arrives <= needs.latest and goes_on)
    return True


@inlined
def can_skip(rows: Rows, stops: Records, start: int, end: int, pace: float) -> bool:
    """Whether all windows are kept without these stops. A leg can be longer than a way round."""
    if rows.windows is not None:
        leg = rows.instance.distances[stops[start - 1].port, stops[end].port]
        return bool(stops[start - 1].leaves + pace * leg <= stops[end].due)
    return True


@inlined
def keeps_windows_with(rows: Rows, tour: int, vessel: Record) -> bool:
    """Whether another class could make a tour's calls in time, from its own hubs."""
    if rows.windows is not None:
        port = np.uint64(vessel.start)
        leaves = rows.windows[port].earliest + rows.windows[port].hours
        for place in range(1, rows.tours[tour].calls + 2):
            is_end, before = place > rows.tours[tour].calls, port
            port = np.uint64(vessel.end) if is_end else rows.stops[tour, place].port
            arrives = leaves + vessel.pace * rows.instance.distances[before, port]
            if arrives > rows.windows[port].latest:
                return False
            leaves = max(arrives, rows.windows[port].earliest) + rows.windows[port].hours
    return True


@inlined
def timely_places(rows: Rows, port: int, stops: Records, hub: int, calls: int) -> tuple[int, int]:
    """The bounds of the stops of a trip that a call could follow, were there no distances."""
    first, end = hub, hub + calls + 1
    if rows.windows is not None:
        needs, end = rows.windows[np.uint64(port)], hub
        for place in range(hub, hub + calls + 1):  # Counting has no branch to mispredict.
            first += stops[np.uint64(place + 1)].due < needs.earliest + needs.hours
            end += stops[np.uint64(place)].leaves <= needs.latest
    return first, end
