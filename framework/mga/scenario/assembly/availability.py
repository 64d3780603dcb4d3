"""Where and when vessels come free, and when they drop out.

Fleet lists often carry such columns for other purposes. A column that cannot be honoured is
therefore named as unused, with the reason. A key of the scenario, or a column whose meaning
`columns` states, is refused instead. So is any such column of a tramp's fleet.
"""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from pathlib import Path
from typing import Any

import numpy as np

from mga.errors import InputError, some_of, suggest
from mga.foundation.openings import DAY
from mga.foundation.zones import zone_named
from mga.readers.columns import EMPTY, Columns
from mga.readers.contents import Contents
from mga.readers.dates import Time, time_in
from mga.readers.names import clean_name
from mga.readers.ranges import end_in
from mga.readers.rows import Row
from mga.readers.source import Source, TableSource
from mga.readers.time_cells import TimeCells, Window
from mga.readers.units import parse_unit
from mga.scenario.assembly.calendar import on_the_start
from mga.scenario.assembly.files import Files
from mga.scenario.assembly.matching import port_named

TIMES = ("available_from", "available_until")

_NO_LIMIT = (*EMPTY, "any", "now", "prompt", "spot", "immediately", "unlimited", "inf")
_VAGUE_WORDS = ("available", "availability", "open", "free", "tersedia")

Vessels = Sequence[tuple[Row, dict[str, Any]]]  # Each row of a fleet, with the fields read so far.


@dataclass(frozen=True)
class Availability:
    """Adds `start_port`, `available_from` and `available_until` to the fields of classes."""

    files: Files
    ports: Contents

    def read_columns(self, columns: Columns, used: Collection[str], vessels: Vessels) -> None:
        """Read a fleet table's columns. `used` names the fields that have been read already."""
        columns, ledger = _with_vague_heading(columns, used), self.files.ledger
        for fields, read in ((("start_port",), self._start_ports), (TIMES, self._times)):
            if not (found := [field for field in fields if field in columns]):
                continue
            if ledger.class_columns.keys() & {*fields}:
                continue  # A rule that declares such a column gives it its own meaning.
            calendar, notes = replace(ledger.calendar), len(self.files.notes)
            try:
                self._try(read, columns.only({*used, *found}), vessels)
            except InputError as error:
                headings = [columns.heading(field) for field in found]
                if ledger.is_tramp or any(map(ledger.entry_for, headings)):
                    raise
                # The attempt may have fixed the schedule's start or zone, and noted that.
                ledger.calendar, self.files.notes[notes:] = calendar, []
                subject = " and ".join(map(repr, headings))
                verb = "are" if headings[1:] else "is"
                columns.source.note(f"{subject} {verb} not used, since {error.cause}")
            else:
                used = {*used, *found}

    def read_keys(self, classes: Sequence[dict[str, Any]]) -> None:
        """Turn the times that a scenario's classes state into hours, as if a table held them."""
        are_stated = any(key in values for values in classes for key in TIMES)
        if not are_stated or self.files.ledger.class_columns.keys() & {*TIMES}:
            return
        cells = [[_as_cell(one.pop(key, "")) for key in TIMES] for one in classes]
        options = {"notes": self.files.notes, "ledger": self.files.ledger, "decimal": "."}
        source = TableSource(Path("`fleet`"), [Row(0, [*TIMES])], **options)
        rows = [Row(0, own) for own in cells]  # Messages give no line for line 0.
        columns = Columns(source, source.head[0], {key: at for at, key in enumerate(TIMES)})
        try:
            self._try(self._times, columns, list(zip(rows, classes, strict=True)))
        except InputError as error:
            raise InputError(f"`fleet` cannot have these times, since {error.cause}") from error

    def _try(
        self,
        read: Callable[[Columns, Vessels], list[dict[str, Any]]],
        columns: Columns,
        vessels: Vessels,
    ) -> None:
        """Change no class unless all of them can be read."""
        repeats = self.files.settings.service_every or self.ports.rules.get("service_every")
        if (repeats and self.ports.hubs) or self.files.settings.trade == "liner":
            raise InputError("services repeat, and so have no start and no end")
        found = read(columns, vessels)
        columns.account()
        for (_, values), own in zip(vessels, found, strict=True):
            values |= own

    def _start_ports(self, columns: Columns, vessels: Vessels) -> list[dict[str, Any]]:
        found: list[dict[str, Any]] = []
        for row, values in vessels:
            cell, name = clean_name(columns.cell(row, "start_port")), values["name"]
            port = "" if cell.casefold() in (*EMPTY, "any") else port_named(self.ports, cell)
            if port is None:
                cause = f"{name} would start at {cell[:60]!r}, which is not one of the ports"
                raise columns.error(f"{cause}.{suggest(cell, self.ports.names)}", row, "start_port")
            is_a_start = port in (self.ports.hubs or self.ports.names)
            if is_a_start and (hub := values.get("hub")) and port_named(self.ports, hub) != port:
                cause = f"{name} would start at {port}, but has the hub {hub}"
                raise columns.error(cause, row, "start_port")
            found.append({"start_port": port} if port else {})
        return found

    def _times(self, columns: Columns, vessels: Vessels) -> list[dict[str, Any]]:
        settings, calendar = self.files.settings, self.files.ledger.calendar
        if not (settings.speed or any(values.get("speed") for _, values in vessels)):
            raise InputError("the vessels have no `speed`")
        had_start, had_days = calendar.starts is not None, calendar.has_days
        owners = [(_without_words(columns, row), values["name"]) for row, values in vessels]
        zones = [self._zone_at(values.get("start_port")) for _, values in vessels]
        cells = TimeCells(columns, owners, windows=[TIMES], zones=zones)
        periods = [_period(cells, index, *owner) for index, owner in enumerate(owners)]
        if calendar.starts and not had_start:
            self._refuse_unanchored_dates(columns, [row for row, _ in owners], periods)
        if not (had_days or settings.schedule_starts) and calendar.has_days:
            self.files.notes.append(on_the_start(calendar))
        plain = (hour for one in periods if one.form == "hours" for hour in one[:2])
        cells.note_day_numbers("times of availability", list(plain))
        _note_early_vessels(columns.source, [name for _, name in owners], periods)
        return [
            {
                key: max(hour, 0.0)
                for key, hour in zip(TIMES, one[:2], strict=True)
                if not math.isnan(hour)
            }
            for one in periods
        ]

    def _zone_at(self, start_port: str | None) -> tzinfo | None:
        """A tramp's dates are in the time of its start port, as laycans are in that of theirs."""
        zones = self.ports.columns.get("time_zone")
        if self.ports.hubs or not (zones and (port := port_named(self.ports, start_port or ""))):
            return None
        return zone_named(str(zones[self.ports.names.index(port)]))

    def _refuse_unanchored_dates(
        self, columns: Columns, rows: list[Row], periods: list[Window]
    ) -> None:
        """The fleet's first date may become hour 0 only if no other time counts from hour 0."""
        calendar, ports = self.files.ledger.calendar, self.ports
        cells = (columns.cell(row, field) for row in rows for field in TIMES)
        ends = (end_in(cell, calendar) for cell in cells if cell)
        are_dates = all(isinstance(end, Time) and end.day for end in ends)
        opens, closes = (ports.needs.get(end, np.zeros(0)) for end in ("earliest", "latest"))
        ready = np.array(ports.columns.get("cargo_ready", ()), float)
        has_hours = (opens > 0).any() or (closes < math.inf).any() or (ready > 0).any()
        if has_hours or any(ports.columns.get("openings", ())) or not are_dates:
            raise InputError(
                "dates cannot be compared with the times that are given as hours or weekdays. "
                "Set `schedule_starts` to the date of hour 0"
            )
        if not any(one.opens <= DAY for one in periods):
            raise InputError("no date tells when the schedule starts. Set `schedule_starts`")


