"""Notes on the parts of a sheet that are read although a spreadsheet does not show them."""

from collections.abc import Collection, Iterator
from itertools import dropwhile, groupby
from typing import NamedTuple

from mga.readers.numbers import is_number
from mga.readers.rows import Row, column_letters
from mga.readers.workbook_marks import Marks

_MOST_LABELLED = 12  # More rows than this are named by their numbers alone.


class Hidden(NamedTuple):
    """What is hidden in one sheet. Only rows and columns that hold something are listed."""

    sheet: bool
    rows: list[Row]
    columns: dict[int, str]  # each with its first text, which is usually its heading

    def notes(
        self, name: str, idle_lines: Collection[int], idle_columns: Collection[int]
    ) -> Iterator[str]:
        """Name what is hidden in the sheet `name`, but for what does not count in any case."""
        if self.sheet:
            yield f"the sheet {name!r} is hidden, but it is read"
        if rows := [row for row in self.rows if row.line not in idle_lines]:
            labelled = len(rows) <= _MOST_LABELLED
            listed = ", ".join(map(_with_label, rows) if labelled else _spans(rows))
            yield (
                f"hidden or filtered rows of {name!r} are read like the others: "
                f"row{'s' * (len(rows) > 1)} {listed}. To leave a row out, delete it"
            )
        if places := [place for place in self.columns if place not in idle_columns]:
            listed = ", ".join(f"{column_letters(at)} ({self.columns[at]!r})" for at in places)
            yield (
                f"hidden columns of {name!r} are read like the others: {listed}. "
                "To leave a column out, delete it"
            )


def hidden_parts(rows: list[Row], marks: Marks, *, is_sheet_hidden: bool) -> Hidden:
    if not (marks.hidden_rows or marks.hidden_columns) or not rows:
        return Hidden(is_sheet_hidden, [], {})
    table = list(dropwhile(_is_a_title, rows)) or rows
    lines = _below(marks.hidden_rows, rows[-1].line)
    places = sorted(_below(marks.hidden_columns, max(len(row.cells) for row in table)))
    texts = {at: next((row.cell(at)[:60] for row in table if row.cell(at)), "") for at in places}
    return Hidden(
        is_sheet_hidden,
        [row for row in table if row.line - 1 in lines],
        {place: text for place, text in texts.items() if text},
    )


def _is_a_title(row: Row) -> bool:
    return sum(map(bool, row.cells)) == 1


def _below(spans: list[range], limit: int) -> set[int]:
    """A span may reach to the sheet's millionth row, so it is cut at the table's end."""
    return {place for span in spans for place in range(span.start, min(span.stop, limit))}


def _with_label(row: Row) -> str:
    label = next((cell for cell in row.cells if cell and not is_number(cell)), "")
    return f"{row.line} ({label[:40]!r})" if label else str(row.line)


def _spans(rows: list[Row]) -> Iterator[str]:
    for _, run in groupby(enumerate(rows), lambda pair: pair[1].line - pair[0]):
        first, *others = (row.line for _, row in run)
        yield f"{first} to {others[-1]}" if others else str(first)
