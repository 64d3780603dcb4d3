"""The tables of a result as plain text, which the terminal and the page each lay out."""

import math
from collections.abc import Sequence
from itertools import accumulate, count
from typing import NamedTuple

from mga.model.plan import Cost, Plan, Tour
from mga.model.problem import Floats, Limits, Problem, slack
from mga.model.result import Result, RunRecord
from mga.report.legs import dated, passages_of, titles
from mga.report.wording import heading, number, objective_heading, span

_DAY_AND_TIME = "%a %d %b %H:%M"
_COST_PARTS = ("fixed", "charter", "fuel")


class Column(NamedTuple):
    heading: str
    cells: Sequence[str]
    numeric: bool = True
    total: str = ""
    wraps: bool = False  # its cells may be broken between words


class Sheet:
    """A table, without the columns that have nothing to say."""

    def __init__(self, *columns: Column) -> None:
        self.columns = [column for column in columns if any(column.cells)]
        self.rows = list(zip(*(column.cells for column in self.columns), strict=True))
        self.has_totals = len(self.rows) > 1 and any(column.total for column in self.columns)

    def __bool__(self) -> bool:
        return bool(self.rows)


class Gauge(NamedTuple):
    """One measure of a tour, and the limits on it."""

    name: str
    value: float | None
    limits: Limits

    @property
    def broken(self) -> bool:
        low, high = self.limits
        return self.value is not None and not low - slack(low) <= self.value <= high + slack(high)

    @property
    def share(self) -> float | None:
        """How much of the maximum is used, if there is one."""
        bounded = self.value is not None and 0 < self.limits.max < math.inf
        return min((self.value or 0) / self.limits.max, 1) if bounded else None


def length_limits(problem: Problem, tour: Tour) -> Limits:
    return problem.tour_length.within(problem.fleet[tour.route.vessel_class].tour_length)


def gauges(problem: Problem, tour: Tour) -> list[Gauge]:
    number = tour.route.vessel_class
    vessel, reloads = problem.fleet[number], sum(stop < problem.hubs for stop in tour.stops[1:-1])
    peak = max(call.load or 0 for call in tour.calls) if problem.has_cargo else None
    trips = reloads + 1 if "trips" in problem.rules else None
    most_hours = min(
        problem.longest_time_of(vessel), problem.service_every * tour.vessels or math.inf
    )
    return [
        Gauge("Calls", tour.calls_made, problem.calls_per_tour),
        Gauge("Trips", trips, Limits(max=problem.trips_of(vessel))),
        Gauge(heading("Length", problem.unit), tour.length, length_limits(problem, tour)),
        Gauge("Hours", tour.hours, Limits(max=most_hours)),
        Gauge("Speed", tour.speed, vessel.speeds),
        Gauge("Peak load", peak, Limits(max=vessel.capacity)),
        *(
            Gauge(name, value, Limits(max=_capacity_for(problem, name)[number]))
            for name, value in tour.figures.items()
        ),
    ]


def _capacity_for(problem: Problem, figure: str) -> Floats:
    return problem.class_column(figure.replace("Peak load", "capacity"), math.inf)


def tours_sheet(problem: Problem, plan: Plan) -> Sheet:
    """A row for each tour, with each measure beside its limits."""
    columns = tour_names(plan)
    measured = [{gauge.name: gauge for gauge in gauges(problem, tour)} for tour in plan.tours]
    for title in dict.fromkeys(name for tour in measured for name in tour):
        alike = [tour.get(title, Gauge(title, None, Limits())) for tour in measured]
        columns.append(figures_column(title, [gauge.value for gauge in alike]))
        for end, name in enumerate(("min", "max")):
            ends = [gauge.limits[end] if gauge.value is not None else 0 for gauge in alike]
            columns.append(figures_column(name, [at if 0 < at < math.inf else None for at in ends]))
    return Sheet(*columns)


def calls_sheet(problem: Problem, tour: Tour) -> Sheet:
    """A row for each stop, with the leg that leads to it."""
    calls = tour.calls
    legs = [call.leg for call in calls[1:]]
    at_ports, numbers = [stop >= problem.hubs for stop in tour.stops], count(1)
    stops = zip(tour.stops, at_ports, strict=True)
    windows = [_windows(problem, stop) if at_port else "" for stop, at_port in stops]
    departures = [
        *(call.departure for call in calls[:-1]),
        calls[-1].departure if at_ports[-1] else None,
    ]
    return Sheet(
        Column("Call", [str(next(numbers)) if at_port else "" for at_port in at_ports]),
        Column("Port", tour.ports, numeric=False),
        figures_column(heading("Leg", problem.unit), [None, *legs]),
        figures_column("Sailed", [None, *accumulate(legs)]),
        _times(problem, "Arrival", [call.arrival for call in calls]),
        Column("Window", windows, numeric=False, wraps=True),
        _times(problem, "Departure", departures),
        *(
            figures_column(title, [cargo[way] or None for cargo in tour.cargo])
            for way, title in enumerate(("Delivered", "Picked up"))
            if problem.decides_quantities
        ),
        figures_column("Load", [call.load for call in calls]),
        Column("Through", list(map(titles, passages_of(problem, tour))), numeric=False, wraps=True),
    )


