"""A study's main findings, as something that a rich console can print."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rich.console import Console, ConsoleOptions, RenderResult

from mga.report.screen import Screen
from mga.sheets import Sheet
from mga.study.presentation import sheets
from mga.study.results.analysis import Analysis

_COLUMNS_ON_RERUNS = 6  # the page has the rest


@dataclass(frozen=True)
class StudyView:
    analyses: Sequence[Analysis]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        screen = Screen(options)
        for analysis in self.analyses:
            experiment, problems = analysis.experiment, sheets.problems_in_brief(analysis)
            yield screen.text(sheets.headline(experiment), "bold")
            yield from screen.section(sheets.results_sheet(analysis, problems))
            yield from screen.section(sheets.operators_sheet(analysis))
            remarks = sheets.references(analysis), sheets.friedman_finding(analysis)
            for remark in filter(None, remarks):
                yield from (screen.text(""), screen.text(remark))
            if analysis.pairs:
                yield screen.text("")
                yield screen.pairs(list(_findings(analysis)))
            else:
                columns = sheets.reruns_sheet(analysis, problems).columns
                yield from screen.section(Sheet(*columns[:_COLUMNS_ON_RERUNS]))
            yield screen.text("")


def _findings(analysis: Analysis) -> Iterator[tuple[str, str]]:
    sheet = sheets.pairs_sheet(analysis, [analysis.compared])
    for variant, other, *cells, verdict in sheet.rows:
        yield f"{variant} against {other}", verdict
        headings = (column.heading.removesuffix(" ± 95%") for column in sheet.columns[2:-1])
        figures = zip(headings, cells, strict=True)
        yield "", ", ".join(f"{heading} {cell}" for heading, cell in figures if cell)
