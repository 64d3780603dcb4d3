"""The measures of a tour, each with the limits on it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from mga.checking.measuring import peak_load
from mga.foundation.limits import missed_limit
from mga.model.foundations import foundation_of
from mga.model.plan import Plan, Tour
from mga.model.problem import Limits, Problem
from mga.model.wording import decimals_for, heading, number, unit_in

_LIMITS = ("Min.", "Max.")


class Gauge(NamedTuple):
    """One measure of a tour, and the limits on it."""

    name: str
    value: float | None
    limits: Limits

    @property
    def broken(self) -> bool:
        return self.value is not None and missed_limit(self.value, self.limits) is not None

    @property
    def shown(self) -> str:
        """A broken limit needs the digits that show it."""
        places = None if self.broken else decimals_for(unit_in(self.name), self.value or 0)
        return number(self.value if places is None else round(self.value or 0, places))

    @property
    def share(self) -> float | None:
        """How much of the maximum is used, if there is one."""
        bounded = self.value is not None and 0 < self.limits.max < math.inf
        return min((self.value or 0) / self.limits.max, 1) if bounded else None


def length_limits(problem: Problem, tour: Tour) -> Limits:
    return problem.tour_length.within(problem.fleet[tour.route.vessel_class].tour_length)


def gauges(problem: Problem, tour: Tour) -> list[Gauge]:
    own = tour.route.vessel_class
    vessel, reloads = problem.fleet[own], sum(stop < problem.hubs for stop in tour.stops[1:-1])
    peak = max(call.load or 0 for call in tour.calls) if problem.has_cargo else None
    trips = reloads + 1 if "trips" in problem.rules else None
    due_again = (tour.every or problem.service_every) * tour.vessels
    most_hours = min(problem.longest_time_of(vessel), due_again or math.inf)
    fleet = foundation_of(problem).fleet
    capacities = dict(zip(map(peak_load, fleet.measures), fleet.capacities[own, 1:], strict=True))
    return [
        Gauge("Calls", tour.calls_made, problem.calls_per_tour),
        Gauge("Trips", trips, Limits(max=problem.trips_of(vessel))),
        Gauge(heading("Length", problem.unit), tour.length, length_limits(problem, tour)),
        Gauge("Hours", tour.hours, Limits(max=most_hours)),
        Gauge("Speed", tour.speed, vessel.speeds),
        Gauge(peak_load(problem.cargo_unit), peak, Limits(max=vessel.capacity)),
        *(
            Gauge(name, value, Limits(max=capacities.get(name, math.inf)))
            for name, value in tour.figures.items()
        ),
    ]


def is_limit(title: str) -> bool:
    return title.startswith((*_LIMITS, "Capacity"))


def gauge_columns(problem: Problem, plan: Plan) -> Iterator[tuple[str, list[float | None]]]:
    """Yield (heading, a value for each tour) for each measure, and then for its two limits."""
    measured = [{gauge.name: gauge for gauge in gauges(problem, tour)} for tour in plan.tours]
    for name in dict.fromkeys(name for tour in measured for name in tour):
        alike = [tour.get(name, Gauge(name, None, Limits())) for tour in measured]
        yield name, [gauge.value for gauge in alike]
        for end, word in enumerate(_LIMITS):
            limits = [0 if gauge.value is None else gauge.limits[end] for gauge in alike]
            title = f"{word} {name[0].lower()}{name[1:]}"
            yield (
                title.replace("Max. peak load", "Capacity"),
                [limit if 0 < limit < math.inf else None for limit in limits],
            )
