"""Where in a file a fault lies: a line of text, or a cell of a workbook."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from mga.errors import InputError
from mga.readers.names import clean_name, name_key
from mga.readers.rows import Row, column_letters


class Addresses(NamedTuple):
    """Outlasts the reading of a file, for faults that show only once its files are joined."""

    path: Path | None = None
    sheet: str = ""  # if the workbook has several
    rows: Sequence[Row] = ()  # of a workbook alone

    def error(
        self, cause: str, line: int | None = None, cell: int | str | None = None
    ) -> InputError:
        """`cell` is a column from 0, or the text that the cell holds."""
        column = self._holding(cell, line) if isinstance(cell, str) else cell
        if self.rows and line and column is not None:
            return InputError(f"{self.cell(line, column)}: {cause}", self.path)
        return InputError(cause, f"{self.path}#{self.sheet}" if self.sheet else self.path, line)

    def cell(self, line: int, column: int) -> str:
        return f"cell {column_letters(column)}{line}" + f" of {self.sheet!r}" * bool(self.sheet)

    def _holding(self, text: str, line: int | None) -> int | None:
        """The cell of that text, or else one that lists it among others."""
        cells = next((row.cells for row in self.rows if row.line == line), []) if text else []
        keys, wanted = [name_key(clean_name(cell)) for cell in cells], name_key(clean_name(text))
        if wanted in keys:
            return keys.index(wanted)
        return next((column for column, key in enumerate(keys) if wanted in key), None)
