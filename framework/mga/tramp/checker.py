"""Checking a tramp's plan."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from numbers import Integral

from mga.checking.earlier_ships import numbered, with_ships_that_drop_out
from mga.checking.measuring import Verdicts
from mga.checking.plans import fleet_faults, sailing_routes
from mga.checking.sentences import violation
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
from mga.model.delays import commitments_of
from mga.model.locks import Lock
from mga.model.plan import Plan, Route, Tour
from mga.model.violations import Violation
from mga.rules import rules_of
from mga.tramp.locks import activities_in
from mga.tramp.measuring import arguments_of, measure_and_judge, visits_of
from mga.tramp.problem import TrampProblem, action_of


def choices(problem: TrampProblem) -> tuple[str, ...]:
    return ("speed",) if problem.chooses_speeds else ()


def check(problem: TrampProblem, routes: Iterable[Route]) -> Plan:
    routes = sailing_routes(problem, routes, choices(problem), partial(_check_activity, problem))
    routes, violations = with_ships_that_drop_out(problem, routes)
    judged = [measure_and_judge(problem, route) for route in routes]
    tours = numbered(problem, [tour for tour, _ in judged])
    stranded = {-int(one.call) for tour in tours for one in tour.stranded}
    carriers = defaultdict[int, list[int]](list)  # by cargo: the tours that discharge it
    for index, route in enumerate(routes):
        for activity in {one for one in route.calls if one < 0}:
            carriers[-activity].append(index)
    violations += *_cargo_faults(problem, routes, carriers), *fleet_faults(problem, tours)
    violations += (
        violation(problem, "ship withdrawn", tour=past.number)
        for number, past in commitments_of(problem)
        if past.own and all(route.vessel_class != number for route in routes)
    )
    violations += _shared_ship_faults(problem, tours, carriers)
    for index, (tour, verdicts) in enumerate(judged):
        faults = tour_faults(problem, tour, verdicts)
        violations += (fault.on_tour(index, tours[index].number) for fault in faults)
    left = [cargo for cargo in problem.cargoes if not carriers[cargo.number]]
    shipments = tuple(
        Shipment(cargo, cargo.quantity, 0.0)
        if carriers[cargo.number] and cargo.number not in stranded
        else Shipment(cargo, 0.0, cargo.quantity)
        for cargo in problem.cargoes
    )
    forgone = sum(cargo.spot_cost or 0 for cargo in left)
    return Plan(tours, problem.objective, tuple(violations), forgone=forgone, shipments=shipments)


def _check_activity(problem: TrampProblem, activity: object, owner: str) -> None:
    if not (isinstance(activity, Integral) and 0 < abs(int(activity)) <= len(problem.cargoes)):
        raise InputError(
            f"{owner} has the activity {activity!r}. That must be a cargo's number from 1 to "
            f"{len(problem.cargoes)} to load it, or the negative of that to discharge it"
        )


def _cargo_faults(
    problem: TrampProblem, routes: Sequence[Route], carriers: dict[int, list[int]]
) -> Iterator[Violation]:
    loaded = {activity for route in routes for activity in route.calls}
    sailing = {problem.fleet[route.vessel_class].name for route in routes}
    for cargo in problem.cargoes:
        if len(tours := carriers[cargo.number]) > 1:
            yield violation(problem, "cargo twice", cargo=cargo.name, tours=len(tours))
        # A cargo that a tour has on board and does not discharge is that tour's fault.
        is_on_board = cargo.number in loaded or (cargo.aboard and cargo.aboard in sailing)
        if not (tours or is_on_board) and problem.is_required(cargo):
            yield violation(problem, "cargo left", cargo=cargo.name)


def _shared_ship_faults(
    problem: TrampProblem, tours: Sequence[Tour], carriers: dict[int, list[int]]
) -> Iterator[Violation]:
    """Each lock binds one vessel of its class, and no two locks bind the same."""
    numbers, bound = {cargo.name: cargo.number for cargo in problem.cargoes}, dict[int, Lock]()
    for lock in problem.locks:
        own = sorted({tour for name in lock.ports for tour in carriers[numbers[name]]})
        if len(own) > 1:
            yield violation(problem, "lock divided", lock=lock, tours=len(own))
        for index in own[:1]:
            faults = list(lock_faults(problem, lock, tours[index]))
            if (other := bound.setdefault(index, lock)) is not lock:
                faults.append(violation(problem, "two locks", lock=lock, other=other))
            yield from (fault.on_tour(index, tours[index].number) for fault in faults)


def lock_faults(problem: TrampProblem, lock: Lock, tour: Tour) -> Iterator[Violation]:
    if tour.vessel_class != lock.vessel:
        yield violation(problem, "lock on another", lock=lock, vessel=lock.vessel)
    fixed, activities = activities_in(lock.tour or lock.made, problem.cargoes), tour.route.calls
    if fixed != (activities if lock.tour else activities[: len(fixed)]):
        yield violation(problem, "lock reordered", lock=lock)


def tour_faults(problem: TrampProblem, tour: Tour, verdicts: Verdicts) -> Iterator[Violation]:
    vessel, inner = problem.fleet[tour.route.vessel_class], len(tour.route.calls) + 1
    if (past := vessel.commitment) and past.is_cut_short:
        return  # No plan can change it.
    if past and past.fixed[1:] != tour.route.calls[: len(past.log[1:])]:
        yield violation(problem, "past changed")
    yield from _handling_faults(problem, tour)
    yield from passage_faults(problem, tour)
    if (limit := missed_limit(tour.calls_made, problem.calls_per_tour)) is not None:
        yield violation(problem, "number of calls", value=tour.calls_made, limit=limit)
    is_loading = [True, *(activity > 0 for activity in tour.route.calls)]
    for fault in overloads(problem, vessel, tour.stops, tour.calls[:inner]):
        yield from [fault] * is_loading[fault.stop or 0]
    yield from other_overloads(problem, tour)
    yield from steaming_faults(problem, vessel, tour)
    yield from _late_work(problem, tour)
    for rule in rules_of(problem):
        if rule.judges_a_port:  # The ship is at its start already, so that cannot be barred.
            yield from barred_calls(problem, tour, rule, first=1)
        elif rule not in verdicts or verdicts[rule].breach:
            yield from breaches(problem, tour, rule, arguments_of)


def _handling_faults(problem: TrampProblem, tour: Tour) -> Iterator[Violation]:
    number = tour.route.vessel_class
    aboard = {cargo.number: 0 for cargo in problem.aboard_of(problem.fleet[number])}
    handled = set(aboard)
    for stop, activity in enumerate(tour.route.calls, 1):
        cargo = problem.cargo_in(activity)
        fault = partial(violation, problem, stop=stop, port=tour.stops[stop], cargo=cargo.name)
        if activity > 0 and (cargo.aboard or activity in handled):
            yield fault("loaded again")
        elif activity < 0 and aboard.pop(cargo.number, None) is None:
            yield fault("not aboard")
        elif activity < 0 and not problem.may_take[number, cargo.number - 1]:
            yield fault("cargo of another class")
        aboard |= {activity: stop} if activity > 0 else {}
        handled.add(activity)
    for kept, stop in aboard.items():
        name = problem.cargo_in(kept).name
        yield violation(problem, "not discharged", stop=stop, port=tour.stops[stop], cargo=name)


def _late_work(problem: TrampProblem, tour: Tour) -> Iterator[Violation]:
    vessel, visits = problem.fleet[tour.route.vessel_class], visits_of(problem, tour)
    for stop, activity in enumerate(tour.route.calls if visits else (), 1):
        if exceeds(begins := visits[stop].begins, closes := visits[stop].closes):
            work = {"action": action_of(activity), "cargo": problem.cargo_in(activity).name}
            times = {"value": begins, "limit": closes}
            yield violation(problem, "late work", stop=stop, port=tour.stops[stop], **work, **times)
    if visits and exceeds(ends := visits[-1].departure, vessel.available_until):
        times = {"value": ends, "limit": vessel.available_until}
        yield violation(problem, "unavailable", stop=len(visits) - 1, port=tour.stops[-1], **times)


def cost_if_feasible(problem: TrampProblem, route: Route) -> float:
    """A route's share of the loss, without revenue. It is infinite if the route breaks a rule."""
    tour, verdicts = measure_and_judge(problem, route)
    if next(tour_faults(problem, tour, verdicts), None):
        return math.inf
    return (tour.cost.total if tour.cost else 0.0) if problem.counts_money else tour.length
