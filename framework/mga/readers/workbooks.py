"""Reading the sheets of a workbook as rows, after checking that they fit in memory."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from mga.errors import InputError, shell_word, suggest
from mga.readers.headings import full_key
from mga.readers.names import name_key
from mga.readers.numbers import Exact
from mga.readers.quantities import as_clock, written_hours
from mga.readers.rows import Row, column_place, filled_rows
from mga.readers.vocabulary import SHEET_NAMES
from mga.readers.workbook_marks import Hidden, Marks, Place, find_marks, hidden_parts

_FIRST_DAYS = datetime(1899, 12, 30), datetime(1899, 12, 31), datetime(1904, 1, 1)
_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

MAX_UNPACKED_BYTES = 500_000_000
MAX_CELLS = 25_000_000

_XLSX_COLUMN = re.compile(rb"""\sr=["']([A-Za-z]+)\d+["'][^>]*(?<!/)>""")
_XLSX_ROW = re.compile(rb"""\sr=["'][A-Za-z]+(\d+)["'][^>]*(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(\s[^>]*)?/?>")
_ODS_REPEATS = re.compile(rb"""-repeated=["'](\d+)""")


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _XLS))


def starts_as_a_workbook(path: Path) -> bool:
    """Whether a file begins like a workbook. A pipe is not opened, as it can be read only once."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return is_workbook(file.read(len(_ZIP)))
    return False


def role_of(sheet: str) -> str | None:
    """The role that a sheet's name stands for, such as `ports` or `fleet`, if any."""
    roles = (role for role, names in SHEET_NAMES.items() if full_key(sheet) in names.split())
    return next(roles, None)


class Sheet(NamedTuple):
    name: str
    rows: list[Row]
    others: list[str]  # These are the other sheets that are not empty.
    broken: dict[Place, str] | None  # This is None if the format does not show error cells.
    hidden: Hidden | None = None


class Workbook:
    def __init__(self, content: bytes, path: Path) -> None:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        self.content, self.path = content, path
        with self._unless_damaged():
            if content.startswith(_ZIP):
                check_size(content, path)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        self.names = self._book.sheet_names
        states = self._book.sheets_metadata
        self.hidden = {one.name for one in states if one.visible != SheetVisibleEnum.Visible}

    @cached_property
    def _sheets(self) -> dict[str, Any]:
        from python_calamine import MergedCellsNotSupported

        load = self._book.get_sheet_by_name
        with self._unless_damaged():
            try:
                return {name: load(name, load_merged_cells=True) for name in self.names}
            except MergedCellsNotSupported:  # In ods, `find_marks` finds them.
                return {name: load(name, load_merged_cells=False) for name in self.names}

    @property
    def filled(self) -> list[str]:
        return [name for name, sheet in self._sheets.items() if sheet.start is not None]

    @property
    def tables(self) -> list[str]:
        """The sheets that hold a table, hidden or not."""
        return self._tables_among(self.names) or self.names[:1]

    def _tables_among(self, names: list[str]) -> list[str]:
        lists = [name for name in names if self._sheets[name].height > 1]
        return [name for name in lists if self._sheets[name].width > 1] or lists

    def sheet_for(self, role: str) -> str | None:
        """The sheet named for a role. One with more than headings wins, and then a visible one."""
        named = [name for name in self.filled if role_of(name) == role]
        # People copy a sheet, as to "Ports (2)", and hide the old one.
        replaced = [self._first_row(name) for name in named if name in self.hidden]
        unnamed = (name for name in self.filled if not role_of(name) and name not in self.hidden)
        named += (name for name in unnamed if replaced and self._first_row(name) in replaced)
        return min(
            named,
            key=lambda name: (self._sheets[name].height < 2, name in self.hidden),
            default=None,
        )

    def _first_row(self, name: str) -> list[object]:
        with self._unless_damaged():
            rows = self._sheets[name].to_python(nrows=1)
        return [cell for row in rows for cell in row if cell != ""]

    def sheet(self, wanted: str | None) -> Sheet:
        """The sheet of this name or number or, without either, the only one that holds a table.

        Hidden sheets are candidates only if no visible one holds a table.
        """
        with self._unless_damaged():
            visible = self._tables_among([one for one in self.names if one not in self.hidden])
            name = choose_sheet(self.names, visible or self.tables, wanted, self.path)
            values = self._sheets[name].to_python(skip_empty_area=False)
            marks = find_marks(self.content, name)
            merged = (marks and marks.merged) or self._merged_in(name)
        is_ods = b"opendocument" in self.content[:200]
        cells = [[_cell(value, is_ods) for value in row] for row in values]
        for place, text in marks.broken.items() if marks else ():
            _put(cells, place, text)
        _spread(cells, merged, self.path)
        others = [other for other in self.filled if other != name]
        rows = list(filled_rows(enumerate(cells, 1)))
        hidden = hidden_parts(rows, marks or Marks(), is_sheet_hidden=name in self.hidden)
        return Sheet(name, rows, others, marks.broken if marks else None, hidden)

    def _merged_in(self, name: str) -> Any:
        from python_calamine import MergedCellsNotSupported

        with suppress(MergedCellsNotSupported):
            return self._sheets[name].merged_cell_ranges
        return []

    @contextmanager
    def _unless_damaged(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt):
            raise
        except BaseException as error:  # A panic in calamine does not derive from Exception.
            cause = f"is not a workbook, or is damaged or locked: {error}"
            raise InputError(cause, self.path) from error


