"""The parts of the page that only show things, as HTML made of the report's own tables."""

from mga.desk.board import idle_lanes, lanes_of, waiting_cards
from mga.desk.desk import View
from mga.liner.problem import LinerProblem
from mga.model.foundations import foundation_of
from mga.report.cargo_figures import stranded_sheet
from mga.report.comparison import sheets
from mga.report.comparison.comparing import Comparison
from mga.report.comparison.totals import totals_of
from mga.report.cost_sheet import costs_sheet
from mga.report.pages import render
from mga.report.search_sheets import front_sheet
from mga.report.summary import all_notes, result_facts, verdict
from mga.report.timeline import fleet_timeline
from mga.report.tour_sheets import left_out_sheet, tours_sheet
from mga.trades import trade_of
from mga.tramp.problem import TrampProblem

_HEADLINES = "Objective", "Vessels", "Total length", "Cost", "CO2", "Cargo not carried"


def totals(view: View) -> str:
    """The headline figures, each with its difference from the plan before."""
    if not (view.scenario and view.plan and view.stored):
        return render("desk/totals.html", totals=[])
    plan, pairs = view.plan, totals_of(view.before or view.stored, view.stored)
    shown = dict[str, tuple[str, str, bool]]()
    for name in _HEADLINES:
        for one in (one for one in pairs if one.b and name in (one.name, one.name[:9])):
            title = one.name.removeprefix("Objective: ").replace("co2", "CO2")
            gains = (one.difference or 0) * (1 if title == "profit" else -1) > 0
            change = sheets.signed(one) if one.difference else ""
            figure, every, period = sheets.stated(one.b).partition(" every ")
            shown.setdefault(title[0].upper() + title[1:] + every + period, (figure, change, gains))
    return render(
        "desk/totals.html",
        totals=[(name, *figures) for name, figures in shown.items()],
        verdict=verdict(view.scenario.problem, plan),
        is_feasible=plan.feasible,
    )


def faults(view: View) -> str:
    return render("desk/faults.html", faults=view.stored and view.plan and view.plan.violations)


def board(view: View) -> str:
    if not (view.scenario and view.plan):
        return ""
    problem, plan = view.scenario.problem, view.plan
    classes = {at: one.name for at, one in enumerate(problem.fleet) if not one.commitment}
    is_tramp, is_liner = (isinstance(problem, kind) for kind in (TrampProblem, LinerProblem))
    return render(
        "desk/board.html",
        revision=view.revision,
        lanes=list(lanes_of(problem, plan)),
        idle=[] if is_liner else list(idle_lanes(problem, plan)),
        waiting=waiting_cards(problem, plan),
        classes={} if is_tramp or len(classes) < 2 else classes,
        is_liner=is_liner,
        shares_ports=problem.decides_quantities,
    )


def timeline(view: View) -> str:
    chart = view.scenario and view.plan and fleet_timeline(view.scenario.problem, view.plan)
    return render("desk/timeline.html", chart=chart) if chart else ""


def figures(view: View) -> str:
    if not view.stored:
        return render("desk/figures.html", facts=[], faults=[], tables={})
    result = view.result
    problem, plan = result.problem, result.plan
    tables = {
        "The front": front_sheet(result),
        "Tours": tours_sheet(problem, plan),
        "Cost, fuel and CO2": costs_sheet(plan, problem.currency),
        **trade_of(problem).sheets(problem, plan),
        "Left out": left_out_sheet(problem, plan),
        "Stranded": stranded_sheet(problem, plan),
    }
    return render(
        "desk/figures.html", facts=result_facts(result), faults=plan.violations, tables=tables
    )


def notes(view: View) -> list[str]:
    if not view.scenario:
        return []
    converted = foundation_of(view.scenario.problem).conversions
    return [*all_notes(view.result), *(f"converted {what}" for what in converted)]


def comparison(compared: Comparison) -> str:
    tables = {
        "Totals": sheets.totals_sheet(compared),
        "Tours": sheets.pairs_sheet(compared),
        "Calls that changed": sheets.moves_sheet(compared),
        "Arrivals that moved": sheets.arrivals_sheet(compared),
    }
    lines = [sheets.headline(compared), *compared.notes]
    broken = list(sheets.violations(compared))
    return render("desk/comparison.html", lines=lines, tables=tables, faults=broken)
