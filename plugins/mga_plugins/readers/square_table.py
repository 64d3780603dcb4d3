"""Square tables of distances and their triangles, with or without names."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mga.plugin import MAX_PORTS, Contents, Floats, Source, clean_name, name_key, reader, suggest
from mga_plugins.readers.table_layout import (
    Layout,
    find_layout,
    is_placeholder,
    is_value,
    name_columns,
)


class TableRow(NamedTuple):
    line: int
    name: str
    values: Floats


@reader("square-table", priority=-6)
def square_table(source: Source) -> Contents | None:
    """A table from each row's port to each column's: square, or an upper or lower triangle."""
    layout = find_layout(source)
    if layout is None:
        return None
    headings = layout.header.cells[layout.margin :] if layout.header else []
    if layout.header and (not headings[0] or _has_corner(source, layout, headings)):
        headings = headings[1:]
    columns = [clean_name(cell) for cell in headings]
    aliases = _alias_columns(source, layout)
    remarks = _remarks(source, layout, columns, aliases)
    columns = [name for place, name in enumerate(columns) if place not in remarks]
    _read_title(source, layout, columns)
    rows = _read_rows(source, layout, columns, remarks)
    if not rows:
        return None
    if layout.header:
        names, table = _by_name(source, layout, columns, rows)
    else:
        table = place_rows(source, rows, named=layout.named_rows)
        names = [row.name for row in rows] if layout.named_rows else _numbers(len(table))
    clear_fillers(source, table)
    return Contents(
        names,
        table,
        aliases=_other_names(source, layout, aliases, names),
        lines=[row.line for row in rows] if names == [row.name for row in rows] else (),
        numbered=not (layout.header or layout.named_rows),
        unit=source.unit,
    )


def _read_title(source: Source, layout: Layout, columns: list[str]) -> None:
    above = (cell for row in source.head if row.line < layout.first_line for cell in row.cells)
    names = set(columns)
    for cell in above:
        if clean_name(cell) not in names:
            source.measure_in(cell)


def _numbers(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def _has_corner(source: Source, layout: Layout, headings: Sequence[str]) -> bool:
    """Whether the header has a cell above the rows' names. R and some other programs omit it."""
    if not layout.named_rows:
        return False
    body = [row for row in source.head if row.line >= layout.first_line]
    is_first_port = name_key(headings[0]) == name_key(body[0].cell(layout.margin))
    is_repeated = name_key(headings[0]) in map(name_key, headings[1:])
    is_short = any(len(row.cells) - layout.margin > len(headings) for row in body)
    is_a_port = name_key(headings[0]) in (name_key(row.cell(layout.margin)) for row in body)
    return is_repeated or not (is_first_port or (is_short and is_a_port))


def _alias_columns(source: Source, layout: Layout) -> list[int]:
    """The columns beside the rows' names that give each port another name, such as its code."""
    if not (layout.header and layout.named_rows):
        return []
    header, body = layout.header, [row for row in source.head if row.line >= layout.first_line]
    ports = {name_key(row.cell(layout.margin)) for row in body}
    headed = name_columns(source, header)

    def is_alias(place: int) -> bool:
        cells = [cell for row in body if (cell := row.cell(place))]
        if place in headed and name_key(header.cell(place)) not in ports:
            return place < layout.margin or not all(map(is_value, cells)) or "0" not in cells
        is_text = bool(cells) and not any(map(is_value, cells))
        return is_text and not header.cell(place) and len({*cells}) == len(cells)

    aliases = list(filter(is_alias, layout.labels))
    for place in layout.labels:
        if place not in aliases and header.cell(place):
            source.leave_column(place, header.cell(place))
    following = range(layout.margin + 1, min(layout.margin + 4, len(header.cells)))
    return [*aliases, *filter(is_alias, following)]


def _other_names(
    source: Source, layout: Layout, places: list[int], names: list[str]
) -> list[list[str]]:
    """For each of these columns, its cell in the row of each port."""
    body = (row for row in source.rows() if row.line >= layout.first_line) if places else ()
    cells = {
        name_key(clean_name(row.cell(layout.margin))): [clean_name(row.cell(at)) for at in places]
        for row in body
    }
    by_port = (cells.get(name_key(name), [""] * len(places)) for name in names)
    return [list(column) for column in zip(*by_port, strict=True)]


