"""The sailing schedule for customers: which ship is where and when, and nothing of money."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from mga.foundation.openings import DAY, WEEK
from mga.model.plan import Plan, Tour
from mga.model.problem import Problem
from mga.model.wording import number, tour_name
from mga.report.legs import has_several_zones, zone_of
from mga.report.pages import render
from mga.report.workbook_grid import Book
from mga.sheets import Column, Sheet, times_column

_DATE = "%a %d %b %Y %H:%M"
_ONE_OF_SEVERAL_CALLS = re.compile(r" \(\d+(/\d+)?\)$")


class Stay(NamedTuple):
    """A ship's time in one port, whatever it does there."""

    ship: str
    port: int
    arrival: float | None  # None where a voyage begins
    departure: float | None
    onward: str


def has_schedule(plan: Plan) -> bool:
    return any(tour.hours is not None for tour in plan.tours)


def schedule_page(problem: Problem, plan: Plan) -> str:
    ships = _ships(problem, plan)
    zone = "each port's local time" if has_several_zones(problem) else zone_of(problem)
    return render(
        "schedule.html",
        name=problem.name,
        is_draft=not plan.feasible,
        zone=zone,
        is_dated=problem.schedule_starts is not None,
        ships={name: Sheet(*_columns(problem, stays)[1:-1]) for name, stays in ships.items()},
        ports=_by_port(problem, ships),
    )


def schedule_workbook(problem: Problem, plan: Plan) -> bytes:
    book, ships = Book(), _ships(problem, plan)
    book.add_sheet(
        "By ship", Sheet(*_columns(problem, [one for own in ships.values() for one in own]))
    )
    book.add_sheet("By port", _by_port(problem, ships))
    return book.content()


def _ships(problem: Problem, plan: Plan) -> dict[str, list[Stay]]:
    named = ((_name(problem, position, tour), tour) for position, tour in enumerate(plan.tours, 1))
    return {
        name: list(_stays(problem, name, tour)) for name, tour in named if tour.hours is not None
    }


def _name(problem: Problem, position: int, tour: Tour) -> str:
    if not (every := tour.every or problem.service_every):
        return tour_name(position, tour, "Voyage")
    often = "weekly" if every == WEEK else f"every {number(every / DAY)} days"
    return f"{tour_name(position, tour, 'Service')}, {often}"


def _stays(problem: Problem, ship: str, tour: Tour) -> Iterator[Stay]:
    stops = groupby(zip(tour.stops, tour.calls, strict=True), lambda stop: stop[0])
    visits = [(port, [call for _, call in own]) for port, own in stops]
    for at, (port, calls) in enumerate(visits, 1):
        onward = _place(problem, visits[at][0]) if at < len(visits) else ""
        is_start = at == 1 and not (tour.every or problem.hubs)
        arrival = None if is_start and onward else calls[0].arrival
        yield Stay(ship, port, arrival, calls[-1].departure if onward else None, onward)


def _place(problem: Problem, port: int) -> str:
    """A customer need not know that a port's cargo is shared among several calls."""
    name = problem.ports[port]
    whole = _ONE_OF_SEVERAL_CALLS.sub("", name)
    return whole if whole in problem.ports or "/" in name.removeprefix(whole) else name


def _columns(problem: Problem, stays: Sequence[Stay]) -> list[Column]:
    zones = [zone_of(problem, one.port) * has_several_zones(problem) for one in stays]
    return [
        Column("Ship", [one.ship for one in stays], numeric=False),
        Column("Port", [_place(problem, one.port) for one in stays], numeric=False),
        _times(problem, "Arrives", [(one.arrival, one.port) for one in stays]),
        _times(problem, "Departs", [(one.departure, one.port) for one in stays]),
        Column("Time zone", zones, numeric=False),
        Column("Next port", [one.onward for one in stays], numeric=False),
    ]


def _times(problem: Problem, title: str, moments: Sequence[tuple[float | None, int]]) -> Column:
    if problem.schedule_starts:
        return times_column(problem, title, moments, _DATE)
    minutes = (None if hour is None else round(60 * hour) for hour, _ in moments)
    cells = [
        "" if at is None else f"Day {at // 1440 + 1}, {at % 1440 // 60:02}:{at % 60:02}"
        for at in minutes
    ]
    return Column(title, cells, wraps=True)


def _by_port(problem: Problem, ships: dict[str, list[Stay]]) -> Sheet:
    def order(stay: Stay) -> tuple[str, float]:
        return _place(problem, stay.port).casefold(), stay.arrival or stay.departure or 0

    ship, port, *rest = _columns(
        problem, sorted((one for own in ships.values() for one in own), key=order)
    )
    return Sheet(port, ship, *rest)
