"""Computes a tour's loads and times for the rules. Ports have their numbers in the `Problem`."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mga.compiling import inlined, kernel
from mga.compiling.records import Ints, Records, record_type, wide
from mga.extension.arguments import CLOCK
from mga.foundation.commitments import NO_COMMITMENT
from mga.foundation.geography import shortest_from_hubs
from mga.foundation.openings import A_MOMENT, MOST_DEPARTURES
from mga.model.carbon import carbon_zones
from mga.model.clock import clock_changes, zone_at
from mga.model.delays import commitments_of, dues_at, hard_openings, promises_of, soft_windows
from mga.model.foundations import foundation_of
from mga.model.problem import Floats, Problem, needs_timetable
from mga.model.rates import (
    Canals,
    Engines,
    canals_of,
    engines_of,
    free_from,
    hourly_cost,
    least_pace,
    logged_speed,
    prices_whole_tours,
)

# A stop whose times are settled. The length, the pace and the fee are those of the leg to it.
LOGGED = record_type(
    arrival=float, begins=float, departure=float, length=float, pace=float, fee=float
)


class Calendar(NamedTuple):
    """When calls can be made. All arrays but the last are by port."""

    windows: Floats  # (opens, closes) pairs, padded by repeating the port's last
    period: Floats
    ready: Floats  # when the port's cargo is ready at the hub
    only_at_the_start: Floats
    available: Floats  # by class: from when, and until when


class Past(NamedTuple):
    """The logs of the ships that are under way."""

    now: float
    counts: Ints  # by class: how many stops are logged
    stops: Records  # by class and stop; the departure is -1 at a hub where the tour may go on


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
    zones: Floats | None  # by port: 1 in the carbon zone
    dues: Floats | None  # by port: the hour and the rate of its soft window, and of its promise
    past: Past | None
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
    work: Floats  # not by stop: the windows that were looked at, and the delays' cost and hours


_BY_STOP = Voyage._fields[Voyage._fields.index("arrivals") :]


def with_room(voyage: Voyage, stops: int) -> Voyage:
    """A copy with its own buffers for a tour of this many stops, for use by one thread."""
    return voyage._replace(**{key: np.zeros(max(stops, 3)) for key in _BY_STOP})  # type: ignore[arg-type]


def widest_windows(problem: Problem) -> Floats:
    """For each port, a single window that contains every feasible time for a call."""
    windows = np.array([openings.span for openings in hard_openings(problem)], float)
    if problem.cargo_ready.any():
        pace = min(map(least_pace, problem.fleet))
        soonest = problem.cargo_ready + pace * shortest_from_hubs(problem.distances, problem.hubs)
        soonest[np.isinf(soonest)] = 0
        windows[:, 0] = np.minimum(np.maximum(windows[:, 0], soonest), windows[:, 1])
    for number, one in commitments_of(problem):
        _widen_for(
            problem, number, [stop for stop in one.log if stop.departure is not None], windows
        )
    return windows


def _widen_for(problem: Problem, number: int, log: list[Any], windows: Floats) -> None:
    """Let a stretch reach a ship's last logged stop in time, and leave it when the ship does."""
    ports, clock = [problem.ports.index(stop.call) for stop in log], log[-1].departure if log else 0
    windows[ports, 1] = math.inf
    for place in range(len(ports) - 1, -1, -1):
        port = ports[place]
        clock -= problem.needs[port].hours
        windows[port, 0] = clock if port >= problem.hubs else min(windows[port, 0], clock)
        clock -= least_pace(problem.fleet[number]) * problem.distances[ports[place - 1], port]
    if (past := problem.fleet[number].commitment) and past.is_cut_short:
        windows[list(map(problem.ports.index, past.aboard))] = 0, math.inf
        windows[: problem.hubs, 1] = math.inf


def past_of(problem: Problem, legs_of: Callable[[int], Sequence[float]]) -> Past | None:
    """`legs_of` gives the length of each logged leg of a class, by the way that it took."""
    if not (ships := [pair for pair in commitments_of(problem) if pair[1].log]):
        return None
    most, tariffs = max(len(one.fixed) for _, one in ships) + 1, foundation_of(problem).tariffs
    counts, stops = (
        np.zeros(len(problem.fleet), np.int32),
        np.zeros((len(problem.fleet), most), LOGGED),
    )
    for number, one in ships:
        counts[number], left = len(one.fixed) + one.is_cut_short, 0.0
        for place, (stop, length) in enumerate(zip(one.log, [0.0, *legs_of(number)], strict=True)):
            fee = tariffs.fees_for(stop.way.passages, number) if stop.way else 0.0
            pace = 1 / logged_speed(problem.fleet[number], length, stop.arrival - left)
            left = -1.0 if stop.departure is None else stop.departure
            stops[number, place] = stop.arrival, stop.begins, left, length, pace, fee
        stops[number, len(one.log) :] = left, left, left, 0.0, 1.0, 0.0  # No stranded call is made.
    return Past(ships[0][1].now, counts, stops)