def _remarks(source: Source, layout: Layout, columns: list[str], aliases: list[int]) -> set[int]:
    """The columns right of the rows' names that hold other names or text, and not distances."""
    if not layout.named_rows:
        return set()
    body = [row for row in source.head if row.line >= layout.first_line]
    ports = {name_key(clean_name(row.cell(layout.margin))) for row in body}
    remarks = set()
    for place, name in enumerate(columns):
        cells = (cell for row in body if (cell := row.cell(layout.margin + 1 + place)))
        first = next(cells, "")
        is_text = not is_value(first) and not any(map(is_value, cells))
        if layout.margin + 1 + place in aliases:
            remarks.add(place)
        elif name_key(name) not in ports and (is_text or source.ledger.ignores(name)):
            source.leave_column(layout.margin + 1 + place, name)
            remarks.add(place)
    return remarks


def _read_rows(
    source: Source, layout: Layout, columns: list[str], remarks: set[int]
) -> list[TableRow]:
    rows: list[TableRow] = []
    keys = {name_key(name): place for place, name in enumerate(columns)}
    labels = columns or _numbers(MAX_PORTS)
    for line, cells in source.rows():
        if line < layout.first_line:
            continue
        name = (
            clean_name(cells[layout.margin]) if layout.named_rows and cells[layout.margin :] else ""
        )
        values = cells[layout.margin + layout.named_rows :]
        if remarks:
            values = [cell for place, cell in enumerate(values) if place not in remarks]
        if columns and len(rows) >= len(columns) and not values and name_key(name) not in keys:
            source.note(f"line {line}, below the table, is ignored")
            continue
        if max(len(rows) + 1, len(values), len(columns)) > MAX_PORTS:
            raise source.error(f"has over the limit of {MAX_PORTS:,} ports", line)
        if len(values) > len(labels) or any(cells[: layout.margin - len(layout.labels)]):
            raise source.error(f"this row has cells outside the {len(labels)} columns", line)
        if layout.named_rows and not name:
            raise source.error("this row has no port name", line)
        own = keys.get(name_key(name), len(rows))
        if own < len(values) and is_placeholder(values[own]):
            values[own] = "0"
        rows.append(
            TableRow(line, name, source.distances(values, name or str(len(rows) + 1), labels, line))
        )
    return rows


def _by_name(
    source: Source, layout: Layout, columns: list[str], rows: list[TableRow]
) -> tuple[list[str], Floats]:
    header_line = layout.header.line if layout.header else None
    if not layout.named_rows:
        return columns, place_rows(source, rows, named=False, size=len(columns))
    row_keys, column_keys = [name_key(row.name) for row in rows], list(map(name_key, columns))
    _refuse_repeats(source, rows, [name for name in columns if name], header_line)
    if row_keys == column_keys:
        return [row.name for row in rows], place_rows(source, rows, named=True, size=len(rows))
    names = [row.name for row in rows]
    # A triangle may leave out the row and the column that would be empty.
    is_lower, is_upper = len(rows[0].values) <= 2, np.isnan(rows[-1].values[:-2]).all()
    if is_lower and column_keys[1:] in (row_keys, row_keys[:-1]) and column_keys[0] not in row_keys:
        names = [columns[0], *names]
    elif (
        is_upper
        and column_keys[:-1] in (row_keys, row_keys[1:])
        and column_keys[-1] not in row_keys
    ):
        names = [*names, columns[-1]]
    else:
        _refuse_strays(source, rows, columns, header_line)
    places = {name_key(name): place for place, name in enumerate(names)}
    targets = np.array([places.get(key, -1) for key in column_keys])
    table = np.full((len(names),) * 2, np.nan)
    for row, key in zip(rows, row_keys, strict=True):
        stated = np.flatnonzero(~np.isnan(row.values))
        if (targets[stated] < 0).any():
            raise source.error("this row has a distance in a column without a name", row.line)
        table[places[key], targets[stated]] = row.values[stated]
    return names, table


