"""Schedules a tour: its best departure time, and the times of its calls."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from mga.foundation.commitments import Logged
from mga.foundation.openings import A_MOMENT, MOST_DEPARTURES, Openings
from mga.model.problem import exceeds, slack


class Stop(NamedTuple):
    passage: float  # the hours at sea that lead to it
    hours: float  # the duration of the call
    openings: Openings
    ready: float  # the earliest start: the vessel is available and, at a hub, the cargo is too
    until: float = math.inf  # when the vessel stops being available
    due: float = math.inf  # A later arrival has a price.
    logged: Logged | None = None  # its times, if they are settled
    now: float = 0  # No leg that is not logged begins sooner.


class Visit(NamedTuple):
    arrival: float
    begins: float  # when work begins, after any waiting
    departure: float
    closes: float  # the end of the window that is used, or of the last window if the call is late
    latest: float  # the latest beginning that suits both the window and the vessel's availability


def timetable(stops: Sequence[Stop]) -> list[Visit]:
    """The schedule of least duration that meets the windows. Ties go to the earliest departure.

    The departure is delayed for as long as that saves waiting and no call misses its window. With
    several windows a port, later departures that use other windows are tried too. If even the
    earliest departure is late, that late schedule is returned. An hour that is `due` holds the
    departure as a window does, and a ship that is under way has left already.
    """
    if stops[0].logged:
        return _sailing_from(stops, 0.0)
    horizon = max(max(stop.ready, *(opens for opens, _ in stop.openings.windows)) for stop in stops)
    horizon += 2 * max(stop.openings.period for stop in stops)
    best: list[Visit] = []
    start = 0.0
    for _ in range(MOST_DEPARTURES):
        visits, waited, leeway = _sailing_from(stops, start), 0.0, math.inf
        is_late = any(exceeds(visit.begins, visit.latest) for visit in visits)
        is_late |= any(one.arrival > at.due + 1e-6 for one, at in zip(visits, stops, strict=True))
        if best and is_late:
            break
        for visit, stop in zip(visits, stops, strict=True):
            leeway = min(leeway, waited + max(stop.due - visit.arrival, 0))
            waited += visit.begins - visit.arrival
            leeway = min(leeway, waited + max(visit.latest - visit.begins, 0))
        start = visits[0].arrival + min(waited, leeway)
        visits = _sailing_from(stops, start)
        if not best or duration(visits) < duration(best) - 1e-9:
            best = visits
        if is_late or waited <= leeway or start > horizon:
            break
        start += A_MOMENT
    return best


def duration(visits: Sequence[Visit]) -> float:
    return visits[-1].departure - visits[0].arrival


def _sailing_from(stops: Sequence[Stop], start: float) -> list[Visit]:
    visits: list[Visit] = []
    for stop in stops:
        arrival = max(visits[-1].departure, stop.now) + stop.passage if visits else start
        arrival = stop.logged.arrival if stop.logged else arrival
        begins, closes = next_window(stop.openings, max(arrival, stop.ready))
        arrival, latest = arrival if visits else begins, min(closes, stop.until - stop.hours)
        visit = Visit(arrival, begins, begins + stop.hours, closes, latest)
        visits.append(as_logged(visit, stop.logged, stop.now) if stop.logged else visit)
    return visits


def as_logged(visit: Visit, logged: Logged, now: float) -> Visit:
    """What has happened breaks no window, since no plan can change it."""
    if logged.departure is not None:
        visit = visit._replace(**dict(zip(Visit._fields[:3], logged[1:4], strict=True)))  # type: ignore[arg-type]
    return visit._replace(closes=math.inf, latest=math.inf) if visit.begins < now else visit


def next_window(openings: Openings, hour: float) -> tuple[float, float]:
    """The earliest time from `hour` on at which the port is open, and the end of that window."""
    found = []
    for opens, closes in openings.windows:
        if openings.period and closes < math.inf:
            shift = openings.period * math.ceil((hour - closes - slack(hour)) / openings.period)
            found.append((max(opens + shift, hour), closes + shift))
        elif not exceeds(hour, closes):
            found.append((max(opens, hour), closes))
    too_late = hour, max(closes for _, closes in openings.windows)
    return min(found, key=lambda pair: (pair[0], -pair[1]), default=too_late)
