"""Tables whose columns are found by their headings, in any order and under a title."""

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches

from mga.readers.rows import Row
from mga.readers.source import Source

_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
_UNITS = {"nm", "nmi", "km", "m", "t", "tonnes", "tons", "teu", "ffe", "kn", "knots", "h", "usd"}
_UNITS |= {"eur", "deg", "degrees", "dd", "miles", "min", "minutes", "days", "ft", "feet"}
_WRONG_UNITS = {"minutes", "min", "days", "ft", "feet"}
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?")


@dataclass(frozen=True)
class Columns:
    """The row of headings, and the column of each field that it has."""

    source: Source
    header: Row
    places: Mapping[str, int]

    def __contains__(self, field: str) -> bool:
        return field in self.places

    def rows(self) -> Iterator[Row]:
        """The rows below the headings."""
        width = len(self.header.cells)
        for row in self.source.rows():
            if row.line <= self.header.line or row.cells == self.header.cells:
                continue
            # In a comma-separated file, an unquoted 1,651 shifts all that follows it.
            if len(row.cells) > width and self.source.separator in ", ":
                raise self.source.error(
                    f"this row has {len(row.cells)} cells under {width} headings. "
                    f"Put quotation marks round a cell that holds {self.source.separator!r}",
                    row.line,
                )
            self.source.refuse_total(row.cells[0] or row.cell(1), row.line)
            yield row

    def cell(self, row: Row, field: str) -> str:
        return row.cell(self.places[field]) if field in self.places else ""

    def heading(self, field: str) -> str:
        return self.cell(self.header, field)

    def quantity(self, row: Row, field: str, owner: str, *, hours: bool = False) -> float:
        """A number from 0, or NaN for an empty cell. Hours may be written as 36:30."""
        cell, what = self.cell(row, field), f"the {self.heading(field)!r} of {owner}"
        if cell in ("", "-", "–"):
            return math.nan
        if _WRONG_UNITS.intersection(_words(self.heading(field))[1:]):
            cause = f"{what} has a unit that is not converted: give hours, and drafts in metres"
            raise self.source.error(cause, self.header.line)
        if hours and (clock := _CLOCK.fullmatch(cell)):
            return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
        value = self.source.number(cell, what, row.line)
        if value < 0:
            raise self.source.error(f"{what} is negative: {cell}", row.line)
        return value

    def note_near_misses(self, headings: Mapping[str, str]) -> None:
        """A misspelt heading would otherwise drop a rule without a word."""
        absent = [
            word for field in headings if field not in self for word in headings[field].split()
        ]
        for place, cell in enumerate(self.header.cells):
            near = get_close_matches(_heading_key(cell), absent, n=1, cutoff=0.8)
            if near and place not in self.places.values():
                self.source.note(f"the column {cell!r} is ignored. Did you mean {near[0]!r}?")


def find_columns(
    source: Source, headings: Mapping[str, str], suffice: Callable[[Collection[str]], bool]
) -> Columns | None:
    """Find the early row that heads the most fields, among those whose fields `suffice`.

    `headings` gives each field's headings, best first, as lower-case words without spaces.
    """
    candidates = []
    for row in source.head:
        keys = [_heading_key(cell) for cell in row.cells[:200]]
        places = {
            field: keys.index(word)
            for field, words in headings.items()
            for word in reversed(words.split())
            if word in keys
        }
        if suffice(places):
            candidates.append((Columns(source, row, places), keys))
    if not candidates:
        return None
    columns, keys = max(candidates, key=lambda candidate: len(candidate[0].places))
    for field, place in columns.places.items():
        if keys.count(keys[place]) > 1:
            cause = f"two columns are headed {columns.heading(field)!r}. Rename one"
            raise source.error(cause, columns.header.line)
    return columns


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+", heading.casefold())


def _heading_key(heading: str) -> str:
    words = _words(_BRACKETS.sub(" ", heading[:200]))
    while len(words) > 1 and words[-1] in _UNITS | {"in"}:
        words.pop()
    return "".join(words)
