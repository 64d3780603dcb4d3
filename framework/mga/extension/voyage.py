"""Computes a tour's loads and times for the rules. Ports have their numbers in the `Problem`."""

import math
from typing import NamedTuple

import numpy as np

from mga.compiling import inlined, kernel
from mga.compiling.records import Ints, wide
from mga.extension.arguments import CLOCK
from mga.foundation.geography import shortest_from_hubs
from mga.foundation.openings import A_MOMENT, MOST_DEPARTURES
from mga.model.clock import clock_changes, zone_at
from mga.model.problem import Floats, Problem
from mga.model.rates import Canals, Engines, canals_of, engines_of, hourly_cost, least_pace


class Calendar(NamedTuple):
    """When calls can be made. All arrays but the last are by port."""

    windows: Floats  # (opens, closes) pairs, padded by repeating the port's last
    period: Floats
    ready: Floats  # when the port's cargo is ready at the hub
    only_at_the_start: Floats
    available: Floats  # by class: from when, and until when


class Voyage(NamedTuple):
    """The problem's data for timing a tour, followed by buffers for the tour being judged."""

    hubs: int
    distances: Floats
    delivery: Floats
    pickup: Floats
    hours: Floats
    calendar: Calendar
    widest: Calendar  # one enclosing window for each port, as stretches use
    has_choices: bool  # some port has more than one window
    has_windows: bool  # the problem has windows or a calendar
    decides_quantities: bool
    engines: Engines | None  # where speeds or ways are chosen
    canals: Canals | None
    clocks: Floats  # by port, its `clock_changes`; empty unless a rule reads the time of day
    # By class:
    pace: Floats  # at the highest speed
    max_hours: Floats
    hourly_cost: Floats
    # By stop of the tour being judged:
    arrivals: Floats
    departures: Floats
    loads: Floats
    delivered: Floats
    picked_up: Floats
    detours: Floats  # of the leg to each stop, beyond the table's distance
    times_of_day: Floats
    weekdays: Floats
    steaming: Floats  # not by stop: the tour's speed, its fuel, and its fuel at sea
    work: Floats  # not by stop: first, the windows that were looked at since the run last asked


_BY_STOP = Voyage._fields[Voyage._fields.index("arrivals") :]


def with_room(voyage: Voyage, stops: int) -> Voyage:
    """A copy with its own buffers for a tour of this many stops, for use by one thread."""
    return voyage._replace(**{key: np.zeros(max(stops, 3)) for key in _BY_STOP})  # type: ignore[arg-type]


def widest_windows(problem: Problem) -> Floats:
    """For each port, a single window that contains every feasible time for a call."""
    windows = np.array([openings.span for openings in problem.openings], float)
    if problem.cargo_ready.any():
        pace = min(map(least_pace, problem.fleet))
        soonest = problem.cargo_ready + pace * shortest_from_hubs(problem.distances, problem.hubs)
        soonest[np.isinf(soonest)] = 0
        windows[:, 0] = np.minimum(np.maximum(windows[:, 0], soonest), windows[:, 1])
    return windows


def calendar_of(problem: Problem) -> Calendar:
    most = max(len(openings.windows) for openings in problem.openings)
    windows = [sorted(one.windows) for one in problem.openings]
    return Calendar(
        np.array([(own + own[-1:] * most)[:most] for own in windows], float),
        np.array([openings.period for openings in problem.openings], float),
        problem.cargo_ready,
        np.array([one.only_at_the_start for one in problem.openings], float),
        np.array([(one.available_from, one.available_until) for one in problem.fleet], float),
    )


def new_voyage(problem: Problem) -> Voyage:
    needs, fleet, calendar = (
        np.array(problem.needs, float).T.copy(),
        problem.fleet,
        calendar_of(problem),
    )
    never, always = 0 * calendar.period, np.array([(0, math.inf)] * len(fleet))
    return Voyage(
        problem.hubs,
        problem.distances,
        needs[0],
        needs[1],
        needs[3],
        calendar,
        Calendar(widest_windows(problem)[:, None, :].copy(), never, never, never, always),
        bool(calendar.windows.shape[1] > 1 or calendar.period.any()),
        problem.has_windows or problem.has_calendar,
        problem.decides_quantities,
        engines_of(problem) if problem.chooses_speeds or problem.ways is not None else None,
        canals_of(problem),
        clocks_of(problem),
        np.array([least_pace(vessel) for vessel in fleet], float),
        np.array([problem.longest_time_of(vessel) for vessel in fleet], float),
        np.array([hourly_cost(problem, vessel) for vessel in fleet], float),
        *np.zeros((len(_BY_STOP), 0)),
    )


def clocks_of(problem: Problem) -> Floats:
    if not any(CLOCK & rule.component.arguments.keys() for rule in problem.own_rules):
        return np.zeros((0, 0, 2))
    zones = [zone_at(problem, port) for port in range(len(problem.ports))]
    changes = {zone: clock_changes(problem, zones.index(zone)) for zone in set(zones)}
    most = max(map(len, changes.values()))
    return np.array([(changes[zone] + changes[zone][-1:] * most)[:most] for zone in zones])


