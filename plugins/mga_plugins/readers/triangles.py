"""Rows of numbers, square or triangular, set into a full table."""

from typing import NamedTuple

import numpy as np

from mga.plugin import Floats, Source


class TableRow(NamedTuple):
    line: int
    name: str
    values: Floats


def place_rows(
    source: Source, rows: list[TableRow], *, named: bool, size: int | None = None
) -> Floats:
    """Rows in the order of the columns. A triangle may lack its diagonal, or be flush left."""
    lengths = [len(row.values) for row in rows]
    count, filled = len(rows), [row.values for row in rows if len(row.values)]
    has_distance = [bool(0 < values[edge] < np.inf) for values in filled for edge in (0, -1)]
    starts_off_diagonal, ends_off_diagonal = all(has_distance[::2]), all(has_distance[1::2])
    first_row, offsets = 0, [0] * count
    # In turn: an upper triangle flush left, without and with its diagonal; a lower one without;
    # an upper one without, in place; and whatever is in place already. `found` counts the ports.
    if lengths == list(range(count - named, -named, -1)) and starts_off_diagonal:
        found, offsets = count + (not named), list(range(1, count + 1))
    elif lengths == list(range(count, 0, -1)) and not any(has_distance[::2]):
        found, offsets = count, list(range(count))
    elif not named and lengths == list(range(1, count + 1)) and ends_off_diagonal:
        found, first_row = count + 1, 1
    elif not named and _is_indented_triangle(rows):
        shift = int(lengths[0] == count)  # its empty first column may have passed for a margin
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
    """An upper triangle without its diagonal, whose last row is empty and so not there."""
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
