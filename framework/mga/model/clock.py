"""The date and the time of day at a port, for an hour of the schedule."""

import math
from datetime import UTC, datetime, timedelta, tzinfo

from mga.model.problem import HUB, Problem
from mga.model.zones import zone_named

_LAST_HOUR = 1e7  # Later hours, such as infinity, have no date.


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


def zone_at(problem: Problem, port: int | None = None) -> tzinfo | None:
    """A port's own `time_zone`, or else the schedule's zone. None if times have no known zone.

    A `schedule_starts` without a zone is in that of the first hub.
    """
    if problem.schedule_starts is None:
        return None
    common = problem.schedule_starts.tzinfo or _own_zone(problem, HUB)
    return common if common is None or port is None else _own_zone(problem, port) or common


def _own_zone(problem: Problem, port: int) -> tzinfo | None:
    zones = problem.port_columns.get("time_zone")
    return zone_named(str(zones[port])) if zones else None
