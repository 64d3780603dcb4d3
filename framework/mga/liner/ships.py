"""Chooses each service's number of ships. More ships cost more hire, but can sail more slowly."""

import math
from collections.abc import Sequence
from itertools import pairwise

from mga.checking.linear_program import LinearProgram
from mga.checking.measuring import measure, measure_and_judge, visits_of
from mga.checking.timetable import duration
from mga.checking.tour_faults import tour_faults
from mga.model.plan import Handled, Route, Sailing, Tour, decided
from mga.model.problem import Problem

_MOST_OPTIONS = 40


def _ship_options(problem: Problem, route: Route) -> list[Tour]:
    """Measure the route with each plausible number of ships, and keep those with fewest faults."""
    # The quantities are chosen later, so for now the service sails empty.
    empty = [Handled()] * sum(port >= problem.hubs for port in route.calls)
    route, period = decided(route, cargo=empty), problem.service_every
    first = measure(problem, route)
    if route.vessels or not period or first.hours is None:
        return [first]
    vessel, legs = problem.fleet[route.vessel_class], list(pairwise(first.stops))
    # The fewest ships sail the shortest ways at full speed, and the most sail the longest slowly.
    slowest, fastest = (route.speed,) * 2 if route.speed else vessel.speeds
    shortest = [0.0, *(float(problem.distances[leg]) for leg in legs)]
    quickest = duration(visits_of(problem, vessel, first.stops, shortest, fastest))
    ways = [problem.ways[leg] for leg in legs] if problem.ways is not None else ()
    longest = sum(shortest) + sum(max(own).length - min(own).length for own in ways if own)
    leisurely = quickest + longest / slowest - sum(shortest) / fastest
    fewest = max(math.ceil(quickest / period - 1e-9), 1)
    most = max(math.ceil(leisurely / period), problem.vessels.min)
    if any("ships" in rule.component.arguments for rule in problem.own_rules):
        most = math.inf  # a plugin's rule may ask for more ships than the schedule does
    counts = range(
        fewest, int(min(max(min(most, vessel.count), fewest), fewest + _MOST_OPTIONS)) + 1
    )
    judged = [measure_and_judge(problem, decided(route, vessels=count)) for count in counts]
    faults = [len(list(tour_faults(problem, tour, verdicts))) for tour, verdicts in judged]
    return with_fewest_faults([tour for tour, _ in judged], faults)


def with_fewest_faults(tours: Sequence[Tour], faults: Sequence[int]) -> list[Tour]:
    return [tour for tour, count in zip(tours, faults, strict=True) if count == min(faults)]


def with_ships(problem: Problem, routes: Sequence[Route]) -> list[Sailing]:
    """Give each of a feeder's services its number of ships."""
    if not problem.service_every or all(decided(route).vessels for route in routes):
        return [decided(route) for route in routes]
    chosen = cheapest_options(problem, [_ship_options(problem, route) for route in routes])
    return [decided(one, vessels=tour.vessels) for one, tour in zip(routes, chosen, strict=True)]


def cheapest_options(problem: Problem, options: Sequence[Sequence[Tour]]) -> list[Tour]:
    """Take one of each service's options, so that they cost least and the fleet suffices.

    If the fleet is too small, those that exceed it least are taken.
    """
    dear = 1 + 10 * sum(max(map(_price, tours)) for tours in options)
    program, taken = LinearProgram("the ships"), dict[int, tuple[int, Tour]]()
    for number, tours in enumerate(options):
        own = {program.variable(_price(tour), 1, whole=True): tour for tour in tours}
        program.constrain(((choice, 1) for choice in own), 1, 1)
        taken |= {choice: (number, tour) for choice, tour in own.items()}
    _limit_ships(program, problem, {choice: tour for choice, (_, tour) in taken.items()}, dear)
    values = program.solve()
    chosen = dict(pair for choice, pair in taken.items() if values[choice] > 0.5)
    return [chosen[at] for at in range(len(options))]


def _limit_ships(
    program: LinearProgram, problem: Problem, tours: dict[int, Tour], fine: float
) -> None:
    """Add soft limits on the numbers of ships, at a `fine` for each ship too many or too few.

    `tours` maps each binary variable to the option that it selects.
    """
    groups = [(list(tours), problem.vessels)]
    for number, vessel in enumerate(problem.fleet):
        own = [choice for choice, tour in tours.items() if tour.route.vessel_class == number]
        groups.append((own, problem.vessels._replace(min=0, max=vessel.count)))
    for choices, limits in groups:
        terms = [(choice, float(tours[choice].vessels)) for choice in choices]
        terms += ((program.variable(fine), sign) for sign in (1, -1))
        program.constrain(terms, limits.max, limits.min)


def _price(tour: Tour) -> float:
    """The cost of an option, plus a tiny amount per ship so that ties go to fewer ships."""
    cost = tour.cost.total if tour.cost and tour.cost.total < math.inf else 0
    return cost + 1e-4 * tour.vessels
