"""Plans as this program, spreadsheets, TSPLIB and VRPLIB write them."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import compress, groupby
from pathlib import Path
from typing import Any

import numpy as np

from mga.errors import suggest
from mga.model.plan import Handled, Route, decided
from mga.model.problem import HUB, Problem
from mga.readers.columns import find_columns
from mga.readers.ledger import IGNORE, Ledger
from mga.readers.names import clean_name, name_key, places_by_key
from mga.readers.source import Source
from mga.readers.vocabulary import PLAN_CHOICES, PLAN_HEADINGS
from mga.scenario.settings.problem import ProblemSettings, locate_file

Choices = dict[str, float]  # what one row states, or NaN

_FORMAT = 1
_RECOMPUTED = ("call", "leg", "arrival", "departure", "load", "passages", "arrives", "departs")
_TOUR_SECTION = re.compile(r"^[ \t]*TOUR_SECTION[ \t:]*", re.MULTILINE | re.IGNORECASE)
_ROUTE = re.compile(r"[ \t]*Route *#? *(\d{1,9}) *:(.*)", re.IGNORECASE)


def read_plan(
    path: Path,
    problem: Problem,
    settings: ProblemSettings | None = None,
    notes: list[str] | None = None,
) -> list[Route]:
    """The routes as claimed. What they leave out or repeat is for the checker to report."""
    ledger = Ledger(dict.fromkeys(_RECOMPUTED, IGNORE) | ((settings and settings.columns) or {}))
    encoding = settings.encoding if settings else None
    source = Source(*locate_file(Path(), str(path)), encoding, ledger=ledger)
    with source.being_read():
        routes = _PlanFile(source, problem).routes()
    if notes is not None:
        notes += filter(None, (ledger.unused_note(), *source.notes))
    return routes


class _PlanFile:
    def __init__(self, source: Source, problem: Problem) -> None:
        self.source, self.problem = source, problem
        exact = {name: port for port, name in enumerate(problem.ports)}
        aliases = {name_key(a): exact[name] for a, name in problem.aliases.items() if name in exact}
        self.ports = aliases | places_by_key(problem.ports) | exact
        is_open = (problem.service_every, problem.chooses_speeds, *[problem.decides_quantities] * 2)
        self.choices = dict(compress(PLAN_CHOICES.items(), is_open))

    def routes(self) -> list[Route]:
        if self.source.is_json:
            return list(self.from_json())
        if section := _TOUR_SECTION.search(self.source.text):
            return list(self.from_tsplib(section.end()))
        return list(self.from_vrplib()) or list(self.from_table())

    def from_json(self) -> Iterator[Route]:
        plan = self.source.json if isinstance(self.source.json, dict) else {}
        if plan.get("format", _FORMAT) != _FORMAT:
            cause = f"has format {plan['format']!r}, but this version reads {_FORMAT}. Upgrade mga"
            raise self.source.error(cause)
        if not isinstance(plan.get("tours"), list):
            raise self.source.error('a plan needs "tours": a list of {"ports": [...]}')
        for number, tour in enumerate(plan["tours"], 1):
            if not isinstance(tour, dict) or not isinstance(tour.get("ports"), list):
                raise self.source.error(f'tour {number} has no list of "ports"')
            stops = [self._port(str(name)) for name in tour["ports"]]
            route = self._route(stops, str(tour.get("vessel_class") or ""))
            calls = tour.get("calls")
            calls = calls if isinstance(calls, list) and len(calls) == len(stops) else []
            rows = [tour, *(call if isinstance(call, dict) else {} for call in calls)]
            stated = [{key: self._stated(row, key, number) for key in self.choices} for row in rows]
            # Calls that no longer match the tour's ports are left over from before an edit.
            is_current = [row.get("port") for row in rows[1:]] == tour["ports"]
            yield self._sailing(route, stops, stated[:1], stated[1:] * is_current, f"tour {number}")

    def _stated(self, row: dict[str, Any], key: str, tour: int) -> float:
        value = row.get(key)
        if value is not None and not (type(value) in (int, float) and 0 <= value < math.inf):
            raise self.source.error(f'the "{key}" of tour {tour} is {value!r}, not a number from 0')
        return math.nan if value is None else float(value)

    def from_tsplib(self, start: int) -> Iterator[Route]:
        """Each tour is a cycle that may start anywhere, and that parts where it meets the hub."""
        for number, port in self._ports_by_number().items():
            self.ports.setdefault(number, port)
        words = re.split("EOF", self.source.text[start:], flags=re.IGNORECASE)[0].split()
        for is_end, nodes in groupby(words, "-1".__eq__):
            cycle = [] if is_end else [self._port(node) for node in nodes]
            first = cycle.index(HUB) if HUB in cycle else 0
            for is_hub, calls in groupby(cycle[first:] + cycle[:first], HUB.__eq__):
                if not is_hub:
                    yield self._route(list(calls))

    def from_vrplib(self) -> Iterator[Route]:
        """Ports are numbered from the hub's 0. Where vessels are numbered, route k is vessel k."""
        last, numbered = len(self.problem.ports) - 1, self.problem.numbered_vessels
        ports = {str(port): port for port in range(last + 1)}
        for line, text in enumerate(self.source.text.split("\n"), 1):
            if route := _ROUTE.match(text):
                if unknown := [word for word in route[2].split() if word not in ports]:
                    raise self.source.error(f"{unknown[0]!r} is not a port from 1 to {last}", line)
                if numbered and not 1 <= int(route[1]) <= len(numbered):
                    raise self.source.error(f"the vessels are 1 to {len(numbered)}", line)
                vessel = self.problem.fleet[numbered[int(route[1]) - 1]].name if numbered else ""
                yield self._route([ports[word] for word in route[2].split()], vessel, line)

    def from_table(self) -> Iterator[Route]:
        """The order of a tour's rows rules, since people move rows and leave their numbers."""
        headings = PLAN_HEADINGS | self.choices
        columns = find_columns(self.source, headings, lambda found: {"tour", "port"} <= {*found})
        if columns is None:
            raise self.source.unrecognised(
                "is not a plan: plan.json, a table with the columns tour and port, "
                "a TSPLIB tour or a VRPLIB solution"
            )
        stops: dict[str, list[int]] = {}
        classes: dict[str, list[str]] = {}
        lines: dict[str, int] = {}
        choices: dict[str, list[Choices]] = {}
        tour, hubs = "", self.problem.hubs
        for row in columns.rows():
            tour = name_key(columns.cell(row, "tour")) or tour  # an inserted row is often left bare
            if not tour or not columns.cell(row, "port"):
                raise self.source.error(f"this row has no {'port' if tour else 'tour'}", row.line)
            stops.setdefault(tour, []).append(self._port(columns.cell(row, "port"), row.line))
            classes.setdefault(tour, []).append(clean_name(columns.cell(row, "vessel_class")))
            lines.setdefault(tour, row.line)
            chosen = {key: columns.quantity(row, key, f"tour {tour}") for key in self.choices}
            choices.setdefault(tour, []).append(chosen)
        for tour, ports in stops.items():
            # A row moved here from another tour brings its class along, so the hub's rows rule.
            stated = [(port, name) for port, name in zip(ports, classes[tour], strict=True) if name]
            names = [name for port, name in stated if port < hubs] or [name for _, name in stated]
            if len(set(map(name_key, names))) > 1:
                cause = f"tour {tour} has several vessel classes: {', '.join(dict.fromkeys(names))}"
                raise self.source.error(cause, lines[tour])
            route = self._route(ports, names[0] if names else "", lines[tour])
            at_hubs = [row for port, row in zip(ports, choices[tour], strict=True) if port < hubs]
            yield self._sailing(
                route, ports, at_hubs or choices[tour], choices[tour], f"tour {tour}"
            )

    def _sailing(
        self, route: Route, stops: list[int], whole: list[Choices], calls: list[Choices], name: str
    ) -> Route:
        """With the ships and the speed in the rows for the `whole` tour, and each call's cargo."""
        stated: dict[str, Any] = {}
        for key in {"vessels", "speed"} & {*self.choices}:
            values = {row[key] for row in whole if not math.isnan(row[key])}
            if len(values) > 1 or 0 in values or (key == "vessels" and sum(values) % 1):
                listed = " and ".join(f"{value:g}" for value in sorted(values))
                raise self.source.error(f"the {key} of {name} cannot be {listed}")
            for value in values:
                stated[key] = int(value) if key == "vessels" else value
        made = (row for stop, row in zip(stops, calls, strict=False) if stop >= self.problem.hubs)
        cargo = [[row.get(key, math.nan) for key in Handled._fields] for row in made]
        stated |= {} if np.isnan(cargo).all() else {"cargo": cargo}
        return decided(route, **stated) if stated and route.calls else route

    def _ports_by_number(self) -> dict[str, int]:
        """Node 7 is the port P7, if every name ends in a number of its own."""
        endings = [re.search(r"\d*$", name[-12:]) for name in self.problem.ports]
        numbers = {end[0]: port for port, end in enumerate(endings) if end and end[0]}
        return numbers if len(numbers) == len(endings) else {}

    def _port(self, name: str, line: int | None = None) -> int:
        for key in (name, clean_name(name), name_key(clean_name(name))):
            if key in self.ports:
                return self.ports[key]
        hint = suggest(name, self.problem.ports)
        raise self.source.error(f"{name!r} is not one of the ports.{hint}", line)

    def _route(self, stops: Sequence[int], vessel: str = "", line: int | None = None) -> Route:
        problem = self.problem
        if all(stop < problem.hubs for stop in stops):
            return Route(())
        number = self._class_named(vessel, line)
        if problem.hubs == 1:
            is_open = problem.is_open_ended(problem.fleet[number])
            stops = stops[stops[0] == HUB : -1 if stops[-1] == HUB and not is_open else None]
        return Route(tuple(stops), number)

    def _class_named(self, vessel: str, line: int | None) -> int:
        names = [vessel_class.name for vessel_class in self.problem.fleet]
        if len(names) == 1 and not (vessel and names[0]):
            return 0
        kinds = places_by_key([one.kind or one.name for one in self.problem.fleet])
        number = (kinds | places_by_key(names)).get(name_key(vessel))
        if number is None:
            fault = f"{vessel!r} is not a vessel class" if vessel else "a tour has no vessel_class"
            raise self.source.error(f"{fault}.{suggest(vessel, names)}", line)
        return number
