"""Plans and results for a terminal, as things that a rich console can print."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.text import Text

from mga.model.advice import Advice
from mga.model.plan import Plan, Tour
from mga.model.problem import Problem
from mga.model.result import Result
from mga.model.wording import printable, tour_name
from mga.report.advice_text import advice_lines
from mga.report.cargo_figures import stranded_sheet
from mga.report.cost_sheet import costs_sheet
from mga.report.faults import faults_by_stop
from mga.report.legs import all_passages, passage_titles
from mga.report.screen import MOST_ROWS, Screen
from mga.report.search_sheets import front_sheet, operators_sheet, runs_sheet
from mga.report.summary import (
    cargo_line,
    effort,
    ending,
    plan_facts,
    result_facts,
    scope,
    solver_line,
    verdict,
)
from mga.report.tour_sheets import calls_sheet, left_out_sheet, tours_sheet
from mga.sheets import Fact, Sheet
from mga.trades import trade_of

__all__ = ["plan_view", "printable", "result_view"]

MOST_CALLS = 300  # beyond this, a full list would only push the totals off the screen
PORTS_AT_EACH_END = 4


def plan_view(problem: Problem, plan: Plan) -> RenderableType:
    return _View(problem, plan, plan_facts(problem, plan))


def result_view(result: Result) -> RenderableType:
    facts = result_facts(result)
    search = runs_sheet(result), operators_sheet(result), front_sheet(result)
    closing = f"Solver: {solver_line(result)}" * bool(result.solver), ending(result), effort(result)
    return _View(result.problem, result.plan, facts, search, closing, result.advice, result.about)


@dataclass(frozen=True)
class _View:
    """A plan that is laid out when printed, once the console's width and encoding are known."""

    problem: Problem
    plan: Plan
    facts: Sequence[Fact]
    search: Sequence[Sheet] = ()
    closing: Sequence[str] = ()
    advice: Advice | None = None
    about: str = ""

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        screen, problem, plan = Screen(options), self.problem, self.plan
        yield screen.text(f"{problem.name}: {scope(problem)}", "bold")
        if self.about:
            yield screen.text(" ".join(self.about.split()))
        if cargo := cargo_line(plan, problem.cargo_unit):
            yield screen.text(cargo)
        for sheet in self.search:
            yield from screen.section(sheet)
        yield from self._itineraries(screen)
        yield from screen.section(tours_sheet(problem, plan))
        yield from screen.section(costs_sheet(plan, problem.currency))
        for sheet in trade_of(problem).sheets(problem, plan).values():
            yield from screen.section(sheet)
        yield from screen.section(left_out_sheet(problem, plan))
        yield from screen.section(stranded_sheet(problem, plan))
        yield Text()
        yield screen.pairs([(fact.name, _stated(fact)) for fact in self.facts])
        yield Text()
        yield screen.text(verdict(problem, plan), "bold green" if plan.feasible else "bold red")
        yield from (screen.text(f"- {violation}", "red") for violation in plan.violations)
        yield from (screen.text(line, "dim") for line in self.closing if line)
        if self.advice:
            yield Text()
            yield from map(screen.text, advice_lines(self.advice))

    def _itineraries(self, screen: Screen) -> Iterator[RenderableType]:
        tours = {tour_name(number, tour): tour for number, tour in enumerate(self.plan.tours, 1)}
        brief = sum(len(tour.route.calls) for tour in tours.values()) > MOST_CALLS
        scheduled = self.problem.has_cargo or any(t.hours is not None for t in tours.values())
        if scheduled and not brief:
            faults = faults_by_stop(self.plan)
            for (name, tour), own in zip(tours.items(), faults, strict=True):
                yield from screen.section(calls_sheet(self.problem, tour), name)
                # Faults go under the table, since a column for them would make it too wide.
                at_ports = zip(tour.ports, own, strict=True)
                yield from (
                    screen.text(f"! {at}: {fault}", "red") for at, fault in at_ports if fault
                )
        elif tours:
            yield Text()
            shown = list(tours.items())[:MOST_ROWS]
            yield screen.pairs([(name, _itinerary(self.problem, t, brief)) for name, t in shown])
            if brief:
                yield screen.text("--json and --out give every call.", "dim")


@dataclass(frozen=True)
class SheetsView:
    sheets: Mapping[str, Sheet]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for title, sheet in self.sheets.items():
            yield from Screen(options).section(sheet, title)


def _stated(fact: Fact) -> str:
    return f"{fact.value} ({fact.remark})" if fact.remark else fact.value


def _itinerary(problem: Problem, tour: Tour, brief: bool) -> str:
    ports = list(tour.ports)
    hidden = len(ports) - 2 * PORTS_AT_EACH_END
    if brief and hidden > 1:
        ports[PORTS_AT_EACH_END:-PORTS_AT_EACH_END] = [f"({hidden:,} more)"]
    through = passage_titles(all_passages(problem, tour))
    return " > ".join(ports) + f" (through {through})" * bool(through)
