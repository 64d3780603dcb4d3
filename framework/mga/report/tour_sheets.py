"""The tables of a plan's tours and calls."""

import math
from collections.abc import Sequence
from itertools import accumulate, count

from mga.model.plan import Plan, Tour
from mga.model.problem import Limits, Problem
from mga.report.faults import violations_by_tour
from mga.report.gauges import gauge_columns
from mga.report.legs import DAY_AND_TIME, dated, passage_titles, passages_of, waiting_of
from mga.report.sheets import Column, Sheet, figures_column, summed_column
from mga.report.wording import heading, number, span, value_unit

# Of windows that repeat, by their period in hours.
_FORMS_BY_PERIOD: dict[float, str] = {24: "%H:%M", 168: "%a %H:%M"}
_PERIODS_IN_WORDS: dict[float, str] = {0: "", 24: ", daily", 168: ", weekly"}


def tour_names(plan: Plan) -> list[Column]:
    return [
        Column("Tour", [str(tour) for tour in range(1, len(plan.tours) + 1)]),
        Column("Class", [tour.vessel_class for tour in plan.tours], numeric=False),
    ]


def tours_sheet(problem: Problem, plan: Plan) -> Sheet:
    """A row for each tour, with each measure beside its limits."""
    return Sheet(
        *tour_names(plan),
        *(figures_column(title, values) for title, values in gauge_columns(problem, plan)),
        marked=[bool(broken) for broken in violations_by_tour(plan)],
    )


def calls_sheet(problem: Problem, tour: Tour, faults: Sequence[str] = ()) -> Sheet:
    """A row for each stop, with the leg that leads to it, and what is wrong there."""
    calls = tour.calls
    legs = [call.leg for call in calls[1:]]
    at_ports, numbers = [stop >= problem.hubs for stop in tour.stops], count(1)
    stops = zip(tour.stops, at_ports, strict=True)
    windows = [windows_in_words(problem, stop) if at_port else "" for stop, at_port in stops]
    departures = [
        *(call.departure for call in calls[:-1]),
        calls[-1].departure if at_ports[-1] else None,
    ]
    return Sheet(
        Column("Call", [str(next(numbers)) if at_port else "" for at_port in at_ports]),
        Column("Port", tour.ports, numeric=False),
        figures_column(heading("Leg", problem.unit), [None, *legs]),
        figures_column("Sailed", [None, *accumulate(legs)])._replace(is_spare=True),
        _times(problem, "Arrival", [call.arrival for call in calls]),
        Column("Window", windows, numeric=False, wraps=True),
        figures_column("Waits (h)", [hours or None for hours in waiting_of(problem, tour)]),
        _times(problem, "Departure", departures),
        *(
            figures_column(title, [cargo[way] or None for cargo in tour.cargo])
            for way, title in enumerate(("Delivered", "Picked up"))
            if problem.decides_quantities
        ),
        figures_column(heading("Load", problem.cargo_unit), [call.load for call in calls]),
        Column(
            "Through",
            list(map(passage_titles, passages_of(problem, tour))),
            numeric=False,
            wraps=True,
        ),
        Column("Fault", faults, numeric=False, wraps=True),
        marked=[bool(fault) for fault in faults],
    )


def _times(problem: Problem, title: str, hours: Sequence[float | None]) -> Column:
    if problem.schedule_starts:
        return Column(title, [dated(problem, hour, DAY_AND_TIME) for hour in hours], wraps=True)
    return figures_column(f"{title} (h)", hours)


def windows_in_words(problem: Problem, port: int) -> str:
    windows, period, _ = problem.openings[port]
    if problem.schedule_starts and span(Limits(*windows[0])):
        form = _FORMS_BY_PERIOD.get(period, DAY_AND_TIME)
        ends = [[dated(problem, hour, form) for hour in window] for window in windows]
        words = [f"{opens} to {closes}" if closes else f"from {opens}" for opens, closes in ends]
    else:
        words = [_in_hours(*window) for window in windows]
    again = _PERIODS_IN_WORDS.get(period, f", every {period:g} h")
    return "; ".join(words[:2]) + f"; {len(words) - 2} more" * (len(words) > 2) + again


def _in_hours(opens: float, closes: float) -> str:
    if closes == math.inf:
        return f"from {number(opens)}" if opens else ""
    return f"{number(opens)} to {number(closes)}" if opens else f"by {number(closes)}"


def left_out_sheet(problem: Problem, plan: Plan) -> Sheet:
    """The optional calls that are not made."""
    prizes = dict(zip(problem.ports, problem.prizes.tolist(), strict=True))
    names = [name for name in plan.left_out if prizes[name] < math.inf]
    return Sheet(
        Column("Left out", names, numeric=False, total="All"),
        summed_column(heading("Prize", value_unit(problem)), [prizes[name] for name in names]),
    )
