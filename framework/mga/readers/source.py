"""A file as readers see it: bytes, text or rows, with its numbers read by its own convention."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np

from mga.errors import InputError
from mga.problem import Floats
from mga.readers.geometry import Rounding
from mga.readers.numbers import readings, shown_decimal_mark
from mga.readers.rows import Row, find_separator, split_rows
from mga.readers.text import decode, read_bytes
from mga.readers.workbooks import is_workbook, read_sheet

_HEAD_ROWS = 30
_WORDS = dict.fromkeys(("", "-", "--", "–", "—"), math.nan)
_WORDS |= dict.fromkeys(("x", "×", "inf", "infinity", "∞", "forbidden"), math.inf)
_SPELT_WORDS = {word: str(value) for word, value in _WORDS.items()}
_PLAIN = re.compile(r"[0-9.,;]*")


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
        return text

    def rows(self) -> Iterator[Row]:
        """The rows of a sheet or of separated text, without empty ones and comments."""
        if is_workbook(self.content):
            return iter(self._sheet_rows)
        return split_rows(self.text, self.separator, self.path)

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, from which to tell what the file is."""
        return list(islice(self.rows(), _HEAD_ROWS))

    @cached_property
    def separator(self) -> str:
        return find_separator(self.text, self.path)

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, self.path, line)

    def note(self, remark: str) -> None:
        if (note := f"{self.path.name}: {remark}") not in self.notes:
            self.notes.append(note)

    def refuse_total(self, name: str, line: int) -> None:
        """A row of sums would pass for one more port or vessel class."""
        if name.casefold() in ("total", "totals", "total:", "grand total", "sum"):
            raise self.error("this row is a total. Delete it", line)

    def number(self, cell: str, what: str, line: int, likely_mark: str | None = None) -> float:
        """The cell's value. `likely_mark` is the decimal mark if the file does not show one."""
        values = readings(cell)
        if not values:
            found = f"{cell[:60]!r}, not a number" if cell else "missing"
            raise self.error(f"{what} is {found}", line)
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        mark = self._decimal_mark or likely_mark
        if mark is None:
            raise self.error(
                f"{what} is {cell}, which may be {min(values.values()):g} or "
                f"{max(values.values()):g}. Set `decimal` to the decimal mark: point or comma",
                line,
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
        if not readings(cell):
            cause = f"{what} is {cell[:60]!r}, not a number. To forbid a leg, write x"
            raise self.error(cause, line)
        value = self.number(cell, what, line)
        if value < 0:
            raise self.error(f"{what} is negative: {cell}. To forbid a leg, write x", line)
        return value

    def distances(
        self, cells: Sequence[str], row: str, columns: Sequence[str], line: int
    ) -> Floats:
        """`distance` for a whole row, at once where its numbers are plain."""
        if (plain := self._plain_numbers(cells)) is not None:
            return plain
        values: dict[str, float] = {}
        for cell, column in zip(cells, columns, strict=False):
            if cell not in values:
                values[cell] = self.distance(cell, f"the cell in row {row}, column {column}", line)
        return np.array([values[cell] for cell in cells])

    def _plain_numbers(self, cells: Sequence[str]) -> Floats | None:
        joined = written = ";".join(cells)
        if not _PLAIN.fullmatch(joined) or not all(cells):
            written = "".join([cell for cell in cells if cell not in _WORDS])
            joined = ";".join([_SPELT_WORDS.get(cell, cell) for cell in cells])
        marks = {mark for mark in ".," if mark in written}
        if cells and _PLAIN.fullmatch(written) and (not marks or marks == {self._decimal_mark}):
            with suppress(ValueError):
                values = np.loadtxt([joined.replace(",", ".")], delimiter=";", ndmin=1)
                return values if len(values) == len(cells) else None
        return None

    @cached_property
    def _sheet_rows(self) -> list[Row]:
        return read_sheet(self.content, self.path, self.sheet)

    @cached_property
    def _decimal_mark(self) -> str | None:
        cells = (row.cells for row in self.rows())
        return self.decimal or shown_decimal_mark(cells, self.separator)
