"""The windows in one cell: ranges of hours, of days or of both, and ISO intervals."""

import re
from collections.abc import Iterator
from datetime import timedelta

from mga.foundation.openings import DAY
from mga.readers.calendars import Calendar
from mga.readers.dates import NO_YEAR, Time, bare_clock, time_in, weekday_of
from mga.readers.numbers import is_number
from mga.readers.quantities import amount_in, written_hours

# An end of a window is a time, the text of an amount of hours, or empty if the window has none.
End = Time | str
Range = tuple[End, End]

_LONGEST_CELL, _LONGEST_RANGE = 2000, 200  # characters
_LONGEST_WRAP = 15  # The most days of a range such as `28-3 Feb`, which begins in the month before.
_MOST_DAYS = 183  # The most days of a range whose year changes without saying so.

_UNTIL = r"to|till?|until|thru|through|s[/.]?d\.?|sampai(?: dengan)?|hingga"
_DASH = re.compile(rf" ?(?:--|[-‐‑‒–—−~→]|(?<![a-z])(?:{_UNTIL})(?![a-z])) ?")
_STROKE = re.compile(r" ?/ ?")
_WINDOWS = re.compile(r" ?(?:[;|\n]|(?<=\]), ?(?=\[)) ?")
_SHIFTS = re.compile(r" ?(?:&|\band\b|\bdan\b) ?|, |(?<=\d)/ |(?<=:\d\d) ?[,/] ?")
_PAIRS = re.compile(r" ?; ?| ?, "), re.compile(",")
_FROM = re.compile(r"(?:from|not before|dari|mulai) (.+)|(.+)/\.\.")
_BY = re.compile(r"(?:by|until|till|not after|sampai|hingga|s/d) (.+)|\.\./(.+)")
_ALWAYS = re.compile(r"24 ?(?:h|hrs?|hours|jam|[/x]7)|any(?: ?time)?|always|[-–]?")
_CLOSED = re.compile(r"(.+?):? (?:closed|off|tutup|libur)")
_WESTERN_TIME = re.compile(r"^(\d{4}-\d\d-\d\d) (\d\d:\d\d ?-(?:0\d|10):?[03]0)$")
_ISO_WESTERN_TIME = re.compile(r"\d{4}-\d\d-\d\dt(\d\d:\d\d)-((?:0\d|10):[03]0)")
_DAY_NUMBER = re.compile(r"(?:0?[1-9]|[12]\d|3[01])\.?")
_WITH_UNIT = re.compile(r"[\d.,]+ ?([a-z]+)")
_NAMED_DAYS = {
    **dict.fromkeys(("daily", "every day", "setiap hari", "tiap hari"), "mon-sun"),
    **dict.fromkeys(("weekdays", "hari kerja"), "mon-fri"),
    **dict.fromkeys(("weekends", "weekend", "akhir pekan"), "sat-sun"),
}


def end_in(cell: str, calendar: Calendar) -> End | None:
    """One time or amount of hours, or None if the cell is neither."""
    if is_number(cell) and len(cell) < len("20270118"):
        return cell
    # Where one time is expected, an offset that some port has is not taken for a closing time.
    stated = calendar.time_in(_WESTERN_TIME.sub(r"\1T\2", cell))
    return stated or (cell if amount_in(cell, "time") else None)


def ranges_in(cell: str, calendar: Calendar) -> list[Range] | None:
    """Those of `18-22 Jan`, `Mon-Fri 8:00-12:00, 13:00-17:00`, `2027-01-18/P4D` or `[8, 17]`.

    The list is empty if the cell sets no limit. None means that some of it cannot be read.
    """
    text = re.sub(r"[^\S\n]+", " ", cell.casefold()).replace("[[", "[").replace("]]", "]")
    if _ALWAYS.fullmatch(text):
        return []
    if len(text) > _LONGEST_CELL:
        return None
    reader = _Ranges(calendar)
    return _in_one_zone(reader.listed(text) or reader.pair(text)) or None