def _refuse_repeats(
    source: Source, rows: list[TableRow], columns: list[str], line: int | None
) -> None:
    lines: dict[str, int] = {}
    for row in rows:
        if (first := lines.setdefault(name_key(row.name), row.line)) != row.line:
            cause = f"two ports are named {row.name!r}, in rows {first} and {row.line}"
            raise source.error(cause, row.line)
    seen = set()
    for name in columns:
        if name_key(name) in seen:
            raise source.error(f"two columns are named {name!r}", line)
        seen.add(name_key(name))
    source.refuse_total(rows[-1].name, rows[-1].line)


def _refuse_strays(
    source: Source, rows: list[TableRow], columns: list[str], line: int | None
) -> None:
    row_keys, column_keys = {name_key(row.name) for row in rows}, set(map(name_key, columns))
    if not row_keys & column_keys:
        raise source.unrecognised(
            "these headings are neither the ports of the rows below nor those of a port list: "
            "name with latitude and longitude, or with x and y",
            line,
        )
    spare = [name for name in columns if name and name_key(name) not in row_keys]
    for row in rows:
        if name_key(row.name) not in column_keys:
            raise source.error(f"{row.name!r} has no column.{suggest(row.name, spare)}", row.line)
    if spare:
        raise source.error(f"the column {spare[0]!r} has no row", line)


def place_rows(
    source: Source, rows: list[TableRow], *, named: bool, size: int | None = None
) -> Floats:
    """Set rows into a full table. A triangle may lack its diagonal, or be flush left."""
    lengths = [len(row.values) for row in rows]
    count, filled = len(rows), [row.values for row in rows if len(row.values)]
    has_distance = [bool(0 < values[edge] < np.inf) for values in filled for edge in (0, -1)]
    starts_off_diagonal, ends_off_diagonal = all(has_distance[::2]), all(has_distance[1::2])
    first_row, offsets = 0, [0] * count
    # The branches are: an upper triangle flush left, without and then with its diagonal; a lower
    # triangle without its diagonal; an indented upper triangle without its diagonal; and rows that
    # are already in place. `found` is the number of ports.
    if lengths == list(range(count - named, -named, -1)) and starts_off_diagonal:
        found, offsets = count + (not named), list(range(1, count + 1))
    elif lengths == list(range(count, 0, -1)) and not any(has_distance[::2]):
        found, offsets = count, list(range(count))
    elif not named and lengths == list(range(1, count + 1)) and ends_off_diagonal:
        found, first_row = count + 1, 1
    elif not named and _is_indented_triangle(rows):
        shift = int(lengths[0] == count)  # The empty first column may have been taken for a margin.
        found, offsets = count + 1, [shift] * count
    else:
        found = count
    if found != (size or found) or max(lengths) > found or (not size and max(lengths) < found - 1):
        raise source.unrecognised(
            f"has {count} rows of up to {max(lengths)} numbers, so it is not a square table of "
            f"{size or count} ports. A port list needs headings, such as name, x, y"
        )
    table = np.full((found, found), np.nan)
    for place, (row, offset) in enumerate(zip(rows, offsets, strict=True), first_row):
        table[place, offset : offset + len(row.values)] = row.values
    return table


def _is_indented_triangle(rows: list[TableRow]) -> bool:
    """Whether this is an upper triangle without its diagonal, and so without its last row."""
    return all(
        np.isnan(row.values[: place - len(rows)]).all()
        and len(row.values) >= len(rows)
        and 0 < row.values[place - len(rows)] < np.inf
        for place, row in enumerate(rows)
    )


def clear_fillers(source: Source, table: Floats) -> None:
    """Zero the diagonal, and mirror a triangle whose other half is all 0 or x."""
    diagonal = table.diagonal()
    stated = diagonal[np.isfinite(diagonal)]
    if stated.any() and stated.min() != stated.max():
        place = int(np.flatnonzero(np.isfinite(diagonal) & (diagonal > 0))[0])
        raise source.unrecognised(
            f"port {place + 1} is {diagonal[place]:g} from itself. Is a row shifted by a cell? "
            "If this is a port list, it needs headings, such as name, x, y"
        )
    np.fill_diagonal(table, 0)
    for half in (table, table.T) if len(table) > 2 else ():
        for filler in (0, np.inf):
            if all((row[:place] == filler).all() for place, row in enumerate(half)) and half.any():
                source.note("one half of the table holds only fillers, so it mirrors the other")
                for place, row in enumerate(half):
                    row[:place] = half[:place, place]
                return
