"""Reading a tramp's plan and its locks: activities in plan.json, a table or a solution file."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from mga.errors import InputError, suggest
from mga.model.locks import Lock
from mga.model.plan import Route
from mga.readers.columns import EMPTY
from mga.readers.headings import full_key
from mga.readers.names import clean_name, name_key, places_by_key
from mga.readers.rows import Row
from mga.readers.vocabulary import ACTION_WORDS, ACTIVITY_HEADINGS, KEEP, MADE, PIN
from mga.scenario.assembly.plan_tables import (
    ALL_MADE,
    PlanNames,
    PlanTable,
    stranded_in,
    with_choices,
)
from mga.tramp.locks import activities_in, checked_locks
from mga.tramp.problem import DISCHARGE, LOAD, TrampProblem


class CargoNames(PlanNames):
    problem: TrampProblem

    def __init__(self, problem: TrampProblem) -> None:
        super().__init__(problem)
        self._names = [cargo.name for cargo in problem.cargoes]
        self._cargoes = {str(at + 1): at for at in range(len(self._names))}
        self._cargoes |= places_by_key(self._names)
        self._numbers = {cargo.name: cargo.number for cargo in problem.cargoes}
        self._stored: dict[int, dict[str, object]] = {}

    def cargo(self, name: str) -> str:
        """The problem's name for the cargo with this name, or else with this number."""
        if (at := self._cargoes.get(name_key(clean_name(name)))) is None:
            raise InputError(
                f"{name[:60]!r} is not one of the cargoes.{suggest(name, self._names)}"
            )
        return self._names[at]

    def named_in_a_lock(self, name: str) -> str:
        return self.cargo(name)

    def activity(self, number: object, action: object) -> int:
        if type(number) is not int or not 1 <= number <= len(self._names):
            raise InputError(f"{number!r:.60} is not a cargo's number from 1 to {len(self._names)}")
        for known, words in ACTION_WORDS.items():
            if full_key(str(action)) in words.split():
                return number if known == LOAD else -number
        raise InputError(f"{action!r:.60} is not an action.{suggest('', ACTION_WORDS)}")

    def read_book(self, shipments: object) -> None:
        """plan.json lists the book that it was made for, whose rows may have moved since."""
        rows = shipments if isinstance(shipments, list) else []
        self._stored = {
            row["cargo"]: row
            for row in rows
            if isinstance(row, dict) and type(row.get("cargo")) is int
        }

    def present(self, number: Any) -> Any:
        """Today's number of a stored cargo. One without a name of its own is known by its ports."""
        if type(number) is not int or not (row := self._stored.get(number)):
            return number
        name, cargoes = str(row.get("name", number)), self.problem.cargoes
        if name != str(number) and name in self._numbers:
            return self._numbers[name]
        ends = row.get("origin"), row.get("destination")
        if self._numbers.get(name) == number and self._ends_of(number) == ends:
            return number
        named = {str(one.get("name")) for one in self._stored.values()} - {*map(str, self._stored)}
        free = [one for one in cargoes if one.name not in named]
        alike = [one.number for one in free if self._ends_of(one.number) == ends]
        has_no_new_rows = len(cargoes) == len(self._stored) and not alike
        if number in alike or (has_no_new_rows and number in (one.number for one in free)):
            return number
        if len(alike) == 1:
            return alike[0]
        raise InputError(f"the plan's cargo {name[:60]!r} is no longer among the cargoes")

    def _ends_of(self, number: int) -> tuple[str, str]:
        cargo = self.problem.cargo_in(number)
        return cargo.origin, cargo.destination

    def from_json(self, tour: object, number: int) -> Route:
        listed = tour.get("activities") if isinstance(tour, dict) else None
        if not (isinstance(tour, dict) and isinstance(listed, list)):
            raise InputError(f'tour {number} has no list of "activities"')
        if not all(isinstance(one, dict) for one in listed):
            raise InputError(f'each activity of tour {number} needs a "cargo" and an "action"')
        work = [(one.get("cargo"), one.get("action")) for one in listed]
        work += ((one.get("cargo"), DISCHARGE) for one in stranded_in(tour))
        activities = [self.activity(self.present(cargo), action) for cargo, action in work]
        return self.route(activities, str(tour.get("vessel_class") or ""))

    def from_words(self, words: Sequence[str]) -> list[int]:
        """A route of a solution file. It has signed cargoes or, as in Li and Lim's, ports."""
        activities = []
        for word in words:
            if re.fullmatch(r"[-+]\d{1,9}", word):
                activities.append(
                    self.activity(int(word[1:]), "load" if word[0] == "+" else "discharge")
                )
                continue
            cargoes, ends = (self.problem.cargo_ports == self.port(word)).nonzero()
            if len(cargoes) != 1:
                cause = f"{len(cargoes)} cargoes are handled at port {word}, so it names no one"
                raise InputError(
                    f"{cause} activity. Write +3 to load cargo 3, and -3 to discharge it"
                )
            activities.append(int(cargoes[0] + 1) * (-1 if ends[0] else 1))
        return activities

    def route(self, stops: Sequence[int], vessel: str = "") -> Route:
        return Route(tuple(stops), self.vessel_class(vessel) if stops else 0)


