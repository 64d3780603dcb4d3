"""Reading a plan and its locks from a table with a row for each stop.

A planner may have moved the rows of a table. plan.xlsx therefore marks the rows at which each tour
starts and ends, and keeps in a hidden column the tour in which each row was written. These tell a
row that was moved from one that was renumbered.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from operator import and_
from typing import Any

import numpy as np

from mga.errors import InputError, some_of, suggest
from mga.model.foundations import foundation_of
from mga.model.locks import Lock, checked_locks
from mga.model.plan import END, RELOAD, START, Handled, Route, decided
from mga.model.problem import HUB, Problem
from mga.readers.columns import EMPTY, Columns, find_columns
from mga.readers.headings import full_key, heading_key
from mga.readers.names import clean_name, name_key, places_by_key
from mga.readers.rows import Row
from mga.readers.source import Source
from mga.readers.vocabulary import (
    KEEP,
    LOCK_WORDS,
    MADE,
    PIN,
    PLAN_CHOICES,
    PLAN_HEADINGS,
)
from mga.readers.workbook_marks import is_as_written
from mga.scenario.assembly.extra_calls import port_of
from mga.scenario.assembly.plan_figures import (
    CARGO,
    RECOMPUTED,
    ShownStop,
    ShownTour,
    cargo_notes,
    figure_notes,
)
from mga.scenario.assembly.shown_calls import WRITTEN, ShownCall, ShownVoyage
from mga.trades import trade_of

# The ships, speed and quantities that one row states. An empty cell is NaN.
Choices = dict[str, float]

ALL_MADE = "made to the end"  # This stands for the mark `made` in the row at which a tour ends.


class PlanNames:
    """Finds the ports and classes that a plan or a lock names, in any spelling.

    Its errors name no file, so that the caller can add the file and the row.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        exact = {name: port for port, name in enumerate(problem.ports)}
        aliases = {
            name_key(a): exact[name]
            for a, name in foundation_of(problem).geography.aliases.items()
            if name in exact
        }
        self.ports = aliases | places_by_key(problem.ports) | exact
        self.classes = places_by_key([one.kind or one.name for one in problem.fleet])
        self.classes |= places_by_key([one.name for one in problem.fleet])

    def port(self, name: str, remedy: str = "") -> int:
        for key in (name, clean_name(name), name_key(clean_name(name))):
            if key in self.ports:
                return self.ports[key]
        if self.problem.hubs and port_of(self.problem, name):
            raise InputError(f"{name!r} is a second call of a plan that was made again: set `now`")
        cause = f"{name!r} is not one of the ports.{suggest(name, self.problem.ports)}"
        raise InputError(f"{cause} {remedy}".rstrip())

    def vessel_class(self, vessel: str) -> int:
        names = [vessel_class.name for vessel_class in self.problem.fleet]
        if len(names) == 1 and not (vessel and names[0]):
            return 0
        if (number := self.classes.get(name_key(vessel))) is None:
            fault = f"{vessel!r} is not a vessel class" if vessel else "a tour has no vessel_class"
            raise InputError(f"{fault}.{suggest(vessel, names)}")
        return number

    def from_words(self, words: Sequence[str]) -> list[int]:
        """The stops of a route in a VRPLIB solution, in which the hub is port 0."""
        last = len(self.problem.ports) - 1
        for word in words:
            if not (re.fullmatch("0|[1-9][0-9]{0,8}", word) and int(word) <= last):
                raise InputError(f"{word!r} is not a port from 1 to {last}")
        return list(map(int, words))

    def named_in_a_lock(self, name: str) -> str:
        return self.problem.ports[self.port(name)]

    def route(self, stops: Sequence[int], vessel: str = "") -> Route:
        """Make a route of these stops.

        With one hub, a route omits the hub at both ends, unless an open tour sails back to it.
        """
        problem = self.problem
        # A tour with no calls sails only if it goes from one hub to another.
        if all(stop < problem.hubs for stop in stops) and len({*stops}) < 2:
            return Route(())
        number = self.vessel_class(vessel)
        if problem.hubs == 1:
            is_open = problem.is_open_ended(problem.fleet[number])
            stops = stops[stops[0] == HUB : -1 if stops[-1] == HUB and not is_open else None]
        return Route(tuple(stops), number)


