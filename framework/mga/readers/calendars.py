"""Dates and weekdays, as hours from the start of a schedule."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from mga.readers.times import clock_hours

_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_HARI = "senin selasa rabu kamis jumat sabtu minggu"
_MONTHS = "january february march april may june july august september october november december"
_BULAN = "januari februari maret april mei juni juli agustus september oktober november desember"

_TIME = re.compile(
    r"(?P<day>.+?)(?:,? |t)(?P<clock>\d{1,2}(?:[:h]\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?| ?[ap]m))"
    r" ?(?P<zone>z|utc|[-+]\d\d:?\d\d)?"
)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})")
_DAY_MONTH = re.compile(r"(?P<day>\d\d?)[-. ]+(?P<month>[a-z]+)[-., ]+(?P<year>(?:\d\d){1,2})")
_MONTH_DAY = re.compile(r"(?P<month>[a-z]+)[. ]+(?P<day>\d\d?),? (?P<year>\d{4})")


def _numbered(*lists: str) -> dict[str, int]:
    """Each name, and its abbreviations of three letters or more."""
    names = (pair for words in lists for pair in enumerate(words.split()))
    return {name[:cut]: number for number, name in names for cut in range(3, len(name) + 1)}


_WEEKDAY_NUMBERS = _numbered(_WEEKDAYS, _HARI) | {"ahad": 6, "jum'at": 4}
_MONTH_NUMBERS = _numbered(_MONTHS, _BULAN)


class Moment(NamedTuple):
    day: date | int  # a date, or a weekday from Monday's 0
    hours: float | None  # since its midnight, if a time is stated


def weekday_of(word: str) -> int | None:
    return _WEEKDAY_NUMBERS.get(word.strip(" .,").casefold())


@dataclass
class Calendar:
    """Shared by the files of one problem. Without a date, the schedule starts on a Monday."""

    starts: datetime | None = None
    repeat: float = 0  # the hours after which windows come again
    has_days: bool = False  # whether a file has stated a date or a weekday
    day_first: bool | None = None  # in dates such as 04/01/2027

    def survey(self, cells: Iterable[str]) -> None:
        """See all of a file's times at once, for the order within its dates and for the first."""
        cells = [cell for cell in cells if not cell.isdigit()]
        for found in filter(None, map(_YEAR_LAST.search, cells)):
            if self.day_first is None and max(int(found[1]), int(found[3])) > 12:
                self.day_first = int(found[1]) > 12
        moments = list(filter(None, map(self.moment_in, cells)))
        self.has_days |= bool(moments)
        dates = [moment.day for moment in moments if isinstance(moment.day, date)]
        if dates and self.starts is None:
            self.starts = datetime.combine(min(dates), time())

    def moment_in(self, cell: str) -> Moment | None:
        """`2027-01-04 06:00`, `4 Jan 2027` or `Mon 06:00`. A time with a zone is taken in UTC."""
        text, hours = " ".join(cell[:60].casefold().split()), None
        if timed := _TIME.fullmatch(text):
            if (hours := clock_hours(timed["clock"])) is None:
                return None
            text, hours = timed["day"], hours - _zone_hours(timed["zone"] or "")
        if (weekday := weekday_of(text)) is not None:
            return Moment(weekday, hours)
        first, _, rest = text.partition(" ")
        named = weekday_of(first)
        day = self._date_in(text if named is None else rest)
        return Moment(day, hours) if day and named in (None, day.weekday()) else None

    def _date_in(self, text: str) -> date | None:
        with suppress(ValueError, KeyError):
            if found := _YEAR_FIRST.fullmatch(text):
                return date(int(found[1]), int(found[3]), int(found[4]))
            if found := _YEAR_LAST.fullmatch(text):
                one, two = int(found[1]), int(found[3])
                if found[2] == "." or one == two or self.day_first is not None:
                    is_day_first = found[2] == "." or self.day_first
                    return date(int(found[4]), *((two, one) if is_day_first else (one, two)))
            if found := _DAY_MONTH.fullmatch(text) or _MONTH_DAY.fullmatch(text):
                year = int(found["year"]) + 2000 * (len(found["year"]) == 2)
                return date(year, _MONTH_NUMBERS[found["month"]] + 1, int(found["day"]))
        return None

    def midnight_of(self, day: date | int | None) -> float:
        """The hour at which a day begins: a date, the first such weekday, or else the first day."""
        starts = self.starts or datetime(2001, 1, 1)  # a Monday
        if not isinstance(day, date):
            ahead = 0 if day is None else (day - starts.weekday()) % 7
            day = starts.date() + timedelta(ahead)
        return (datetime.combine(day, time()) - starts) / timedelta(hours=1)


def _zone_hours(zone: str) -> float:
    if not zone[1:2].isdigit():
        return 0
    return (int(zone[1:3]) + int(zone[-2:]) / 60) * (-1 if zone[0] == "-" else 1)
