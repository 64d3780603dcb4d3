"""Checks a liner network, after choosing any ships, ways, speeds and flows that it leaves open."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise, product
from numbers import Integral, Real

import numpy as np

from mga.checking.measuring import Verdicts
from mga.checking.plans import fleet_faults, sailing_routes
from mga.checking.sentences import violation
from mga.checking.shipments import left_of
from mga.checking.tour_faults import (
    barred_calls,
    breaches,
    other_overloads,
    overloads,
    passage_faults,
    steaming_faults,
)
from mga.errors import InputError
from mga.foundation.cargo import Shipment
from mga.foundation.limits import exceeds, missed_limit
from mga.liner.accounts import with_accounts
from mga.liner.flows import FlowProgram, ServiceGraph
from mga.liner.measuring import (
    Timetable,
    arguments_of,
    combinations,
    measure_and_judge,
    steamed,
    traffic_of,
)
from mga.liner.problem import LinerProblem, rotation_of
from mga.liner.ships import cheapest_options, with_fewest_faults
from mga.model.locks import Lock
from mga.model.plan import Flow, Plan, Ride, Route, Sailing, Tour, decided
from mga.model.violations import Violation
from mga.rules import rules_of

_MOST_OPTIONS = 40  # numbers of ships for one service
_ATTEMPTS = 6  # at flows whose moves leave them within their transit times


def choices(problem: LinerProblem) -> tuple[str, ...]:
    return "vessels", "speed", "legs", "flows", *["every"] * bool(problem.also_every)


def check(problem: LinerProblem, routes: Iterable[Route]) -> Plan:
    services, flows = _stated(problem, routes)
    if all(route.vessels for route in services):
        return _checked(problem, services, flows)
    options = ship_options(problem, services, flows)
    cheapest = [decided(tour.route) for tour in cheapest_options(problem, options)]
    if not (problem.limits_transit or problem.hours_a_move.any()):
        return _checked(problem, cheapest, flows)
    # Fewer ships sail faster and so carry more cargo in time, and more ships can handle more.
    # Each choice therefore needs its own flows.
    tried = dict[tuple[Sailing, ...], Plan]()

    def rank(routes: tuple[Sailing, ...]) -> tuple[float, float]:
        if routes not in tried and len(tried) < most_trials(problem):
            tried[routes] = _checked(problem, routes, flows)
        plan = tried.get(routes)
        return (len(plan.violations), plan.loss) if plan else (math.inf, math.inf)

    own = [[decided(tour.route) for tour in tours] for tours in options]
    best = min(tuple(cheapest), tuple(routes[0] for routes in own), key=rank)
    if math.prod(map(len, own)) <= most_trials(problem):
        return tried[min(best, *product(*own), key=rank)]
    for at in [*range(len(own))] * 3:
        best = min(best, *((*best[:at], route, *best[at + 1 :]) for route in own[at]), key=rank)
    return tried[best]


def reservations(problem: LinerProblem, routes: Sequence[Route]) -> Iterator[str]:
    """Say where `check` may not have found the best for what the routes leave open."""
    (services, flows), has_rates = _stated(problem, routes), problem.hours_a_move.any()
    if (problem.limits_transit or has_rates) and not all(route.vessels for route in services):
        count = math.prod(map(len, ship_options(problem, services, flows)))
        if count > most_trials(problem):
            yield (
                "the numbers of ships bear on the cargo that can be carried, and not all of their "
                "combinations were tried. State them in a column `ships` to value another"
            )
    if problem.limits_transit and has_rates and flows is None:
        yield "the flows keep their transit times, but may not be the best, as moves lengthen calls"


def most_trials(problem: LinerProblem) -> int:
    """How many choices of ships get their own flows. That takes longer with more cargoes."""
    return max(40_000 // (len(problem.cargoes) + 100), 2)


def with_best_flows(problem: LinerProblem, routes: Sequence[Sailing]) -> list[Sailing]:
    """Replace the flows of routes that state their ships by the best, starting from the old."""
    hints = [flow for route in routes for flow in route.flows or ()]
    services = [route._replace(flows=None) for route in routes]
    return carrying(services, _best_flows(problem, services, hints))


def carrying(routes: Sequence[Route], flows: Iterable[Flow]) -> list[Sailing]:
    """The routes with these flows stated. Each flow goes with the service of its first ride."""
    own: list[list[Flow]] = [[] for _ in routes]
    for flow in flows:
        own[flow.rides[0].tour].append(flow)
    return [decided(route, flows=flows) for route, flows in zip(routes, own, strict=True)]


def _stated(
    problem: LinerProblem, routes: Iterable[Route]
) -> tuple[list[Sailing], list[Flow] | None]:
    """The services that sail, and their flows if the routes state any."""
    given = list(routes)
    sailing = sailing_routes(problem, given, choices(problem))
    services = [decided(route, calls=rotation_of(route.calls), flows=None) for route in sailing]
    for number, route in enumerate(services, 1):
        if len(route.calls) < 2 or any(a == b for a, b in pairwise(route.calls + route.calls[:1])):
            raise InputError(f"service {number} must go on to another port after each call")
        if route.every not in (None, *problem.intervals):
            allowed = " or ".join(f"{every:g}" for every in problem.intervals)
            raise InputError(f"service {number} leaves every {route.every} hours, not {allowed}")
        if route.legs is not None and len(route.legs) != len(route.calls):
            raise InputError(f"service {number} has {len(route.calls)} legs, not {len(route.legs)}")
    stated = [own for route in given if (own := decided(route).flows) is not None]
    if not stated:
        return services, None
    places = dict(
        zip((at for at, one in enumerate(given) if one.calls), enumerate(services), strict=True)
    )
    return services, [_valid(problem, flow, places) for own in stated for flow in own]


def _valid(problem: LinerProblem, flow: Flow, places: dict[int, tuple[int, Sailing]]) -> Flow:
    """`places` has each service by its position among the given routes, which may be empty."""
    cargo, quantity, rides = flow
    if not (isinstance(cargo, int | Integral) and 1 <= cargo <= len(problem.cargoes)):
        raise InputError(f"a flow has the cargo {cargo!r}, not 1 to {len(problem.cargoes)}")
    if not (isinstance(quantity, float | Real) and 0 <= quantity < math.inf and rides):
        raise InputError(f"a flow of cargo {cargo} needs a quantity from 0, and a ride")
    valid = []
    for tour, on, off in rides:
        if tour not in places:
            raise InputError(f"a flow of cargo {cargo} rides on a service that the plan lacks")
        number, size = places[tour][0], len(places[tour][1].calls)
        if not all(isinstance(end, int | Integral) and end >= 0 for end in (on, off)):
            raise InputError(f"a ride of cargo {cargo} is from {on!r} to {off!r}, not two places")
        valid.append(Ride(number, int(on % size), int(off % size)))
    return Flow(int(cargo), float(quantity), tuple(valid))


def ship_options(
    problem: LinerProblem, routes: Sequence[Sailing], flows: Sequence[Flow] | None = None
) -> list[list[Tour]]:
    """Each service with each number of ships that is worth trying, the fewest first."""
    options = []
    for route, traffic in zip(routes, traffic_of(problem, routes, flows or ()), strict=True):
        counts = [route.vessels] if route.vessels else _plausible_ships(problem, route)
        judged = [measure_and_judge(problem, decided(route, vessels=n), traffic) for n in counts]
        faults = [len(list(tour_faults(problem, *pair))) for pair in judged]
        options.append(with_fewest_faults([tour for tour, _ in judged], faults))
    return options


def _plausible_ships(problem: LinerProblem, route: Sailing) -> range:
    """From the shortest ways at full speed, to the longest at the least with the most handling."""
    vessel, every = problem.fleet[route.vessel_class], route.every or problem.service_every
    stays = [0.0] * len(route.calls)
    lengths = [steamed(problem, route, ways, stays).length for ways in combinations(problem, route)]
    if math.isinf(min(lengths)):
        return range(1, 2)
    slowest, fastest = (route.speed,) * 2 if route.speed else vessel.speeds
    stay = sum(problem.needs[port].hours for port in route.calls)
    fewest = max(math.ceil((stay + min(lengths) / fastest) / every - 1e-9), 1)
    moves = 2 * min(vessel.capacity, problem.amounts[:, 0].sum() * every / problem.service_every)
    stay += moves * problem.hours_a_move[list(route.calls)].sum()
    most = max(math.ceil((stay + max(lengths) / slowest) / every), problem.vessels.min)
    if any("ships" in rule.component.arguments for rule in problem.own_rules):
        most = math.inf  # A plugin's rule may ask for more ships than the schedule does.
    return range(fewest, int(max(min(most, vessel.count, fewest + _MOST_OPTIONS), fewest)) + 1)


def _measured(
    problem: LinerProblem, routes: Sequence[Sailing], flows: Sequence[Flow]
) -> list[tuple[Tour, Verdicts]]:
    traffic = traffic_of(problem, routes, flows)
    return [measure_and_judge(problem, *pair) for pair in zip(routes, traffic, strict=True)]


def _best_flows(
    problem: LinerProblem, routes: Sequence[Sailing], hints: Sequence[Flow] = ()
) -> list[Flow]:
    """Moves can lengthen calls, and so make cargo late. Such cargo is then given less time."""
    flows, limits = list(hints), problem.max_transits.copy()

    def measured() -> list[Tour]:
        return [tour for tour, _ in _measured(problem, routes, flows)]

    def delays() -> dict[Flow, float]:
        timetable = Timetable(problem, measured())
        times = ((flow, timetable.hours_of(flow.rides)) for flow in flows)
        allowed = problem.max_transits
        return {f: t - allowed[f.cargo - 1] for f, t in times if exceeds(t, allowed[f.cargo - 1])}

    if not (problem.limits_transit and problem.hours_a_move.any()):
        return FlowProgram(ServiceGraph(problem, measured())).solve(hints) if routes else []
    for attempt in range(_ATTEMPTS if routes else 0):
        flows = FlowProgram(ServiceGraph(problem, measured()), limits).solve()
        if not (late := delays()):
            break
        for flow, delay in late.items():
            limits[flow.cargo - 1] -= delay * (attempt > 0)
    while late := delays():
        flows.remove(max(late, key=late.__getitem__))
    return flows


def _checked(
    problem: LinerProblem, routes: Sequence[Sailing], stated: Sequence[Flow] | None
) -> Plan:
    """The flows are measured here in the same way whether they were stated or chosen."""
    flows = _best_flows(problem, routes) if stated is None else stated
    judged = _measured(problem, routes, flows)
    tours = with_accounts(problem, [tour for tour, _ in judged], flows)
    violations = [*fleet_faults(problem, tours), *_lock_faults(problem, routes)]
    for index, pair in enumerate(judged):
        violations += (fault.on_tour(index) for fault in tour_faults(problem, *pair))
    violations += dict.fromkeys(_path_faults(problem, tours, flows))
    carried = np.zeros(len(problem.cargoes))
    np.add.at(carried, [flow.cargo - 1 for flow in flows], [flow.quantity for flow in flows])
    shipments = tuple(
        Shipment(cargo, amount, left_of(cargo.quantity, amount))
        for cargo, amount in zip(problem.cargoes, carried.tolist(), strict=True)
    )
    violations += _quantity_faults(problem, shipments)
    called = {port for route in routes for port in route.calls}
    return Plan(
        tuple(tours),
        problem.objective,
        tuple(violations),
        tuple(name for port, name in enumerate(problem.ports) if port not in called),
        rejection=(problem.rejection_cost or 0) * sum(one.left for one in shipments),
        shipments=shipments,
        flows=tuple(flows),
    )


def tour_faults(problem: LinerProblem, tour: Tour, verdicts: Verdicts) -> Iterator[Violation]:
    vessel, calls = problem.fleet[tour.route.vessel_class], tour.route.calls
    yield from passage_faults(problem, tour)
    if (limit := missed_limit(len(calls), problem.calls_per_tour)) is not None:
        yield violation(problem, "number of calls", value=len(calls), limit=limit)
    repeats, most = len(calls) - len({*calls}), problem.repeated_calls
    if most is not None and repeats > most:
        yield violation(problem, "repeated calls", value=repeats, limit=most)
    yield from overloads(problem, vessel, tour.stops, tour.calls[:-1])
    yield from other_overloads(problem, tour)
    yield from steaming_faults(problem, vessel, tour)
    for rule in rules_of(problem):
        if rule.judges_a_port:
            yield from barred_calls(problem, tour, rule)
        elif rule not in verdicts or verdicts[rule].breach:
            yield from breaches(problem, tour, rule, arguments_of)


def services_kept(problem: LinerProblem, routes: Sequence[Route]) -> dict[int, Lock]:
    """By the position of each route that serves a lock, that lock. A route serves only one."""
    kept = dict[int, Lock]()
    for lock in sorted(problem.locks, key=lambda lock: not lock.vessel):
        serving = (at for at, one in enumerate(routes) if problem.keeps(one, lock))
        kept |= dict.fromkeys([at for at in serving if at not in kept][:1], lock)
    return kept


def _lock_faults(problem: LinerProblem, routes: Sequence[Route]) -> Iterator[Violation]:
    lost = Counter(problem.locks) - Counter(services_kept(problem, routes).values())
    return (violation(problem, "service lost", lock=lock) for lock in lost.elements())


def _path_faults(
    problem: LinerProblem, tours: Sequence[Tour], flows: Sequence[Flow]
) -> Iterator[Violation]:
    timetable, ends = Timetable(problem, tours), problem.cargo_ports.tolist()
    most = math.inf if problem.max_transshipments is None else problem.max_transshipments
    for flow in (flow for flow in flows if flow.quantity):
        cargo, (origin, destination) = problem.cargoes[flow.cargo - 1], ends[flow.cargo - 1]
        fault = partial(violation, problem, cargo=cargo.title)
        boards = [tours[ride.tour].stops[ride.on] for ride in flow.rides]
        lands = [tours[ride.tour].stops[ride.off] for ride in flow.rides]
        if [origin, *lands] != [*boards, destination] or any(a == b for _, a, b in flow.rides):
            yield fault("broken path")
            continue
        for port in (port for port in boards[1:] if math.isinf(problem.transfer_costs[port])):
            yield fault("no transshipment", port=port)
        if len(boards) - 1 > most:
            yield fault("transshipments", value=len(boards) - 1, limit=most)
        if problem.limits_transit and exceeds(
            hours := timetable.hours_of(flow.rides), cargo.max_transit
        ):
            yield fault("transit", value=hours, limit=cargo.max_transit)


def _quantity_faults(problem: LinerProblem, shipments: Iterable[Shipment]) -> Iterator[Violation]:
    for (cargo, carried, left, _), is_due in zip(shipments, problem.must_carry, strict=True):
        if exceeds(carried, cargo.quantity):
            name, limit = cargo.title, cargo.quantity
            yield violation(problem, "more than there is", cargo=name, value=carried, limit=limit)
        elif left and is_due:
            yield violation(problem, "stays ashore", cargo=cargo.title, amount=left)
