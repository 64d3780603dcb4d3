"""The date and the time of day at a port, for an hour of the schedule."""

import math
from datetime import UTC, datetime, timedelta, tzinfo

from mga.foundation.openings import DAY, WEEK
from mga.foundation.zones import zone_named
from mga.model.foundations import foundation_of
from mga.model.problem import HUB, Problem

_LAST_HOUR = 1e7  # Later hours, such as infinity, have no date.
_DAYS_AHEAD = 1100  # Compiled code follows daylight saving for this many days.


def local_time(problem: Problem, hour: float | None, port: int | None = None) -> datetime | None:
    """What the clocks of a port show at an hour of the schedule, to the nearest minute.

    Without a port, the time is in the zone of `schedule_starts`. The result is aware if a zone is
    known, and heeds daylight saving. It is None if the problem has no `schedule_starts`.
    """
    start = problem.schedule_starts
    if start is None or hour is None or not math.fabs(hour) < _LAST_HOUR:
        return None
    elapsed = timedelta(minutes=round(60 * hour))
    if (zone := zone_at(problem)) is None:
        return start + elapsed
    # Python adds to an aware time by its wall clock, so the hours are added in UTC.
    moment = start.replace(tzinfo=zone).astimezone(UTC) + elapsed
    return moment.astimezone(zone_at(problem, port))


def dated(
    problem: Problem, hour: float | None, form: str = "%Y-%m-%d %H:%M", port: int | None = None
) -> str:
    """Format an hour in a port's zone or the schedule's. It is empty without `schedule_starts`."""
    return f"{moment:{form}}" if (moment := local_time(problem, hour, port)) else ""


def zone_at(problem: Problem, port: int | None = None) -> tzinfo | None:
    """A port's own `time_zone`, or else the schedule's zone. None if times have no known zone.

    A `schedule_starts` without a zone is in that of the first hub.
    """
    if problem.schedule_starts is None:
        return None
    common = problem.schedule_starts.tzinfo or _own_zone(problem, HUB)
    return common if common is None or port is None else _own_zone(problem, port) or common


def _own_zone(problem: Problem, port: int) -> tzinfo | None:
    """The zone in the port's `time_zone` column, or None if it has none."""
    name = foundation_of(problem).geography.time_zones[port]
    return zone_named(name) if name else None


def clock_offset(problem: Problem, hour: float, port: int) -> float:
    """The hours to add to a schedule hour to get the port's local hour of the week.

    The week begins on Monday at 00:00, and the sum is to be taken modulo a week. Without
    `schedule_starts`, hour 0 is such a Monday.
    """
    if (local := local_time(problem, hour, port)) is None:
        return 0.0
    minutes = 60 * (DAY * local.weekday() + local.hour) + local.minute - round(60 * hour)
    return minutes % (60 * WEEK) / 60 + local.second / 3600


def clock_changes(problem: Problem, port: int) -> list[tuple[float, float]]:
    """List (first hour, `clock_offset`) for each offset in the schedule's first three years."""
    changes = [(-math.inf, clock_offset(problem, 0, port))]
    for day in range(1, _DAYS_AHEAD if zone_at(problem, port) else 0):
        if (offset := clock_offset(problem, DAY * day, port)) != changes[-1][1]:
            minutes = range(60 * DAY * (day - 1), 60 * DAY * day + 1)
            first = next(at for at in minutes if clock_offset(problem, at / 60, port) == offset)
            changes.append(((first - 0.5) / 60, offset))
    return changes
