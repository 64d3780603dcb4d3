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
_TAB_WIDTHS = (8, 4)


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


def with_single_tabs(text: str) -> str:
    """Where runs of tabs only line the columns up, rewrite the text with one tab between cells.

    Two tabs usually enclose an empty cell. They are read otherwise only if the lines differ in
    their number of tabs, some column would have no heading, and every cell then falls under one.
    """
    if "\t\t" not in text or '"' in text:
        return text
    lines = text.split("\n")
    table = {
        at: line
        for at, line in enumerate(lines)
        if "\t" in line.rstrip() and not line.startswith("# ")
    }
    header = next(iter(table.values()), "").rstrip().split("\t")
    is_ragged = len({line.count("\t") for line in table.values()}) > 1
    is_wider = any(line.rstrip().count("\t") >= len(header) for line in table.values())
    # The first column needs no heading, since a square table's corner may be empty.
    if not is_ragged or any(map(is_number, header)) or (all(header[1:]) and not is_wider):
        return text
    layouts = (_by_tab_stops([*table.values()], width) for width in _TAB_WIDTHS)
    rows = next(filter(None, layouts), None) or _without_gaps([*table.values()])
    for at, cells in zip(table, rows, strict=False):
        lines[at] = "\t".join(cells)
    return "\n".join(lines)


def _by_tab_stops(lines: list[str], width: int) -> list[list[str]]:
    """Each line's cells by the heading that they start under on a screen; none if one does not."""
    rows: list[list[str]] = []
    starts: dict[int, None] = {}
    for line in lines:
        cells, position = {}, 0
        for cell in line.split("\t"):
            if cell.strip():
                cells[position] = cell
            position = (position + len(cell)) // width * width + width
        starts = starts or dict.fromkeys((0, *cells))
        if cells.keys() - starts.keys():
            return []
        rows.append([cells.get(start, "") for start in starts])
    return rows


def _without_gaps(lines: list[str]) -> list[list[str]]:
    """Each line's filled cells, if every line has one for each heading; otherwise none."""
    rows = [[cell for cell in line.split("\t") if cell.strip()] for line in lines]
    has_corner = bool(lines[0].partition("\t")[0].strip())
    return rows if has_corner and len({*map(len, rows)}) == 1 else []


def find_separator(text: str, path: Path) -> str:
    """The separator that yields the most numbers, preferring those that split every row."""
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
