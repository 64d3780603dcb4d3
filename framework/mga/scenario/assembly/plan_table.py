"""A plan with a row for each stop, and the locks that it marks."""

from collections.abc import Callable, Iterator
from itertools import accumulate
from operator import and_

from mga.errors import suggest
from mga.model.locks import Lock, checked_locks
from mga.model.plan import Handled, Route
from mga.model.problem import Problem
from mga.readers.columns import EMPTY, find_columns
from mga.readers.headings import full_key, heading_key
from mga.readers.names import clean_name, name_key
from mga.readers.rows import Row
from mga.readers.source import Source
from mga.readers.vocabulary import END, KEEP, LOCK_WORDS, MADE, PIN, PLAN_HEADINGS
from mga.readers.workbook_marks import is_as_written
from mga.scenario.assembly.plan_choices import open_choices, with_choices
from mga.scenario.assembly.plan_figures import (
    CARGO,
    RECOMPUTED,
    ShownStop,
    ShownTour,
    cargo_notes,
    figure_notes,
)
from mga.scenario.assembly.plan_names import PlanNames
from mga.scenario.assembly.plan_rows import as_written, is_rearranged, mark_of, rows_by_tour

_ALL_MADE = "made to the end"  # the mark `made` in the row at which a tour ends


class PlanTable:
    def __init__(self, source: Source, problem: Problem) -> None:
        self.source, self.problem, self.names = source, problem, PlanNames(problem)
        self.choices = open_choices(problem)
        headings = PLAN_HEADINGS | self.choices
        columns = find_columns(source, headings, lambda found: {"tour", "port"} <= {*found})
        if columns is None:
            raise source.unrecognised(
                "is not a plan: plan.json, a table with the columns tour and port, "
                "a TSPLIB tour or a VRPLIB solution"
            )
        self.columns, self.tours = columns, rows_by_tour(columns)
        if "written_in" in columns:  # plan.xlsx hides this column itself.
            source.idle_columns.add(columns.places["written_in"])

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

    def note_typed_values(self, routes: list[Route], ignores: Callable[[str], bool]) -> None:
        """Name the cells that a planner has filled in or changed, although nothing reads them.

        `ignores` tells the headings that the user wants no note on.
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
        row, vessel = self._class_of(tour, rows, stops)
        with self.source.placing(row.line, self.columns.places.get("vessel_class")):
            return stops, self.names.route(stops, vessel)

    def _port(self, row: Row) -> int:
        with self.source.placing(row.line, self.columns.places["port"]):
            remedy = "If it is no longer called at, delete this row"
            return self.names.port(self.columns.cell(row, "port"), remedy)

    def _class_of(self, tour: str, rows: list[Row], stops: list[int]) -> tuple[Row, str]:
        """The row that states a tour's class, and the class. A tour may be named after its ship."""
        names = [clean_name(self.columns.cell(row, "vessel_class")) for row in rows]
        stated = [at for at, name in enumerate(names) if name]
        if "written_in" not in self.columns:
            # A row moved here from another tour brings its class along, so the hub's rows rule.
            stated = [at for at in stated if stops[at] < self.problem.hubs] or stated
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
        is_idle[_ALL_MADE] = is_idle[KEEP]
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
                return _ALL_MADE if is_home else mark
        cause = f"{cell[:60]!r} is not a lock.{suggest('', LOCK_WORDS)}"
        raise self.columns.error(cause, row, "lock")


def _lock_from(marks: list[str], ports: tuple[str, ...]) -> Lock:
    """If a call is marked as made, so are all the calls before it."""
    made = max((count for count, mark in enumerate(marks, 1) if mark == MADE), default=0)
    if KEEP in marks or _ALL_MADE in marks:
        return Lock(tour=ports, made=ports if _ALL_MADE in marks else ports[:made])
    pinned = (port for port, mark in zip(ports, marks, strict=True) if mark == PIN)
    return Lock(made=ports[:made], pin=tuple(pinned))
