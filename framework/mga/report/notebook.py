"""Plans and results as pieces of HTML, which a notebook shows below a cell."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from markupsafe import Markup
from matplotlib.figure import Figure

from mga.model.foundations import foundation_of
from mga.model.plan import Plan, Tour
from mga.model.result import Result
from mga.model.wording import counted, number
from mga.report.cost_sheet import costs_sheet
from mga.report.figures import house_style, inline_svg
from mga.report.pages import render
from mga.report.route_map import route_map
from mga.report.search_sheets import front_sheet, operators_sheet, runs_sheet
from mga.report.summary import (
    all_notes,
    cargo_line,
    effort,
    result_facts,
    scope,
    verdict,
    was_searched,
)
from mga.report.tracks import tracks_of
from mga.sheets import Column, Sheet, cargo_sheet, figures_column, tour_names

# A paragraph, a table, or a figure from `drawn`.
Block = str | Sheet | Markup

_INCHES = 8.0
_MOST_NAMES = 40


def as_html(shown: Plan | Result) -> str:
    if isinstance(shown, Plan):
        state = "Feasible" if shown.feasible else "Not feasible"
        title = f"{state}: {counted(shown.vessels, 'vessel')}, {shown.objective}"
        blocks = cargo_line(shown), *_plan_blocks(shown)
        return fragment(f"{title} {number(shown.value)}", blocks, shown.violations)
    title = f"{shown.problem.name}: {scope(shown.problem)}"
    return fragment(title, _result_blocks(shown), [*shown.plan.violations, *all_notes(shown)])


def fragment(title: str, blocks: Iterable[Block], remarks: Sequence[str]) -> str:
    """Render blocks as HTML whose styles affect nothing else in the notebook."""
    return render("notebook.html", title=title, blocks=filter(None, blocks), remarks=remarks)


def drawn(draw: Callable[[float], Figure], description: str) -> Markup:
    with house_style():
        return inline_svg(draw(_INCHES), description)


def _result_blocks(result: Result) -> Iterator[Block]:
    problem, plan = result.problem, result.plan
    yield verdict(problem, plan)
    yield cargo_line(plan, problem.cargo_unit)
    names, values, remarks = zip(*result_facts(result), strict=True)
    yield Sheet(Column("", names, False), Column("", values), Column("", remarks, False))
    if tracks := tracks_of(foundation_of(problem).geography, plan):
        yield drawn(lambda width: route_map(problem, plan, tracks, width).figure, "Map of tours")
    yield from _plan_blocks(plan)
    yield from (front_sheet(result), runs_sheet(result), operators_sheet(result))
    yield effort(result) * was_searched(result)


def _plan_blocks(plan: Plan) -> Iterator[Block]:
    def column(title: str, of: Callable[[Tour], float | None]) -> Column:
        return figures_column(title, list(map(of, plan.tours)))

    yield Sheet(
        *tour_names(plan),
        column("Vessels", lambda tour: tour.vessels if plan.vessels > len(plan.tours) else None),
        column("Length", lambda tour: tour.length),
        column("Hours", lambda tour: tour.hours),
        column("Speed", lambda tour: tour.speed),
        Column("Ports", [_joined(tour.ports, " → ") for tour in plan.tours], numeric=False),
    )
    yield costs_sheet(plan)
    yield cargo_sheet(plan)
    if plan.left_out:
        yield f"Left out: {_joined(plan.left_out, ', ')}"


def _joined(names: Sequence[str], separator: str) -> str:
    if len(names) > _MOST_NAMES:
        end = _MOST_NAMES // 2 - 1
        names = [*names[:end], f"({len(names) - 2 * end:,} more)", *names[-end:]]
    return separator.join(names)
