"""Hours, as clocks and durations are written."""

import re

from mga.readers.units import HOURS, parse_unit

_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?(?:h|hrs?|lt))?")
_HALF_DAY = re.compile(r"(1[0-2]|0?[1-9])(?:[:.]([0-5]\d)(?::([0-5]\d))?)? ?([ap])\.?m\.?")
_FRENCH = re.compile(r"(\d{1,3}) ?h ?([0-5]\d)()")
_ISO = re.compile(r"p(?![\d.]+m)(\d+[dw])?t?((?:[\d.]+[hms])*)")  # P1M is a month, PT1M a minute
_PART = re.compile(r"(\d{1,9}(?:\.\d+)?) ?([a-z]+)[ ,]*")
_DAYS_THEN_CLOCK = re.compile(r"(\d{1,6}) ?(?:d|days?|hari),? (.+:.+)")


def clock_hours(cell: str) -> float | None:
    """The hours of `36:30`, `8h30` or `5:30 pm`."""
    text = cell.casefold()
    if clock := _CLOCK.fullmatch(text) or _FRENCH.fullmatch(text):
        return int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600
    if clock := _HALF_DAY.fullmatch(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "p")
        return hour + int(clock[2] or 0) / 60 + int(clock[3] or 0) / 3600
    return None


def written_hours(cell: str) -> float | None:
    """`clock_hours`, or a duration of several parts: `1 d 4 h`, `2 days, 4:00` or `PT36H30M`."""
    if (hours := clock_hours(cell)) is not None:
        return hours
    text = cell.casefold()
    if (days := _DAYS_THEN_CLOCK.fullmatch(text)) and (hours := clock_hours(days[2])) is not None:
        return 24 * int(days[1]) + hours
    if iso := _ISO.fullmatch(text):
        text = (iso[1] or "").replace("w", "weeks") + iso[2]
    parts = _PART.findall(text)
    if len(parts) < (1 if iso else 2) or _PART.sub("", text):
        return None
    seconds = 0.0
    for amount, word in parts:
        if (unit := parse_unit((word,), "time")) is None:
            return None
        seconds += float(amount) * unit.size
    return seconds / HOURS.size


def as_clock(seconds: float) -> str:
    """A duration in the form that `clock_hours` reads, to the millisecond."""
    minutes, rest = divmod(round(abs(seconds) * 1000), 60_000)
    fraction = f".{rest % 1000:03}" if rest % 1000 else ""
    return f"{'-' * (seconds < 0)}{minutes // 60:02}:{minutes % 60:02}:{rest // 1000:02}{fraction}"
