"""From text to rows of cells, whatever separates them."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from mga.errors import InputError
from mga.readers.numbers import is_number

_LINE = re.compile(r".*\n|.+")
_DECLARED = re.compile(r'"?sep=([^"\n])"?[ \t,;]*\n', re.IGNORECASE)
_NO_SEPARATOR = "\x1f"


class Row(NamedTuple):
    """A row that is not empty. Its cells are trimmed, and the last is not empty."""

    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def filled_rows(numbered: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
    for line, cells in numbered:
        if trimmed(cells) and not cells[0].startswith("# "):
            yield Row(line, cells)


def trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def column_letters(place: int) -> str:
    """A spreadsheet's name for a column: A for 0, and AA for 26."""
    before, last = divmod(place, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def column_place(letters: str) -> int:
    """Undo `column_letters`."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def split_rows(text: str, separator: str, path: Path, first_line: int = 1) -> Iterator[Row]:
    skipped = first_line - 1
    lines = (match[0] for match in _LINE.finditer(text))
    if separator == " ":
        lines = (line.replace("\t", " ") for line in lines)
    table = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows = filled_rows((skipped + table.line_num, list(map(str.strip, cells))) for cells in table)
    try:
        yield from islice(rows, 1 if _DECLARED.match(text) else 0, None)
    except csv.Error as error:
        cause = "a cell is too long; is a quotation mark left open?"
        raise InputError(cause, path, skipped + table.line_num) from error


def find_separator(text: str, path: Path) -> str:
    """Of the signs that split all rows, or else most, the one that sets the most numbers free."""
    if declared := _DECLARED.match(text):
        return declared[1]
    scores: dict[str, tuple[bool, int]] = {}
    for separator in "\t;|, ":
        with suppress(InputError):
            rows = [row.cells[:40] for row in islice(split_rows(text, separator, path), 30)]
            numbers = [sum(map(is_number, cells)) for cells in rows]
            split = sum(len(cells) > 1 for cells in rows)
            # Names hold spaces and commas too, so a list of names must not pass for a table.
            is_table = max(numbers, default=0) > 1 or (separator != " " and 2 * split > len(rows))
            if split and is_table and not (separator == " " and scores):
                scores[separator] = split == len(rows), split + sum(numbers)
    return max(scores, key=scores.__getitem__, default=_NO_SEPARATOR)
