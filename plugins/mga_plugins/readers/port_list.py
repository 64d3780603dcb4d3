"""Lists with a row a port: its name, its position, and what a call there involves."""

import math
import re
from collections.abc import Collection
from itertools import islice

import numpy as np

from mga.plugin import (
    Columns,
    Contents,
    InputError,
    Row,
    Source,
    clean_name,
    columns_under,
    find_columns,
    is_number,
    name_key,
    reader,
    vocabulary,
    with_rule_columns,
)
from mga_plugins.readers.port_needs import CARGO, need_fields, read_needs
from mga_plugins.readers.positions import position_fields, read_position

MAX_ROWS = 200_000  # more than can be planned, since a problem may pick from a gazetteer

# The code list of UN/LOCODE is published without headings.
_UN_LOCODE = "Change Country Location Name NameWoDiacritics Subdivision Function Status Date IATA"
_UN_LOCODE_ROW = re.compile(r".?\|[A-Z]{2}\|(?:[A-Z2-9]{3}\|(?:[^|]*\|){3}[-\dB]{8}\|.*|\|.*)")


@reader("port-list", priority=-5)
def port_list(source: Source) -> Contents | None:
    """A row a port, with x and y or latitude and longitude, cargo and times; or names alone."""
    columns = find_port_columns(source)
    if columns is None:
        return _bare_names(source)
    return None if _heads_a_square_table(columns) else read_ports(columns)


def find_port_columns(source: Source) -> Columns | None:
    headings = with_rule_columns(vocabulary.PORT_HEADINGS, source.ledger.port_columns)
    if source.head and all(_UN_LOCODE_ROW.fullmatch("|".join(row.cells)) for row in source.head):
        header = Row(0, [*_UN_LOCODE.split(), "Coordinates", "Remarks"])
        return columns_under(source, header, headings)
    return find_columns(source, headings, _suffice)


def _suffice(found: Collection[str]) -> bool:
    fields = set(found)
    if fields & {*vocabulary.PORT_NAMES, "position"}:
        return True
    return fields >= {"x", "y"} or fields >= {"latitude", "longitude"}


def read_ports(found: Columns) -> Contents:
    found = found.by_measure(*CARGO)
    source, located, needed = found.source, position_fields(found), need_fields(found)
    named, codes = _name_places(found), _locode_places(found)
    named = [place for place in named if place not in (*codes.values(), *located.values())]
    labels = {f"name {rank}": place for rank, place in enumerate(named)}
    if "country" in found and _lacks_positions(found, located):
        needed.append("country")
    columns = found.only(needed, **located, **labels, **codes)
    rows = list(islice(columns.rows(), MAX_ROWS + 1))
    if len(rows) > MAX_ROWS:
        raise source.error(f"has over the limit of {MAX_ROWS:,} rows")
    if codes:  # the rows without one are titles and cross-references
        rows = [row for row in rows if columns.cell(row, "place code")]
    spellings = [[clean_name(row.cell(place)) for row in rows] for place in named]
    spellings += [["".join(map(row.cell, codes.values())) for row in rows]] if codes else []
    names, *aliases = spellings or [[str(number) for number in range(1, len(rows) + 1)]]
    if len(set(names) & set(columns.header.cells) - {""}) > 1:
        cause = "in a square table, the ports' names go in the first column"
        raise source.error(cause, columns.header.line)
    ports = list(zip(rows, names, strict=True))
    positions, faults = _positions(columns, ports) if located else ([], [])
    needs, others = read_needs(columns, ports)
    return Contents(
        names,
        positions=np.array(positions) if located else None,
        geographic=bool(located) and "x" not in located,
        needs=needs,
        aliases=aliases,
        lines=() if source.is_json else [row.line for row in rows],
        numbered=not spellings,
        unit=_plane_unit(columns),
        columns=others,
        faults=faults,
        countries=[columns.cell(row, "country") for row in rows] if "country" in needed else (),
        headings={
            need: columns.heading(need) or columns.heading("window") for need in needs | others
        },
    )


