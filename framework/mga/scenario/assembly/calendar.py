"""Settling a problem's windows, once its hubs and its distances are known."""

import math
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from mga.errors import some_of
from mga.foundation.openings import DAY, WEEK, Openings
from mga.foundation.zones import zone_name
from mga.model.problem import Problem
from mga.readers.calendars import HOUR, Calendar, offset_of
from mga.readers.contents import Contents
from mga.scenario.assembly.files import Files

# The most hours ahead for which windows are moved with the clocks, and for which they are listed.
_HEEDED, _LISTED = 8 * WEEK, 26 * WEEK


def with_calendar(ports: Contents, files: Files) -> Contents:
    calendar, settings, size = files.ledger.calendar, files.settings, len(ports.names)
    opens, closes = (ports.needs.get(end, np.full(size, np.nan)) for end in ("earliest", "latest"))
    limited = np.flatnonzero((opens > 0) | (closes < math.inf)).tolist()
    openings = list(ports.columns.get("openings", [None] * size))
    if calendar.has_days and not settings.schedule_starts:
        files.notes.append(on_the_start(calendar))
    elif calendar.zone and not calendar.starts:
        files.notes.append(
            f"hours count from midnight in {zone_name(calendar.zone)}. Plans show local times, "
            "and heed summer time, once `schedule_starts` gives a date"
        )
    zones = zip(ports.names, ports.columns.get("time_zone", ()), strict=False)
    if calendar.zone and (lacking := [name for name, zone in zones if zone is None]):
        files.notes.append(f"{zone_name(calendar.zone)} is taken as the zone of {some_of(lacking)}")
    if calendar.repeat and not limited and not any(openings):
        files.notes.append("`windows_repeat` is not used, since no port has a window")
    for port in limited if calendar.repeat else ():
        openings[port] = openings[port] or Openings.of(
            [(opens[port], closes[port])], calendar.repeat
        )
    # A hub's window normally covers the whole round trip. One that closes before other ports open
    # can only be meant for the departure.
    last = np.nanmax([0, *opens[len(ports.hubs) :]])
    slots = [hub for hub in range(len(ports.hubs)) if calendar.has_days and closes[hub] < last]
    for hub in slots:
        own = openings[hub] or Openings.of([(opens[hub], closes[hub])])
        openings[hub] = own._replace(only_at_the_start=True)
    if slots:
        files.notes.append(
            f"the window of {some_of([ports.names[hub] for hub in slots])} closes before other "
            "ports open, so it is taken as the time to start loading, with the return free"
        )
    if not any(openings):
        return ports
    spans = np.array(
        [one.span if one else (opens[at], closes[at]) for at, one in enumerate(openings)]
    )
    needs = {**ports.needs, "earliest": spans[:, 0], "latest": spans[:, 1]}
    return replace(ports, needs=needs, columns={**ports.columns, "openings": openings})


def on_the_start(calendar: Calendar) -> str:
    """The note that says which day was taken as the first, when the scenario names none."""
    start = f"{calendar.starts:%Y-%m-%d}" if calendar.starts else "a Monday"
    start += f" in {zone_name(calendar.zone)}" * bool(calendar.zone)
    return f"hours count from the start of {start}. `schedule_starts` sets another"


def with_clock_changes(problem: Problem, notes: list[str]) -> Problem:
    """Where clocks change during the schedule, list a port's repeating windows one by one.

    Windows repeat after a fixed number of hours, but the day of a change has 23 or 25. The reader
    leaves the zone of each port's windows in the column `window_zone`, which is taken out here.
    """
    columns, start = dict(problem.port_columns), problem.schedule_starts
    if "window_zone" not in columns:
        return problem
    zones, openings = columns.pop("window_zone"), list(problem.openings)
    repeating = [port for port, zone in enumerate(zones) if zone and openings[port].period]
    if start is None or not repeating:
        return replace(problem, port_columns=columns)
    waits = [one.windows[-1][0] for one in openings if not one.period]
    waits += (vessel.available_from for vessel in problem.fleet)
    settled, longest = max([*waits, *problem.cargo_ready]), _longest_tour(problem)
    for zone in dict.fromkeys(zones[port] for port in repeating):
        local, last = start.astimezone(zone), settled + min(longest, _LISTED)
        if (change := _first_change(local, last)) is None:
            continue
        when = f"clocks in {zone} change on {_after(local, change):%Y-%m-%d}"
        if change > settled + _HEEDED:
            notes.append(f"{when}, too far ahead to heed, so later windows are an hour off")
            continue
        notes.append(f"{when}, so windows repeat only until {_after(local, last):%Y-%m-%d}")
        for port in (port for port in repeating if zones[port] == zone):
            openings[port] = _listed(openings[port], local, last)
    changed = [port for port in repeating if not openings[port].period]
    stated, needs = list(columns["openings"]), list(problem.needs)
    for port in changed:
        stated[port], (earliest, latest) = openings[port], openings[port].span
        needs[port] = needs[port]._replace(earliest=earliest, latest=latest)
    return replace(problem, needs=tuple(needs), port_columns=columns | {"openings": stated})


def _longest_tour(problem: Problem) -> float:
    """An upper bound on the hours of any tour, allowing for the longest wait at each call."""
    slowest = min(vessel.speeds.min or math.inf for vessel in problem.fleet)
    legs = problem.distances.max(axis=0, where=np.isfinite(problem.distances), initial=0)
    if problem.ways is not None:
        detours = (way.length for ways in problem.ways.flat for way in ways or ())
        legs = np.maximum(legs, max(detours, default=0))
    stays, waits = [one.hours for one in problem.needs], [one.period for one in problem.openings]
    calls = legs / slowest + stays + waits
    reloads = min(max(map(problem.trips_of, problem.fleet)), len(calls))
    hours = calls.sum() + reloads * calls[: problem.hubs].max()
    return float(2 * WEEK + min(hours, max(map(problem.longest_time_of, problem.fleet))))


def _after(start: datetime, hours: float) -> datetime:
    return (start.astimezone(UTC) + hours * HOUR).astimezone(start.tzinfo)


def _first_change(start: datetime, last: float) -> int | None:
    """The first hour before `last` at which the start's zone has another offset from UTC."""
    days = range(0, math.ceil(min(last, 100 * _LISTED)) + DAY, DAY)
    for day in (day for day in days if offset_of(_after(start, day)) != offset_of(start)):
        hours = range(day - DAY, day + 1)
        return next(hour for hour in hours if offset_of(_after(start, hour)) != offset_of(start))
    return None


def _listed(openings: Openings, start: datetime, last: float) -> Openings:
    """List each repeat of the windows up to hour `last`, keeping its time on the wall clock."""

    def elapsed(hour: float) -> float:
        return hour - offset_of(start + hour * HOUR) + offset_of(start)

    shifts = [openings.period * at for at in range(-1, math.ceil(last / openings.period))]
    pairs = ((opens + by, closes + by) for by in shifts for opens, closes in openings.windows)
    windows = [(elapsed(opens), max(elapsed(opens), elapsed(closes))) for opens, closes in pairs]
    return Openings.of(windows)._replace(only_at_the_start=openings.only_at_the_start)
