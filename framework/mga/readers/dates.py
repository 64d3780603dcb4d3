"""One date, weekday or time of day with its zone, as English and Indonesian texts write them."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import NamedTuple, Self

from mga.foundation.zones import zone_named
from mga.readers.quantities import clock_hours

LONGEST_TIME = 100  # characters

_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_HARI = "senin selasa rabu kamis jumat sabtu minggu"
_MONTHS = "january february march april may june july august september october november december"
_BULAN = "januari februari maret april mei juni juli agustus september oktober november desember"


def _numbered(*lists: str, shortest: int = 3) -> dict[str, int]:
    """The position of each name in its list, under that name and its abbreviations."""
    names = (pair for words in lists for pair in enumerate(words.split()))
    return {name[:cut]: at for at, name in names for cut in range(shortest, len(name) + 1)}


_WEEKDAY_NUMBERS = _numbered(_WEEKDAYS, shortest=2) | _numbered(_HARI)
_WEEKDAY_NUMBERS |= {"m": 0, "w": 2, "weds": 2, "f": 4, "jum'at": 4, "ahad": 6, "mgg": 6}
_MONTH_NUMBERS = _numbered(_MONTHS, _BULAN)
_MONTH_NUMBERS |= {"peb": 1, "pebruari": 1, "mrt": 2, "ags": 7, "agt": 7, "nop": 10, "nopember": 10}

_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_YEAR = r"19[6-9]\d|[2-9]\d{3}"
_NAMED_DATES = [
    re.compile(rf"{_DAY}-(?P<month>[a-z]+)-(?P<year>\d\d)"),
    re.compile(rf"{_DAY}(?: of |[-./ ]*)(?P<month>[a-z]+)[-./, ]*(?P<year>{_YEAR})"),
    re.compile(rf"{_DAY}(?: of |[-./ ]*)(?P<month>[a-z]+)\.?(?:[/, ]*['’]?(?P<year>\d\d))?"),
    re.compile(rf"(?:(?P<month>[a-z]+)[. ]*)?{_DAY}\.?(?:(?:, ?| )(?P<year>{_YEAR}))?"),
    re.compile(rf"(?P<year>\d{{4}})[- ](?P<month>[a-z]+)[-. ]+{_DAY}"),
]
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)|(20\d\d)()(\d\d)(\d\d)")
YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})")
NO_YEAR = re.compile(r"(\d\d?)(/|\.(?=\d\d?\.$))(\d\d?)()\.?")

_LOCAL = ("lt", "local", "local time", "waktu setempat")
_ZONE = r"(?:utc|gmt) ?[-−+] ?\d[\d:.]*|[a-z]+(?:/[a-z][-a-z_+\d]*){1,2}|[a-z]{1,4}"
_LAST_WORD = re.compile(
    rf"(?:[ _]*[(\[]([^()\[\]]+)[)\]]|(?:[ _,]+|(?<=\d))({_ZONE}|{'|'.join(_LOCAL)}))$",
    re.IGNORECASE,
)
_OFFSET = re.compile(r"(.*\d(?: ?[ap]m)?) ?([-−+]\d\d(?::?\d\d)?)")
_TIMED = re.compile(
    r"(?:(?P<day>.+?)(?:[,:]? (?:at |@ ?|pukul |pkl\.? |jam )?|(?<=\d)(?P<iso>t)))??"
    r"(?P<clock>\d[\d:.h]*?(?: ?[ap]\.?m\.?)?)(?P<hrs> ?(?:h|hrs?))?"
)
_BARE_CLOCK = re.compile(r"'?([01]?\d|2[0-4])(?:[.,]?([0-5]\d))?|(\d\d)([0-5]\d)([0-5]\d)")
_DIGITS_ALONE = re.compile(r"^(20\d{6})(\d{4}(?:\d\d)?)$")  # As in 202701181200.
_UNIX = re.compile(r"\d{10}(?:\d{3})?(?:\.\d+)?|\d\.\d{8,}e\+?(?:0?9|12)", re.IGNORECASE)
_UNIX_SECONDS = 1e9, 4e9  # These are the years 2001 to 2096.


class Time(NamedTuple):
    """The parts of a moment that a text states. A part of the date is 0 if it is left out."""

    year: int = 0
    month: int = 0
    day: int = 0
    weekday: int | None = None  # Monday is 0.
    hours: float | None = None  # The time of day, since midnight.
    zone: tzinfo | None = None
    later: float = 0  # The hours that an ISO duration adds.

    @property
    def whole_date(self) -> date | None:
        """None if a part is left out, if there is no such date, or if its weekday is another."""
        with suppress(ValueError):
            whole = date(self.year, self.month, self.day)
            return whole if self.weekday in (None, whole.weekday()) else None
        return None

    @property
    def is_clock(self) -> bool:
        """Whether this is a time of day without a day."""
        return not self.day and self.weekday is None

    def on(self, day: date) -> Self:
        return self._replace(year=day.year, month=day.month, day=day.day, weekday=None)

    def on_day_of(self, other: Self) -> Self:
        return other._replace(hours=self.hours, zone=self.zone or other.zone)


def weekday_of(word: str) -> int | None:
    """The weekday that a word names, from 0 for Monday."""
    return _WEEKDAY_NUMBERS.get(word.strip(" .,").casefold())


def split_zone(text: str) -> tuple[str, tzinfo | None]:
    """A text without the zone that ends it, and that zone. `LT`, for local time, gives None."""
    if found := _LAST_WORD.search(text) if len(text) <= LONGEST_TIME else None:
        word = found[1] or found[2]
        zone = None if word[0].isdigit() else zone_named(word)
        if zone or word.casefold() in _LOCAL:
            return text[: found.start()], zone
    return text, None


def unix_time(text: str) -> datetime | None:
    """The moment of a Unix time in seconds or milliseconds.

    Round billions and the largest 32-bit integer are not times, since files use them for no limit.
    """
    if not _UNIX.fullmatch(text):
        return None
    seconds = number / 1000 if (number := float(text)) >= 1e12 else number
    if _UNIX_SECONDS[0] < seconds < _UNIX_SECONDS[1] and seconds % 1e9 and seconds != 2**31 - 1:
        return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)
    return None


def bare_clock(text: str) -> float | None:
    """The hours of `8`, `0830` or `08.30`, for a text that is known to be a time of day."""
    if not (found := _BARE_CLOCK.fullmatch(text)):
        return None
    parts = map(int, filter(None, found.groups()))
    return sum(part / 60**place for place, part in enumerate(parts))


def time_in(cell: str, day_first: bool | None = None) -> Time | None:
    """The parts of `2027-01-18T12:00Z`, `18 Jan`, `Mo 8am`, `08.00 WIB` or a Unix time.

    `day_first` gives the order within a date such as 04/01/2027, which is otherwise not read.
    """
    whole = " ".join(cell.casefold().split())
    if moment := unix_time(whole):
        since_midnight = moment - moment.replace(hour=0, minute=0, second=0, microsecond=0)
        return Time(hours=since_midnight / timedelta(hours=1), zone=UTC).on(moment)
    if len(whole) > LONGEST_TIME:
        return None
    whole = _DIGITS_ALONE.sub(r"\1t\2", whole)
    text, zone = split_zone(whole)
    is_marked = text != whole
    day = _day_in(text, day_first)
    # Before a zone, the digits that end `8 WIB` or `18 Jan 1800 LT` are a time of day.
    if day and (not is_marked or (day.month and (not day.year or 2000 < day.year < 2100))):
        return day._replace(zone=zone)
    if time := _timed(text, day_first, is_marked):
        return time._replace(zone=zone)
    if (found := _OFFSET.fullmatch(text)) and (offset := zone_named(found[2])):
        time = _timed(found[1], day_first, is_marked)
        if time and (found[2][0] == "+" or _is_no_range(time, *found.groups())):
            return time._replace(zone=offset)
    return day and day._replace(zone=zone)


def _is_no_range(time: Time, text: str, offset: str) -> bool:
    """Whether a minus after a time starts an offset, as it does not in `18 Jan 08:00-12:00`."""
    is_iso = re.search(r"\dt\d|:\d\d:\d\d", text)
    is_earlier = (bare_clock(offset[1:].replace(":", "")) or 0) <= (time.hours or 0)
    return not time.is_clock and bool(is_iso or (time.year and is_earlier))


def _timed(text: str, day_first: bool | None, is_marked: bool) -> Time | None:
    """A time of day, after any day. Digits without a colon count where they can be nothing else."""
    if (hours := clock_hours(text)) is not None:
        return Time(hours=hours)
    found = _TIMED.fullmatch(text)
    if not found or not (day := _day_in(found["day"], day_first) if found["day"] else Time()):
        return None
    clock = found["clock"]
    if (hours := clock_hours(clock)) is None:
        follows_a_day = not day.is_clock and (day.year or not day.day or found["hrs"])
        is_dotted = day.month and "." in clock
        if is_marked or found["iso"] or is_dotted or (follows_a_day and len(clock) > 2):
            hours = bare_clock(clock)
    return None if hours is None else day._replace(hours=hours)


def _day_in(text: str, day_first: bool | None) -> Time | None:
    if (weekday := weekday_of(text)) is not None:
        return Time(weekday=weekday)
    first, _, rest = text.replace(",", ", ", 1).partition(" ")
    weekday = weekday_of(first)
    day = _date_in(text if weekday is None else rest.strip(), day_first)
    return day._replace(weekday=weekday) if day and 0 < day.day <= 31 and day.month <= 12 else None


def _date_in(text: str, day_first: bool | None) -> Time | None:
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in found.groups() if part and part.isdigit())
        return Time(year, month, day) if month else None
    if found := YEAR_LAST.fullmatch(text) or NO_YEAR.fullmatch(text):
        one, two = int(found[1]), int(found[3])
        if found[2] == "." or one == two or (day_first is None and max(one, two) > 12):
            day_first = found[2] == "." or one > 12
        day, month = (one, two) if day_first else (two, one)
        return Time(int(found[4] or 0), month, day) if month and day_first is not None else None
    for form in _NAMED_DATES:
        if (found := form.fullmatch(text)) and found["month"] in (None, *_MONTH_NUMBERS):
            year, month = int(found["year"] or 0), _MONTH_NUMBERS.get(found["month"], -1) + 1
            return Time(year + 2000 * (0 < year < 100), month, int(found["day"]))
    return None
