"""Dates, weekdays and times of day, as hours from the start of a schedule."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from mga.foundation.openings import DAY
from mga.foundation.zones import zone_name, zone_named
from mga.readers.dates import NO_YEAR, YEAR_LAST, Time, split_zone, time_in, weekday_of

__all__ = ["Calendar", "Moment", "start_in", "start_text", "weekday_of"]

HOUR = timedelta(hours=1)

_A_MONDAY = datetime(2029, 1, 1)
_REAL_YEARS = range(1900, 9000)  # Files write years such as 1 and 9999 for no limit.
_RECENT_PAST = timedelta(days=90)  # A date without a year lies at most this far before the start.


class Moment(NamedTuple):
    day: date | int  # A date, or a weekday from Monday's 0.
    hours: float | None  # The hours from `midnight_of` that day, if a time is stated.


@dataclass
class Calendar:
    """Shared by the files of one problem. Without a date, the schedule starts on a Monday."""

    starts: datetime | None = None  # It is aware once a zone is known.
    repeat: float = 0  # The hours after which windows come again.
    has_days: bool = False  # Whether a file has stated a date or a weekday.
    day_first: bool | None = None  # The order within dates such as 04/01/2027.
    zone: tzinfo | None = None  # The zone of times that have none of their own.
    hub: str = ""  # The first hub's name, if the settings give it.

    def __post_init__(self) -> None:
        if self.starts and self.starts.tzinfo:
            self.zone = self.starts.tzinfo

    def survey(self, cells: Iterable[str]) -> None:
        """See all of a file's times at once, for the order within its dates and for the first."""
        cells = list(cells)
        self.learn_order(cells)
        self.learn_days([stated for cell in cells if (stated := self.time_in(cell))])

    def learn_order(self, cells: Iterable[str]) -> None:
        """Take the order of day and month from the first date that shows it."""
        for found in (found for cell in cells for found in YEAR_LAST.finditer(cell)):
            if self.day_first is None and max(int(found[1]), int(found[3])) > 12:
                self.day_first = int(found[1]) > 12

    def learn_zone(self, zone: tzinfo) -> None:
        self.zone = zone
        self.starts = self.starts and self.starts.replace(tzinfo=zone)

    def learn_days(self, times: Collection[Time]) -> None:
        """If the schedule has no start yet, it starts at the midnight before the first date."""
        self.has_days |= not all(one.is_clock for one in times)
        dated = [self.hour_of(one) for one in times if one.year in _REAL_YEARS]
        if dated and self.starts is None:
            first = self.origin.astimezone(UTC) + min(dated) * HOUR
            self.starts = datetime.combine(first.astimezone(self.zone or UTC), time(), self.zone)

    @property
    def origin(self) -> datetime:
        """Hour 0 as an aware time, with stand-ins for a date or a zone that is not known."""
        return (self.starts or _A_MONDAY).replace(tzinfo=self.zone or UTC)

    def time_in(self, cell: str) -> Time | None:
        """A whole date, a weekday or a time of day. A missing year is filled in if it can be."""
        stated = None if NO_YEAR.fullmatch(cell) else time_in(cell, self.day_first)
        return stated and self.with_year(stated)

    def with_year(self, stated: Time) -> Time | None:
        """A date without a year is the first that is not long before the start of the schedule."""
        if stated.day and not stated.year and self.starts:
            first = self.starts.date() - _RECENT_PAST
            is_past = (stated.month, stated.day) < (first.month, first.day)
            stated = stated._replace(year=first.year + is_past)
        return stated if stated.whole_date or not stated.day else None

    def moment_in(self, cell: str) -> Moment | None:
        """`2027-01-04 06:00`, `4 Jan 2027` or `Mon 06:00`.

        A time with a zone is converted to the calendar's zone, or to UTC if that has none.
        """
        # Two letters alone, such as FR, are more often a code than a weekday.
        stated = self.time_in(cell) if len(cell) > 2 else None
        if stated is None or stated.is_clock:
            return None
        day = stated.whole_date or stated.weekday or 0
        if stated.hours is None or not (stated.zone or self.zone):
            return Moment(day, stated.hours)
        return Moment(day, self.hour_of(stated) - self.midnight_of(day))

    def midnight_of(self, day: date | int | None) -> float:
        """The hour at which a day begins: a date, the first such weekday, or else the first day."""
        return self.hour_of(Time().on(day) if isinstance(day, date) else Time(weekday=day))

    def hour_of(self, stated: Time, *, repeats: bool = False) -> float:
        """The hours from the start to a time. A weekday is the first such day in the time's zone.

        A time that `repeats` keeps the offset from UTC that its zone has at the start.
        """
        start = self.origin.astimezone(stated.zone or self.origin.tzinfo)
        ahead = 0 if stated.weekday is None else (stated.weekday - start.weekday()) % 7
        day = stated.whole_date or start.date() + timedelta(ahead)
        midnight, hours = datetime.combine(day, time(), start.tzinfo), stated.hours or 0
        # The difference of two times in one zone is that of their wall clocks.
        elapsed = (midnight - start) / HOUR + hours + stated.later
        if repeats or (date.max - day).days <= hours / DAY:
            return elapsed
        return elapsed - offset_of(midnight + hours * HOUR) + offset_of(start)


def offset_of(moment: datetime) -> float:
    """The hours by which a moment's zone is then ahead of UTC."""
    return (moment.utcoffset() or timedelta()) / HOUR


def start_in(text: str) -> datetime | None:
    """The moment that a text gives as the start of a schedule, aware if the text has a zone."""
    with suppress(ValueError):
        if not text.isdigit():
            return datetime.fromisoformat(text)
    stated = time_in(text)
    if not (stated and (day := stated.whole_date)) or (stated.hours or 0) > DAY or day == date.max:
        return None
    start = datetime.combine(day, time(), stated.zone) + (stated.hours or 0) * HOUR
    # `+01:00[Europe/Amsterdam]` has both an offset for the moment, and a zone to go on in.
    return start.astimezone(zone) if (zone := split_zone(text.strip())[1]) else start


def start_text(start: datetime) -> str:
    """A text that `start_in` reads as the same moment in the same zone."""
    name = zone_name(start.tzinfo)
    is_named = isinstance(start.tzinfo, ZoneInfo) or (name.isalpha() and zone_named(name))
    return f"{start.isoformat()}[{name}]" if is_named else start.isoformat()
