"""Lists with a row a port: its name, its position, and what a call there involves."""

import math
from collections.abc import Collection
from itertools import islice

import numpy as np

from mga.plugin import (
    Columns,
    Contents,
    Floats,
    Row,
    Source,
    clean_name,
    find_columns,
    is_number,
    name_key,
    reader,
)
from mga_plugins.readers.degrees import read_degrees

MAX_ROWS = 200_000  # more than can be planned, since a problem may pick from a gazetteer

NAMES = {
    "port": "port portname mainportname ports harbour harbor pelabuhan hafen puerto",
    "name": "name names city location place terminal label nama",
    "code": "unlocode locode portcode code",
    "id": "id portid node no number",
}
_AXES = {
    "longitude": "longitude lon long lng bujur längengrad longitud",
    "latitude": "latitude lat lintang breitengrad latitud",
    "x": "x xcoord xcoordinate easting",
    "y": "y ycoord ycoordinate northing",
}
NEEDS = {
    "delivery": "delivery deliveries deliver demand discharge import imports",
    "pickup": "pickup pickups backhaul export exports",
    "draft": "draft draught maxdraft maxdraught depth",
    "hours": "hours porthours hoursinport servicetime service stay",
    "earliest": "earliest earliestarrival readytime opens open windowstart",
    "latest": "latest latestarrival duedate duetime closes close windowend",
}


@reader("port-list", priority=-5)
def port_list(source: Source) -> Contents | None:
    """A row a port, with x and y or latitude and longitude, cargo and times; or names alone."""
    columns = find_columns(source, NAMES | _AXES | NEEDS, _suffice)
    if columns is None:
        return _bare_names(source)
    if _heads_a_square_table(columns):
        return None
    columns.note_near_misses(NEEDS)
    rows = list(islice(columns.rows(), MAX_ROWS + 1))
    if len(rows) > MAX_ROWS:
        raise source.error(f"has over the limit of {MAX_ROWS:,} rows")
    labels = [
        [clean_name(row.cell(place)) for row in rows] for place in _name_places(columns, rows)
    ]
    names, *aliases = labels or [[str(number) for number in range(1, len(rows) + 1)]]
    if len(set(names) & set(columns.header.cells)) > 1:
        cause = "in a square table, the ports' names go in the first column"
        raise source.error(cause, columns.header.line)
    geographic = "latitude" in columns and "longitude" in columns
    return Contents(
        names,
        positions=_positions(columns, rows, names, geographic),
        geographic=geographic,
        needs=_needs(columns, rows, names),
        aliases=aliases,
        lines=[row.line for row in rows],
        numbered=not labels,
    )


def _suffice(found: Collection[str]) -> bool:
    fields = set(found)
    return (
        bool(fields & NAMES.keys()) or fields >= {"x", "y"} or fields >= {"latitude", "longitude"}
    )


def _heads_a_square_table(columns: Columns) -> bool:
    """Such a table may have `port` in its corner, or in its title, and ports named X and Y."""
    header, head = columns.header, columns.source.head
    below = [row for row in head if row.line > header.line]
    headings = set(map(name_key, header.cells))
    repeated = sum(
        name_key(next(filter(None, row.cells))) in headings
        for row in below
        if row.cells != header.cells
    )
    is_title = len(columns.places) == 1 and any(
        len(row.cells) > len(header.cells) + 1 for row in below
    )
    is_row = sum(map(is_number, header.cells)) > 1
    return repeated > min(1, len(below) - 1) >= 0 or is_title or is_row


def _bare_names(source: Source) -> Contents | None:
    if any(len(row.cells) > 1 for row in source.head):
        return None
    rows = list(islice(source.rows(), MAX_ROWS + 1))
    if not 1 < len(rows) <= MAX_ROWS:
        return None
    names = [clean_name(row.cells[0]) for row in rows]
    return Contents(names, lines=[row.line for row in rows])


def _name_places(columns: Columns, rows: list[Row]) -> list[int]:
    """The columns of names, best first. Under an unknown heading, the first that holds text."""
    places = [columns.places[field] for field in NAMES if field in columns]
    others = set(range(len(columns.header.cells))) - set(columns.places.values())
    texts = (
        at
        for at in sorted(others)
        if any(row.cell(at) and not is_number(row.cell(at)) for row in rows)
    )
    return places or list(islice(texts, 1))


def _positions(
    columns: Columns, rows: list[Row], names: list[str], geographic: bool
) -> Floats | None:
    axes = ("longitude", "latitude") if geographic else ("x", "y")
    if not all(axis in columns for axis in axes):
        return None
    source = columns.source
    likely_mark = "." if source.separator in ", " else None

    def coordinate(row: Row, axis: str, name: str) -> float:
        cell = columns.cell(row, axis)
        if cell.casefold() in ("", "-", "null", "na", "n/a"):
            return math.nan
        if not geographic:
            return source.number(cell, f"the {axis} of {name}", row.line, likely_mark)
        return read_degrees(source, cell, axis, name, row.line)

    ports = zip(rows, names, strict=True)
    return np.array([[coordinate(row, axis, name) for axis in axes] for row, name in ports])


def _needs(columns: Columns, rows: list[Row], names: list[str]) -> dict[str, Floats]:
    ports = list(zip(rows, names, strict=True))
    needs = {}
    for need in filter(columns.__contains__, NEEDS):
        hours = need in ("hours", "earliest", "latest")
        needs[need] = np.array(
            [columns.quantity(row, need, name, hours=hours) for row, name in ports]
        )
        empty = np.flatnonzero(np.isnan(needs[need][1:])) + 1  # the hub, often first, has no cargo
        if need in ("delivery", "pickup") and len(empty):
            more = f" and {len(empty) - 1} more" if len(empty) > 1 else ""
            columns.source.note(f"the {need} is empty, and read as 0, for {names[empty[0]]}{more}")
    if "earliest" in needs and "latest" in needs:
        for place in np.flatnonzero(needs["earliest"] > needs["latest"]):
            opens, closes = needs["earliest"][place], needs["latest"][place]
            cause = f"{names[place]} opens at hour {opens:g}, after it closes at hour {closes:g}"
            raise columns.source.error(cause, rows[place].line)
    return needs