def _logged_legs(problem: Problem, number: int) -> list[float]:
    past = problem.fleet[number].commitment or NO_COMMITMENT
    ports = [problem.ports.index(stop.call) for stop in past.log]
    legs = zip(pairwise(ports), past.log[1:], strict=True)
    return [stop.way.length if stop.way else float(problem.distances[leg]) for leg, stop in legs]


def _dues_of(problem: Problem) -> Floats | None:
    if not (needs_timetable(problem) and (soft_windows(problem) or promises_of(problem))):
        return None
    return np.array([dues_at(problem, port) for port in range(len(problem.ports))], float)


def calendar_of(problem: Problem) -> Calendar:
    most = max(len(openings.windows) for openings in problem.openings)
    windows = [sorted(one.windows) for one in hard_openings(problem)]
    return Calendar(
        np.array([(own + own[-1:] * most)[:most] for own in windows], float),
        np.array([openings.period for openings in problem.openings], float),
        problem.cargo_ready,
        np.array([one.only_at_the_start for one in problem.openings], float),
        np.array([(free_from(problem, one), one.available_until) for one in problem.fleet], float),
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
        problem.has_windows or problem.has_calendar or needs_timetable(problem),
        problem.decides_quantities,
        engines_of(problem) if prices_whole_tours(problem) or problem.ways is not None else None,
        canals_of(problem),
        carbon_zones(problem) if needs_timetable(problem) else None,
        _dues_of(problem),
        past_of(problem, partial(_logged_legs, problem)) if problem.hubs else None,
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


@inlined
def _charge_delays(voyage: Voyage, port: int, arrival: float) -> float:
    """Add up the cost and the hours of a late arrival. Return the hours that it has to spare."""
    dues: Any = voyage.dues
    for kind in range(2):
        if arrival > dues[port, kind, 0] + 1e-6:
            voyage.work[1] += dues[port, kind, 1] * (arrival - dues[port, kind, 0])
            voyage.work[2] += arrival - dues[port, kind, 0]
    return float(max(min(dues[port, 0, 0], dues[port, 1, 0]) - arrival, 0.0))


@kernel
def write_timetable(
    voyage: Voyage, calendar: Calendar, stops: Ints, vessel: int, pace: float, start: float
) -> tuple[float, float, float]:
    """Write the arrivals and departures. Return the waiting, forward time slack and lateness."""
    clock, waited, leeway, late = start, 0.0, math.inf, 0.0
    voyage.work[0] += len(stops) * calendar.windows.shape[1]
    if voyage.dues is not None:
        voyage.work[1] = voyage.work[2] = 0.0
    for place in range(len(stops)):
        port, ready = stops[place], 0.0
        if voyage.past is not None:
            clock = ready = max(clock, voyage.past.now)
        if place:
            leg = min(voyage.distances[stops[place - 1], port], 1e100)
            clock += pace * (leg if voyage.canals is None else leg + voyage.detours[place])
        if voyage.past is not None and place < voyage.past.counts[vessel]:
            clock, leeway = voyage.past.stops[vessel, place].arrival, 0.0
        if voyage.dues is not None:
            leeway = min(leeway, waited + _charge_delays(voyage, wide(port), clock))
        if voyage.past is not None and place < voyage.past.counts[vessel]:
            leaves = voyage.past.stops[vessel, place].departure
            if leaves >= 0 or place == len(stops) - 1:
                voyage.arrivals[place] = clock
                clock = voyage.departures[place] = max(leaves, clock)
                continue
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
        is_last = late > 0
        if voyage.dues is not None:
            is_last |= voyage.work[2] > 0
        if is_last and trial:
            break
        if voyage.past is not None:
            is_last |= voyage.past.counts[vessel] > 0
        start = voyage.arrivals[0] + min(waited, leeway)
        hours = voyage.departures[len(stops) - 1] - start
        if hours < least - 1e-9:
            best_start, least = start, hours
        if is_last or waited <= leeway or start > horizon:
            return best_start, least, late
        start += A_MOMENT
    return best_start, least, 0.0
