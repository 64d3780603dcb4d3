"""Reading the amount in a cell: a number with its unit, a clock time or a duration."""

import re
from typing import NamedTuple

from mga.readers.numbers import is_number
from mga.readers.units import HOURS, MONEY, Measure, Unit, parse_unit, tokens_of

_WITH_UNIT = re.compile(
    r"(?P<sign>[-−]?)(?P<before>[^\d\-−+]{0,12}?)\s*(?P<number>[-−+]?\d(?:[\d.,'’\s]*\d)?)"
    r"(?:[.,]-+)?\s*(?P<after>\D{0,24}3?)"
)
_FEET_AND_INCHES = re.compile(r"""(\d{1,3}) ?(?:['′’]|ft) ?-?(?:(\d|1[01]) ?(?:["″”]|''|in))?""")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")

_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?(?:h|hrs?|lt))?")
_HALF_DAY = re.compile(r"(1[0-2]|0?[1-9])(?:[:.]([0-5]\d)(?::([0-5]\d))?)? ?([ap])\.?m\.?")
_FRENCH = re.compile(r"(\d{1,3}) ?h ?([0-5]\d)()")
_ISO = re.compile(r"p(?![\d.]+m)(\d+[dw])?t?((?:[\d.]+[hms])*)")  # P1M is a month, PT1M a minute
_PART = re.compile(r"(\d{1,9}(?:\.\d+)?) ?([a-z]+)[ ,]*")
_DAYS_THEN_CLOCK = re.compile(r"(\d{1,6}) ?(?:d|days?|hari),? (.+:.+)")


class Amount(NamedTuple):
    """Either a number as the cell writes it, or a value that needs no decimal mark."""

    number: str | float
    unit: Unit | None = None


def amount_in(cell: str, measure: Measure | None) -> Amount | None:
    """`12`, `3 km`, `$5,000`, `36:30` or `30'6"`; None if the cell is no amount of this measure."""
    if is_number(cell):
        return Amount(cell)
    if measure is None or len(cell) > 60:
        return None
    if measure == "time" and (hours := written_hours(cell)) is not None:
        return Amount(hours, HOURS)
    if measure == "depth" and (feet := _FEET_AND_INCHES.fullmatch(cell)):
        return Amount(int(feet[1]) + int(feet[2] or 0) / 12, parse_unit(("ft",), measure))
    parts = _WITH_UNIT.fullmatch(cell)
    if parts is None or not is_number(number := parts["sign"] + parts["number"]):
        return None
    is_money = measure in MONEY
    unit = parse_unit(tokens_of(f"{parts['before']} {parts['after']}"), measure)
    if unit is None or (parts["before"] and not is_money) or set(cell) & set("()<>~"):
        return None
    # No currency here has three decimals, though a million of one may.
    if is_money and unit.size < 1000 and (grouped := _GROUPED.fullmatch(number)):
        number = number.replace(grouped[1], "")
    return Amount(number, unit)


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
