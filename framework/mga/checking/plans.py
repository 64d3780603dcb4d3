"""The part of the check that all trades share: measuring the routes and counting the fleet.

It is plain Python, and uses none of a search's code but the rules.
"""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from numbers import Integral

from mga.checking.earlier_ships import numbered, with_ships_that_drop_out
from mga.checking.measuring import measure_and_judge
from mga.checking.sentences import violation
from mga.checking.tour_faults import tour_faults
from mga.errors import InputError
from mga.foundation.limits import missed_limit
from mga.model.plan import Plan, Route, Sailing, Tour
from mga.model.problem import Problem, VesselClass
from mga.model.violations import Violation

# A trade's function that lists the violations when several tours call at the same port.
SharingFaults = Callable[[Problem, int, Sequence[Tour]], Iterable[Violation]]


def sailing_routes(
    problem: Problem,
    routes: Iterable[Route],
    choices: Collection[str],
    check_call: Callable[[object, str], None] | None = None,
) -> list[Route]:
    """Validate the routes and drop the empty ones.

    `choices` names the fields of `Sailing` that a route may state. Any other is refused.
    `check_call` refuses an entry of a route's `calls`; by default, one that is not a port.
    """
    check_call = check_call or partial(_check_number, "port", len(problem.ports))
    valid = [
        _valid(problem, route, f"route {number}", choices, check_call)
        for number, route in enumerate(routes, 1)
    ]
    return [route for route in valid if route.calls]


def measured_plan(problem: Problem, routes: Iterable[Route], sharing_faults: SharingFaults) -> Plan:
    """Measure the routes, and list the rules that they break alone and together."""
    routes, violations = with_ships_that_drop_out(problem, list(routes))
    judged = [measure_and_judge(problem, route) for route in routes]
    tours = numbered(problem, [tour for tour, _ in judged])
    callers: list[list[Tour]] = [[] for _ in problem.ports]
    for tour in tours:
        for port in {*tour.stops, *(problem.ports.index(one.call) for one in tour.stranded)}:
            callers[port].append(tour)
    absent = list[int]()
    for port in range(problem.hubs, len(problem.ports)):
        if len(callers[port]) > 1:
            violations += sharing_faults(problem, port, callers[port])
        elif not callers[port]:
            absent.append(port)
            violations += (
                [violation(problem, "left out", port=port)] if problem.required[port] else []
            )
    violations += fleet_faults(problem, tours)
    for index, (tour, verdicts) in enumerate(judged):
        faults = tour_faults(problem, tour, verdicts)
        violations += (fault.on_tour(index, tours[index].number) for fault in faults)
    forgone = sum(float(prize) for prize in problem.prizes[absent] if prize < math.inf)
    left_out = tuple(problem.ports[port] for port in absent)
    return Plan(tours, problem.objective, tuple(violations), left_out, forgone)


def calls_twice(problem: Problem, plan: Plan) -> bool:
    """Whether some port is called at more than once, which no genome can express."""
    called = len(problem.ports) - problem.hubs - len(plan.left_out)
    return sum(tour.calls_made for tour in plan.tours) > called


def _check_number(kind: str, count: int, value: object, owner: str) -> None:
    if not isinstance(value, int | Integral) or not 0 <= int(value) < count:
        raise InputError(f"{owner} has the {kind} {value!r}, not one from 0 to {count - 1}")


def _valid(
    problem: Problem,
    route: Route,
    name: str,
    choices: Collection[str],
    check_call: Callable[[object, str], None],
) -> Route:
    if not isinstance(route, Route):
        raise InputError(f"{name} is {route!r:.60}, not a Route")
    for call in route.calls:
        check_call(call, name)
    _check_number("class", len(problem.fleet), route.vessel_class, name)
    if isinstance(route, Sailing):
        _check_decisions(problem, route, name, choices)
    return route._replace(calls=tuple(map(int, route.calls)), vessel_class=int(route.vessel_class))


def _check_decisions(problem: Problem, route: Sailing, name: str, choices: Collection[str]) -> None:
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
    stated: dict[str, object] = {"vessels": vessels not in (None, 1), "speed": speed}
    stated |= {"every": route.every not in (None, problem.service_every)}
    stated |= {"cargo": route.cargo, "legs": route.legs, "flows": route.flows}
    for key in (key for key, value in stated.items() if value and key not in choices):
        raise InputError(f"{name} states its {key}, but in this problem that is not a choice")


def fleet_faults(problem: Problem, tours: Sequence[Tour]) -> Iterator[Violation]:
    ships = Counter[int]()
    for tour in tours:
        ships[tour.route.vessel_class] += tour.vessels
    if (limit := missed_limit(total := ships.total(), problem.vessels)) is not None:
        case = "too few vessels" if total < limit else "too many vessels"
        yield violation(problem, case, value=total, limit=limit)
    for number, sailing in ships.items():
        if sailing > (vessel := problem.fleet[number]).count:
            # The ships of an earlier plan are classes of their own, under their class's name.
            others = sum(
                n for at, n in ships.items() if at != number and _is_split(problem, at, vessel)
            )
            total, most = sailing + others, vessel.count + others
            yield violation(problem, "fleet", name=vessel.name, value=total, limit=most)


def _is_split(problem: Problem, number: int, vessel: VesselClass) -> bool:
    return bool(problem.fleet[number].commitment) and problem.fleet[number].name == vessel.name
