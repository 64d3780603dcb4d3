"""Reading a table of cargoes between any ports: what the trades share, and a tramp's book."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any, ClassVar

import numpy as np

from mga.errors import InputError, some_of, suggest
from mga.foundation.cargo import Cargo
from mga.foundation.fleet import OPEN
from mga.foundation.limits import Limits
from mga.foundation.zones import zone_named
from mga.readers.columns import EMPTY, Columns, find_columns, rule_value, with_rule_columns
from mga.readers.contents import Contents
from mga.readers.headings import full_key, heading_key
from mga.readers.names import clean_name, name_key
from mga.readers.rows import Row
from mga.readers.time_cells import TimeCells, WindowFields
from mga.readers.vocabulary import BOOK_HEADINGS, TRAMP_FLEET_HEADINGS
from mga.scenario.assembly.availability import TIMES
from mga.scenario.assembly.files import Files
from mga.scenario.assembly.matching import port_named
from mga.scenario.assembly.own_rules import columns_of
from mga.tramp.problem import MAX_CARGOES

_MINUTE = 1 / 60
_ENDS = {"load": "origin", "discharge": "destination"}
_NEEDED = (*_ENDS.values(), "quantity")
_SHIP_PLACES = ("start_port", "hub", "end")
_REQUIRED = "yes y true 1 x ya coa contract contracted required mandatory firm fixed committed"
_OPTIONAL = "no n false 0 tidak spot optional market"
_IS_REQUIRED = dict.fromkeys(_REQUIRED.split(), True) | dict.fromkeys(_OPTIONAL.split(), False)
_ANY = (*EMPTY, "any", "all", "semua")


class CargoTable:
    """The table is read in two steps. It first chooses the ports, whose names it then takes."""

    headings: ClassVar[Mapping[str, str]]
    needed_headings: ClassVar[str]
    most_rows: ClassVar[int]

    def __init__(self, files: Files, name: str) -> None:
        self._files, self._source = files, files.open(name)
        self._rule_columns = columns_of(files.rules, "cargo")
        with self._source.being_read():
            self._columns = columns = self._found_columns()
            self._rows = list(columns.rows())
            if not 0 < len(self._rows) <= self.most_rows:
                cause = f"has {len(self._rows):,} cargoes, and may have 1 to {self.most_rows:,}"
                raise self._source.error(cause)
            self._cargoes = list(map(self._cargo, self._rows, self._names()))

    def _found_columns(self) -> Columns:
        source, headings = self._source, with_rule_columns(self.headings, self._rule_columns)
        if not (columns := find_columns(source, headings, lambda found: {*_NEEDED} <= {*found})):
            raise source.unrecognised(f"a cargo table needs the headings {self.needed_headings}")
        columns = columns.by_measure("quantity")
        used = {*columns.places}
        if "required" in columns and columns.is_doubtful("required"):  # `Type` may be of the goods.
            cells = columns.sample(columns.places["required"])
            used -= (
                {"required"} if not any(full_key(one) in _IS_REQUIRED for one in cells) else set()
            )
        firsts = {}
        for action in _ENDS:  # Columns for the two ends win over one for the whole window.
            if {f"{action}_window", f"{action}_until"} <= used and f"{action}_from" not in used:
                firsts[f"{action}_from"] = columns.places[f"{action}_window"]  # as in `Laydays`
            used -= {f"{action}_window"} if used & {f"{action}_from", f"{action}_until"} else set()
        # A bare `Cargo` heads the quantities in a feeder's table, and here the names.
        spare = (at for at, cell in enumerate(columns.header.cells) if heading_key(cell) == "cargo")
        spare = (at for at in spare if at not in columns.places.values() and "name" not in columns)
        return columns.only(used, **firsts, **dict(zip(["name"], spare, strict=False)))

    def _names(self) -> list[str]:
        """A cargo without a name has its number, and a name that is repeated gets that too."""
        cells = (clean_name(self._columns.cell(row, "name")) for row in self._rows)
        names = [name if name not in EMPTY else str(at) for at, name in enumerate(cells, 1)]
        counts = Counter(map(name_key, names))
        if repeated := list(dict.fromkeys(name for name in names if counts[name_key(name)] > 1)):
            self._source.note(
                f"cargoes that share a name get their number too: {some_of(repeated)}"
            )
        return [
            f"{name} ({at})" if counts[name_key(name)] > 1 else name
            for at, name in enumerate(names, 1)
        ]

    def _cargo(self, row: Row, name: str) -> Cargo:
        columns, owner = self._columns, f"cargo {name}"

        def stated(field: str) -> float | None:
            return None if math.isnan(value := columns.quantity(row, field, owner)) else value

        origin, destination, aboard, classes = (
            "" if (cell := clean_name(columns.cell(row, field))) in EMPTY else cell
            for field in (*_ENDS.values(), "aboard", "classes")
        )
        aboard = "" if _IS_REQUIRED.get(full_key(aboard)) is False else aboard
        quantity = stated("quantity")
        for field, value in zip(_NEEDED, (origin or aboard, destination, quantity), strict=True):
            if value in ("", None):
                raise columns.error(f"{owner} has no {columns.heading(field)!r}", row, field)
        if name_key(origin) == name_key(destination):
            raise columns.error(f"{owner} goes from {origin} to the same port", row, "destination")
        others = (field for field in columns.places if field.startswith("quantity ("))
        revenue, listed = stated("revenue"), map(clean_name, re.split(r"[;,|\n]", classes))
        cargo = Cargo(
            origin,
            destination,
            quantity or 0.0,
            self._files.settings.revenue if revenue is None and not stated("lump_sum") else revenue,
            tuple((field[len("quantity (") : -1], stated(field) or 0.0) for field in others),
            name=name,
            lump_sum=stated("lump_sum") or 0.0,
            required=self._is_required(row, owner),
            spot_cost=stated("spot_cost"),
            late_cost=stated("late_cost"),
            classes=None if classes.casefold() in _ANY else tuple(filter(None, listed)),
            aboard=aboard,
            cells=tuple(self._cells(row)),
        )
        return self._completed(cargo, row)

    def _completed(self, cargo: Cargo, row: Row) -> Cargo:
        """Add what only one trade reads from a row."""
        return cargo

    def _is_required(self, row: Row, owner: str) -> bool | None:
        if (cell := self._columns.cell(row, "required")) in EMPTY:
            return None
        if full_key(cell) not in _IS_REQUIRED:
            cause = f"the {self._columns.heading('required')!r} of {owner} is {cell[:60]!r}"
            raise self._columns.error(f"{cause}. Write COA or spot, or yes or no", row, "required")
        return _IS_REQUIRED[full_key(cell)]

    def _cells(self, row: Row) -> Iterator[tuple[str, str]]:
        columns = self._columns
        fields = {key: (key,) for key in (*_NEEDED, "classes", "aboard")}
        for action, end in _ENDS.items():
            fields[f"{action}_window"] = f"{action}_until", f"{action}_window", end  # type: ignore[assignment]
        for key, own in fields.items():
            if field := next(filter(columns.__contains__, own), None):
                yield key, columns.address(row, field)

    def port_list(self) -> Contents:
        """The ports that the cargoes and the ships name, for a problem that has no list of them."""
        named: dict[str, tuple[str, int]] = {}
        for cargo, row in zip(self._cargoes, self._rows, strict=True):
            for name in filter(None, cargo[:2]):
                named.setdefault(name_key(name), (name, row.line))
        for name in self._ports_of_ships():
            named.setdefault(name_key(name), (name, 0))
        names, lines = zip(*named.values(), strict=True)
        return Contents(
            names, lines=lines, file=self._source.path, addresses=self._source.addresses
        )

    def _ports_of_ships(self) -> list[str]:
        return []

    def ports_among(self, listed: Contents) -> list[str]:
        """The listed ports that the cargoes and the ships name."""
        names = [*self._spellings(listed).values()]
        names += filter(None, (port_named(listed, name) for name in {*self._ports_of_ships()}))
        order = {name: place for place, name in enumerate(listed.names)}
        return sorted({*names}, key=order.__getitem__)

    def _spellings(self, ports: Contents) -> dict[str, str]:
        """The name in `ports` of each port that a cargo names."""
        spellings: dict[str, str] = {}
        for cargo in self._cargoes:
            for field, name in zip(_ENDS.values(), cargo[:2], strict=True):
                if name and name not in spellings:
                    if not (found := port_named(ports, name)):
                        known = f"one port of {ports.file.name}" if ports.file else "one port"
                        fault = f"has the {field} {name!r}, which is not the name of {known}"
                        raise cargo.error(field, f"{fault}.{suggest(name, ports.names)}")
                    spellings[name] = found
        return spellings

    def _spelt_as(self, ports: Contents) -> list[Cargo]:
        spellings = self._spellings(ports) | {"": ""}
        return [
            one._replace(origin=spellings[one.origin], destination=spellings[one.destination])
            for one in self._cargoes
        ]


class CargoBook(CargoTable):
    """A tramp's cargoes. Their times are read last, since they need the zones of the ports."""

    headings, most_rows = BOOK_HEADINGS, MAX_CARGOES
    needed_headings = "load port, discharge port and quantity"

    def __init__(self, files: Files, name: str) -> None:
        super().__init__(files, name)
        self._fleet = _fleet_columns(files)
        self._start_the_schedule()

    def _window_fields(self, action: str) -> WindowFields:
        whole = f"{action}_window"
        return whole if whole in self._columns else (f"{action}_from", f"{action}_until")

    def _start_the_schedule(self) -> None:
        """Hour 0 is the midnight before the first date, be that a laycan's or a ship's."""
        ledger, notes, settings = self._files.ledger, self._files.notes, self._files.settings
        calendar, noted, starts = ledger.calendar, len(notes), list[datetime | None]()
        tables = [(self._columns, self._rows, list(map(self._window_fields, _ENDS)))]
        tables += [(*self._fleet, [TIMES])] if self._fleet else []
        for columns, rows, windows in tables:
            ledger.calendar = replace(calendar)
            with suppress(InputError):  # Any fault is raised when the times are read.
                TimeCells(columns, [(row, "") for row in rows], windows=windows)
            calendar.day_first = ledger.calendar.day_first
            starts.append(ledger.calendar.starts)
        ledger.calendar, notes[noted:] = replace(calendar), []
        classes = settings.fleet if isinstance(settings.fleet, list) else ()
        times = (one.available_from for one in classes)
        ledger.calendar.survey(time for time in times if isinstance(time, str))
        days = [start.replace(tzinfo=None) for start in (*starts, ledger.calendar.starts) if start]
        calendar.starts, ledger.calendar = calendar.starts or min(days, default=None), calendar

    def _ports_of_ships(self) -> list[str]:
        settings = self._files.settings
        classes = settings.fleet if isinstance(settings.fleet, list) else ()
        names = [
            getattr(one, key, None) for one in (settings, *classes) for key in ("start_port", "end")
        ]
        names += (one.hub for one in classes)
        if self._fleet:
            columns, rows = self._fleet
            names += (columns.cell(row, field) for row in rows for field in _SHIP_PLACES)
        named = (clean_name(name or "") for name in names)
        return [name for name in named if name.casefold() not in (*_ANY, OPEN)]

    def cargoes(self, ports: Contents) -> tuple[tuple[Cargo, ...], dict[str, list[Any]]]:
        """The cargoes with their windows and hours, and the columns that rules read."""
        cargoes, columns = self._spelt_as(ports), self._columns
        numbers = {name: port for port, name in enumerate(ports.names)}
        with self._source.being_read():
            for action, end in _ENDS.items():
                places = [numbers.get(getattr(cargo, end)) for cargo in cargoes]
                windows = self._windows(action, ports, places)
                for at, (place, window) in enumerate(zip(places, windows, strict=True)):
                    hours = self._hours(at, action, ports, place)
                    stated = {f"{action}_window": window, f"{action}_hours": hours}
                    cargoes[at] = cargoes[at]._replace(**stated)  # type: ignore[arg-type]
            owners = list(zip(self._rows, (f"cargo {one.name}" for one in cargoes), strict=True))
            others = {
                field: [rule_value(columns, row, field, owner, default) for row, owner in owners]
                for field, default in self._rule_columns.items()
                if field in columns
            }
        if "revenue" in columns and not re.search(
            "/|per|rate|^revenue$", columns.heading("revenue"), re.I
        ):
            self._source.note(
                f"{columns.heading('revenue')!r} is read as freight for each unit. "
                "If it is for a whole cargo, head it `lump sum`"
            )
        return tuple(cargoes), others

    def _windows(
        self, action: str, ports: Contents, places: Sequence[int | None]
    ) -> Iterator[Limits]:
        """A time that states no zone is in that of its port."""
        fields, stated = self._window_fields(action), ports.columns.get("time_zone")
        zones = [
            zone_named(str(stated[at])) if stated and at is not None else None for at in places
        ]
        subject = "the laycan" if action == "load" else "the discharge window"
        names = (f"{subject} of cargo {one.name}" for one in self._cargoes)
        owners = list(zip(self._rows, names, strict=True))
        cells = TimeCells(self._columns, owners, windows=[fields], zones=zones)
        windows = [cells.windows(at, fields) for at in range(len(owners))]
        plain = (one for own in windows for one in own if one.form == "hours")
        cells.note_day_numbers("windows", [hour for one in plain for hour in one[:2]])
        for (row, name), own in zip(owners, windows, strict=True):
            if len(own) > 1:
                field = fields if isinstance(fields, str) else fields[0]
                raise self._columns.error(
                    f"{name} has several periods, but can have one", row, field
                )
            opens, closes = own[0][:2] if own else (math.nan, math.nan)
            # A ship that comes free on the day after the cancelling date is too late.
            closes -= _MINUTE if own and own[0].to_midnight else 0
            closes = math.inf if math.isnan(closes) else closes
            yield Limits(min(0.0, closes) if math.isnan(opens) else opens, closes)

    def _hours(self, at: int, action: str, ports: Contents, place: int | None) -> float:
        """The cargo's own hours come first, then its own rate, and then that of the port."""
        columns, row, cargo = self._columns, self._rows[at], self._cargoes[at]
        owner, fields = f"cargo {cargo.name}", (f"{action}_rate", "handling_rate")
        hours = [columns.quantity(row, field, owner) for field in (f"{action}_hours", "hours")]
        rates = [columns.rate(row, field, owner) for field in fields]
        if place is not None:
            rates += (ports.columns[field][place] for field in fields if field in ports.columns)
        known = np.array([*hours, *(cargo.quantity / np.array(rates)), 0.0])
        return float(known[~np.isnan(known)][0])


def _fleet_columns(files: Files) -> tuple[Columns, list[Row]] | None:
    """A first look at a fleet table, for the ports and the dates that it names."""
    if isinstance(files.settings.fleet, str):
        source = files.open(files.settings.fleet)
        if columns := find_columns(source, TRAMP_FLEET_HEADINGS, lambda found: len(found) > 1):
            return columns, [row for row in source.rows() if row.line >= columns.first_line]
    return None