class _Ranges:
    """Each method gives the ranges of one way of writing, or an empty list for any other text."""

    def __init__(self, calendar: Calendar) -> None:
        self.calendar = calendar

    def listed(self, text: str) -> list[Range]:
        """Hours after a comma are for the days before it. So are those after a date and a `;`."""
        ranges: list[Range] = []
        days: list[Time] = []
        for part in filter(None, _WINDOWS.split(text)):
            if (closed := _CLOSED.fullmatch(part)) and _weekdays(closed[1]):
                if ranges and not any(_opens_on(one, _weekdays(closed[1])) for one in ranges):
                    continue
                return []
            days = [day for day in days if day.day]
            shifts = self.shifts(part)
            if not shifts:
                return []
            for shift in shifts:
                hours = self.hours(shift) if days else []
                own = _on_days(days, hours) if hours else self.one(shift)
                starts = (opens for opens, _ in own if isinstance(opens, Time))
                days = [day for day in starts if not day.is_clock]
                ranges += own
        return ranges

    def shifts(self, text: str) -> list[str]:
        """The longest pieces that can be read, since commas also stand within dates."""
        pieces: list[str] = []
        while text:
            cuts = [*_halves(text, _SHIFTS), (text, "")]
            piece, text = next((cut for cut in reversed(cuts) if self.one(cut[0])), ("", ""))
            # The hours of `5 Jan, 7 Jan 8:00-12:00` may be for one day or for both.
            if not piece or (":" in text and self.days(piece)):
                return []
            pieces.append(piece)
        return pieces

    def one(self, text: str) -> list[Range]:
        if len(text) > _LONGEST_RANGE:
            return []
        if _is_bracketed(text):
            return self.pair(text) or self.one(text[1:-1].strip())
        return (
            self.days_with_hours(text)
            or self.whole_day(text)
            or self.between(text)
            or [(day, day) for day in _weekdays(text)]
            or self.open_ended(text)
        )

    def whole_day(self, text: str) -> list[Range]:
        day = self.calendar.time_in(text)
        return [(day, day)] if day and day.hours is None else []

    def between(self, text: str) -> list[Range]:
        text = re.sub("^(?:from|dari|tanggal|tgl\\.?) ", "", text)
        # `2027-01-18T12:00-05:00` is more likely one time with its offset than a night's range.
        zoned = _ISO_WESTERN_TIME.fullmatch(text)
        if self.is_one_time(text) or (zoned and zoned[2] <= zoned[1]):
            return []
        for first, last in _halves(text, _DASH):
            if found := self.joined(first, last):
                return found
        for first, last in _halves(text, _STROKE):
            # A stroke also lists weekdays and parts the numbers of a date, as in 18/01/27.
            is_other = NO_YEAR.fullmatch(first) or NO_YEAR.fullmatch(last) or _weekdays(text)
            found = [] if is_other else self.lasting(first, last) or self.joined(first, last)
            if found and isinstance(found[0][0], Time):
                return found
        return []

    def pair(self, text: str) -> list[Range]:
        """Two ends in brackets, or two that start with digits."""
        inner = text[1:-1].strip() if _is_bracketed(text) else text
        if len(text) > _LONGEST_RANGE or self.is_one_time(inner):
            return []
        separators = _PAIRS if inner != text else _PAIRS[:1]
        for first, last in (halves for one in separators for halves in _halves(inner, one)):
            opens, closes = (end_in(end, self.calendar) for end in (first, last))
            is_pair = inner != text or (first[0] + last[0]).isdigit()
            # `18, 22 Jan` is no pair of hour 18 and a date.
            is_day = _DAY_NUMBER.fullmatch(first) and isinstance(closes, Time) and closes.day
            if opens and closes and is_pair and not is_day:
                return [(opens, closes)]
        return []

    def is_one_time(self, text: str) -> bool:
        """Whether a text such as `7-Jan-27, 5:30` is one time, though it has separators."""
        stated = self.calendar.time_in(text)
        return stated is not None and stated.zone is None

    def open_ended(self, text: str) -> list[Range]:
        for form in _FROM, _BY:
            found = form.fullmatch(text)
            if found and (end := end_in(found[1] or found[2], self.calendar)):
                return [(end, "") if form is _FROM else ("", end)]
        return []

    def lasting(self, first: str, last: str) -> list[Range]:
        """An ISO interval with a duration at either end."""
        if last.startswith("p") and (hours := written_hours(last)):
            start = self.calendar.time_in(first)
            return [(start, start._replace(hours=start.hours or 0, later=hours))] if start else []
        if first.startswith("p") and (hours := written_hours(first)):
            end = self.calendar.time_in(last)
            clock = DAY if end is None or end.hours is None else end.hours
            return [(end._replace(hours=clock, later=-hours), end)] if end else []
        return []

    def days_with_hours(self, text: str) -> list[Range]:
        for head, tail in _halves(text, re.compile("[:,]? ")):
            is_year = re.match(r"20[2-9]\d\b", tail)
            days_follow = ":" in head and _weekdays(tail.strip("()"))
            orders = [(head, tail)] * (not is_year) + [(tail.strip("()"), head)] * bool(days_follow)
            for days, clocks in orders:
                if (hours := self.hours(clocks)) and (each := self.days(days)):
                    return _on_days(each, hours)
        return []

    def hours(self, text: str) -> list[Range]:
        """A range of times of day, where even plain numbers are known to be such."""
        if _ALWAYS.fullmatch(text) and text[:1].isdigit():
            return [(Time(hours=0), Time(hours=DAY))]
        for halves in _halves(re.sub(" ?hrs?$", "", text), _DASH):
            opens, closes = (_as_clock(half) for half in halves)
            if opens and closes:
                return [(_in_same_half_day(opens, closes, *halves), closes)]
        return []

    def days(self, text: str) -> list[Time]:
        """Each day of `Mon-Fri`, `18 Jan` or `18-22 Jan`."""
        if weekdays := _weekdays(text):
            return weekdays
        for first, last in self.whole_day(text) or self.between(text):
            if isinstance(first, Time) and isinstance(last, Time) and first.hours is last.hours:
                begins, ends = first.whole_date, last.whole_date
                if begins and ends and first.hours is None and (ends - begins).days <= _MOST_DAYS:
                    steps = range((ends - begins).days + 1)
                    return [last.on(begins + timedelta(step)) for step in steps]
        return []

    def joined(self, first: str, last: str) -> list[Range]:
        """The range between two texts, each of which may leave out what the other states."""
        if _is_amount(first) and _is_amount(last):
            unit = _WITH_UNIT.fullmatch(last)
            if unit and re.fullmatch(r"0\d{3}|0\d\.\d\d", first):
                return self.hours(f"{first}-{last}")
            return [(f"{first} {unit[1]}" if unit and is_number(first) else first, last)]
        has_hundreds = any(re.fullmatch(r"\d{3}", end) for end in (first, last))
        if not has_hundreds and (hours := self.hours(f"{first} to {last}")):
            return hours
        opens, closes = (time_in(end, self.calendar.day_first) for end in (first, last))
        if opens and opens.hours is not None and not opens.is_clock and _is_amount(last):
            closes = _as_clock(last)
        if opens and opens.year and re.fullmatch(r"\d\d-\d\d(?:t.+)?", last):
            closes = time_in(f"{opens.year}-{last}")
        if closes and _is_amount(first) and not (closes.day and _DAY_NUMBER.fullmatch(first)):
            until = self.calendar.with_year(closes)
            return [(first, until)] if until else []
        if opens and opens.is_clock and _is_amount(last):
            return [(opens, last)]
        # The 22 of `18 Jan-22` may be a day or a year.
        is_unclear = last.isdigit() and re.fullmatch(r"\d\d?\W*[a-z]+|.*/.*|.*[a-z]\W*\d{4}", first)
        return self.dated(opens, closes) if opens and closes and not is_unclear else []

    def dated(self, opens: Time, closes: Time) -> list[Range]:
        """Fill in the month and the year that only one of two days states."""
        if not (opens.day and closes.day):
            first, last = map(self.calendar.with_year, (opens, closes))
            return [(first, last)] if first and last else []
        most_days = _MOST_DAYS
        if not (opens.month and closes.month) and (month := opens.month or closes.month):
            wraps = closes.day < opens.day
            most_days = _LONGEST_WRAP if wraps else most_days
            opens = opens._replace(month=opens.month or (month - 1 - wraps) % 12 + 1)
            closes = closes._replace(month=closes.month or (month - 1 + wraps) % 12 + 1)
        new_year = closes.month < opens.month
        is_guess = most_days == _LONGEST_WRAP or (new_year and not (opens.year and closes.year))
        closes = closes._replace(year=closes.year or (opens.year and opens.year + new_year))
        if not (last := self.calendar.with_year(closes)):
            return []
        opens = opens._replace(year=opens.year or last.year - new_year)
        begins, ends = opens.whole_date, last.whole_date
        if not (begins and ends) or (is_guess and (ends - begins).days > most_days):
            return []
        return [(opens, last)]


