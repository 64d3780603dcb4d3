"""The columns of a port list that say where each port lies."""

import math
import re

from mga.plugin import Columns, Row, name_key
from mga_plugins.readers.degrees import hemisphere_in, read_degrees, split_position

_UNKNOWN = ("", "-", "null", "na", "n/a", "nan")
_DECIMAL = re.compile(r"-?[0-9]{1,3}\.[0-9]+")
_AXES = {"longitude": ("east_west", "EW"), "latitude": ("north_south", "NS")}
_ANY_HEMISPHERE = ("", "hemisphere", "hemi", "hem", "dir", "direction", "arah")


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
    for place in (
        [places["position"], *columns.rivals.get("position", ())] if "position" in columns else ()
    ):
        cells = columns.sample(place)
        if 2 * sum(split_position(cell, False) is not None for cell in cells) >= len(cells):
            return {"position": place}
    return {}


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
    longitude_first = re.search("lo?ng?.*lat", columns.heading("position"), re.IGNORECASE)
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
