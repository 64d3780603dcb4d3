"""A desk's problem as the sheets of a workbook, whose cells can be changed one by one."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from mga.readers.numbers import Exact
from mga.readers.rows import Row
from mga.readers.workbooks import Workbook, role_of
from mga.report.workbook_grid import Book, Value
from mga.scenario.safe_yaml import Keys
from mga.scenario.workbook.settings_sheet import keys_and_unit

Grid = list[list[str]]  # the rows from the sheet's first, so that a cell keeps its address
Tables = dict[str, Grid]

BLANK: Tables = {
    "Ports": [["Port", "Latitude", "Longitude", "Delivery", "Pickup"]],
    "Fleet": [["Class", "Count", "Capacity", "Speed"]],
    "Cargo": [["Origin", "Destination", "Quantity"]],
    "Settings": [["Setting", "Value"]],
}
_WHOLE = re.compile(r"-?(0|[1-9]\d{0,14})")
_MOMENT = re.compile(r"\d{4}-\d\d-\d\d (?!00:00:00)\d\d:\d\d:\d\d")


def tables_in(content: bytes, path: Path) -> Tables:
    book = Workbook(content, path)
    return {name: grid_of(book.sheet(name).rows) for name in book.filled}


def grid_of(rows: Iterable[Row]) -> Grid:
    grid: Grid = []
    for row in rows:
        grid += [*([] for _ in range(row.line - 1 - len(grid))), list(row.cells)]
    return grid


def workbook_of(tables: Tables) -> bytes:
    book = Book()
    book.workbook.set_properties(
        {"created": datetime(2000, 1, 1)}
    )  # The same cells, the same file.
    for name, grid in tables.items():
        sheet = book.workbook.add_worksheet(name)
        for line, cells in enumerate(grid):
            for column, cell in enumerate(cells):
                book.write(sheet, line, column, _value_of(cell), {} if line else {"bold": True})
        sheet.set_column(0, max(map(len, grid), default=0), 22)
    return book.content()


def _value_of(cell: str) -> Value:
    """Only what will be read back as the same text becomes a number or a date."""
    if isinstance(cell, Exact) or _WHOLE.fullmatch(cell):
        return float(cell)
    with suppress(ValueError):
        return datetime.fromisoformat(cell) if _MOMENT.fullmatch(cell) else cell
    return cell


def typed(text: str) -> str:
    """A point that is typed on the page is a decimal point, whatever the rest of the sheet has."""
    text = text.strip()
    is_decimal = re.fullmatch(r"-?\d+\.\d+", text) and repr(float(text)) == text
    return Exact(float(text)) if is_decimal else text


def cell_at(grid: Grid, row: int, column: int) -> str:
    return grid[row][column] if row < len(grid) and column < len(grid[row]) else ""


def with_cell(grid: Grid, row: int, column: int, text: str) -> Grid:
    grid = [*grid, *([] for _ in range(row + 1 - len(grid)))]
    cells = [*grid[row], *[""] * (column + 1 - len(grid[row]))]
    return [*grid[:row], [*cells[:column], text, *cells[column + 1 :]], *grid[row + 1 :]]


def sheet_for(tables: Tables, role: str) -> str:
    """Of several with that role, the longest. If there is none, the name for a new one."""
    named = (name for name in tables if role_of(name) == role)
    return max(named, key=lambda name: len(tables[name]), default=role.title())


def with_setting(tables: Tables, label: str, text: str) -> Tables:
    """Change the value in the row that states this setting, or else add a row."""
    name = sheet_for(tables, "settings")
    grid = tables.get(name, BLANK["Settings"])
    first = min((at for row in grid for at, cell in enumerate(row) if cell), default=0)
    rows = (at for at in range(len(grid)) if _keys(cell_at(grid, at, first)) == _keys(label))
    if (row := next(rows, len(grid))) == len(grid):
        grid = with_cell(grid, row, first, label) if text else grid
    return tables | {name: with_cell(grid, row, first + 1, text)}


def _keys(label: str) -> Keys:
    return keys_and_unit(label)[0] if label else ()