def stranded_in(tour: dict[str, Any]) -> list[dict[str, Any]]:
    """The calls that a tour of plan.json no longer makes, since its ship drops out."""
    listed = tour.get("stranded")
    rows = listed if isinstance(listed, list) else []
    return [one for one in rows if isinstance(one, dict) and not one.get("picked_up")]


def open_choices(problem: Problem) -> dict[str, str]:
    """The fields that a plan for this problem may state, with their headings."""
    choices = trade_of(problem).choices(problem)
    fields = {*choices, *(Handled._fields if "cargo" in choices else ())}
    return {field: words for field, words in PLAN_CHOICES.items() if field in fields}


def with_choices(route: Route, whole: list[Choices], calls: list[Choices], name: str) -> Route:
    """Add to a route the ships and speed that the rows `whole` state, and the cargo of `calls`."""
    stated: dict[str, Any] = {}
    for key in ("vessels", "speed", "every"):
        values = {row[key] for row in whole if not math.isnan(row.get(key, math.nan))}
        if len(values) > 1 or 0 in values or (key == "vessels" and sum(values) % 1):
            listed = " and ".join(f"{value:g}" for value in sorted(values))
            raise InputError(f"the {key} of {name} cannot be {listed}")
        for value in values:
            stated[key] = int(value) if key == "vessels" else value
    cargo = [[row.get(key, math.nan) for key in Handled._fields] for row in calls]
    stated |= {} if np.isnan(cargo).all() else {"cargo": cargo}
    return decided(route, **stated) if stated and route.calls else route


