"""Plans and results for a terminal, as things that a rich console can print."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, JustifyMethod, RenderableType, RenderResult
from rich.table import Table
from rich.text import Text

from mga.model.plan import Plan, Tour
from mga.model.problem import Problem
from mga.model.result import Result
from mga.report.legs import all_passages, titles
from mga.report.service_sheets import cargo_sheet, profit_sheet, services_sheet
from mga.report.sheets import (
    Sheet,
    calls_sheet,
    costs_sheet,
    left_out_sheet,
    runs_sheet,
    tours_sheet,
)
from mga.report.summary import Fact, effort, plan_facts, result_facts, scope, verdict
from mga.report.wording import printable, tour_name

__all__ = ["plan_view", "printable", "result_view"]

MOST_CALLS = 300  # beyond this, a full list would only push the totals off the screen
MOST_ROWS = MOST_CALLS + 2
PORTS_AT_EACH_END = 4
WRAPPED = 10  # the width of "Mon 04 Jan"


def plan_view(problem: Problem, plan: Plan) -> RenderableType:
    return _View(problem, plan, plan_facts(problem, plan), Sheet())


def result_view(result: Result) -> RenderableType:
    facts = result_facts(result)
    return _View(result.problem, result.plan, facts, runs_sheet(result), effort(result))


@dataclass(frozen=True)
class _View:
    """Laid out when printed, since only then are the console's width and encoding known."""

    problem: Problem
    plan: Plan
    facts: Sequence[Fact]
    runs: Sheet
    closing: str = ""

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        screen, problem, plan = _Screen(options), self.problem, self.plan
        yield screen.text(f"{problem.name}: {scope(problem)}", "bold")
        yield from screen.section(self.runs)
        yield from self._itineraries(screen)
        yield from screen.section(tours_sheet(problem, plan))
        yield from screen.section(services_sheet(problem, plan))
        yield from screen.section(costs_sheet(plan))
        yield from screen.section(cargo_sheet(plan))
        yield from screen.section(profit_sheet(problem, plan))
        yield from screen.section(left_out_sheet(problem, plan))
        yield Text()
        yield screen.pairs([(fact.name, _stated(fact)) for fact in self.facts])
        yield Text()
        yield screen.text(verdict(problem, plan), "bold green" if plan.feasible else "bold red")
        yield from (screen.text(f"- {violation}", "red") for violation in plan.violations)
        if self.closing:
            yield screen.text(self.closing, "dim")

    def _itineraries(self, screen: "_Screen") -> Iterator[RenderableType]:
        tours = {tour_name(number, tour): tour for number, tour in enumerate(self.plan.tours, 1)}
        brief = sum(len(tour.route.calls) for tour in tours.values()) > MOST_CALLS
        scheduled = self.problem.has_cargo or any(t.hours is not None for t in tours.values())
        if scheduled and not brief:
            for name, tour in tours.items():
                yield from screen.section(calls_sheet(self.problem, tour), name)
        elif tours:
            yield Text()
            shown = list(tours.items())[:MOST_ROWS]
            yield screen.pairs([(name, _itinerary(self.problem, t, brief)) for name, t in shown])
            if brief:
                yield screen.text("--json and --out give every call.", "dim")


def _stated(fact: Fact) -> str:
    return f"{fact.value} ({fact.remark})" if fact.remark else fact.value


def _itinerary(problem: Problem, tour: Tour, brief: bool) -> str:
    ports = list(tour.ports)
    hidden = len(ports) - 2 * PORTS_AT_EACH_END
    if brief and hidden > 1:
        ports[PORTS_AT_EACH_END:-PORTS_AT_EACH_END] = [f"({hidden:,} more)"]
    through = titles(all_passages(problem, tour))
    return " > ".join(ports) + f" (through {through})" * bool(through)


@dataclass(frozen=True)
class _Screen:
    options: ConsoleOptions

    def text(self, words: str, style: str = "") -> Text:
        """Never markup, and only what the console can encode."""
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
        rows = sheet.rows[:MOST_ROWS]
        if sheet.has_totals:
            rows.append(tuple(column.total for column in sheet.columns))
        table = self._table(sheet, rows)
        yield from [table] if table else self._lines(sheet, rows)
        if len(sheet.rows) > MOST_ROWS:
            yield self.text(f"{len(sheet.rows) - MOST_ROWS:,} more rows are not shown.", "dim")

    def _table(self, sheet: Sheet, rows: Sequence[Sequence[str]]) -> Table | None:
        """A table, if there is room for one that breaks only headings, times and passages."""
        cells = [[self.text(cell) for cell in row] for row in rows]
        widest = [max(cell.cell_len for cell in column) for column in zip(*cells, strict=True)]
        headings = [self.text(column.heading) for column in sheet.columns]
        whole = [heading.cell_len for heading in headings]
        by_word = [max(map(cell_len, heading.plain.split())) for heading in headings]
        pairs = zip(sheet.columns, widest, strict=True)
        wrapped = [min(width, WRAPPED) if column.wraps else width for column, width in pairs]
        for content, least in ((widest, whole), (widest, by_word), (wrapped, by_word)):
            widths = [max(pair) for pair in zip(content, least, strict=True)]
            if sum(widths) + 2 * (len(widths) - 1) <= self.options.max_width:
                break
        else:
            return None
        table = Table(box=box.SIMPLE_HEAD, padding=(0, 1, 0, 0), pad_edge=False, show_edge=False)
        for column, heading, width in zip(sheet.columns, headings, widths, strict=True):
            side: JustifyMethod = "right" if column.numeric else "left"
            table.add_column(heading, justify=side, width=width, overflow="fold")
        for row in cells:
            table.add_row(*row)
        return table

    def _lines(self, sheet: Sheet, rows: Sequence[Sequence[str]]) -> Iterator[Text]:
        for row in rows:
            cells = zip(sheet.columns, row, strict=True)
            yield self.text("- " + "; ".join(f"{c.heading}: {cell}" for c, cell in cells if cell))
