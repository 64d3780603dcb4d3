"""Text and tables, laid out for the width and the encoding of a console."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rich import box
from rich.console import ConsoleOptions, JustifyMethod, RenderableType
from rich.table import Table
from rich.text import Text

from mga.model.wording import printable
from mga.sheets import Sheet

MOST_ROWS = 302  # a tour of 300 calls


@dataclass(frozen=True)
class Screen:
    options: ConsoleOptions

    def text(self, words: str, style: str = "") -> Text:
        """Text that is never read as markup, with escapes for what the console cannot encode."""
        encoding = self.options.encoding
        shown = printable(words).encode(encoding, "backslashreplace").decode(encoding)
        return Text(shown, style, overflow="fold")

    def pairs(self, rows: Sequence[tuple[str, str]]) -> Table:
        grid = Table.grid(padding=(0, 2))
        grid.add_column(overflow="fold")
        grid.add_column(overflow="fold")
        for name, value in rows:
            grid.add_row(self.text(name, "bold"), self.text(value))
        return grid

    def section(self, sheet: Sheet, title: str = "") -> Iterator[RenderableType]:
        if not sheet:
            return
        yield Text()
        if title:
            yield self.text(title, "bold")
        table = self._table(sheet) or self._table(sheet.without_spares())
        yield from [table] if table else self._lines(sheet)
        if len(sheet.rows) > MOST_ROWS:
            yield self.text(f"{len(sheet.rows) - MOST_ROWS:,} more rows are not shown.", "dim")

    def _table(self, sheet: Sheet) -> Table | None:
        """Lay out the sheet as a table, or return None if that would split a number."""
        cells = [[self.text(cell) for cell in row] for row in _rows(sheet)]
        headings = [self.text(column.heading) for column in sheet.columns]
        widest = [max(cell.cell_len for cell in column) for column in zip(*cells, strict=True)]
        widths = [column.least_width for column in sheet.columns]
        spare = self.options.max_width - sum(widths) - 2 * (len(widths) - 1)
        if spare < 0:
            return None
        # Spare width goes first to the cells, a character at a time, and then to the headings.
        for wanted in (widest, [heading.cell_len for heading in headings]):
            while spare and (short := [at for at, own in enumerate(widths) if own < wanted[at]]):
                widths[min(short, key=widths.__getitem__)] += 1
                spare -= 1
        table = Table(box=box.SIMPLE_HEAD, padding=(0, 1, 0, 0), pad_edge=False, show_edge=False)
        for column, heading, width in zip(sheet.columns, headings, widths, strict=True):
            side: JustifyMethod = "right" if column.numeric else "left"
            table.add_column(heading, justify=side, width=width, overflow="fold")
        for row in cells:
            table.add_row(*row)
        return table

    def _lines(self, sheet: Sheet) -> Iterator[Text]:
        for row in _rows(sheet):
            cells = zip(sheet.columns, row, strict=True)
            yield self.text("- " + "; ".join(f"{c.heading}: {cell}" for c, cell in cells if cell))


def _rows(sheet: Sheet) -> list[tuple[str, ...]]:
    totals = [tuple(column.total for column in sheet.columns)] if sheet.has_totals else []
    return sheet.rows[:MOST_ROWS] + totals
