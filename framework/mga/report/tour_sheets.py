"""The tables of a plan's tours and calls."""

import math
from collections.abc import Sequence
from itertools import accumulate, count

from mga.foundation.openings import Openings
from mga.model.clock import dated
from mga.model.plan import Handled, Plan, Tour
from mga.model.problem import Limits, Problem
from mga.model.wording import heading, number, span, value_unit
from mga.report.faults import violations_by_tour
from mga.report.gauges import gauge_columns
from mga.report.legs import (
    DAY_AND_TIME,
    has_several_zones,
    passage_titles,
    passages_of,
    waiting_of,
    zone_of,
)
from mga.sheets import Column, Sheet, figures_column, summed_column, times_column, tour_names
from mga.trades import trade_of

# How to show repeating windows, by their period in hours.
_FORMS_BY_PERIOD: dict[float, str] = {24: "%H:%M", 168: "%a %H:%M"}
_PERIODS_IN_WORDS: dict[float, str] = {0: "", 24: ", daily", 168: ", weekly"}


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
    duties, numbers = trade_of(problem).duties(problem, tour), count(1)
    at_ports = [duty.is_work for duty in duties]
    windows = [
        windows_in_words(problem, duty.openings, stop, call.arrival) if duty.is_work else ""
        for stop, call, duty in zip(tour.stops, calls, duties, strict=True)
    ]
    work = [duty.cargo and f"{duty.kind} {duty.cargo}" for duty in duties]
    is_local = tour.hours is not None and has_several_zones(problem)
    zones = [zone_of(problem, stop) if is_local else "" for stop in tour.stops]
    departures = [
        *(call.departure for call in calls[:-1]),
        calls[-1].departure if at_ports[-1] else None,
    ]
    sheet = Sheet(
        Column("Call", [str(next(numbers)) if at_port else "" for at_port in at_ports]),
        Column("Port", tour.ports, numeric=False),
        Column("Work", work, numeric=False),
        figures_column(heading("Leg", problem.unit), [None, *legs]),
        figures_column(heading("Sailed", problem.unit), [None, *accumulate(legs)])._replace(
            is_spare=True
        ),
        _times(problem, tour, "Arrival", [call.arrival for call in calls]),
        Column("Window", windows, numeric=False, wraps=True),
        figures_column("Waits (h)", [hours or None for hours in waiting_of(problem, tour)]),
        _times(problem, tour, "Departure", departures),
        Column("Time zone", zones, numeric=False, wraps=True),
        *(
            figures_column(title, [cargo[way] or None for cargo in handled_at_stops(problem, tour)])
            for way, title in enumerate(("Discharged", "Loaded"))
        ),
        figures_column(heading("On board", problem.cargo_unit), [call.load for call in calls]),
        Column(
            "Through",
            list(map(passage_titles, passages_of(problem, tour))),
            numeric=False,
            wraps=True,
        ),
        Column("Fault", faults, numeric=False, wraps=True),
        marked=[bool(fault) for fault in faults],
    )
    # A narrow screen does without these. A tramp's work takes a column, so more of them must go.
    spares = ("Discharged", "Loaded", *("Call", "Leg", "Waits", "Through") * any(work))
    columns = (
        one._replace(is_spare=one.is_spare or one.heading.startswith(spares))
        for one in sheet.columns
    )
    return Sheet(*columns, marked=sheet.marked)


def handled_at_stops(problem: Problem, tour: Tour) -> list[Handled]:
    """A feeder's hub lands what its last trip picked up, and loads what the next delivers."""
    handled, last = list(tour.cargo), len(tour.stops) - 1
    for stop, port in enumerate(tour.stops if handled else ()):
        if port < problem.hubs:
            landed = tour.calls[stop - 1].load or 0 if stop else 0
            handled[stop] = Handled(
                landed, (tour.calls[stop].load or 0) * (stop < last or not stop)
            )
    return handled


def _times(problem: Problem, tour: Tour, title: str, hours: Sequence[float | None]) -> Column:
    return times_column(problem, title, list(zip(hours, tour.stops, strict=True)), DAY_AND_TIME)


def windows_in_words(
    problem: Problem, openings: Openings, port: int, arrival: float | None = None
) -> str:
    """Describe up to two windows in a port's local time, preferring those after `arrival`."""
    windows, period, _ = openings
    others = len(windows) - 2
    if others > 0 and arrival and not period:
        windows = windows[min(sum(closes < arrival for _, closes in windows), others) :]
    if problem.schedule_starts and span(Limits(*windows[0])):
        form = _FORMS_BY_PERIOD.get(period, DAY_AND_TIME)
        ends = [[dated(problem, hour, form, port) for hour in window] for window in windows]
        words = [f"{opens} to {closes}" if closes else f"from {opens}" for opens, closes in ends]
    else:
        words = [_in_hours(*window) for window in windows]
    again = _PERIODS_IN_WORDS.get(period, f", every {period:g} h")
    return "; ".join(words[:2]) + f"; {others} more" * (others > 0) + again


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
