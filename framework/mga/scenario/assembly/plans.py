"""Reading a plan and its locks from plan.json, a table, a TSPLIB tour or a VRPLIB solution."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import groupby
from pathlib import Path
from typing import Any

from mga.errors import InputError, some_of
from mga.liner.problem import LinerProblem
from mga.model.delays import commitments_of
from mga.model.locks import Lock
from mga.model.plan import Route
from mga.model.problem import HUB, Problem
from mga.readers.headings import heading_key
from mga.readers.ledger import IGNORE, Ledger
from mga.readers.names import clean_name
from mga.readers.numbers import Exact
from mga.readers.source import Source
from mga.readers.workbook_marks import is_as_written
from mga.readers.workbooks import role_of
from mga.scenario.assembly.from_now import on_their_ships
from mga.scenario.assembly.liner_plans import ServiceTable, with_ways_and_flows
from mga.scenario.assembly.plan_figures import (
    CARGO,
    RECOMPUTED,
    ShownStop,
    ShownTour,
    figure_notes,
)
from mga.scenario.assembly.plan_tables import (
    PlanNames,
    PlanTable,
    open_choices,
    stranded_in,
    with_choices,
)
from mga.scenario.assembly.shown_calls import TIME_KEYS, WRITTEN, ShownCall, ShownVoyage
from mga.scenario.assembly.tramp_plans import ActivityTable, CargoNames
from mga.scenario.settings.problem import ProblemSettings, locate_file
from mga.trades import check
from mga.tramp.problem import TrampProblem

_FORMAT = 1  # This is the version of plan.json that can be read.
# These keys of plan.json are read, or else written by mga, so they are not named as unused.
_TOUR_KEYS = ("ports", "vessel_class", "calls")
_TOUR_FIGURES = (
    *("length", "hours", "vessels", "speed", "utilisation"),
    *("revenue", "cost", "figures", "passages", "number", "stranded"),
)
_CALL_KEYS = ("port", "delivered", "pickedup", *RECOMPUTED)
_TOUR_SECTION = re.compile(r"^[ \t]*TOUR_SECTION[ \t:]*", re.MULTILINE | re.IGNORECASE)
_ROUTE = re.compile(r"[ \t]*Route *#? *(\d{1,9}) *:(.*)", re.IGNORECASE)
_CLASSES = re.compile(r"^Classes:(.*)", re.MULTILINE)
_COST_ALONE = re.compile(r"\s*Cost[: \t]+(?:-?[\d.]+(?:e[-+]?\d+)?|-?inf)\s*", re.IGNORECASE)


def read_plan(
    path: Path,
    problem: Problem,
    settings: ProblemSettings | None = None,
    notes: list[str] | None = None,
    locks: list[Lock] | None = None,
    shown: list[ShownVoyage] | None = None,
) -> list[Route]:
    """Read the routes as they stand. The checker reports any port that is missed or repeated.

    The locks that the plan marks are added to `locks`. What it shows beside each route's stops is
    added to `shown`, and then counts as read.
    """
    has_ships = any(commitments_of(problem))
    compares = notes is not None and shown is None and not has_ships
    with _opened(path, settings, notes, reads_times=shown is not None) as source:
        with source.placing():
            routes = _from_text(source, problem)
            if routes is not None and source.is_json and compares and problem.hubs:
                _note_typed_json(source, problem, routes)
        if routes is None:
            table = _table_in(source, problem)
            routes = list(table.routes())
            voyages = table.voyages()
            if compares:
                table.note_typed_values(routes, _ignored_by(settings))
            elif has_ships and not is_as_written(source.content):
                source.note(
                    "the times of this plan are not read: the starting plan's tell the past"
                )
            if locks is not None:
                locks += table.locks()
        else:
            voyages = (
                map(_voyage_in, source.json["tours"])
                if source.is_json
                else iter([ShownVoyage(0)] * len(routes))
            )
        if shown is not None:
            shown += voyages
        elif has_ships:
            return on_their_ships(problem, routes, [voyage.number for voyage in voyages])
    return routes


def ports_named_in(path: Path, settings: ProblemSettings | None) -> set[str]:
    """Every text of a plan that may be the name of a port."""
    with _opened(path, settings, None) as source:
        if not source.is_json:
            return {clean_name(cell) for row in source.rows() for cell in row.cells}
        tours = source.json.get("tours") if isinstance(source.json, dict) else None
        listed = (
            one for one in (tours if isinstance(tours, list) else ()) if isinstance(one, dict)
        )
        return {name for tour in listed for name in _ports_in(tour)}


def _ports_in(tour: dict[str, Any]) -> list[str]:
    ports = tour["ports"] if isinstance(tour.get("ports"), list) else []
    return [*map(str, ports), *(str(one.get("port")) for one in stranded_in(tour))]


def _voyage_in(tour: dict[str, Any]) -> ShownVoyage:
    """A tour of plan.json. Calls that no longer match its ports are left over from an edit."""
    listed, number = tour.get("calls"), tour.get("number")
    calls = [one for one in listed if isinstance(one, dict)] if isinstance(listed, list) else []
    if [call.get("port") for call in calls] != tour.get("ports"):
        calls = []
    calls += [
        {"delivered": one.get("quantity"), "picked_up": 0} for one in stranded_in(tour)
    ] * bool(calls)
    shown = [
        ShownCall(
            {key: _cell(value) for key, value in call.items() if value is not None},
            f"the call at {call.get('port')}",
        )
        for call in calls
    ]
    return ShownVoyage(number if type(number) is int and number > 0 else 0, shown)


def read_locks(
    path: Path, problem: Problem, settings: ProblemSettings, notes: list[str]
) -> list[Lock]:
    with _opened(path, settings, notes) as source:
        table = _table_in(source, problem)
        if "lock" not in table.columns and not source.sheet:
            raise source.error("has no column `lock`, to mark what is to stay")
        locks = list(table.locks())
        with suppress(InputError):  # A file of locks need not be a plan that could be checked.
            table.note_typed_values(list(table.routes()), _ignored_by(settings))
        return locks


def names_in(problem: Problem) -> PlanNames:
    return CargoNames(problem) if isinstance(problem, TrampProblem) else PlanNames(problem)


def _table_in(source: Source, problem: Problem) -> PlanTable:
    kinds: dict[type, type[PlanTable]] = {TrampProblem: ActivityTable, LinerProblem: ServiceTable}
    return kinds.get(type(problem), PlanTable)(source, names_in(problem))


def _ignored_by(settings: ProblemSettings | None) -> Callable[[str], bool]:
    return Ledger((settings and settings.columns) or {}).ignores


@contextmanager
def _opened(
    path: Path, settings: ProblemSettings | None, notes: list[str] | None, reads_times: bool = False
) -> Iterator[Source]:
    if path.is_dir():
        raise InputError("is a folder. Name the plan in it, such as plan.xlsx", path)
    stated = (settings and settings.columns) or {}
    # These columns are named cell by cell instead, where they differ from the recomputed plan.
    read = (*RECOMPUTED, *CARGO, *WRITTEN, *TIME_KEYS * reads_times)
    ledger = Ledger(dict.fromkeys(read, IGNORE) | stated)
    encoding = settings.encoding if settings else None
    source = Source(*locate_file(Path(), str(path)), encoding, ledger=ledger, role="plan")
    with source.being_read():
        yield source
    ledger.use_sheets(lambda name: bool(source.sheet or role_of(name)))
    if notes is not None:
        notes += [
            note for note in (ledger.unused_note(), *source.notes) if note not in ("", *notes)
        ]


def _from_text(source: Source, problem: Problem) -> list[Route] | None:
    """The routes of plan.json, a TSPLIB tour or a VRPLIB solution, or None for any other file."""
    names = names_in(problem)
    if source.is_json:
        listed = list(_from_json(source, names))
        return with_ways_and_flows(source, listed) if isinstance(problem, LinerProblem) else listed
    if problem.hubs and (section := _TOUR_SECTION.search(source.text)):
        return list(_from_tsplib(source.text[section.end() :], names))
    routes = list(_from_vrplib(source, names))
    return routes if routes or _COST_ALONE.fullmatch(source.text) else None


def _from_json(source: Source, names: PlanNames) -> Iterator[Route]:
    plan = source.json if isinstance(source.json, dict) else {}
    choices = open_choices(names.problem)
    if plan.get("format", _FORMAT) != _FORMAT:
        cause = f"has format {plan['format']!r}, but this version reads {_FORMAT}. Upgrade mga"
        raise source.error(cause)
    if not isinstance(plan.get("tours"), list):
        raise source.error('a plan needs "tours": a list of {"ports": [...]}')
    if isinstance(names, CargoNames):
        names.read_book(plan.get("shipments"))
    for number, tour in enumerate(plan["tours"], 1):
        if isinstance(names, CargoNames):
            route = names.from_json(tour, number)
            speeds = [{key: _stated(source, tour, key, number) for key in choices}]
            yield with_choices(route, speeds, [], f"tour {number}")
            continue
        if not isinstance(tour, dict) or not isinstance(tour.get("ports"), list):
            raise source.error(f'tour {number} has no list of "ports"')
        stops = list(map(names.port, _ports_in(tour)))
        route = names.route(stops, str(tour.get("vessel_class") or ""))
        calls = tour.get("calls")
        calls = calls if isinstance(calls, list) and len(calls) == len(stops) else []
        rows = [tour, *(call if isinstance(call, dict) else {} for call in calls)]
        stated = [{key: _stated(source, row, key, number) for key in choices} for row in rows]
        # Calls that no longer match the tour's ports are left over from before an edit.
        is_current = [row.get("port") for row in rows[1:]] == tour["ports"]
        made = zip(stops, stated[1:] * is_current, strict=False)
        at_ports = [row for stop, row in made if stop >= names.problem.hubs]
        yield with_choices(route, stated[:1], at_ports, f"tour {number}")


def _note_typed_json(source: Source, problem: Problem, routes: list[Route]) -> None:
    """Name the keys and the values of plan.json that were typed, although nothing reads them."""
    names, choices, tours = PlanNames(problem), open_choices(problem), source.json["tours"]
    calls = [
        [call for call in listed if isinstance(call, dict)] if isinstance(listed, list) else []
        for listed in (tour.get("calls") for tour in tours)
    ]
    known = (*_TOUR_KEYS, *choices, *(_TOUR_FIGURES if "feasible" in source.json else ()))
    unread = [key for tour in tours for key in tour if key not in known]
    known = (*_CALL_KEYS, *map(heading_key, choices))
    unread += (
        key for own in calls for call in own for key in call if heading_key(key) not in known
    )
    if unread:
        source.note(f"not used: the keys {some_of([*map(repr, dict.fromkeys(unread))], 12)}")
    measured = iter(check(problem, routes).tours) if any(calls) else iter(())
    shown = []
    for route, tour, own in zip(routes, tours, calls, strict=True):
        now = next(measured, None) if route.calls else None
        # If the totals differ, the tour or the problem has changed, so every figure is out of date.
        is_current = now is not None and all(
            not isinstance(total := tour.get(key), int | float)
            or math.isclose(total, getattr(now, key) or 0, rel_tol=1e-6)
            for key in ("length", "hours")
        )
        if not is_current or [call.get("port") for call in own] != tour["ports"]:
            own = [{}] * len(tour["ports"])
        stops = zip(tour["ports"], own, strict=True)
        shown.append(
            ShownTour(route, [ShownStop(names.port(str(at)), _cells(call)) for at, call in stops])
        )
    for note in figure_notes(problem, shown):
        source.note(note)


def _cells(call: dict[str, Any]) -> dict[str, str]:
    """The recomputed values of a call in plan.json, as a table's cells would hold them."""
    stated = {key: value for key, value in call.items() if value not in (None, "", [])}
    return {key: _cell(value) for key, value in stated.items() if heading_key(key) in RECOMPUTED}


