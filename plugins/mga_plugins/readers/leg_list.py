"""Lists with a row a leg: from, to and distance."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from mga.plugin import (
    MAX_PORTS,
    Columns,
    Contents,
    Floats,
    Ints,
    Row,
    Source,
    Way,
    blocks_of,
    clean_name,
    find_columns,
    is_number,
    name_key,
    reader,
    rule_value,
    vocabulary,
    ways_by_leg,
)
from mga_plugins.readers.port_list import find_port_columns
from mga_plugins.readers.table_layout import is_placeholder

_LEG = ("from", "to", "distance")


@reader("leg-list", priority=-4)
def leg_list(source: Source) -> Contents | None:
    """A row a leg, with from, to and distance, in one direction or both."""
    columns = _headed(source) or _unheaded(source)
    if columns is None:
        return None
    source.length_unit = columns.unit("distance")
    closed = [passage for passage in vocabulary.CANALS if passage in source.avoid]
    ports, blocks, ways = _Ports(source), [], list[Way]()
    keeps_ways = "canal_draft" in source.ledger.used_fields and len(columns.places) > len(_LEG)
    for lines, cells in blocks_of(columns):
        starts, ends = ports.numbers(cells["from"], cells["to"], lines)
        lengths = source.plain_distances(cells["distance"])
        lengths = _lengths(source, cells, lines) if lengths is None else lengths
        for passage in filter(cells.__contains__, closed):
            lengths[_marked(columns, passage, cells[passage], lines)] = math.inf
        blocks.append((starts, ends, lengths))
        ways += _ways(columns, cells, lines, lengths) if keeps_ways else ()
    table = np.full((len(ports.names),) * 2, np.nan)
    for starts, ends, lengths in blocks:
        np.fmin.at(table.reshape(-1), starts * len(table) + ends, lengths)
    if any(way.passages or way.draft < math.inf for way in ways):
        legs = (leg for starts, ends, _ in blocks for leg in zip(starts, ends, strict=True))
        by_leg = ways_by_leg(len(table), zip(legs, ways, strict=True))
        return Contents(ports.names, table, unit=source.unit, ways=by_leg)
    if repeats := sum(
        int((lengths > table[starts, ends]).sum()) for starts, ends, lengths in blocks
    ):
        source.note(f"the shortest of each repeated pair is used; longer rows: {repeats:,}")
    return Contents(ports.names, table, unit=source.unit)


def _ways(
    columns: Columns, cells: dict[str, list[str]], lines: Sequence[int], lengths: Floats
) -> Iterator[Way]:
    canals, drafts = filter(cells.__contains__, vocabulary.CANALS), {"": math.inf}
    passes = {canal: _marked(columns, canal, cells[canal], lines) for canal in canals}
    for at, (line, length) in enumerate(zip(lines, lengths.tolist(), strict=True)):
        if (cell := cells["canal_draft"][at] if "canal_draft" in cells else "") not in drafts:
            draft = columns.amount(cell, Row(line, []), "canal_draft", "a leg")
            drafts[cell] = math.inf if math.isnan(draft) else draft
        yield Way(length, tuple(canal for canal in passes if passes[canal][at]), drafts[cell])


def _marked(columns: Columns, canal: str, cells: list[str], lines: Sequence[int]) -> list[bool]:
    """Which rows pass a canal: those with 1, yes or true in its column."""
    passes: dict[str, bool] = {}
    for cell, line in zip(cells, lines, strict=True):
        if cell not in passes:
            row = Row(line, [*[""] * columns.places[canal], "" if is_placeholder(cell) else cell])
            passes[cell] = float(rule_value(columns, row, canal, "a leg", 0)) > 0
    return [passes[cell] for cell in cells]


def _lengths(source: Source, cells: dict[str, list[str]], lines: Sequence[int]) -> Floats:
    values: dict[str, float] = {}
    for start, end, cell, line in zip(*(cells[field] for field in _LEG), lines, strict=True):
        if cell not in values and not (start == end and is_placeholder(cell)):
            values[cell] = source.distance(cell, f"the distance from {start} to {end}", line)
    return np.array([values.get(cell, math.nan) for cell in cells["distance"]])


class _Ports:
    """Numbers for names, in the order of their first mention."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.names: list[str] = []
        self.by_key: dict[str, int] = {}
        self.by_cell: dict[str, int] = {}

    def numbers(
        self, starts: list[str], ends: list[str], lines: Sequence[int]
    ) -> tuple[Ints, Ints]:
        try:
            return self._known(starts), self._known(ends)
        except KeyError:
            for start, end, line in zip(starts, ends, lines, strict=True):
                if start not in self.by_cell or end not in self.by_cell:
                    self._add(start, line)
                    self._add(end, line)
            return self._known(starts), self._known(ends)

    def _known(self, cells: list[str]) -> Ints:
        return np.fromiter(map(self.by_cell.__getitem__, cells), np.int32, len(cells))

    def _add(self, cell: str, line: int) -> None:
        if not cell:
            raise self.source.error("a leg needs a port at both ends", line)
        name = clean_name(cell)
        self.by_cell[cell] = self.by_key.setdefault(name_key(name), len(self.names))
        if len(self.by_key) > len(self.names):
            self.names.append(name)
        if len(self.names) > MAX_PORTS:
            raise self.source.error(f"has over the limit of {MAX_PORTS:,} ports", line)


def _headed(source: Source) -> Columns | None:
    columns = find_columns(source, vocabulary.LEG_HEADINGS, lambda found: {*_LEG[:2]} <= {*found})
    if columns is None or _has_windows(columns):
        return None
    if "distance" in columns:
        return columns
    header = columns.header
    others = [
        place
        for place, cell in enumerate(header.cells)
        if cell and place not in columns.places.values() and not source.ledger.ignores(cell)
    ]
    if len(others) == 1:
        source.note(f"the column {header.cells[others[0]]!r} is taken for the distance")
        return columns.only(columns.places, distance=others[0])
    if columns.places["from"] > 0 and not header.cells[0]:
        return None  # a square table, with ports named like Start and End
    raise source.unrecognised("a list of legs needs a column headed distance", header.line)


def _has_windows(legs: Columns) -> bool:
    """Start and end, or from and to, also head the windows of a port list."""
    ports = find_port_columns(legs.source)
    if ports is None or ports.header != legs.header:
        return False
    is_located = any(field in ports for field in ("x", "latitude", "position"))
    if "distance" in legs:
        return is_located and ports.places.get("earliest") == legs.places["from"]
    return is_located or any(field in ports for field in vocabulary.PORT_NAMES)


def _unheaded(source: Source) -> Columns | None:
    """Two names and a number in every row, where ports recur, can be nothing else."""

    def is_leg(row: Row) -> bool:
        ends = row.cells[:2]
        return len(row.cells) == 3 and all(
            end and not end[0].isdigit() and not is_number(end) for end in ends
        )

    head = source.head
    if len(head) < 3 or not all(map(is_leg, head)) or not source.is_distance(head[1].cells[2]):
        return None
    if len({end for row in head for end in row.cells[:2]}) > len(head) + 2:
        return None
    header = Row(0, ["", "", ""]) if source.is_distance(head[0].cells[2]) else head[0]
    if header.line:
        source.note(
            f"the columns {', '.join(map(repr, header.cells))} are taken for from, to, distance"
        )
    return Columns(source, header, {"from": 0, "to": 1, "distance": 2})
