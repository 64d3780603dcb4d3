"""A table's cells of moments and windows, as hours from the start of the schedule."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from typing import Literal, NamedTuple

from mga.errors import InputError
from mga.foundation.openings import DAY, WEEK
from mga.foundation.zones import AMBIGUOUS_ZONES, HOW_TO_NAME_A_ZONE, zone_name, zone_named
from mga.readers.calendars import Calendar
from mga.readers.columns import EMPTY, Columns
from mga.readers.dates import Time, bare_clock, unix_time
from mga.readers.names import name_key
from mga.readers.ranges import End, Range, end_in, ranges_in
from mga.readers.rows import Row

Form = Literal["hours", "clock", "weekday", "date"]
# The field of a column whose cells are whole windows, or the fields of two columns for their ends.
WindowFields = str | tuple[str, str]

_DAY_NUMBERS = 43_831, 54_789  # These are the years 2020 to 2050, as spreadsheets count days.
_LIKE_A_DATE = re.compile(
    r"\d[-/.]\d\d?[-/.]\d|\d\d:\d\d.*[-a-z]|[a-z]{3}.*\d|\d.*[a-z]{3}", re.IGNORECASE
)
# Clock times without a colon, each beside the form that no number of hours would have.
_BARE_CLOCKS = [
    (re.compile(r"'?([01]?\d|2[0-4])([0-5]\d)"), re.compile(r"'?0\d{3}")),
    (re.compile(r"'?([01]?\d|2[0-4])[.,]([0-5]\d)"), re.compile(r"'?0\d[.,]\d\d")),
]


class Window(NamedTuple):
    """Hours from the start of the schedule, with NaN for an end that is not stated."""

    opens: float
    closes: float
    form: Form  # How the opening is written, or the closing if there is no opening.
    overnight: bool = False  # Whether it closes at an earlier time of day, and so on the next day.
    zone: tzinfo | None = None  # The zone whose clocks it follows.
    in_a_day: bool = False  # Whether it is written as times of day, and lasts a day at most.
    to_midnight: bool = False  # Whether it closes with a day that has no time.


class TimeCells:
    """Reads the times of any table, and refuses a cell that is not clear as a whole.

    `owners` are the rows, each with the name that messages use. `moments` and `windows` name the
    fields that will be read, since all cells together show the order within dates, the zone and
    the first day. `zones` gives each owner a zone for its times that state none.
    """

    def __init__(
        self,
        columns: Columns,
        owners: Sequence[tuple[Row, str]],
        *,
        moments: Sequence[str] = (),
        windows: Sequence[WindowFields] = (),
        zones: Sequence[tzinfo | None] = (),
    ) -> None:
        self.columns, self.calendar = columns, columns.source.ledger.calendar
        self._owners, self._zones = owners, zones or [None] * len(owners)
        self._window_fields = [field for one in windows for field in _both(one) if field in columns]
        fields = [field for field in (*moments, *self._window_fields) if field in columns]
        self._heading_zones = {field: columns.zone(field) for field in fields}
        self._whole = {one for one in windows if isinstance(one, str)}
        self._bare_clocks: re.Pattern[str] | None = None
        self._survey()

    def moment(self, index: int, field: str) -> float:
        """The hour in one cell of an owner, or NaN if it is empty. A day alone is its start."""
        cell = self.columns.cell(self._owners[index][0], field)
        return self._hour(self._end(cell, index, field), index, field)

    def windows(self, index: int, fields: WindowFields, repeat: float = 0) -> list[Window]:
        """An owner's windows in one cell or in two. They come again after `repeat` hours."""
        row, name = self._owners[index]
        first, last = _both(fields)
        if isinstance(fields, str):
            ranges = ranges_in(cell := self.columns.cell(row, fields), self.calendar)
            if ranges is None:
                raise self._refusal(cell, index, fields)
        else:
            opens, closes = (self.columns.cell(row, end).split(";") for end in fields)
            if len(opens) != len(closes):
                cause = f"{name} has {len(opens)} opening and {len(closes)} closing times"
                raise self.columns.error(
                    f"{cause}, parted by ;", row, last if last in self.columns else first
                )
            ranges = [
                (self._end(one.strip(), index, first), self._end(two.strip(), index, last))
                for one, two in zip(opens, closes, strict=True)
            ]
        return [self._window(one, index, first, last, repeat) for one in ranges if one != ("", "")]

    def note_day_numbers(self, what: str, stated: Sequence[float]) -> None:
        """Warn if all of these hours could be dates that a spreadsheet shows as numbers."""
        hours = [hour for hour in stated if hour > 0]
        if hours and _DAY_NUMBERS[0] <= min(hours) and max(hours) < _DAY_NUMBERS[1]:
            self.columns.source.note(
                f"{what} such as {hours[0]:g} are read as hours. If they are a spreadsheet's "
                "dates, format those cells as dates"
            )

    def _survey(self) -> None:
        calendar, columns = self.calendar, self.columns
        cells = [
            (index, field, cell)
            for field in self._heading_zones
            for index, (row, _) in enumerate(self._owners)
            if (cell := columns.cell(row, field)) not in EMPTY
        ]
        calendar.learn_order(cell for _, _, cell in cells)
        ends = self._ends(cells, calendar)
        if calendar.zone is None:
            self._settle_zone(ends, {cell for _, _, cell in cells})
        if calendar.starts is None:
            # The dates that have a year give the others theirs.
            dated = replace(calendar)
            dated.learn_days(self._times(ends))
            ends = self._ends(cells, dated) if dated.starts else ends
        calendar.learn_days(self._times(ends))
        self._find_bare_clocks([end for _, field, end in ends if field in self._window_fields])
        for index, field, end in ends:
            if isinstance(end, Time) and end.day:
                self._note_year(end, columns.cell(self._owners[index][0], field))

    def _ends(
        self, cells: list[tuple[int, str, str]], calendar: Calendar
    ) -> list[tuple[int, str, End]]:
        """All that can be read of the cells, each with its owner and field."""

        def ends_of(cell: str, field: str) -> Iterator[End | None]:
            if field in self._whole:
                return (end for one in ranges_in(cell, calendar) or () for end in one)
            return (end_in(part.strip(), calendar) or part.strip() for part in cell.split(";"))

        return [
            (at, field, end) for at, field, cell in cells for end in ends_of(cell, field) if end
        ]

    def _times(self, ends: list[tuple[int, str, End]]) -> list[Time]:
        return [self._zoned(end, at, field) for at, field, end in ends if isinstance(end, Time)]

    def _zoned(self, stated: Time, index: int, field: str) -> Time:
        zone = stated.zone or self._heading_zones.get(field) or self._zones[index]
        return stated._replace(zone=zone or self.calendar.zone)

    def _settle_zone(self, ends: list[tuple[int, str, End]], cells: set[str]) -> None:
        """The schedule takes the hub's zone; or else the table's only zone; or else UTC."""
        hub = name_key(self.calendar.hub)
        rows = (at for at, (row, _) in enumerate(self._owners) if hub in map(name_key, row.cells))
        first = next(rows, 0) if hub else 0
        zones = {zone_name(one.zone): one.zone for one in self._times(ends) if one.zone}
        if any(map(unix_time, cells)) and len(zones) > 1:
            zones.pop("UTC", None)  # A Unix time says nothing about where its writer is.
        zones |= {
            zone_name(one): one for one in (*self._zones, *self._heading_zones.values()) if one
        }
        if not zones:
            return
        if zone := self._zones[first]:
            reason = f"the zone of {self._owners[first][1]}"
        elif len({one.utcoffset(None) or one for one in zones.values()}) == 1:
            zone, reason = next(iter(zones.values())), "the only zone that is stated"
        else:
            zone, reason = UTC, "since several zones are stated"
        subject = "`schedule_starts` and other times" if self.calendar.starts else "times"
        self.calendar.learn_zone(zone)
        self.columns.source.note(
            f"{subject} without a zone are taken in {zone_name(zone)}, {reason}. "
            "A zone in `schedule_starts` sets another"
        )

    def _note_year(self, stated: Time, cell: str) -> None:
        """Say which year is assumed where it is not that in which the schedule starts."""
        starts, year = self.calendar.starts, stated.year
        if starts and year != starts.year and not re.search(rf"\d{{4}}|\D{year % 100}\b", cell):
            month = f"{stated.whole_date:%B}"
            self.columns.source.note(f"dates in {month} without a year are taken to be in {year}")

    def _find_bare_clocks(self, ends: list[End]) -> None:
        """If some windows are written as 0830 or 08.30, then 1700 or 17.00 is a clock time too."""
        columns, fields = self.columns, dict.fromkeys(self._window_fields)
        numbers = [end for end in ends if isinstance(end, str) and re.fullmatch(r"'?[\d.,]+", end)]
        headings = " and ".join(repr(columns.heading(field)) for field in fields)
        subject = f"{headings} of {columns.source.path.name}"
        has_zone = any(self._heading_zones[field] for field in fields)
        for form, proof in _BARE_CLOCKS:
            odd = [cell for cell in numbers if not form.fullmatch(cell) and cell != "0"]
            says_so = "hhmm" in subject.casefold() or (has_zone and not odd)
            if not any((form if says_so else proof).fullmatch(cell) for cell in numbers):
                continue
            if odd:
                raise columns.source.error(
                    f"the windows are ambiguous: some look like clock times, but {odd[0]} does "
                    "not. Write clock times as 8:30, and hours as 8.5"
                )
            columns.source.ledger.converted(subject, "clock times", "hours")
            self._bare_clocks = form
            return
        are_round = all(
            cell.isdigit() and _BARE_CLOCKS[0][0].fullmatch(cell) and int(cell) % 100 % 15 == 0
            for cell in numbers
        )
        is_local = has_zone or any(self._zones) or self.calendar.repeat == WEEK
        fit_a_day = is_local and all(cell.isdigit() and int(cell) <= DAY for cell in numbers)
        if numbers and (are_round or fit_a_day) and not columns.unit(list(fields)[-1]):
            columns.source.note(
                f"windows such as {numbers[0]} are read as hours. "
                "If they are clock times, write a colon"
            )

    def _end(self, cell: str, index: int, field: str) -> End:
        if cell in EMPTY:
            return ""
        end = end_in(cell, self.calendar)
        if end is None and _LIKE_A_DATE.search(cell):
            raise self._refusal(cell, index, field)
        return end or cell

    def _refusal(self, cell: str, index: int, field: str) -> InputError:
        (row, name), is_whole = self._owners[index], field in self._whole
        read = ranges_in if is_whole else end_in
        advice = "Write it as 2027-01-31 08:00, or Mon 08:00"
        if is_whole:
            advice = "Write it as 8:00-17:00, Mon-Fri 8:00-17:00 or 18-22 Jan 2027"
        if unclear := {*re.findall(r"[A-Z]+", cell.upper())} & {*AMBIGUOUS_ZONES}:
            advice = f"{unclear.pop()} can mean several zones. {HOW_TO_NAME_A_ZONE}"
        elif read(
            cell, replace(self.calendar, starts=self.calendar.starts or datetime(2028, 4, 1))
        ):
            advice = "Add its year, or set `schedule_starts`"
        elif read(cell, replace(self.calendar, day_first=True)):
            advice = f"Either the day or the month may come first. {advice}"
        elif not is_whole and ranges_in(cell, self.calendar):
            advice = "It holds a range, which needs a column for windows"
        what = f"the {self.columns.heading(field)!r} of {name} is {cell[:80]!r}"
        kind = "window" if is_whole else "time"
        return self.columns.error(f"{what}, which is no clear {kind}. {advice}", row, field)

    def _hour(self, end: End, index: int, field: str, repeats: bool = False) -> float:
        if isinstance(end, Time):
            return self.calendar.hour_of(self._zoned(end, index, field), repeats=repeats)
        row, name = self._owners[index]
        return self.columns.amount(end, row, field, name, "time")

    def _window(self, ends: Range, index: int, first: str, last: str, repeat: float) -> Window:
        opens, closes = map(self._with_clock, ends)
        form, last_form = _form_of(opens or closes), _form_of(closes)
        repeats = bool(repeat) and not (repeat == DAY and form == "date")
        stated = opens or closes
        in_a_day = isinstance(stated, Time) and stated.is_clock and (stated.hours or 0) <= DAY
        if repeats and in_a_day and (closes or opens != Time(hours=DAY)):
            # Hours that repeat begin or end with the day, where they state only one end.
            opens, closes = opens or Time(hours=0), closes or Time(hours=DAY)
        if isinstance(opens, Time) and isinstance(closes, Time):
            closes = closes._replace(zone=closes.zone or opens.zone)
            opens = opens._replace(zone=opens.zone or (closes.zone if form == "clock" else None))
            if closes.is_clock and not opens.is_clock:
                closes = _moved(closes.on_day_of(opens), DAY * ((opens.hours or 0) // DAY))
        to_midnight = isinstance(closes, Time) and closes.hours is None
        closes = _moved(closes, DAY) if to_midnight else closes

        def hours() -> tuple[float, float]:
            return self._hour(opens, index, first, repeats), self._hour(
                closes, index, last, repeats
            )

        begins, until = hours()
        is_today = isinstance(opens, Time) and (form != "clock" or (opens.hours or 0) < DAY)
        overnight = until < begins and last_form == "clock" and is_today
        next_week = until <= begins and form == last_form == "weekday"
        closes = _moved(closes, DAY * overnight + WEEK * next_week)
        begins, until = hours()
        if begins > until:
            row, name = self._owners[index]
            cause = f"{name} opens at hour {begins:g}, after it closes at hour {until:g}"
            advice = ". Count on past 24, or write both as 22:00"
            if form == "date":
                cause = f"{name} opens after it closes"
                advice = (
                    f". Its {self.columns.heading(last)!r} is {self.columns.cell(row, last)[:80]!r}"
                )
            raise self.columns.error(cause + advice, row, last)
        if until < 0 and form != "date":
            # It has closed before the start, so the next such window is meant.
            opens, closes = (
                _moved(one, WEEK if form == "weekday" else DAY) for one in (opens, closes)
            )
            begins, until = hours()
        stated = opens or closes
        zone = self._zoned(stated, index, first).zone if isinstance(stated, Time) else None
        in_a_day = in_a_day and until - begins <= DAY
        return Window(begins, until, form, overnight, zone, in_a_day, to_midnight)

    def _with_clock(self, end: End) -> End:
        is_clock = isinstance(end, str) and self._bare_clocks and self._bare_clocks.fullmatch(end)
        return Time(hours=bare_clock(str(end))) if is_clock else end


def read_zone(columns: Columns, row: Row, field: str, owner: str) -> tzinfo | None:
    """The zone in a cell such as `WIB`, `WIB (UTC+7)` or `(UTC+07:00) Jakarta`, if any."""
    if (cell := columns.cell(row, field)) in EMPTY:
        return None
    parts = (part.strip(" .") for part in re.split("[()]", cell[:200]))
    zone = next(filter(None, map(zone_named, parts)), None)
    if zone or field in columns.source.ledger.port_columns:  # A rule may have its own words.
        return zone
    fault = "can mean several zones" if cell.upper() in AMBIGUOUS_ZONES else "is no known zone"
    cause = f"the {columns.heading(field)!r} of {owner} is {cell[:60]!r}, which {fault}"
    raise columns.error(f"{cause}. {HOW_TO_NAME_A_ZONE}", row, field)


def _both(fields: WindowFields) -> tuple[str, str]:
    return (fields, fields) if isinstance(fields, str) else fields


def _form_of(end: End) -> Form:
    if isinstance(end, str):
        return "hours"
    return "clock" if end.is_clock else "date" if end.day else "weekday"


def _moved(end: End, hours: float) -> End:
    """A time that many hours later by the wall clock."""
    return end._replace(hours=(end.hours or 0) + hours) if isinstance(end, Time) else end
