"""Latitudes and longitudes: decimal or in degrees and minutes, apart or in one cell."""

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
# As UN/LOCODE and NMEA write them: 0712S and 11244.5E.
_PACKED = re.compile(
    r"(?:(\d\d)(?=[\d.,]+ ?[NS])|(\d{3})(?=[\d.,]+ ?[EW]))(\d\d)(\d\d)?([.,]\d+)? ?(.)"
)
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_SIDES = {
    word: words[0]
    for words in (
        "N NORTH LU U UTARA",
        "S SOUTH LS SELATAN",
        "E EAST BT T TIMUR",
        "W WEST BB B BARAT",
    )
    for word in words.split()
}
_WORD = re.compile(r"[A-Z]+")
_POINT = re.compile(r"POINT ?Z? ?\( ?(\S+) (\S+)(?: \S+)? ?\)")
_PAIRS = [
    re.compile(form)
    for form in (
        r"([^NSEW]+[NSEW])[ ,;/]*([^NSEW]+[NSEW])",
        r"([NSEW][^NSEW]+?)[ ,;/]*([NSEW][^NSEW]+)",
        r"([^;/]+?) ?[;/] ?([^;/]+)",
        r"([^ ]+), ([^ ]+)",
        r"([^,]*[.°][^,]*?|[^,]+?(?=,.*[-.])) ?, ?([^,]+)",
        r"([^ ]+) ([^ ]+)",
    )
]


def hemisphere_in(cell: str) -> str | None:
    """N, S, E or W, if the cell is a word for one."""
    return _SIDES.get(cell.upper().strip("."))


def _plain(cell: str) -> str:
    text = " ".join(cell.removeprefix("'").upper().split())
    return _WORD.sub(lambda word: _SIDES.get(word[0], word[0]), text)


def split_position(cell: str, longitude_first: bool) -> tuple[str, str] | None:
    """The longitude and the latitude in one cell. Its letters, if any, tell which is which."""
    text = _plain(cell)
    if point := _POINT.fullmatch(text):
        return point[1], point[2]
    pair = next(filter(None, (form.fullmatch(text.strip("()")[:80]) for form in _PAIRS)), None)
    if pair is None or not all(map(_parts, pair.groups())):
        return None
    if set(pair[1]) & set("NSEW"):
        longitude_first = bool(set(pair[1]) & set("EW"))
    return (pair[1], pair[2]) if longitude_first else (pair[2], pair[1])


def _parts(text: str) -> re.Match[str] | None:
    if packed := _PACKED.fullmatch(text):
        whole = " ".join(filter(None, packed.groups()[:4]))
        text = f"{whole}{packed[5] or ''} {packed[6]}"
    return None if text.endswith("-") else _ANGLE.fullmatch(text)


def read_degrees(
    source: Source, cell: str, axis: str, port: str, line: int, side: str = ""
) -> float:
    """Signed degrees of `latitude` or `longitude`. `side` is a hemisphere that is stated apart."""
    what = f"the {axis} of {port}"
    if (angle := _parts(_plain(cell))) is None:
        degrees = source.number(cell, what, line)
        return -abs(degrees) if side in ("S", "W") else degrees
    parts = [
        part.replace(",", ".") for part in angle.group("degrees", "minutes", "seconds") if part
    ]
    hemisphere = (angle["before"] or "") + (angle["after"] or "") or side
    shown = repr(f"{cell} {side}".strip())
    if hemisphere not in ("", *_HEMISPHERES[axis]):
        raise source.error(f"{what} is {shown}. Are latitude and longitude swapped?", line, cell)
    negative = angle["sign"] not in (None, "+")
    if (negative and hemisphere in ("N", "E")) or side not in ("", hemisphere):
        raise source.error(f"{what} is {shown}, whose sign contradicts its hemisphere", line, cell)
    if any(float(part) >= 60 for part in parts[1:]) or any("." in part for part in parts[:-1]):
        cause = f"{what} is {cell!r}, not whole degrees with minutes under 60"
        raise source.error(cause, line, cell)
    degrees = sum(float(part) / 60**place for place, part in enumerate(parts))
    return -degrees if negative or hemisphere in ("S", "W") else degrees