def choose_sheet(names: list[str], tables: list[str], sheet: str | None, path: Path) -> str:
    if sheet is None:
        if len(tables) > 1:
            advice = f"Choose one with `sheet`, or as {path.name}#{tables[0]}"
            if {"Summary", "Calls", "Tours"} <= {*names}:
                cause = "holds a plan, but not its problem. Name first what it was planned from"
                command = f"mga check week.xlsx {shell_word(path.name)}"
                raise InputError(f"{cause}, as in `{command}`", path)
            if "settings" in map(role_of, names):
                advice += f". To use them all, write `problem: {path.name}`"
            raise InputError(f"has the sheets {', '.join(tables)}. {advice}", path)
        return tables[0]
    numbered = {str(number): name for number, name in enumerate(names, 1)}
    if name := (numbered | {name_key(name): name for name in names}).get(name_key(sheet)):
        return name
    raise InputError(f"has no sheet {sheet!r}.{suggest(sheet, names)}", path)


def _cell(value: object, is_ods: bool) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else Exact(value)
    if isinstance(value, str):
        is_duration = is_ods and value.startswith("PT") and (hours := written_hours(value))
        return as_clock(3600 * hours) if is_duration and hours else value.strip()
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    elif isinstance(value, date) and value.year <= _FIRST_DAYS[-1].year:
        # A time of 24:00 or more comes as a date just after the day that the workbook counts from.
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        days = _FIRST_DAYS[:1] if is_ods else _FIRST_DAYS
        value = moment - max((day for day in days if day <= moment), default=moment)
    return as_clock(value.total_seconds()) if isinstance(value, timedelta) else str(value)


def _put(cells: list[list[str]], place: Place, text: str) -> None:
    row, column = place
    cells += ([] for _ in range(row + 1 - len(cells)))
    cells[row] += [""] * (column + 1 - len(cells[row]))
    cells[row][column] = text


def _spread(cells: list[list[str]], merged: list[tuple[Place, Place]], path: Path) -> None:
    """Copy each merged cell's text to all the cells it covers, except in titles and empty rows."""
    counts = [sum(map(bool, row)) for row in cells] if merged else []
    width, room = max(map(len, cells), default=0), MAX_CELLS
    for (top, left), (bottom, right) in merged:
        text = cells[top][left] if top < len(cells) and left < len(cells[top]) else ""
        if not text or (counts[top] == 1 and right > left):
            continue
        rows, columns = range(top, min(bottom + 1, len(cells))), range(left, min(right + 1, width))
        if (room := room - len(rows) * len(columns)) < 0:
            raise InputError("is damaged: its merged cells overlap", path)
        for place in product(filter(counts.__getitem__, rows), columns):
            _put(cells, place, text)


def check_size(content: bytes, path: Path) -> None:
    """Refuse a workbook that is too large, before calamine allocates the memory for it.

    A small file can unpack to gigabytes, or need as much for one cell in a far corner.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            limit = f"{MAX_UNPACKED_BYTES / 1e6:g} MB"
            raise InputError(f"unpacks to over the limit of {limit}. Save the sheet as CSV", path)
        for part in archive.namelist():
            span = _ods_span if part == "content.xml" else _xlsx_span
            if span(archive.read(part)) > MAX_CELLS:
                raise InputError(
                    f"has a sheet that spans over the limit of {MAX_CELLS:,} cells. "
                    "Delete stray cells far from the table, or save it as CSV",
                    path,
                )


def _xlsx_span(xml: bytes) -> int:
    height = max(map(int, set(_XLSX_ROW.findall(xml))), default=0)
    columns = (column_place(letters.decode()) for letters in set(_XLSX_COLUMN.findall(xml)))
    return height * (max(columns, default=-1) + 1)


def _ods_span(xml: bytes) -> int:
    row = column = width = span = 0
    for tag in _ODS_TAG.finditer(xml):
        attributes = tag[2] or b""
        repeats = int(stated[1]) if (stated := _ODS_REPEATS.search(attributes)) else 1
        if tag[1] == b"-cell":
            column += repeats
            if b"value" in attributes:
                width = max(width, column)
                span = max(span, row * width)
        elif tag[1] == b"-row":
            row, column = row + repeats, 0
        else:
            row = width = 0
    return span
