"""A comparison, as something that a rich console can print."""

from dataclasses import dataclass

from rich.console import Console, ConsoleOptions, RenderResult

from mga.report.comparison import sheets
from mga.report.comparison.comparing import Comparison
from mga.report.screen import Screen


@dataclass(frozen=True)
class ComparisonView:
    comparison: Comparison

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        screen, comparison = Screen(options), self.comparison
        sides = map(sheets.described, comparison.labels, (comparison.a, comparison.b))
        yield screen.pairs(list(zip("AB", sides, strict=True)))
        for sheet in (
            sheets.totals_sheet,
            sheets.pairs_sheet,
            sheets.moves_sheet,
            sheets.arrivals_sheet,
        ):
            yield from screen.section(sheet(comparison))
        yield screen.text("")
        yield screen.text(sheets.headline(comparison), "bold")
        yield from (screen.text(f"- {note}", "dim") for note in comparison.notes)
        yield from (screen.text(f"- {fault}", "red") for fault in sheets.violations(comparison))
