"""Two internal rules, and the times of a tour for the rules that ask for them.

A `Stretch` models one trip, and one window for each port. With more trips or windows it gives only
a lower bound, and the rules `trips` and `calendar` add the rest.
"""

from typing import Any

import numpy as np

from mga.compiling import kernel
from mga.compiling.records import Ints, Record, wide
from mga.extension.rules import charge, excess, rule
from mga.extension.voyage import Voyage, clock_offset_at, length_of, quickest, write_timetable
from mga.foundation.openings import DAY, WEEK
from mga.model.lots import must_reach_named_hubs
from mga.model.problem import Floats
from mga.model.rates import prices_whole_tours
from mga.model.scales import hours_to_a_port, usual_cargo
from mga.rules.canal_fees import cheapest_ways
from mga.rules.capacities import overload_of
from mga.rules.speeds import cheapest_pace


@kernel
def steam(voyage: Voyage, stops: Ints, vessel: int, ships: int) -> tuple[float, float]:
    """The pace and the length of a tour, by the ways and at the speed that are chosen for it."""
    length, pace = length_of(voyage, stops), voyage.pace[vessel]
    if voyage.canals is not None:
        length += cheapest_ways(voyage, stops, vessel, ships).detour
    if voyage.engines is not None:
        pace = cheapest_pace(voyage, stops, vessel, ships, length).pace
    return pace, length


@kernel
def write_times(voyage: Voyage, stops: Ints, vessel: int, ships: int) -> None:
    pace, _ = steam(voyage, stops, vessel, ships)
    start, _, _ = quickest(voyage, voyage.calendar, stops, vessel, pace)
    write_timetable(voyage, voyage.calendar, stops, vessel, pace, start)


@kernel
def write_as_sailed(voyage: Voyage, stops: Ints, vessel: Record, ships: int) -> None:
    """After `write_times`, write the tour's speed and fuel, and the local time of each arrival."""
    pace, length = steam(voyage, stops, vessel.number, ships)
    hours = voyage.departures[len(stops) - 1] - voyage.arrivals[0]
    if voyage.engines is not None:
        hours = voyage.engines.period * ships or hours
    hours_at_sea = min(length, 1e100) * pace
    at_sea = vessel.fuel_at_sea / (pace * vessel.speed) ** 3 * hours_at_sea / DAY
    in_port = vessel.fuel_in_port * max(hours - hours_at_sea, 0.0) / DAY
    voyage.steaming[0], voyage.steaming[1], voyage.steaming[2] = 1 / pace, at_sea + in_port, at_sea
    for place in range(len(stops) if len(voyage.clocks) else 0):
        arrival = voyage.arrivals[place]
        local = arrival + clock_offset_at(voyage.clocks, wide(stops[place]), arrival)
        voyage.times_of_day[place], voyage.weekdays[place] = local % DAY, local % WEEK // DAY


@kernel
def sailed_length(voyage: Voyage, stops: Ints, vessel: int, ships: int) -> float:
    if voyage.canals is not None:
        return steam(voyage, stops, vessel, ships)[1]
    return length_of(voyage, stops)


@rule(
    "calendar",
    applies=lambda problem: problem.has_calendar and not prices_whole_tours(problem),
    order_matters=True,
    eases=False,
    unit=hours_to_a_port,
)
@kernel
def calendar(stops: Ints, vessel: Record, voyage: Voyage) -> tuple[float, float]:
    """Lateness, and the cost of waiting for a later window or for cargo to be ready."""
    number, pace, waiting = vessel.number, voyage.pace[vessel.number], 0.0
    _, hours, late = quickest(voyage, voyage.calendar, stops, number, pace)
    if voyage.hourly_cost[number]:
        waiting = excess(hours - quickest(voyage, voyage.widest, stops, number, pace)[1])
    overtime = excess(hours - voyage.max_hours[number])
    return charge(waiting * voyage.hourly_cost[number], late + overtime)


@rule(
    "trips",
    applies=lambda problem: "trips" in problem.rules and not problem.decides_quantities,
    data=lambda problem: np.array([usual_cargo(problem), must_reach_named_hubs(problem)]),
    order_matters=True,
    eases=False,
    unit=lambda _: 1.0,
)
@kernel
def trips(stops: Ints, tour: Ints, ports: Any, vessel: Record, data: Floats) -> float:
    """Penalises trips that are overloaded or empty, and trips beyond the class's limit.

    An empty trip between two hubs is allowed if cargo names its hubs, since it may be needed.
    """
    usual, may_change_hubs = data[0], data[1] > 0
    made, empty = 1, 0
    for place in range(1, len(tour) + 1):
        made += ports.is_hub[stops[place]]
    for place in range(1, len(stops)):
        if ports.is_hub[stops[place - 1]] and ports.is_hub[stops[place]]:
            empty += not (may_change_hubs and stops[place - 1] != stops[place])
    empty += len(stops) == len(tour) + 1 and ports.is_hub[stops[-1]]  # an open tour's last reload
    over = overload_of(tour, ports.is_hub, ports.delivery, ports.pickup, vessel.capacity)
    return float(over / usual + empty + max(made - vessel.trips, 0.0))