class PlanTable:
    key = "port"  # the field that says what a row's stop is
    more_headings: Mapping[str, str] = {}
    kinds = "plan.json, a table with the columns tour and port, a TSPLIB tour or a VRPLIB solution"

    def __init__(self, source: Source, names: PlanNames) -> None:
        self.source, self.problem, self.names = source, names.problem, names
        self.choices = open_choices(names.problem)
        headings = {**PLAN_HEADINGS, **self.more_headings, **self.choices}
        columns = find_columns(source, headings, lambda found: {"tour", self.key} <= {*found})
        if columns is None:
            raise source.unrecognised(f"is not a plan: {self.kinds}")
        self.columns, self.tours = columns, rows_by_tour(columns)
        source.idle_columns.update(_hidden_places(columns))

    def routes(self) -> Iterator[Route]:
        for tour, rows in self.tours.items():
            stops, route = self._route(tour, rows)
            stated = [
                {key: self.columns.quantity(row, key, f"tour {tour}") for key in self.choices}
                for row in rows
            ]
            is_hub = [stop < self.problem.hubs for stop in stops]
            at_hubs = [row for row, hub in zip(stated, is_hub, strict=True) if hub]
            calls = [row for row, hub in zip(stated, is_hub, strict=True) if not hub]
            with self.source.placing(rows[0].line):
                yield with_choices(route, at_hubs or stated, calls, f"tour {tour}")

    def voyages(self) -> Iterator[ShownVoyage]:
        """For each route, the cells beside its stops."""
        header, addresses = self.columns.header, self.source.addresses
        for tour, rows in self.tours.items():
            written = [as_written(self.columns, row, tour) for row in rows]
            has_start, is_in_place, calls = self._is_start(rows[0]), True, list[ShownCall]()
            for stop, (row, (number, origin)) in enumerate(
                zip(rows, written, strict=True), not has_start
            ):
                is_reload = number is None and mark_of(self.columns, row) in (RELOAD, END)
                is_in_place &= (
                    is_reload
                    or ((number, origin) == (None, "") and "call" not in self.columns)
                    or (
                        origin == tour
                        and number == stop - sum(one[0] is None for one in written[: len(calls)])
                    )
                )
                cells = {
                    name: "" if row.cell(at) in EMPTY else row.cell(at)
                    for at, name in enumerate(header.cells)
                }
                place = f"row {row.line}" + f" of {addresses.sheet!r}" * bool(addresses.sheet)
                calls.append(ShownCall(cells, place, is_in_place))
            yield ShownVoyage(
                int(tour) if tour.isdecimal() and len(tour) < 7 else 0, calls, has_start
            )

    def _is_start(self, row: Row) -> bool:
        return self._port(row) < self.problem.hubs

    def note_typed_values(self, routes: list[Route], ignores: Callable[[str], bool]) -> None:
        """Name the cells that a planner has filled in or changed, although nothing reads them.

        `ignores` is true for the headings on which the user wants no note.
        """
        problem, source = self.problem, self.source
        header = self.columns.header
        header = header._replace(cells=["" if ignores(one) else one for one in header.cells])
        calls = ((self._port(row), row) for rows in self.tours.values() for row in rows)
        notes = list(cargo_notes(problem, header, calls))
        if not is_as_written(source.content):
            tours = zip(routes, self.tours.items(), strict=True)
            shown = [self._shown(route, header, *tour) for route, tour in tours]
            notes += figure_notes(problem, shown)
        for note in notes:
            source.note(note)

    def note_derived_columns(self, ignores: Callable[[str], bool], *more: str) -> None:
        """For a trade whose cells are not compared: name the columns that are not read."""
        headings = (one for one in self.columns.header.cells if not ignores(one))
        derived = [
            repr(one) for one in headings if heading_key(one) in (*more, *RECOMPUTED, *CARGO)
        ]
        if derived and not is_as_written(self.source.content):
            self.source.note(
                f"these columns are worked out anew, and not read: {some_of(derived, 12)}"
            )

    def _shown(self, route: Route, header: Row, tour: str, rows: list[Row]) -> ShownTour:
        columns, ports = self.columns, [self._port(row) for row in rows]
        keys = enumerate(map(heading_key, header.cells))
        recomputed = [at for at, key in keys if key in (*RECOMPUTED, *CARGO)]
        # What holds for a whole tour is read in its hubs' rows, and a call's cargo in the others.
        has_hub = min(ports) < self.problem.hubs
        idle_at_hubs, idle_at_calls = (
            Handled._fields,
            ("vessels", "speed", "vessel_class") * has_hub,
        )
        if "written_in" in columns:
            idle_at_calls = idle_at_calls[:2]  # In plan.xlsx, a class counts in any row.
        stops = []
        for port, row in zip(ports, rows, strict=True):
            idle = idle_at_hubs if port < self.problem.hubs else idle_at_calls
            places = [*recomputed, *(columns.places[field] for field in idle if field in columns)]
            cells = {header.cell(at): row.cell(at) for at in places if row.cell(at) not in EMPTY}
            cells.pop("", None)
            stops.append(ShownStop(port, cells, *as_written(columns, row, tour)))
        return ShownTour(route, stops, is_rearranged(columns, tour, rows))

    def _route(self, tour: str, rows: list[Row]) -> tuple[list[int], Route]:
        stops = [self._port(row) for row in rows]
        row, vessel = self._class_of(tour, rows, [stop < self.problem.hubs for stop in stops])
        with self.source.placing(row.line, self.columns.places.get("vessel_class")):
            return stops, self.names.route(stops, vessel)

    def _port(self, row: Row) -> int:
        with self.source.placing(row.line, self.columns.places["port"]):
            remedy = "If it is no longer called at, delete this row"
            return self.names.port(self.columns.cell(row, "port"), remedy)

    def _class_of(self, tour: str, rows: list[Row], at_hub: list[bool]) -> tuple[Row, str]:
        """The row that states a tour's class, and the class. A tour may be named after its ship."""
        names = [clean_name(self.columns.cell(row, "vessel_class")) for row in rows]
        stated = [at for at, name in enumerate(names) if name]
        if "written_in" not in self.columns:
            # A row moved from another tour still shows that tour's class, so the hub's rows decide.
            deciding = [at for at in stated if at_hub[at]] or stated
            others = {names[at]: 0 for at in stated if names[at] != names[deciding[0]]}
            if others and deciding != stated:
                self.source.note(
                    f"tour {tour} stays with {names[deciding[0]]}, though some of its rows name "
                    f"{some_of([*others])}. To give a call to another vessel, change its tour"
                )
            stated = deciding
        if not stated:
            return rows[0], tour if tour in self.names.classes else ""
        for at in stated:
            if name_key(names[at]) != name_key(names[stated[0]]):
                listed = ", ".join(dict.fromkeys(names[at] for at in stated))
                advice = "To give a call to another vessel, change its tour"
                cause = f"tour {tour} has several vessel classes: {listed}. {advice}"
                raise self.columns.error(cause, rows[at], "vessel_class")
        return rows[stated[0]], names[stated[0]]

    def locks(self) -> Iterator[Lock]:
        """A lock for each tour that has a mark."""
        problem = self.problem
        for tour, rows in self.tours.items() if "lock" in self.columns else ():
            stops, route = self._route(tour, rows)
            marks = self._binding_marks(rows, [stop < problem.hubs for stop in stops])
            if any(marks):
                lock = _lock_from(marks, tuple(problem.ports[stop] for stop in stops))
                lock = lock._replace(vessel=problem.fleet[route.vessel_class].name)
                first = next(row for row, mark in zip(rows, marks, strict=True) if mark)
                with self.source.placing(first.line, self.columns.places["lock"]):
                    yield from checked_locks([lock], problem.ports, problem.hubs, problem.fleet)

    def _binding_marks(self, rows: list[Row], at_hub: list[bool]) -> list[str]:
        """Marks are often filled down a whole tour, so those that a hub cannot have are dropped."""
        marks = [self._mark(row) for row in rows]
        before_any_call = list(accumulate(at_hub, and_))
        is_idle = {PIN: at_hub, MADE: before_any_call, KEEP: [all(at_hub)] * len(rows)}
        is_idle[ALL_MADE] = is_idle[KEEP]
        binding = ["" if mark and is_idle[mark][at] else mark for at, mark in enumerate(marks)]
        for row, mark in zip(rows, marks, strict=True):
            if mark and mark not in binding:
                cell = self.source.addresses.cell(row.line, self.columns.places["lock"])
                self.source.note(f"{mark!r} in {cell} locks nothing, since it names no call")
        return binding

    def _mark(self, row: Row) -> str:
        if (cell := self.columns.cell(row, "lock")) in EMPTY:
            return ""
        for mark, words in LOCK_WORDS.items():
            if full_key(cell) in words.split():
                is_home = mark == MADE and mark_of(self.columns, row) == END
                return ALL_MADE if is_home else mark
        cause = f"{cell[:60]!r} is not a lock.{suggest('', LOCK_WORDS)}"
        raise self.columns.error(cause, row, "lock")