def _cell(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return Exact(value) if type(value) is float and math.isfinite(value) else str(value)


def _stated(source: Source, row: dict[str, Any], key: str, tour: int) -> float:
    value = row.get(key)
    if value is not None and not (type(value) in (int, float) and 0 <= value < math.inf):
        raise source.error(f'the "{key}" of tour {tour} is {value!r}, not a number from 0')
    return math.nan if value is None else float(value)


def _from_tsplib(text: str, names: PlanNames) -> Iterator[Route]:
    """A TSPLIB tour is a cycle that may start anywhere. It is cut into routes at the hub."""
    for number, port in _ports_by_number(names.problem).items():
        names.ports.setdefault(number, port)
    words = re.split("EOF", text, flags=re.IGNORECASE)[0].split()
    for is_end, nodes in groupby(words, "-1".__eq__):
        cycle = [] if is_end else [names.port(node) for node in nodes]
        first = cycle.index(HUB) if HUB in cycle else 0
        for is_hub, calls in groupby(cycle[first:] + cycle[:first], HUB.__eq__):
            if not is_hub:
                yield names.route(list(calls))


def _ports_by_number(problem: Problem) -> dict[str, int]:
    """Map node 7 to the port P7 and so on, provided that every name ends in a different number."""
    endings = [re.search(r"\d*$", name[-12:]) for name in problem.ports]
    numbers = {end[0]: port for port, end in enumerate(endings) if end and end[0]}
    return numbers if len(numbers) == len(endings) else {}


def _from_vrplib(source: Source, names: PlanNames) -> Iterator[Route]:
    """Read a VRPLIB solution, in which the hub is port 0.

    A line `Classes:` gives each route's class, from 1. Without it, route k is vessel k where the
    problem's file numbers its vessels.
    """
    problem = names.problem
    numbered = problem.numbered_vessels
    if stated := _CLASSES.search(source.text):
        classes = {str(number + 1): number for number in range(len(problem.fleet))}
        if unknown := [word for word in stated[1].split() if word not in classes]:
            raise source.error(f"{unknown[0]!r} is not a class from 1 to {len(classes)}")
        numbered = tuple(classes[word] for word in stated[1].split())
    for line, text in enumerate(source.text.split("\n"), 1):
        if route := _ROUTE.match(text):
            if numbered and not 1 <= int(route[1]) <= len(numbered):
                listed = "`Classes` is for the routes" if stated else "the vessels are"
                raise source.error(f"{listed} 1 to {len(numbered)}", line)
            vessel = problem.fleet[numbered[int(route[1]) - 1]].name if numbered else ""
            with source.placing(line):
                yield names.route(names.from_words(route[2].split()), vessel)
