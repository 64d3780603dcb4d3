"""Which tour each row of a plan's table belongs to, once a planner has moved some.

plan.xlsx marks the rows at which each tour starts and ends, and keeps in a hidden column the tour
that each row was written in. That tells a row which was moved from one which was renumbered.
"""

from collections.abc import Iterator
from itertools import pairwise

from mga.readers.columns import Columns
from mga.readers.names import name_key
from mga.readers.rows import Row
from mga.readers.vocabulary import END, START


def rows_by_tour(columns: Columns) -> dict[str, list[Row]]:
    """Each tour's rows. Their order counts, since people move rows and leave the call numbers."""
    rows = [row for row in columns.rows() if not _is_cleared(columns, row)]
    tours: dict[str, list[Row]] = {}
    tour = ""
    for row, around in zip(rows, _tours_around(columns, rows), strict=True):
        stated, written = (name_key(columns.cell(row, field)) for field in ("tour", "written_in"))
        is_moved = around and stated in ("", written)
        tour = around if is_moved else stated or tour  # an inserted row is often left bare
        if not tour or not columns.cell(row, "port"):
            field = "port" if tour else "tour"
            raise columns.error(f"this row has no {field}", row, field)
        tours.setdefault(tour, []).append(row)
    if "written_in" in columns:
        tours = {tour: _within_their_ends(columns, own) for tour, own in tours.items()}
        for remark in _on_edits(columns, rows, tours):
            columns.source.note(remark)
    else:
        for tour, own in tours.items():
            numbers = [n for row in own if (n := as_written(columns, row, tour)[0]) is not None]
            if numbers != sorted(numbers):
                columns.source.note(_in_row_order(tour))
    return tours


def mark_of(columns: Columns, row: Row) -> str:
    """START, END, or the stale number of a call."""
    return columns.cell(row, "call").casefold() if "written_in" in columns else ""


def as_written(columns: Columns, row: Row, tour: str) -> tuple[int | None, str]:
    """The call number and the tour that a row was written with. A tour's start is call 0."""
    call = columns.cell(row, "call").casefold()
    number = 0 if call == START else int(call) if call.isdecimal() and len(call) < 10 else None
    if "written_in" in columns:
        return number, name_key(columns.cell(row, "written_in"))
    return number, "" if number is None else tour


def is_rearranged(columns: Columns, tour: str, rows: list[Row]) -> bool:
    """Whether the call numbers show that a tour's rows were moved, added or deleted."""
    written = [as_written(columns, row, tour) for row in rows]
    numbers = [number for number, _ in written if number is not None]
    first = min([*numbers, 1])
    is_in_order = numbers == list(range(first, first + len(numbers)))
    return bool(numbers) and not (is_in_order and all(origin == tour for _, origin in written))


def _is_cleared(columns: Columns, row: Row) -> bool:
    return "".join(row.cells) == columns.cell(row, "written_in")


def _tours_around(columns: Columns, rows: list[Row]) -> list[str]:
    """The tour between whose start and end each row stands. None does in a sorted table."""
    tours, tour = [], ""
    for row in rows:
        mark, stated = mark_of(columns, row), name_key(columns.cell(row, "tour"))
        if mark == END and stated != tour:
            return [""] * len(rows)
        tours.append(tour := stated if mark == START else tour)
        tour = "" if mark == END else tour
    return tours


def _within_their_ends(columns: Columns, rows: list[Row]) -> list[Row]:
    """A call above the start is the first, and one below the end the last."""
    starts, ends = ([row for row in rows if mark_of(columns, row) == end] for end in (START, END))
    inner = (row for row in rows if row not in (*starts[:1], *ends[-1:]))
    return [*starts[:1], *inner, *ends[-1:]]


def _on_edits(columns: Columns, rows: list[Row], tours: dict[str, list[Row]]) -> Iterator[str]:
    """How each row was read whose cells say one thing and whose place another."""
    around = dict(zip((row.line for row in rows), _tours_around(columns, rows), strict=True))
    for tour, own in tours.items():
        calls = [row for row in own if mark_of(columns, row) not in (START, END)]
        has_start = mark_of(columns, own[0]) == START
        for number, row in enumerate(calls, 1):
            is_apart = has_start and any(around.values()) and around[row.line] != tour
            if is_apart or name_key(columns.cell(row, "tour")) not in ("", tour):
                port = columns.cell(row, "port")
                yield f"{port}, in row {row.line}, is read as stop {number} of tour {tour}"
        kept = (row for row in calls if name_key(columns.cell(row, "written_in")) == tour)
        numbers = [int(mark) for row in kept if (mark := mark_of(columns, row)).isdecimal()]
        if any(earlier > later for earlier, later in pairwise(numbers)):
            yield _in_row_order(tour)


def _in_row_order(tour: str) -> str:
    return f"tour {tour} is read in the order of its rows, not of its call numbers"