def _lock_from(marks: list[str], ports: tuple[str, ...]) -> Lock:
    """If a call is marked as made, so are all the calls before it."""
    made = max((count for count, mark in enumerate(marks, 1) if mark == MADE), default=0)
    if KEEP in marks or ALL_MADE in marks:
        return Lock(tour=ports, made=ports if ALL_MADE in marks else ports[:made])
    pinned = (port for port, mark in zip(ports, marks, strict=True) if mark == PIN)
    return Lock(made=ports[:made], pin=tuple(pinned))


def rows_by_tour(columns: Columns) -> dict[str, list[Row]]:
    """Group the rows by tour. Row order decides, as people move rows without renumbering them."""
    rows = [row for row in columns.rows() if not _is_cleared(columns, row)]
    tours: dict[str, list[Row]] = {}
    tour = ""
    for row, around in zip(rows, _tours_around(columns, rows), strict=True):
        stated, written = (name_key(columns.cell(row, field)) for field in ("tour", "written_in"))
        is_moved = around and stated in ("", written)
        # An inserted row often has no tour, and joins the one above.
        tour = around if is_moved else stated or tour
        if not tour or not (columns.cell(row, "port") or columns.cell(row, "cargo")):
            field = ("cargo" if "cargo" in columns else "port") if tour else "tour"
            raise columns.error(f"this row has no {field}", row, field)
        tours.setdefault(tour, []).append(row)
    if "written_in" in columns:
        tours = {tour: _within_their_ends(columns, own) for tour, own in tours.items()}
        for remark in _on_edits(columns, rows, tours):
            columns.source.note(remark)
    else:
        for tour, own in tours.items():
            numbers = [n for row in own if (n := as_written(columns, row, tour)[0]) is not None]
            if numbers != sorted(numbers):
                columns.source.note(_in_row_order(tour))
    return tours


