"""Where a square table starts, and whether its rows and columns have names."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from mga.plugin import Row, Source, columns_under, is_number, name_key, vocabulary

_SIGNS = ("", "-", "--", "–", "—", "x", "×", "inf", "infinity", "∞", "forbidden")
_PLACEHOLDER = re.compile(r"nan|n/?a|null|none|#[a-z/0!?-]+", re.IGNORECASE)
_WITH_UNIT = re.compile(r"\d+:\d\d(?::[\d.]+)?|\d[\d.,]* ?(?:nmi?|km|mi(?:les?)?)", re.IGNORECASE)
_MOST_LABELS = 4  # columns before the distances


class Layout(NamedTuple):
    first_line: int  # of the distances
    margin: int  # the columns left of the rows' names, which are empty or hold other labels
    header: Row | None
    named_rows: bool
    labels: range = range(0)  # the columns of the margin that are not empty


def find_layout(source: Source) -> Layout | None:
    return _by_names(source) or _by_numbers(source.head)


def _by_names(source: Source) -> Layout | None:
    """A row heads the table if a column below it repeats its names, whatever the cells hold.

    That column need not be the first, since each row may have a number, a code and a name.
    """
    head = source.head
    for at, header in enumerate(head[:-1]):
        body = head[at + 1 :]
        indent = min(map(_indent, [header, *body[:2]]))
        for margin in range(indent, indent + _MOST_LABELS):
            names = [cell for cell in header.cells[margin + 1 :] if cell]
            labels = [name_key(row.cell(margin)) for row in body if len(row.cells) > margin + 1]
            if len({*labels}) < max(len(labels), 2) or not {*labels} <= {*map(name_key, names)}:
                continue
            # Numbers may be distances, so they pass for names only under headings such as id, port.
            corner = Row(header.line, header.cells[indent : indent + _MOST_LABELS])
            if not any(map(is_number, names)) or len(name_columns(source, corner)) > 1:
                return Layout(body[0].line, margin, header, True, range(indent, margin))
    return None


def name_columns(source: Source, header: Row) -> list[int]:
    """The columns that are headed as a port's name, code or number."""
    found = columns_under(source, header, vocabulary.PORT_NAMES)
    return [*found.places.values(), *(at for places in found.rivals.values() for at in places)]


def _by_numbers(head: list[Row]) -> Layout | None:
    start = next((at for at, row in enumerate(head) if _holds_distances(row)), None)
    if start is None:
        return None
    width = max(len(row.cells) - _indent(row) for row in head[start:])
    # The header may lie a little past `start`, if the title has a number in it.
    headers = [at for at, row in enumerate(head[: start + 3]) if _names_columns(row, width)]
    headers = [at for at in headers if at < start or len(head[start].cells) < width - 1]
    if headers and headers[-1] + 1 < len(head):
        header, body = head[headers[-1]], head[headers[-1] + 1 :]
        margin = min(map(_indent, [header, *body[:2]]))
        keys = set(map(name_key, header.cells)) - {""}
        by_header = all(name_key(row.cell(margin)) in keys for row in body[:2])
        return Layout(body[0].line, margin, header, by_header or _have_labels(body, margin))
    body = head[start:]
    margin = min(map(_indent, body[:3]))
    if len(body) > 2 and _numbers_name_both(body, margin):
        return Layout(body[1].line, margin, body[0], True)
    named_rows = _have_labels(body, margin)
    # A lower triangle without its diagonal starts with a name alone, which looks like a title.
    if (
        named_rows
        and start
        and len(body[0].cells) == margin + 2
        and _is_distance(body[0].cells[-1])
    ):
        return Layout(head[start - 1].line, margin, None, True)
    return Layout(body[0].line, margin, None, named_rows)


def is_value(cell: str) -> bool:
    is_error = cell.startswith("#") and is_placeholder(cell)
    if is_error or cell.casefold() in _SIGNS or cell in ("NaN", "nan"):
        return True
    return is_number(cell) or bool(_WITH_UNIT.fullmatch(cell))


def is_placeholder(cell: str) -> bool:
    """What programs write where they have no number, as from a port to itself."""
    return bool(_PLACEHOLDER.fullmatch(cell))


def _is_distance(cell: str) -> bool:
    return is_number(cell) and bool(cell.strip("0.,"))


def _indent(row: Row) -> int:
    return next(place for place, cell in enumerate(row.cells) if cell)


def _texts_and_values(row: Row) -> tuple[int, int]:
    """Of the cells after the first, which may be a name. A sample is enough."""
    cells = [cell for cell in row.cells[_indent(row) + 1 :] if cell][:50]
    values = sum(map(is_value, cells))
    return len(cells) - values, values


def _holds_distances(row: Row) -> bool:
    texts, values = _texts_and_values(row)
    return values > texts or (texts == 0 and is_value(row.cells[-1]))


def _names_columns(row: Row, width: int) -> bool:
    texts, values = _texts_and_values(row)
    return texts >= max(values, 1) and len(row.cells) - _indent(row) >= width - 1


def _have_labels(body: Sequence[Row], margin: int) -> bool:
    labels = [row.cell(margin) for row in body if len(row.cells) > margin + 1]
    return 2 * sum(not is_value(label) for label in labels) > len(labels)


def _numbers_name_both(body: Sequence[Row], margin: int) -> bool:
    """Whether the first row and column hold names like 1, 2, 3, and not a port's distances."""
    corner, *columns = body[0].cells[margin:]
    if not all(row.cell(margin) and row.cell(margin) in columns for row in body[1:3]):
        return False
    if not is_value(corner):
        return True
    counted = [[str(first + step) for step in range(len(columns))] for first in (0, 1)]
    diagonal = body[1].cell(margin + 1 + columns.index(body[1].cell(margin)))
    padded = any(name.startswith(("'", "00")) for name in columns)
    return not corner and (columns in counted or diagonal != "" or padded)
