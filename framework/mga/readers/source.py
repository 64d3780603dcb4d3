"""A file as readers see it: its bytes, text or rows, its numbers, and the places of its errors."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mga.errors import InputError
from mga.model.problem import Floats
from mga.readers.geometry import Rounding
from mga.readers.ledger import Ledger, Unused
from mga.readers.names import clean_name, name_key
from mga.readers.numbers import readings, shown_decimal_mark
from mga.readers.quantities import amount_in, clock_hours
from mga.readers.records import as_rows, looks_like_json, parse_json, rows_of, tables_in
from mga.readers.rows import Row, column_letters, find_separator, split_rows, with_single_tabs
from mga.readers.text import decode, read_bytes
from mga.readers.units import SAILING_HOURS, Unit, length_unit
from mga.readers.workbook_marks import NO_VALUE
from mga.readers.workbooks import Sheet, Workbook, choose_sheet, is_workbook

TOTALS = ("total", "totals", "total:", "grand total", "sum", "jumlah")

_HEAD_ROWS = 30
_WORDS = dict.fromkeys(("", "-", "--", "–", "—"), math.nan)
_WORDS |= dict.fromkeys(("x", "×", "inf", "infinity", "∞", "forbidden"), math.inf)
_SPELT_WORDS = {word: str(value) for word, value in _WORDS.items()}
_PLAIN = re.compile(r"[0-9.,]*")


class Addresses(NamedTuple):
    """Makes errors that point at a line of text or at a cell of a workbook.

    It is kept after the file is read, since some faults show only when files are combined.
    """

    path: Path | None = None
    sheet: str = ""  # This is empty unless the workbook has several sheets.
    rows: Sequence[Row] = ()  # Only a workbook's rows are kept.

    def error(
        self, cause: str, line: int | None = None, cell: int | str | None = None
    ) -> InputError:
        """`cell` is a column from 0, or the text that the cell holds."""
        column = self._holding(cell, line) if isinstance(cell, str) else cell
        if self.rows and line and column is not None:
            error = InputError(f"{self.cell(line, column)}: {cause}", self.path)
        else:
            error = InputError(
                cause, f"{self.path}#{self.sheet}" if self.sheet else self.path, line
            )
        error.cell = (self.sheet, line, column) if self.rows and line else None
        return error

    def cell(self, line: int, column: int) -> str:
        return f"cell {column_letters(column)}{line}" + f" of {self.sheet!r}" * bool(self.sheet)

    def _holding(self, text: str, line: int | None) -> int | None:
        """The column whose cell on this line equals the text, or else contains it."""
        cells = next((row.cells for row in self.rows if row.line == line), []) if text else []
        keys, wanted = [name_key(clean_name(cell)) for cell in cells], name_key(clean_name(text))
        if wanted in keys:
            return keys.index(wanted)
        return next((column for column, key in enumerate(keys) if wanted in key), None)


@dataclass(eq=False)
class Source:
    """A file, and the user's options for reading it. Add to `notes` what the user should know."""

    path: Path
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    rounding: Rounding | None = None
    avoid: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list)
    ledger: Ledger = field(default_factory=Ledger)
    # The unit of the file's distances comes from a heading, or else from the first cell with one.
    length_unit: Unit | None = None
    role: str = ""  # Among several sheets, the one that is named for this role is read.
    _left_columns: set[int] = field(default_factory=set)
    # A reader lists here the lines and columns that it does not need. Hiding those causes no note.
    idle_lines: set[int] = field(default_factory=set)
    idle_columns: set[int] = field(default_factory=set)

    @cached_property
    def content(self) -> bytes:
        return read_bytes(self.path)

    @cached_property
    def text(self) -> str:
        """The decoded text, with plain line ends. A workbook has none."""
        if is_workbook(self.content):
            return ""
        text, assumed = decode(self.content, self.path, self.encoding)
        if assumed:
            self.note(f"read as {assumed}; if names look wrong, set `encoding`")
        return text if looks_like_json(text) else with_single_tabs(text)

    @cached_property
    def is_json(self) -> bool:
        return looks_like_json(self.text)

    @cached_property
    def json(self) -> Any:
        return parse_json(self.text, self.path)

    def rows(self) -> Iterator[Row]:
        """The rows of a sheet, of JSON or of separated text, without empty ones and comments."""
        if self._sheet:
            return iter(self._sheet.rows)
        return split_rows(self.text, self.separator, self.path)

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, from which to tell what the file is."""
        return list(islice(self.rows(), _HEAD_ROWS))

    @cached_property
    def separator(self) -> str:
        return find_separator("" if self.is_json else self.text, self.path)

    @property
    def addresses(self) -> Addresses:
        sheet = self._sheet_if_read
        if sheet is None or self.is_json:
            return Addresses(self.path)
        return Addresses(self.path, sheet.name if sheet.others else "", sheet.rows)

    def error(
        self, cause: str, line: int | None = None, column: int | str | None = None
    ) -> InputError:
        """An error at a row, or at the cell with this `column` or text, in the format's words."""
        if "_sheet" in vars(self) and self.is_json:
            return InputError(f"in record {line}, {cause}" if line else cause, self.path)
        return self.addresses.error(cause, line, column)

    @contextmanager
    def placing(self, line: int | None = None, column: int | None = None) -> Iterator[None]:
        """Put an error that names no file at this row or cell."""
        try:
            yield
        except InputError as error:
            if error.file is not None:
                raise
            raise self.error(error.cause, line, column) from error

    def unrecognised(self, cause: str, line: int | None = None) -> InputError:
        """An error that lists the headings which were found, and says how to explain them."""
        rows = [row for row in self.head if line in (None, row.line)]
        widest = max(rows, key=lambda row: len(row.cells), default=Row(0, []))
        if words := [repr(cell[:60]) for cell in widest.cells[:30] if cell and not readings(cell)]:
            cause += f". Its headings are {', '.join(words)}: `columns` can say what they mean"
        return self.error(cause, line)

    def use_column(self, heading: str, place: int | None = None) -> None:
        """Record that a column is used, even if it was left out before."""
        self._left_columns -= {place}
        self.ledger.use(Unused(self.path, "column", heading, within=self._sheet_name))

    def leave_column(self, place: int, heading: str, near: str | None = None) -> None:
        """Name a column in the note on what is not used."""
        self._left_columns.add(place)
        self.ledger.leave(Unused(self.path, "column", heading, near, self._sheet_name))

    def leave_key(self, key: str) -> None:
        self.ledger.leave(Unused(self.path, "key", key))

    @contextmanager
    def being_read(self) -> Iterator[None]:
        """Once a reader has shown which columns it uses, account for a workbook's cells in them.

        A cell that has no value is refused, also in place of any error that it caused the reader.
        Hidden cells are named in a note.
        """
        try:
            yield
        except InputError:
            self._refuse_broken_cells()
            raise
        self._refuse_broken_cells()
        if (sheet := self._sheet_if_read) and sheet.hidden:
            idle_columns = self.idle_columns | self._left_columns
            for remark in sheet.hidden.notes(sheet.name, self.idle_lines, idle_columns):
                self.note(remark)

    def _refuse_broken_cells(self) -> None:
        sheet = self._sheet_if_read
        lines = {row.line for row in sheet.rows} if sheet and sheet.broken else set()
        for (row, column), text in (sheet.broken or {}).items() if sheet else ():
            if column not in self._left_columns and row + 1 in lines:
                fault = f"holds the error {text}. Correct it or clear it"
                if text == NO_VALUE:
                    fault = "is a formula with no saved value. Open and save it in a spreadsheet"
                raise InputError(f"{self.addresses.cell(row + 1, column)} {fault}", self.path)

    def note(self, remark: str) -> None:
        if (note := f"{self.path.name}: {remark}") not in self.notes:
            self.notes.append(note)

    def refuse_total(self, name: str, line: int) -> None:
        """A row of sums would pass for one more port or vessel class."""
        if name.casefold() in TOTALS:
            raise self.error("this row is a total. Delete it", line, name)

    def number(self, cell: str, what: str, line: int, likely_mark: str | None = None) -> float:
        """The cell's value. `likely_mark` is the decimal mark if the file does not show one."""
        values = readings(cell)
        if not values:
            found = f"{cell[:60]!r}, not a number" if cell else "missing"
            raise self.error(f"{what} is {found}", line, cell)
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        mark = self._decimal_mark or likely_mark
        if mark is None:
            raise self.error(
                f"{what} is {cell}, which may be {min(values.values()):g} or "
                f"{max(values.values()):g}. Set `decimal` to the decimal mark: point or comma",
                line,
                cell,
            )
        if mark not in cell and not self.decimal:
            self.note(f"{',' if mark == '.' else '.'!r} is read as a mark between thousands")
        return values[mark]

    def distance(self, cell: str, what: str, line: int) -> float:
        """A number from 0; infinity for a forbidden leg, and NaN for an empty cell or a dash."""
        if cell.isascii() and cell.isdigit() and len(cell) < 20:
            return float(cell)
        if cell.casefold() in _WORDS:
            return _WORDS[cell.casefold()]
        if (hours := clock_hours(cell)) is not None:
            return self._in_own_unit(hours, SAILING_HOURS, what, line)
        if (amount := amount_in(cell, "length")) is None:
            cause = f"{what} is {cell[:60]!r}, not a number. To forbid a leg, write x"
            raise self.error(cause, line, cell)
        value = self.number(str(amount.number) if amount.unit else cell, what, line)
        if value < 0:
            raise self.error(f"{what} is negative: {cell}. To forbid a leg, write x", line, cell)
        return self._in_own_unit(value, amount.unit, what, line) if amount.unit else value

    def is_distance(self, cell: str) -> bool:
        """Whether `distance` takes the cell."""
        if cell.casefold() in _WORDS or amount_in(cell, "length"):
            return True
        return clock_hours(cell) is not None

    def measure_in(self, heading: str) -> None:
        """Take the unit of the file's distances from a heading or a title, if it states one."""
        self.length_unit = self.length_unit or length_unit(heading)

    @property
    def unit(self) -> str:
        """The unit of the distances that have been read, for `Contents`."""
        return self.length_unit.name if self.length_unit else ""

    def _in_own_unit(self, value: float, unit: Unit, what: str, line: int) -> float:
        own = self.length_unit = self.length_unit or unit
        if unit.family != own.family:
            cause = f"{what} is in {unit.name}, but others are in {own.name}. Use one of the two"
            raise self.error(cause, line)
        if unit == own:
            return value
        self.ledger.converted(f"distances of {self.path.name}", unit.name, own.name)
        return value * unit.size / own.size

    def distances(
        self, cells: Sequence[str], row: str, columns: Sequence[str], line: int
    ) -> Floats:
        """Apply `distance` to a whole row, by a faster way if all its cells are plain numbers."""
        if (plain := self.plain_distances(cells)) is not None:
            return plain
        values: dict[str, float] = {}
        for cell, column in zip(cells, columns, strict=False):
            if cell not in values:
                values[cell] = self.distance(cell, f"the cell in row {row}, column {column}", line)
        return np.array([values[cell] for cell in cells])

    def plain_distances(self, cells: Sequence[str]) -> Floats | None:
        """The cells' values, or None unless all are plain numbers or signs such as x."""
        written = "".join(cells)
        if not _PLAIN.fullmatch(written) or not all(cells):
            written = "".join([cell for cell in cells if cell not in _WORDS])
            cells = [_SPELT_WORDS.get(cell, cell) for cell in cells]
            if not _PLAIN.fullmatch(written):
                return None
        marks = {mark for mark in ".," if mark in written}
        if not cells or (marks and marks != {self._decimal_mark}):
            return None
        numbers = ";".join(cells).replace(",", ".").split(";") if "," in marks else cells
        with suppress(ValueError):
            return np.fromiter(map(float, numbers), float, len(cells))
        return None

    @property
    def _sheet_if_read(self) -> Sheet | None:
        """The sheet if it is loaded. An error message must not repeat the load that failed."""
        return vars(self).get("_sheet")

    @property
    def _sheet_name(self) -> str:
        return self._sheet.name if self._sheet else ""

    @cached_property
    def _sheet(self) -> Sheet | None:
        """The table of a workbook or of JSON. Plain text is split as it is read."""
        if is_workbook(self.content):
            book = Workbook(self.content, self.path)
            usual = book.sheet_for(self.role) if len(book.tables) > 1 else None
            sheet = book.sheet(self.sheet or usual)
            if sheet.broken is None:
                self.note(
                    "in this format, error cells pass for empty ones, and hidden rows and columns "
                    "are read without a note. Save it as xlsx"
                )
        elif self.is_json:
            tables, keys = tables_in(self.json)
            wanted = self.sheet if len(tables) > 1 else None
            name = choose_sheet([*tables], [*tables], wanted, self.path)
            sheet = Sheet(name, rows_of(tables.pop(name), self.path), [*tables], {})
            for key in keys:
                self.leave_key(key)
        else:
            return None
        self.ledger.use(Unused(self.path, "sheet", sheet.name))
        for other in sheet.others:
            self.ledger.leave(Unused(self.path, "sheet", other))
        return sheet

    @cached_property
    def _decimal_mark(self) -> str | None:
        cells = (row.cells for row in self.rows())
        return self.decimal or shown_decimal_mark(cells, self.separator)


class TableSource(Source):
    """Rows that are already in memory. `path` is only the name that messages give them."""

    def __init__(self, path: Path, rows: list[Row], **options: Any) -> None:
        super().__init__(path, **options)
        # These values replace the cached properties that would read a file. Messages then number
        # the rows as records, as they do for JSON.
        sheet = Sheet("", rows, [], {})
        vars(self).update(content=b"a table", text="", is_json=True, json=[], _sheet=sheet)


class FrameSource(TableSource):
    """A labelled table in memory, such as a pandas DataFrame."""

    def __init__(self, frame: Any, **options: Any) -> None:
        headings, values = list(frame.columns), frame.to_numpy().tolist()
        if hasattr(frame, "isna"):
            values = frame.astype(object).mask(frame.isna(), None).to_numpy().tolist()
        labels = list(getattr(frame, "index", ()))
        name = getattr(getattr(frame, "index", None), "name", None)
        # A filtered frame keeps its old row numbers as its index, and those are not names.
        if name or any(isinstance(label, str) for label in labels):
            headings = [name or "name", *headings]
            values = [[label, *row] for label, row in zip(labels, values, strict=True)]
        super().__init__(Path("the table"), as_rows([headings, *values], 0), **options)