def _halves(text: str, separator: re.Pattern[str]) -> Iterator[tuple[str, str]]:
    """Each way to cut a text in two, but not before the offset of `08:00:00-05:00`."""
    for found in separator.finditer(text):
        first, last = text[: found.start()], text[found.end() :]
        has_seconds = re.search(r":\d\d:\d\d$", first) and found[0] == "-"
        if first and last and not (has_seconds and re.fullmatch(r"\d\d:?\d\d", last)):
            yield first, last


def _is_bracketed(text: str) -> bool:
    return text.startswith(("[", "(")) and text.endswith(("]", ")"))


def _is_amount(text: str) -> bool:
    is_time = (stated := time_in(text)) and (stated.hours is not None or stated.whole_date)
    return not is_time and text[0] not in "-−" and amount_in(text, "time") is not None


def _as_clock(text: str) -> Time | None:
    if (hours := bare_clock(text)) is not None:
        return Time(hours=hours)
    stated = time_in(text)
    return stated if stated and stated.is_clock else None


def _in_same_half_day(opens: Time, closes: Time, first: str, last: str) -> Time:
    """The `pm` of `1-5pm` is for both ends, and that of `8-5pm` is not."""
    afternoon = (opens.hours or 0) + 12
    is_shared = re.search(r"\d ?p\.?m", last) and not re.search(r"^0|[ap]\.?m", first)
    is_earlier = afternoon < (closes.hours or 0)
    return opens._replace(hours=afternoon) if is_shared and is_earlier else opens