def mark_of(columns: Columns, row: Row) -> str:
    """In plan.xlsx, a row's mark: START, END, or a call number that may be out of date."""
    return columns.cell(row, "call").casefold() if "written_in" in columns else ""


def as_written(columns: Columns, row: Row, tour: str) -> tuple[int | None, str]:
    """The call number and the tour that a row was written with. A tour's start is call 0."""
    call = columns.cell(row, "call").casefold()
    number = 0 if call == START else int(call) if call.isdecimal() and len(call) < 10 else None
    if "written_in" in columns:
        return number, name_key(columns.cell(row, "written_in"))
    return number, "" if number is None else tour


def is_rearranged(columns: Columns, tour: str, rows: list[Row]) -> bool:
    """Whether the call numbers show that a tour's rows were moved, added or deleted."""
    written = [as_written(columns, row, tour) for row in rows]
    numbers = [number for number, _ in written if number is not None]
    first = min([*numbers, 1])
    is_in_order = numbers == list(range(first, first + len(numbers)))
    return bool(numbers) and not (is_in_order and all(origin == tour for _, origin in written))


def _is_cleared(columns: Columns, row: Row) -> bool:
    hidden = _hidden_places(columns)
    return not any(cell for at, cell in enumerate(row.cells) if at not in hidden)


def _hidden_places(columns: Columns) -> set[int]:
    """The columns that plan.xlsx hides, in which it keeps what each row was written with."""
    written = (at for at, one in enumerate(columns.header.cells) if heading_key(one) in WRITTEN)
    return {*written, *([columns.places["written_in"]] if "written_in" in columns else ())}


def _tours_around(columns: Columns, rows: list[Row]) -> list[str]:
    """For each row, the tour whose start and end enclose it; empty if the table was re-sorted."""
    tours, tour = [], ""
    for row in rows:
        mark, stated = mark_of(columns, row), name_key(columns.cell(row, "tour"))
        if mark == END and stated != tour:
            return [""] * len(rows)
        tours.append(tour := stated if mark == START else tour)
        tour = "" if mark == END else tour
    return tours


def _within_their_ends(columns: Columns, rows: list[Row]) -> list[Row]:
    """Put a tour's start row first and its end row last, wherever the calls were moved."""
    starts, ends = ([row for row in rows if mark_of(columns, row) == end] for end in (START, END))
    inner = (row for row in rows if row not in (*starts[:1], *ends[-1:]))
    return [*starts[:1], *inner, *ends[-1:]]


def _on_edits(columns: Columns, rows: list[Row], tours: dict[str, list[Row]]) -> Iterator[str]:
    """Say how each row was read whose position disagrees with its tour or call number."""
    around = dict(zip((row.line for row in rows), _tours_around(columns, rows), strict=True))
    for tour, own in tours.items():
        calls = [row for row in own if mark_of(columns, row) not in (START, END)]
        has_start = mark_of(columns, own[0]) == START
        for number, row in enumerate(calls, 1):
            is_apart = has_start and any(around.values()) and around[row.line] != tour
            if is_apart or name_key(columns.cell(row, "tour")) not in ("", tour):
                port = columns.cell(row, "cargo") or columns.cell(row, "port")
                yield f"{port}, in row {row.line}, is read as stop {number} of tour {tour}"
        kept = (row for row in calls if name_key(columns.cell(row, "written_in")) == tour)
        numbers = [int(mark) for row in kept if (mark := mark_of(columns, row)).isdecimal()]
        if any(earlier > later for earlier, later in pairwise(numbers)):
            yield _in_row_order(tour)


def _in_row_order(tour: str) -> str:
    return f"tour {tour} is read in the order of its rows, not of its call numbers"