class ActivityTable(PlanTable):
    """A row for each activity. A tour's start and end have rows without a cargo."""

    problem: TrampProblem
    names: CargoNames
    key, more_headings = "cargo", ACTIVITY_HEADINGS
    kinds = "plan.json, a table with the columns tour and cargo, or a solution file"

    def routes(self) -> Iterator[Route]:
        for tour, rows in self.tours.items():
            stated = [
                {key: self.columns.quantity(row, key, f"tour {tour}") for key in self.choices}
                for row in rows
            ]
            at_the_ends = [
                one for one, row in zip(stated, rows, strict=True) if not self._is_work(row)
            ]
            route = self._route(tour, rows)[1]
            with self.source.placing(rows[0].line):
                yield with_choices(route, at_the_ends or stated, [], f"tour {tour}")

    def _is_work(self, row: Row) -> bool:
        return self.columns.cell(row, "cargo") not in EMPTY

    def _is_start(self, row: Row) -> bool:
        return not self._is_work(row)

    def _cargo(self, row: Row) -> str:
        with self.source.placing(row.line, self.columns.places["cargo"]):
            return self.names.cargo(self.columns.cell(row, "cargo"))

    def _route(self, tour: str, rows: list[Row]) -> tuple[list[int], Route]:
        """Where a row has no action, a cargo's first row loads it and its second discharges it."""
        columns, work = self.columns, list(filter(self._is_work, rows))
        for row in (row for row in rows[1:-1] if not self._is_work(row)):
            raise columns.error("this row has no cargo to load or discharge", row, "cargo")
        activities = list(activities_in(list(map(self._cargo, work)), self.problem.cargoes))
        for at, row in enumerate(work):
            if (action := columns.cell(row, "action")) not in EMPTY:
                with self.source.placing(row.line, columns.places["action"]):
                    activities[at] = self.names.activity(abs(activities[at]), action)
        row, vessel = self._class_of(tour, rows, [not self._is_work(row) for row in rows])
        with self.source.placing(row.line, columns.places.get("vessel_class")):
            return activities, self.names.route(activities, vessel)

    def note_typed_values(self, routes: list[Route], ignores: Callable[[str], bool]) -> None:
        """An activity's port and figures follow from its cargo, whatever its row shows."""
        self.note_derived_columns(ignores, "port")

    def locks(self) -> Iterator[Lock]:
        problem = self.problem
        for tour, rows in self.tours.items() if "lock" in self.columns else ():
            marks = [self._mark(row) for row in rows]
            work = [
                (self._cargo(row), mark)
                for row, mark in zip(rows, marks, strict=True)
                if self._is_work(row)
            ]
            names = tuple(name for name, _ in work)
            made = max(
                (count for count, (_, mark) in enumerate(work, 1) if mark == MADE), default=0
            )
            lock = Lock(
                problem.fleet[self._route(tour, rows)[1].vessel_class].name,
                names if KEEP in marks or ALL_MADE in marks else (),
                names if ALL_MADE in marks else names[:made],
                tuple(name for name, mark in work if mark == PIN),
            )
            for row in [row for row, mark in zip(rows, marks, strict=True) if mark][:1]:
                with self.source.placing(row.line, self.columns.places["lock"]):
                    yield from checked_locks([lock], problem.cargoes, problem.fleet)
