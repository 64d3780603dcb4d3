"""Files of rows: plans and distances for a spreadsheet, and plans for other solvers."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path

from mga.model.clock import dated
from mga.model.plan import Handled, Plan, Route, Tour
from mga.model.problem import Floats, Problem
from mga.readers.names import as_text
from mga.report.cargo_figures import stranded_rows
from mga.report.legs import passage_titles, passages_of, zone_of
from mga.storage import write_atomically
from mga.trades import trade_of

OPTIONAL_COLUMNS = (
    "cargo",
    "action",
    "vessel_class",
    "arrival",
    "departure",
    "load",
    "arrives",
    "departs",
    "time_zone",
    "passages",
    "vessels",
    "every",
    "speed",
    "delivered",
    "picked_up",
)


def write_distance_table(path: Path, names: Sequence[str], distances: Floats) -> None:
    """A square table with one decimal, and `inf` where there is no way."""
    guarded = [as_text(name) for name in names]
    rows = (
        [name, *(f"{distance:.1f}" for distance in row.tolist())]
        for name, row in zip(guarded, distances, strict=True)
    )
    _write_csv(path, chain([["port", *guarded]], rows))


def write_plan_table(path: Path, plan: Plan, problem: Problem | None = None) -> None:
    """A row for each stop, with the hub at both ends of each tour."""
    stops = [
        {"tour": str(number), **stop}
        for number, tour in zip(plan.numbers, plan.tours, strict=True)
        for stop in _stops_of(tour, problem)
    ]
    header = ["tour", "call", "port", "leg"]
    header += [column for column in OPTIONAL_COLUMNS if any(stop.get(column) for stop in stops)]
    _write_csv(path, [header, *([stop.get(column, "") for column in header] for stop in stops)])


def _stops_of(tour: Tour, problem: Problem | None) -> Iterator[dict[str, str]]:
    passages = passages_of(problem, tour) if problem else []
    choices = trade_of(problem).choices(problem) if problem else ()
    duties = trade_of(problem).duties(problem, tour) if problem else []
    for place, call in enumerate(tour.calls):
        stop = {
            "call": str(place),
            "port": as_text(call.port),
            "leg": _plain(call.leg),
            "vessel_class": tour.vessel_class and as_text(tour.vessel_class),
            "arrival": _plain(call.arrival),
            "departure": _plain(call.departure),
            "load": _plain(call.load),
        }
        if problem:
            port, duty = tour.stops[place], duties[place]
            stop["cargo"] = duty.cargo and as_text(duty.cargo)
            stop["action"] = duty.cargo and duty.kind
            stop["arrives"] = dated(problem, call.arrival, port=port)
            stop["departs"] = dated(problem, call.departure, port=port)
            stop["time_zone"] = stop["arrives"] and zone_of(problem, port)
            stop["passages"] = passage_titles(passages[place])
            stop["vessels"] = str(tour.vessels) if "vessels" in choices else ""
            stop["every"] = _plain(tour.every) if "every" in choices else ""
            stop["speed"] = _plain(tour.speed)
            is_decided = "cargo" in choices and tour.cargo and tour.stops[place] >= problem.hubs
            for key in Handled._fields:
                stop[key] = _plain(getattr(tour.cargo[place], key) if is_decided else None)
        yield stop
    for row in stranded_rows(problem, tour) if problem else ():
        yield {key: as_text(value) for key, value in row.items() if isinstance(value, str)}


def write_vrplib_solution(path: Path, plan: Plan, problem: Problem | None = None) -> None:
    """Write a VRPLIB solution. That format has no vessel classes, so a last line may add them."""
    routes = _routes(plan, problem)
    # The signs of a tramp's activities tell them from the ports of other solvers' solutions.
    form = "{:+d}" if problem and "cargo-pairs" in problem.rules else "{:d}"
    lines = [
        f"Route #{number}: {' '.join(map(form.format, route.calls))}".rstrip()
        for number, route in enumerate(routes, 1)
    ]
    lines.append(f"Cost {_plain(plan.value)}")
    classes = tuple(route.vessel_class for route in routes)
    if problem:  # A ship of an earlier plan goes by the class that it was split from.
        names = [vessel.name for vessel in problem.fleet]
        classes = tuple(
            names.index(names[at]) if problem.fleet[at].commitment else at for at in classes
        )
    numbered = tuple(problem.numbered_vessels) if problem else ()
    is_needed = bool(numbered) or any(classes) or bool(problem and len(problem.fleet) > 1)
    if is_needed and classes != numbered:
        lines.append(f"Classes: {' '.join(str(number + 1) for number in classes)}")
    write_atomically(path, "".join(f"{line}\n" for line in lines))


def _routes(plan: Plan, problem: Problem | None) -> list[Route]:
    """If the input numbers its vessels, route k is that of vessel k, and may be empty."""
    if not (problem and problem.numbered_vessels):
        return [tour.route for tour in plan.tours]
    waiting: list[list[Route]] = [[] for _ in problem.fleet]
    for tour in reversed(plan.tours):
        calls, number = tour.route
        if problem.hubs > 1 and len(problem.starts_of(problem.fleet[number])) == 1:
            calls = calls[1 : -1 if calls[-1] < problem.hubs else None] or calls
        waiting[number].append(Route(calls, number))
    vessels = problem.numbered_vessels
    routes = [waiting[one].pop() if waiting[one] else Route((), one) for one in vessels]
    return routes + [route for surplus in waiting for route in surplus]


def _plain(value: float | None) -> str:
    return "" if value is None else f"{value:.12g}"


def _write_csv(path: Path, rows: Iterable[Sequence[str]]) -> None:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    # Without a byte-order mark, Excel takes UTF-8 for the system's own code page.
    write_atomically(path, text.getvalue().encode("utf-8-sig", "backslashreplace"))
