"""A cell as an amount with a unit."""

import re
from typing import NamedTuple

from mga.readers.numbers import is_number
from mga.readers.times import written_hours
from mga.readers.units import HOURS, MONEY, Measure, Unit, parse_unit, tokens_of

_WITH_UNIT = re.compile(
    r"(?P<sign>[-−]?)(?P<before>[^\d\-−+]{0,12}?)\s*(?P<number>[-−+]?\d(?:[\d.,'’\s]*\d)?)"
    r"(?:[.,]-+)?\s*(?P<after>\D{0,24}3?)"
)
_FEET_AND_INCHES = re.compile(r"""(\d{1,3}) ?(?:['′’]|ft) ?-?(?:(\d|1[01]) ?(?:["″”]|''|in))?""")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")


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
