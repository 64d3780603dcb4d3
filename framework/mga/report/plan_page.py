"""A result as a page and as a picture."""

import math
import re
from collections.abc import Iterator

from markupsafe import Markup

from mga.model.foundations import foundation_of
from mga.model.plan import Plan
from mga.model.problem import Problem
from mga.model.result import Result
from mga.model.wording import counted, kind_of_tour, shortened, tour_name, with_unit
from mga.report.advice_text import advice_text
from mga.report.cargo_figures import stranded_sheet
from mga.report.charts import convergence_chart, front_chart, lengths_chart
from mga.report.cost_sheet import costs_sheet
from mga.report.faults import faults_by_port, faults_by_stop, violations_by_tour
from mga.report.figures import WIDE, dashes, house_style, inline_svg, png
from mga.report.gauges import gauges
from mga.report.legs import zone_of
from mga.report.loads import loads_along
from mga.report.pages import for_desk_and_phone, render
from mga.report.route_map import route_map
from mga.report.scenario_yaml import scenario_text
from mga.report.search_sheets import front_sheet, operators_sheet, runs_sheet
from mga.report.summary import (
    all_notes,
    cargo_line,
    effort,
    ending,
    result_facts,
    scope,
    solver_line,
    verdict,
    was_searched,
)
from mga.report.timeline import fleet_timeline, tour_timeline
from mga.report.tour_sheets import calls_sheet, left_out_sheet, tours_sheet
from mga.report.tracks import Tracks
from mga.trades import trade_of

MOST_KEYS = 24  # beyond this, colours and dashes repeat
MOST_LANES = 60  # with more ports, a tour gets its own timeline only if there are windows


def plan_page(result: Result, tracks: Tracks | None) -> str:
    problem, plan = result.problem, result.plan
    cargo_tracks = list(trade_of(problem).cargo_tracks(problem, plan)) if tracks else []

    def overview(width: float) -> Markup:
        if tracks is None:
            return inline_svg(lengths_chart(problem, plan, width), "Tour lengths and their limits")
        figure, tooltips = route_map(problem, plan, tracks, width, bool(cargo_tracks))
        return inline_svg(figure, "Map of the tours", tooltips)

    def convergence(width: float) -> Markup:
        return inline_svg(convergence_chart(result, width), "The best plan as the search went on")

    def front(width: float) -> Markup:
        return inline_svg(front_chart(result, width), "The front of the two objectives")

    charted = any(math.isfinite(row["best"]) for row in result.logbook)
    tours = list(_cards(problem, plan))
    page = render(
        "plan.html",
        result=result,
        scope=scope(problem),
        verdict=verdict(problem, plan),
        cargo=cargo_line(plan, problem.cargo_unit),
        advice=result.advice and advice_text(result.advice),
        facts=result_facts(result),
        notes=[
            *all_notes(result),
            *(f"converted {what}" for what in foundation_of(problem).conversions),
        ],
        mapped=tracks is not None,
        keyed=tracks is not None and len(tours) <= MOST_KEYS,
        cargo_tracks=cargo_tracks,
        ridden=sorted({leg for _, legs in cargo_tracks for leg in legs}),
        ringed=bool(faults_by_port(plan)),
        forbidden=math.isinf(plan.total_length),
        overview=for_desk_and_phone(overview),
        convergence=for_desk_and_phone(convergence) if charted else None,
        front=for_desk_and_phone(front) if result.front else None,
        front_sheet=front_sheet(result),
        operators_sheet=operators_sheet(result),
        time_zone=zone_of(problem),
        fleet_timeline=fleet_timeline(problem, plan),
        tours=tours,
        tours_sheet=tours_sheet(problem, plan),
        costs_sheet=costs_sheet(plan, problem.currency),
        trade_sheets=trade_of(problem).sheets(problem, plan),
        left_out_sheet=left_out_sheet(problem, plan),
        runs_sheet=runs_sheet(result),
        effort=effort(result),
        solver=". ".join(filter(None, (solver_line(result), ending(result)))),
        settings=_settings(result),
        stranded_sheet=stranded_sheet(problem, plan),
    )
    return _with_links(page)


def _with_links(page: str) -> str:
    """Link to each section. The headings are escaped already, like all of a user's text."""
    links = ['<a href="#top">Summary</a>']

    def with_anchor(found: re.Match[str]) -> str:
        links.append(f'<a href="#section-{len(links)}">{found[1].partition(" (")[0]}</a>')
        return f'<h2 id="section-{len(links) - 1}">{found[1]}</h2>'

    return re.sub("<h2>(.*?)</h2>", with_anchor, page).replace("<!-- links -->", "".join(links), 1)


def _settings(result: Result) -> list[str]:
    """The scenario's lines to show. A plan that was only checked omits the solver and the seed."""
    unused = () if was_searched(result) else ("solver", "seed")
    used = {key: value for key, value in result.scenario.items() if key not in unused}
    return scenario_text(used).splitlines() if used else []


def _cards(problem: Problem, plan: Plan) -> Iterator[dict[str, object]]:
    faults, violations = faults_by_stop(plan), violations_by_tour(plan)
    by_call = problem.has_windows or len(problem.ports) <= MOST_LANES
    for index, tour in enumerate(plan.tours):
        yield {
            "name": tour_name(index + 1, tour, kind_of_tour(problem)),
            "length": with_unit(tour.length, problem),
            "dashes": dashes(index),
            "violations": violations[index],
            "gauges": [gauge for gauge in gauges(problem, tour) if gauge.value is not None],
            "calls": calls_sheet(problem, tour, faults[index]),
            "timeline": tour_timeline(problem, tour, index) if by_call else None,
            "loads": loads_along(problem, tour),
        }


def plan_picture(result: Result, tracks: Tracks | None) -> bytes:
    """A PNG of the map with a title and a legend or, without positions, of the tours' lengths."""
    problem, plan = result.problem, result.plan
    totals = f"{counted(plan.vessels, 'vessel')}, {with_unit(plan.total_length, problem)} in all"
    title = f"{shortened(problem.name, 48)}: {totals}{'' if plan.feasible else ' (not feasible)'}"
    title = "\n".join(filter(None, (title, cargo_line(plan, problem.cargo_unit))))
    with house_style():
        if tracks is None:
            figure = lengths_chart(problem, plan, WIDE)
        else:
            figure = route_map(problem, plan, tracks, WIDE).figure
            if 0 < len(plan.tours) <= MOST_KEYS:
                figure.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4)
        figure.axes[0].set_title(title, loc="left", fontsize=13, fontweight="bold", pad=10)
        return png(figure)
