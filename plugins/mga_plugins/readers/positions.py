"""The columns of a port list that say where each port lies.

Latitudes and longitudes may be decimal or in degrees and minutes, and may share one cell.
"""

import math
import re

from mga.plugin import Columns, Row, Source, name_key

_UNKNOWN = ("", "-", "null", "na", "n/a", "nan")
_DECIMAL = re.compile(r"-?[0-9]{1,3}\.[0-9]+")
_AXES = {"longitude": ("east_west", "EW"), "latitude": ("north_south", "NS")}
_ANY_HEMISPHERE = ("", "hemisphere", "hemi", "hem", "dir", "direction", "arah")
_NUMBER = r"\s*(-?\d+(?:\.\d+)?(?:e-\d+)?)\s*"
_ARRAY = re.compile(rf"\[{_NUMBER},{_NUMBER}(?:,{_NUMBER})?\]")  # A third number is a height.
_ABOUT_A_PLACE = re.compile("coord|koord|pos|loc|geo|point|gps|cent|lat.*l[on]|l[on].*lat", re.I)
_LONGITUDE_FIRST = re.compile("lo?ng?.*lat", re.IGNORECASE)
_LATITUDE_FIRST = re.compile("lat.*lo?n", re.IGNORECASE)

_ANGLE_PART = r"\d{1,3}(?:[.,]\d*)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\s*(?P<sign>[-−–+])?\s*(?P<degrees>{_ANGLE_PART})
    (?:(?:\s*(?:[°º˚:\-]|DEG|D)\s*|\s+)(?:(?P<minutes>{_ANGLE_PART})
    (?:(?:\s*['′’´:\-M]\s*|\s+)(?:(?P<seconds>{_ANGLE_PART})\s*(?:["″”]|''|’’|′′)?)?)?)?)?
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


def position_fields(columns: Columns) -> dict[str, int]:
    """The fields that positions are read from, with their columns. Others are not used."""
    places = columns.places
    if all(axis in columns for axis in _AXES):
        fields = {axis: places[axis] for axis in _AXES}
        for axis in _AXES:
            fields |= _beside(columns, axis)
        return fields
    if "x" in columns and "y" in columns:
        return {axis: places[axis] for axis in "xy"}
    if (place := _column_of_arrays(columns)) is not None:
        return {"position": place, _order_in_arrays(columns, place): place}
    for place in (
        [places["position"], *columns.rivals.get("position", ())] if "position" in columns else ()
    ):
        cells = columns.sample(place)
        if 2 * sum(split_position(cell, False) is not None for cell in cells) >= len(cells):
            return {"position": place}
    # A heading that can only mean coordinates is kept, so that its unreadable cells are refused.
    is_plain = re.search("[ck]oord|lat|gps", columns.heading("position"), re.IGNORECASE)
    return {"position": places["position"]} if is_plain else {}


def _column_of_arrays(columns: Columns) -> int | None:
    """The column whose cells are positions in degrees, written as JSON does: `[8.92, 44.41]`."""
    for place, heading in enumerate(columns.header.cells):
        is_free = not columns.source.ledger.ignores(heading) and _ABOUT_A_PLACE.search(heading)
        if is_free or place == columns.places.get("position"):
            cells = columns.sample(place)
            pairs = [pair for cell in cells if (pair := _array_in(cell))]
            if 2 * sum(min(map(abs, pair)) <= 90 for pair in pairs) > len(cells):
                return place
    return None


def _array_in(cell: str) -> tuple[float, float] | None:
    found = _ARRAY.fullmatch(cell)
    pair = (float(found[1]), float(found[2])) if found else None
    return pair if pair and max(map(abs, pair)) <= 360 else None


def _order_in_arrays(columns: Columns, place: int) -> str:
    """Which number comes first: as the heading says, or as the range shows, or as in GeoJSON."""
    heading = columns.header.cell(place)
    if _LATITUDE_FIRST.search(heading):
        return "latitude first"
    if _LONGITUDE_FIRST.search(heading):
        return "longitude first"
    pairs = list(filter(None, (_array_in(row.cell(place)) for row in columns.source.rows())))
    first, second = (sum(abs(pair[at]) > 90 for pair in pairs) for at in (0, 1))
    if first == second:
        columns.source.note(
            f"{heading!r} is read as [longitude, latitude], as in GeoJSON. "
            "If the latitude comes first, rename it to latlon"
        )
    return "latitude first" if second > first else "longitude first"


def _beside(columns: Columns, axis: str) -> dict[str, int]:
    """The columns of minutes, seconds and hemispheres that go with one of degrees."""
    place, (field, letters) = columns.places[axis], _AXES[axis]
    fields = {}
    if all(re.fullmatch(r"[-+]?\d+", cell) for cell in columns.sample(place)):
        parts = (f"{axis}_minutes", f"{axis}_seconds")
        fields = {part: columns.places[part] for part in parts if part in columns}
    following = max([place, *fields.values()]) + 1
    sides = {hemisphere_in(cell) or "?" for cell in columns.sample(following)}
    holds_sides = bool(sides) and sides <= {*letters}
    if field in columns:
        fields[field] = columns.places[field]
    elif holds_sides and name_key(columns.header.cell(following)) in _ANY_HEMISPHERE:
        fields[field] = following
    return fields


def read_position(columns: Columns, row: Row, name: str) -> tuple[float, float]:
    """Return x and y, or longitude and latitude, with NaN for a value that is not stated."""
    if "x" in columns:
        return _coordinate(columns, row, "x", name), _coordinate(columns, row, "y", name)
    if "position" not in columns:
        return _angle(columns, row, "longitude", name), _angle(columns, row, "latitude", name)
    if (cell := columns.cell(row, "position")).casefold() in _UNKNOWN:
        return math.nan, math.nan
    longitude_first = _LONGITUDE_FIRST.search(columns.heading("position"))
    if array := _array_in(cell):
        return (array[1], array[0]) if "latitude first" in columns else array
    if (pair := split_position(cell, bool(longitude_first))) is None:
        cause = f"the position of {name} is {cell[:60]!r}. Write it as -7.2, 112.73 or 0712S 11244E"
        raise columns.error(cause, row, "position")
    x, y = (
        read_degrees(columns.source, part, axis, name, row.line)
        for part, axis in zip(pair, _AXES, strict=True)
    )
    return x, y


def _coordinate(columns: Columns, row: Row, axis: str, name: str) -> float:
    if (cell := columns.cell(row, axis)).casefold() in _UNKNOWN:
        return math.nan
    likely_mark = "." if columns.source.separator in ", " else None
    return columns.source.number(cell, f"the {axis} of {name}", row.line, likely_mark)


def _angle(columns: Columns, row: Row, axis: str, name: str) -> float:
    if (cell := columns.cell(row, axis)).casefold() in _UNKNOWN:
        return math.nan
    if _DECIMAL.fullmatch(cell) and _AXES[axis][0] not in columns and not columns.unit(axis):
        # This is the usual case, and a gazetteer has a hundred thousand such cells.
        return float(cell)
    parts = cell, columns.cell(row, f"{axis}_minutes"), columns.cell(row, f"{axis}_seconds")
    stated = columns.cell(row, _AXES[axis][0])
    if stated and not hemisphere_in(stated):
        cause = f"the hemisphere of {name} is {stated[:60]!r}. Write N, S, E or W"
        raise columns.error(cause, row, _AXES[axis][0])
    # Under "Latitude (N)" a negative number lies south, so only S and W in a heading say anything.
    unit = columns.unit(axis)
    side = hemisphere_in(stated) or (unit.name if unit and unit.size < 0 else "")
    if not stated and re.search(r"[^\W\d]", cell):
        side = ""
    text = " ".join(filter(None, parts)) if any(parts[1:]) else cell
    return read_degrees(columns.source, text, axis, name, row.line, side)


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
    """Signed degrees of `latitude` or `longitude`. `side` is a hemisphere from outside the cell."""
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