def _lacks_positions(columns: Columns, located: dict[str, int]) -> bool:
    """Whether some port may have to be found in the gazetteer."""
    rows = (row for row in columns.source.rows() if row.line >= columns.first_line)
    return any(not any(map(row.cell, located.values())) for row in rows)


def _positions(
    columns: Columns, ports: list[tuple[Row, str]]
) -> tuple[list[tuple[float, float]], list[InputError | None]]:
    """A gazetteer has its slips, which matter only in the ports that are picked from it."""
    positions = [(math.nan, math.nan)] * len(ports)
    faults: list[InputError | None] = [None] * len(ports)
    for place, (row, name) in enumerate(ports):
        try:
            positions[place] = read_position(columns, row, name)
        except InputError as error:
            faults[place] = error
    return positions, faults


def _plane_unit(columns: Columns) -> str:
    units = {unit.name for axis in "xy" if axis in columns and (unit := columns.unit(axis))}
    if len(units) > 1:
        cause = f"x and y are in different units, {' and '.join(sorted(units))}. Give both in one"
        raise columns.source.error(cause, columns.header.line)
    return "".join(units)


def _heads_a_square_table(columns: Columns) -> bool:
    """Whether these headings belong to a square table, whose rows repeat them as names.

    Such a table may have `code` and `port` in its corner or its title, and ports named X and Y.
    """
    header, head = columns.header, columns.source.head
    below = [row for row in head if row.line >= columns.first_line]
    headings = set(map(name_key, header.cells))
    labels = sum(field in columns for field in (*vocabulary.PORT_NAMES, "country"))
    repeated = sum(
        any(name_key(cell) in headings for cell in [*filter(None, row.cells)][: max(labels, 1)])
        for row in below
        if row.cells != header.cells
    )
    is_title = len(columns.places) == 1 and any(
        len(row.cells) > len(header.cells) + 1 for row in below
    )
    is_row = sum(map(is_number, header.cells)) > 1 and len(columns.places) < 3
    return repeated > min(1, len(below) - 1) >= 0 or is_title or is_row


def _bare_names(source: Source) -> Contents | None:
    if any(len(row.cells) > 1 for row in source.head):
        return None
    rows = list(islice(source.rows(), MAX_ROWS + 1))
    if not 1 < len(rows) <= MAX_ROWS:
        return None
    if wide := next((row for row in rows if len(row.cells) > 1), None):
        raise source.error("this row has several cells, in a list of names", wide.line)
    names = [clean_name(row.cells[0]) for row in rows]
    return Contents(names, lines=[row.line for row in rows])


def _name_places(columns: Columns) -> list[int]:
    """The columns of names, best first. Under an unknown heading, the first that holds text."""
    fields = [field for field in vocabulary.PORT_NAMES if field in columns]
    places = [columns.places[field] for field in fields]
    places += (place for field in fields for place in columns.rivals.get(field, ()))
    for place, heading in enumerate(columns.header.cells if not places else ()):
        is_free = not columns.vocabulary.meaning(heading) and place not in columns.places.values()
        has_text = not all(map(is_number, columns.sample(place)))
        if is_free and has_text and not columns.source.ledger.ignores(heading):
            if heading:
                columns.source.note(f"the column {heading!r} is taken for the ports' names")
            return [place]
    return places


def _locode_places(columns: Columns) -> dict[str, int]:
    """UN/LOCODE gives the country and the place of each code in two columns."""

    def holds(place: int, form: str) -> bool:
        cells = columns.sample(place)
        return bool(cells) and all(re.fullmatch(form, cell) for cell in cells)

    if "country" in columns and holds(columns.places["country"], "[A-Z]{2}"):
        for place, heading in enumerate(columns.header.cells):
            if name_key(heading) in ("location", "locode") and holds(place, "[A-Z2-9]{3}"):
                return {"country": columns.places["country"], "place code": place}
    return {}
