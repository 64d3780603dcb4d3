"""Recompute a plan in plain Python. The search is never trusted, and shares only the rules."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from numbers import Integral

from mga.checking.cargo_accounts import account_for_cargo
from mga.checking.measuring import measure_and_judge
from mga.checking.quantities import with_quantities
from mga.checking.ships import with_ships
from mga.checking.tour_faults import tour_faults
from mga.errors import InputError
from mga.model.limits_in_words import breaches
from mga.model.plan import Plan, Route, Sailing, Tour, decided
from mga.model.problem import Problem


def check(problem: Problem, routes: Iterable[Route]) -> Plan:
    """Measure the routes and list every rule that they break. An empty route does not sail.

    Where a route leaves them open, the best ships, speeds and quantities are chosen for it.
    """
    routes = [_valid(problem, route, number) for number, route in enumerate(routes, 1)]
    routes = [route for route in routes if route.calls]
    if problem.decides_quantities:
        routes = with_quantities(problem, with_ships(problem, routes))
    judged = [measure_and_judge(problem, route) for route in routes]
    tours = tuple(tour for tour, _ in judged)
    violations = [*_coverage_faults(problem, tours), *_fleet_faults(problem, tours)]
    for number, (tour, verdicts) in enumerate(judged, 1):
        violations += (f"tour {number} {fault}" for fault in tour_faults(problem, tour, verdicts))
    called = {stop for tour in tours for stop in tour.stops}
    absent = [port for port in range(problem.hubs, len(problem.ports)) if port not in called]
    forgone = sum(float(prize) for prize in problem.prizes[absent] if prize < math.inf)
    left_out = tuple(problem.ports[port] for port in absent)
    plan = Plan(tours, problem.objective, tuple(violations), left_out, forgone)
    return account_for_cargo(problem, plan)


def calls_twice(problem: Problem, plan: Plan) -> bool:
    """Whether some port is called at more than once, as in no plan that a search makes."""
    called = len(problem.ports) - problem.hubs - len(plan.left_out)
    return sum(tour.calls_made for tour in plan.tours) > called


def _valid(problem: Problem, route: Route, number: int) -> Route:
    if not isinstance(route, Route):
        raise InputError(f"route {number} is {route!r:.60}, not a Route")
    for kind, values, count in (
        ("port", route.calls, len(problem.ports)),
        ("class", [route.vessel_class], len(problem.fleet)),
    ):
        for value in values:
            if not isinstance(value, int | Integral) or not 0 <= value < count:
                cause = f"route {number} has the {kind} {value!r}, not one from 0 to {count - 1}"
                raise InputError(cause)
    plain = Route(tuple(map(int, route.calls)), int(route.vessel_class))
    if not isinstance(route, Sailing):
        return plain
    _check_decisions(problem, route, f"route {number}")
    return decided(route, **plain._asdict())


def _check_decisions(problem: Problem, route: Sailing, name: str) -> None:
    vessels, speed = route.vessels, route.speed
    calls = sum(at >= problem.hubs for at in route.calls)
    if vessels is not None and not (isinstance(vessels, int | Integral) and vessels > 0):
        raise InputError(f"{name} has {vessels!r} vessels, not a whole number from 1")
    if speed is not None and not 0 < speed < math.inf:
        raise InputError(f"{name} has a speed of {speed}")
    if route.cargo is not None and len(route.cargo) != calls:
        raise InputError(f"{name} has {calls} calls, but cargo for {len(route.cargo)}")
    if any(amount < 0 or amount == math.inf for pair in route.cargo or () for amount in pair):
        raise InputError(f"{name} has a quantity that is negative or infinite")
    for key, stated, is_chosen in (
        ("vessels", vessels not in (None, 1), problem.service_every),
        ("speed", speed, problem.chooses_speeds),
        ("cargo", route.cargo, problem.decides_quantities),
    ):
        if stated and not is_chosen:
            raise InputError(f"{name} states its {key}, which this problem leaves no choice in")


def _coverage_faults(problem: Problem, tours: Sequence[Tour]) -> Iterator[str]:
    """One tour may call at a port twice, on its way out and on its way back."""
    calls = Counter(port for tour in tours for port in tour.stops)
    callers = Counter(port for tour in tours for port in set(tour.stops))
    for port, name in enumerate(problem.ports[problem.hubs :], problem.hubs):
        if callers[port] > 1 and not problem.decides_quantities:
            yield f"{name} is called at {calls[port]} times"
        elif callers[port] > 1 and problem.locked[port]:
            yield f"{name} is locked to one vessel, but {callers[port]} tours call there"
        elif not callers[port] and problem.required[port]:
            yield f"{name} is left out"


def _fleet_faults(problem: Problem, tours: Sequence[Tour]) -> Iterator[str]:
    ships = Counter[int]()
    for tour in tours:
        ships[tour.route.vessel_class] += tour.vessels
    for breach in breaches(ships.total(), problem.vessels):
        yield f"the number of vessels that sail is {breach}"
    for number, sailing in ships.items():
        vessel = problem.fleet[number]
        if sailing > vessel.count:
            yield f"{sailing} vessels of class {vessel.name} sail, but there are {vessel.count:g}"