def _times(problem: Problem, title: str, hours: Sequence[float | None]) -> Column:
    if problem.schedule_starts:
        return Column(title, [dated(problem, hour, _DAY_AND_TIME) for hour in hours], wraps=True)
    return figures_column(f"{title} (h)", hours)


def _windows(problem: Problem, port: int) -> str:
    windows, period, _ = problem.openings[port]
    if problem.schedule_starts and span(Limits(*windows[0])):
        form = {24: "%H:%M", 168: "%a %H:%M"}.get(int(period), _DAY_AND_TIME)
        ends = [[dated(problem, hour, form) for hour in window] for window in windows]
        words = [f"{opens} to {closes}" if closes else f"from {opens}" for opens, closes in ends]
    else:
        words = [span(Limits(*window)) for window in windows]
    again = {0: "", 24: ", daily", 168: ", weekly"}.get(int(period), f", every {period:g} h")
    return "; ".join(words[:2]) + f"; {len(words) - 2} more" * (len(words) > 2) + again


def left_out_sheet(problem: Problem, plan: Plan) -> Sheet:
    """The optional calls that are not made."""
    prizes = dict(zip(problem.ports, problem.prizes.tolist(), strict=True))
    names = [name for name in plan.left_out if prizes[name] < math.inf]
    return Sheet(
        Column("Left out", names, numeric=False, total="All"),
        figures_column("Prize", [prizes[name] for name in names])._replace(
            total=number(plan.forgone)
        ),
    )


def costs_sheet(plan: Plan) -> Sheet:
    if not plan.cost:
        return Sheet()

    unknown = Cost(*(math.inf,) * 3, fuel_tonnes=math.inf, co2_tonnes=math.inf)
    costs = [tour.cost or (Cost() if tour.length < math.inf else unknown) for tour in plan.tours]

    def part(title: str, values: list[float], decimals: int = 2) -> Column:
        decimals = 0 if sum(values) >= 10_000 else decimals
        is_idle = plan.cost and plan.cost.other and title != "Total" and not any(values)
        cells = [number(value, decimals) * (not is_idle) for value in values]
        return Column(title, cells, total=number(sum(values), decimals))

    tour, vessel_class = tour_names(plan)
    return Sheet(
        tour._replace(total="All"),
        vessel_class,
        *(part(key.title(), [getattr(cost, key) for cost in costs]) for key in _COST_PARTS),
        *(
            part(cost_title(name), [cost.other.get(name, 0) for cost in costs])
            for name in plan.cost.other
        ),
        part("Total", [cost.total for cost in costs]),
        part("Fuel (t)", [cost.fuel_tonnes for cost in costs], 1),
        part("CO2 (t)", [cost.co2_tonnes for cost in costs], 1),
    )


def cost_title(name: str) -> str:
    return name.replace("-", " ").capitalize()


def runs_sheet(result: Result) -> Sheet:
    """A row for each variant. Plans that break a rule count only if a variant has no others."""
    if len(result.runs) < 2:
        return Sheet()
    variants: dict[str, list[RunRecord]] = {}
    for run in result.runs:
        variants.setdefault(run.variant, []).append(run)
    groups, sign = list(variants.values()), -1 if result.plan.objective == "profit" else 1
    ranked = [
        sorted([run for run in runs if run.feasible] or runs, key=lambda run: sign * run.value)
        for runs in groups
    ]
    measure = objective_heading(result.problem)
    if len(groups) == len(result.runs):
        outcome = [
            Column("Feasible", ["yes" if run.feasible else "no" for (run,) in groups], False),
            figures_column(measure, [run.value for (run,) in groups]),
        ]
    else:
        shares = [f"{sum(run.feasible for run in runs)} of {len(runs)}" for runs in groups]
        outcome = [
            Column("Feasible", shares),
            figures_column("Best", [runs[0].value for runs in ranked]),
            figures_column("Worst", [runs[-1].value for runs in ranked]),
            Column("Spread", [_spread(runs[0].value, runs[-1].value) for runs in ranked]),
        ]
    return Sheet(
        Column("Variant", list(variants), numeric=False),
        *outcome,
        figures_column("Vessels", [runs[0].vessels for runs in ranked]),
        figures_column("Offspring", [sum(run.offspring for run in runs) for runs in groups]),
    )


def _spread(best: float, worst: float) -> str:
    return f"{abs(worst / best - 1):.2%}" if best > 0 and math.isfinite(worst) else ""


def tour_names(plan: Plan) -> list[Column]:
    return [
        Column("Tour", [str(tour) for tour in range(1, len(plan.tours) + 1)]),
        Column("Class", [tour.vessel_class for tour in plan.tours], numeric=False),
    ]


def figures_column(title: str, values: Sequence[float | None]) -> Column:
    """Numbers with their decimal points in line."""
    sizes = [abs(value) for value in values if value and math.isfinite(value)]
    largest = max(sizes, default=1)
    most = 1 if largest >= 1000 else 2 if largest >= 1 else 2 - math.floor(math.log10(largest))
    decimals = next(
        places
        for places in range(most + 1)
        if all(round(size, places) == round(size, most) for size in sizes)
    )
    return Column(title, [number(value, decimals) for value in values])