def _as_cell(given: float | str) -> str:
    """A number gets its unit, so that 1200 is never taken for a time of day."""
    if isinstance(given, str):
        return given
    return f"{np.format_float_positional(given, trim='-')} h" if given < math.inf else ""


def _without_words(columns: Columns, row: Row) -> Row:
    """Clear the cells that set no limit, such as `prompt`."""
    places = {columns.places[field] for field in TIMES if field in columns}
    cells = enumerate(row.cells)
    kept = ["" if at in places and cell.casefold() in _NO_LIMIT else cell for at, cell in cells]
    return row._replace(cells=kept)


def _period(cells: TimeCells, index: int, row: Row, name: str) -> Window:
    """The time for which a vessel is available is read as a window, so its last day counts."""
    windows = cells.windows(index, TIMES)
    if len(windows) > 1:
        raise cells.columns.error(f"{name} has several periods, but can have one", row, TIMES[0])
    return windows[0] if windows else Window(math.nan, math.nan, "hours")


def _note_early_vessels(source: Source, names: list[str], periods: list[Window]) -> None:
    pairs = zip(names, periods, strict=True)
    if early := [name for name, one in pairs if one.opens < 0 or one.closes < 0]:
        source.note(
            f"the time before the schedule starts is not used for {some_of(early)}. "
            "`schedule_starts` sets an earlier start"
        )


def _with_vague_heading(columns: Columns, used: Collection[str]) -> Columns:
    """A bare `available` means `available_from` if it has a unit of time, or stands over days."""
    source, taken = columns.source, {columns.places.get(field) for field in used}
    for place, heading in enumerate(() if TIMES[0] in columns else columns.header.cells):
        word, *unit = columns.words_over(place) or [""]
        if word not in _VAGUE_WORDS or place in taken or source.ledger.entry_for(heading):
            continue
        # Without brackets, `available days` is how long a vessel can work.
        is_duration = heading.casefold().endswith((" hours", " days"))
        has_unit = bool(unit and parse_unit(tuple(unit), "time")) and not is_duration
        times = (time_in(cell, True) or time_in(cell, False) for cell in columns.sample(place))
        if has_unit or (not unit and any(time and not time.is_clock for time in times)):
            return columns.only(columns.places, available_from=place)
    return columns