def _weekdays(text: str) -> list[Time]:
    """Those of `Mon-Fri`, `Mon, Thu` or `weekdays`."""
    days: list[int] = []
    for part in re.split(r"[,&+]|(?<!\bs)/|\band\b|\bdan\b", _NAMED_DAYS.get(text, text)):
        ends = [weekday_of(word) for word in _DASH.split(part)]
        if ends[0] is None or ends[-1] is None or len(ends) > 2:
            return []
        days += ((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    return [Time(weekday=day) for day in days]


def _opens_on(window: Range, weekdays: list[Time]) -> bool:
    """Whether a window may hold on one of these weekdays."""
    opens, closes = window
    if not (isinstance(opens, Time) and isinstance(closes, Time)) or opens.weekday is None:
        return True
    length = 0 if closes.weekday is None else (closes.weekday - opens.weekday) % 7
    return any(((day.weekday or 0) - opens.weekday) % 7 <= length for day in weekdays)


def _on_days(days: list[Time], hours: list[Range]) -> list[Range]:
    clocks = [(opens, closes) for opens, closes in hours if isinstance(opens, Time)]
    return [(opens.on_day_of(day), closes) for day in days for opens, closes in clocks]


def _in_one_zone(ranges: list[Range]) -> list[Range]:
    """A cell that names one zone means it for all of its times."""
    zones = {end.zone for one in ranges for end in one if isinstance(end, Time) and end.zone}
    if len(zones) != 1:
        return ranges
    (zone,) = zones

    def zoned(end: End) -> End:
        stated = end if isinstance(end, Time) else end != "0" and _as_clock(end)
        return stated._replace(zone=zone) if stated else end

    return [(zoned(opens), zoned(closes)) for opens, closes in ranges]