@inlined
def clock_offset_at(clocks: Floats, port: int, hour: float) -> float:
    offset = 0.0
    for change in range(clocks.shape[1]):
        if hour >= clocks[port, change, 0]:
            offset = clocks[port, change, 1]
    return offset


@inlined
def calls_among(voyage: Voyage, ports: Ints) -> int:
    calls = 0
    for place in range(len(ports)):
        calls += ports[place] >= voyage.hubs
    return calls


@inlined
def length_of(voyage: Voyage, stops: Ints) -> float:
    length = 0.0
    for place in range(1, len(stops)):
        length += voyage.distances[stops[place - 1], stops[place]]
    return length


@kernel
def write_loads(voyage: Voyage, stops: Ints, cargo: Floats) -> None:
    """Write each stop's cargo and its load on departure.

    `cargo` is read only if quantities are decided. Otherwise a call handles all its port's cargo.
    """
    still_to_deliver = collected = 0.0
    for place in range(len(stops) - 1, -1, -1):
        port = stops[place]
        delivered, picked_up = voyage.delivery[port], voyage.pickup[port]
        if voyage.decides_quantities:
            delivered, picked_up = cargo[place, 0], cargo[place, 1]
        is_call = port >= voyage.hubs
        voyage.delivered[place], voyage.picked_up[place] = delivered * is_call, picked_up * is_call
        voyage.loads[place] = still_to_deliver
        still_to_deliver = still_to_deliver + delivered if is_call else 0.0
    for place in range(len(stops)):
        collected = collected + voyage.picked_up[place] if stops[place] >= voyage.hubs else 0.0
        voyage.loads[place] += collected


@inlined
def next_window(calendar: Calendar, port: int, hour: float) -> tuple[float, float]:
    """The earliest time from `hour` on at which the port is open, and the end of that window."""
    if calendar.windows.shape[1] == 1 and not calendar.period[port]:
        return max(hour, calendar.windows[port, 0, 0]), calendar.windows[port, 0, 1]
    begins, closes, last, period = math.inf, math.inf, -math.inf, calendar.period[port]
    just_before = hour - min(5e-7, 5e-10 * hour)
    for window in range(calendar.windows.shape[1]):
        start, end = calendar.windows[port, window, 0], calendar.windows[port, window, 1]
        if period and end < math.inf:
            shift = period * math.ceil((just_before - end) / period)
            start, end = start + shift, end + shift
        start, last = max(start, hour), max(last, end)
        if end >= just_before and (start < begins or (start == begins and end > closes)):
            begins, closes = start, end
    return (begins, closes) if begins < math.inf else (hour, last)


@kernel
def write_timetable(
    voyage: Voyage, calendar: Calendar, stops: Ints, vessel: int, pace: float, start: float
) -> tuple[float, float, float]:
    """Write the arrivals and departures. Return the waiting, forward time slack and lateness."""
    clock, waited, leeway, late = start, 0.0, math.inf, 0.0
    voyage.work[0] += len(stops) * calendar.windows.shape[1]
    for place in range(len(stops)):
        port, ready = stops[place], 0.0
        if place:
            leg = min(voyage.distances[stops[place - 1], port], 1e100)
            clock += pace * (leg if voyage.canals is None else leg + voyage.detours[place])
        ahead = place + 1
        while port < voyage.hubs and ahead < len(stops) and stops[ahead] >= voyage.hubs:
            ready, ahead = max(ready, calendar.ready[stops[ahead]]), ahead + 1
        begins, closes = next_window(calendar, wide(port), max(clock, ready))
        if place and calendar.only_at_the_start[port]:
            begins, closes = max(clock, ready), math.inf
        stay = 0.0 if port < voyage.hubs and place == len(stops) - 1 else voyage.hours[port]
        closes = min(closes, calendar.available[vessel, 1] - stay)
        voyage.arrivals[place] = clock if place else begins
        waited += begins - voyage.arrivals[place]
        leeway = min(leeway, waited + max(closes - begins, 0.0))
        late += begins - closes if begins - closes > min(5e-7, 5e-10 * begins) else 0.0
        clock = voyage.departures[place] = begins + stay
    return waited, leeway, late


@kernel
def quickest(
    voyage: Voyage, calendar: Calendar, stops: Ints, vessel: int, pace: float
) -> tuple[float, float, float]:
    """Find the departure time that minimises the duration. Return it, the duration and lateness."""
    start = calendar.available[vessel, 0]
    best_start, least, horizon, period = start, math.inf, -1.0, 0.0
    for place in range(len(stops) if voyage.has_choices else 0):
        port = stops[place]
        horizon = max(horizon, start, calendar.ready[port], calendar.windows[port, -1, 0])
        period = max(period, calendar.period[port])
    horizon += 2 * period  # by then every window has opened, and the pattern has repeated itself
    for trial in range(MOST_DEPARTURES):
        waited, leeway, late = write_timetable(voyage, calendar, stops, vessel, pace, start)
        if late and trial:
            break
        start = voyage.arrivals[0] + min(waited, leeway)
        hours = voyage.departures[len(stops) - 1] - start
        if hours < least - 1e-9:
            best_start, least = start, hours
        if late or waited <= leeway or start > horizon:
            return best_start, least, late
        start += A_MOMENT
    return best_start, least, 0.0
