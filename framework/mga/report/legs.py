"""What a tour's legs pass, and when by the calendar."""

import math
from datetime import datetime, timedelta
from itertools import pairwise

from mga.checking.measuring import visits_of
from mga.checking.timetable import Visit
from mga.model.plan import Tour
from mga.model.problem import Problem
from mga.sea import passage_title

DAY_AND_TIME = "%a %d %b %H:%M"
_LAST_HOUR = 1e7  # later ones have no date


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


def moment_of(problem: Problem, hour: float | None) -> datetime | None:
    """To the nearest minute, if the schedule has a start."""
    if problem.schedule_starts is None or hour is None or not math.fabs(hour) < _LAST_HOUR:
        return None
    return problem.schedule_starts + timedelta(minutes=round(60 * hour))


def dated(problem: Problem, hour: float | None, form: str = "%Y-%m-%d %H:%M") -> str:
    return f"{moment:{form}}" if (moment := moment_of(problem, hour)) else ""
