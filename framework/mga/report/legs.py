"""The passages and the local times of a tour's legs, for the reports."""

from datetime import datetime

from mga.checking.timetable import Visit
from mga.foundation.zones import zone_name
from mga.model.clock import local_time, zone_at
from mga.model.foundations import foundation_of
from mga.model.plan import START, Duty, Tour
from mga.model.problem import Problem
from mga.sea import passage_title
from mga.trades import trade_of

DAY_AND_TIME = "%a %d %b %H:%M"


def passages_of(problem: Problem, tour: Tour) -> list[list[str]]:
    """For each stop, the canals and straits on the leg that leads to it."""
    geography = foundation_of(problem).geography
    return [[], *(geography.passages_on(leg, way) for leg, way in tour.legs)]


def all_passages(problem: Problem, tour: Tour) -> list[str]:
    return list(dict.fromkeys(name for leg in passages_of(problem, tour) for name in leg))


def passage_titles(passages: list[str]) -> str:
    return ", ".join(map(passage_title, passages))


def calls_of(problem: Problem, tour: Tour) -> list[tuple[int, Duty]]:
    """The port and the duty of each stop that is no start, reload or end.

    A liner's service has no hub, so its start is a call like any other.
    """
    stops = zip(tour.stops, trade_of(problem).duties(problem, tour), strict=True)
    return [
        (port, duty) for port, duty in stops if duty.is_work or (tour.every and duty.kind == START)
    ]


def visits(problem: Problem, tour: Tour) -> list[Visit]:
    """The times at each stop. The list is empty for a tour without times."""
    return trade_of(problem).visits(problem, tour)


def waiting_of(problem: Problem, tour: Tour) -> list[float]:
    """The hours at each stop before work can begin."""
    return [round(visit.begins - visit.arrival, 3) for visit in visits(problem, tour)]


def moment_of(problem: Problem, hour: float | None, port: int | None = None) -> datetime | None:
    """The local time without its zone, as a spreadsheet's cell holds it."""
    moment = local_time(problem, hour, port)
    return moment and moment.replace(tzinfo=None)


def zone_of(problem: Problem, port: int | None = None) -> str:
    """The name of the zone that `dated` uses, or an empty text if none is known."""
    return zone_name(zone_at(problem, port))


def has_several_zones(problem: Problem) -> bool:
    ports = (port for port, zone in enumerate(foundation_of(problem).geography.time_zones) if zone)
    return any(zone_of(problem, port) != zone_of(problem) for port in ports)
