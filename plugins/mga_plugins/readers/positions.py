"""The columns of a port list that say where each port lies."""

import math
import re

from mga.plugin import Columns, Row, name_key
from mga_plugins.readers.degrees import hemisphere_in, read_degrees, split_position

_UNKNOWN = ("", "-", "null", "na", "n/a", "nan")
_DECIMAL = re.compile(r"-?[0-9]{1,3}\.[0-9]+")
_AXES = {"longitude": ("east_west", "EW"), "latitude": ("north_south", "NS")}
_ANY_HEMISPHERE = ("", "hemisphere", "hemi", "hem", "dir", "direction", "arah")
_NUMBER = r"\s*(-?\d+(?:\.\d+)?(?:e-\d+)?)\s*"
_ARRAY = re.compile(rf"\[{_NUMBER},{_NUMBER}(?:,{_NUMBER})?\]")  # A third number is a height.
_ABOUT_A_PLACE = re.compile("coord|koord|pos|loc|geo|point|gps|cent|lat.*l[on]|l[on].*lat", re.I)
_LONGITUDE_FIRST = re.compile("lo?ng?.*lat", re.IGNORECASE)
_LATITUDE_FIRST = re.compile("lat.*lo?n", re.IGNORECASE)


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
    # Under a heading that can only mean coordinates, cells that are none are refused when read.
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
    """x and y, or longitude and latitude. NaN is not stated."""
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
        return float(cell)  # the usual case, which a gazetteer has a hundred thousand of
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
