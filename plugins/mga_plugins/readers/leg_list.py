"""Lists with a row a leg: from, to and distance."""

import math
from array import array

import numpy as np

from mga.plugin import (
    MAX_PORTS,
    Columns,
    Contents,
    Row,
    Source,
    clean_name,
    find_columns,
    is_number,
    name_key,
    reader,
)
from mga_plugins.readers.units import unit_in

_HEADINGS = {
    "from": "from fromport portfrom fromunlocode origin originport source start port1 von",
    "to": "to toport portto tounlocode destination destinationport dest target end port2 nach",
    "distance": "distance distances dist seadistance length nm nmi nautical miles km jarak",
    "suez": "issuez",
    "panama": "ispanama",
}


@reader("leg-list", priority=-4)
def leg_list(source: Source) -> Contents | None:
    """A row a leg, with from, to and distance, in one direction or both."""
    columns = _headed(source) or _unheaded(source)
    if columns is None:
        return None
    closed = [passage for passage in ("suez", "panama") if passage in source.avoid]
    ports = _Ports(source)
    starts, ends, lengths = array("i"), array("i"), array("d")
    origin, destination, distance = (columns.places[key] for key in ("from", "to", "distance"))
    for row in columns.rows():
        start, end = row.cell(origin), row.cell(destination)
        starts.append(ports.number(start, row.line))
        ends.append(ports.number(end, row.line))
        length = source.distance(
            row.cell(distance), f"the distance from {start} to {end}", row.line
        )
        is_closed = closed and any(columns.cell(row, passage) == "1" for passage in closed)
        lengths.append(math.inf if is_closed else length)
    table = np.full((len(ports.names),) * 2, np.nan)
    legs = np.asarray(starts), np.asarray(ends)
    np.fmin.at(table, legs, np.asarray(lengths))
    if repeats := int((np.asarray(lengths) > table[legs]).sum()):
        source.note(f"the shortest of each repeated pair is used; longer rows: {repeats:,}")
    return Contents(ports.names, table, unit=unit_in(columns.heading("distance")))


class _Ports:
    """Numbers for names, in the order of their first mention."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.names: list[str] = []
        self.by_key: dict[str, int] = {}
        self.by_cell: dict[str, int] = {}

    def number(self, cell: str, line: int) -> int:
        if cell not in self.by_cell:
            if not cell:
                raise self.source.error("a leg needs a port at both ends", line)
            name = clean_name(cell)
            self.by_cell[cell] = self.by_key.setdefault(name_key(name), len(self.names))
            if len(self.by_key) > len(self.names):
                self.names.append(name)
            if len(self.names) > MAX_PORTS:
                raise self.source.error(f"has over the limit of {MAX_PORTS:,} ports", line)
        return self.by_cell[cell]


def _headed(source: Source) -> Columns | None:
    columns = find_columns(source, _HEADINGS, lambda found: "from" in found and "to" in found)
    if columns is None or "distance" in columns:
        return columns
    header = columns.header
    others = [
        at for at, cell in enumerate(header.cells) if cell and at not in columns.places.values()
    ]
    if len(others) == 1:
        return Columns(source, header, {**columns.places, "distance": others[0]})
    if columns.places["from"] > 0 and not header.cells[0]:
        return None  # a square table, with ports named like Start and End
    raise source.error("a list of legs needs a column headed distance", header.line)


def _unheaded(source: Source) -> Columns | None:
    """Two names and a number in every row, where ports recur, can be nothing else."""

    def is_leg(row: Row) -> bool:
        ends = row.cells[:2]
        return len(row.cells) == 3 and all(len(end) > 0 and not is_number(end) for end in ends)

    head = source.head
    if len(head) < 3 or not all(map(is_leg, head)) or not is_number(head[1].cells[2]):
        return None
    if len({end for row in head for end in row.cells[:2]}) > len(head) + 2:
        return None
    header = Row(0, ["", "", ""]) if is_number(head[0].cells[2]) else head[0]
    return Columns(source, header, {"from": 0, "to": 1, "distance": 2})
