"""What a tour's legs pass, and when by the calendar."""

from datetime import datetime
from itertools import pairwise

from mga.checking.measuring import visits_of
from mga.checking.timetable import Visit
from mga.model.clock import local_time, zone_at
from mga.model.plan import Tour
from mga.model.problem import Problem
from mga.model.zones import zone_name
from mga.sea import passage_title

DAY_AND_TIME = "%a %d %b %H:%M"


def passages_of(problem: Problem, tour: Tour) -> list[list[str]]:
    """For each stop, the canals and straits on the leg that leads to it."""
    table, names = problem.passages, list(enumerate(problem.passage_names))
    legs = (0 if table is None else int(table[leg]) for leg in pairwise(tour.stops))
    passed = [[name for bit, name in names if bits >> bit & 1] for bits in (0, *legs)]
    for place, way in enumerate(tour.ways):
        if way and (table is None or gone_round(problem, tour, place)):
            passed[place] = list(way.passages)
    return passed


def gone_round(problem: Problem, tour: Tour, place: int) -> list[str]:
    """The canals that the leg to a stop does without, though they would shorten it."""
    if problem.ways is None or not tour.ways or not (way := tour.ways[place]):
        return []
    shorter = (one for one in problem.ways[tour.stops[place - 1], tour.stops[place]] if one < way)
    return sorted({name for one in shorter for name in one.passages} - {*way.passages})


def all_passages(problem: Problem, tour: Tour) -> list[str]:
    return list(dict.fromkeys(name for leg in passages_of(problem, tour) for name in leg))


def passage_titles(passages: list[str]) -> str:
    return ", ".join(map(passage_title, passages))


def visits(problem: Problem, tour: Tour) -> list[Visit]:
    """When work begins at each stop, and in which window; nothing for a tour without times."""
    speed = tour.speed or problem.fleet[tour.route.vessel_class].speed
    return visits_of(problem, tour.stops, [call.leg for call in tour.calls], speed)


def waiting_of(problem: Problem, tour: Tour) -> list[float]:
    """The hours at each stop before work can begin."""
    return [round(visit.begins - visit.arrival, 3) for visit in visits(problem, tour)]


def moment_of(problem: Problem, hour: float | None, port: int | None = None) -> datetime | None:
    """The local time without its zone, as a spreadsheet's cell holds it."""
    moment = local_time(problem, hour, port)
    return moment and moment.replace(tzinfo=None)


def dated(
    problem: Problem, hour: float | None, form: str = "%Y-%m-%d %H:%M", port: int | None = None
) -> str:
    """The local time at a port, or else in the schedule's zone. It is empty without a start."""
    return f"{moment:{form}}" if (moment := local_time(problem, hour, port)) else ""


def zone_of(problem: Problem, port: int | None = None) -> str:
    """The name of the zone that `dated` uses, or an empty text if none is known."""
    return zone_name(zone_at(problem, port))


def has_several_zones(problem: Problem) -> bool:
    ports = range(len(problem.ports)) if "time_zone" in problem.port_columns else ()
    return any(zone_of(problem, port) != zone_of(problem) for port in ports)
