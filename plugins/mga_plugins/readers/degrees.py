"""Latitudes and longitudes, decimal or in degrees and minutes."""

import re

from mga.plugin import Source

_NUMBER = r"\d{1,3}(?:[.,]\d*)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\s*(?P<sign>[-−–+])?\s*(?P<degrees>{_NUMBER})
    (?:(?:\s*(?:[°º˚:\-]|DEG|D)\s*|\s+)(?:(?P<minutes>{_NUMBER})
    (?:(?:\s*['′’´:\-M]\s*|\s+)(?:(?P<seconds>{_NUMBER})\s*(?:["″”]|''|’’|′′)?)?)?)?)?
    \s*(?P<after>[NSEW])?""",
    re.VERBOSE,
)
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}


def read_degrees(source: Source, cell: str, axis: str, port: str, line: int) -> float:
    """Signed degrees of `latitude` or `longitude`."""
    what = f"the {axis} of {port}"
    angle = _ANGLE.fullmatch(" ".join(cell.removeprefix("'").upper().split()))
    if angle is None or cell.endswith("-"):
        return source.number(cell, what, line)
    parts = [
        part.replace(",", ".") for part in angle.group("degrees", "minutes", "seconds") if part
    ]
    hemisphere = (angle["before"] or "") + (angle["after"] or "")
    if hemisphere not in ("", *_HEMISPHERES[axis]):
        raise source.error(f"{what} is {cell!r}. Are latitude and longitude swapped?", line)
    negative = angle["sign"] not in (None, "+")
    if negative and hemisphere in ("N", "E"):
        raise source.error(f"{what} is {cell!r}, whose sign contradicts its hemisphere", line)
    if any(float(part) >= 60 for part in parts[1:]) or any("." in part for part in parts[:-1]):
        raise source.error(f"{what} is {cell!r}, not whole degrees with minutes under 60", line)
    degrees: float = sum(float(part) / 60**place for place, part in enumerate(parts))
    return -degrees if negative or hemisphere in ("S", "W") else degrees
