"""A planner's changes to a plan, and to its locks. The checker judges the outcome."""

from collections.abc import Sequence
from typing import NamedTuple

from mga.errors import InputError
from mga.liner.problem import LinerProblem
from mga.model.locks import Lock
from mga.model.plan import Plan, Route, Tour, decided, only_its_calls
from mga.model.problem import Problem
from mga.readers.vocabulary import KEEP
from mga.report.workbook_calls import lock_marks
from mga.tramp.problem import TrampProblem


class Place(NamedTuple):
    """A position among a route's `calls`. Beyond the plan's tours, it is on an idle ship."""

    tour: int
    call: int
    vessel_class: int = 0  # of that idle ship


def first_call(problem: Problem) -> int:
    """The position among a tour's stops of the first entry of its route's `calls`."""
    return int(problem.hubs == 1 or isinstance(problem, TrampProblem))


def moved(
    problem: Problem, plan: Plan, work: int, source: Place | None, target: Place | None
) -> list[Route]:
    """Put a port or a tramp's activity before the `target`. Without one, it is dropped.

    It comes from the `source`, or else from outside the plan.
    """
    calls: list[list[int | None]] = [[*tour.route.calls] for tour in plan.tours]
    calls.append([])
    moving, to = [work], target and min(target.tour, len(plan.tours))
    if isinstance(problem, TrampProblem) and not (source and source.tour == to):
        # A cargo is loaded and discharged by one ship, so both go along.
        moving = [abs(work)] * (not problem.cargo_in(work).aboard) + [-abs(work)]
        for own in calls:
            own[:] = [None if one in moving else one for one in own]
    elif source:
        calls[source.tour][source.call] = None
    if target and to is not None:
        calls[to][target.call : target.call] = moving
    idle = Route((), target.vessel_class if target else 0)
    routes = [*(_kept(problem, tour) for tour in plan.tours), idle]
    changed = ([one for one in own if one is not None] for own in calls)
    routes = [_with_calls(problem, *pair) for pair in zip(routes, changed, strict=True)]
    return _unless_locked(problem, plan, routes)


def with_class(problem: Problem, plan: Plan, tour: int, vessel_class: int) -> list[Route]:
    routes = [_kept(problem, one) for one in plan.tours]
    routes[tour] = only_its_calls(routes[tour])._replace(vessel_class=vessel_class)
    return _unless_locked(problem, plan, routes)


def _unless_locked(problem: Problem, plan: Plan, routes: list[Route]) -> list[Route]:
    for tour, route in zip(plan.tours, routes, strict=False):
        if route[:2] != tour.route[:2] and lock_marks(problem, tour)[0] == KEEP:
            raise InputError("that would change a locked ship, so unlock it first")
    return routes


def with_service(problem: Problem, plan: Plan, ports: Sequence[int], vessel: int) -> list[Route]:
    if len(ports) < 2:
        raise InputError("a service needs two ports or more")
    return [*(_kept(problem, one) for one in plan.tours), Route(tuple(ports), vessel)]


def _kept(problem: Problem, tour: Tour) -> Route:
    """An unchanged service keeps its ships, so the checker need not try all combinations."""
    route = only_its_calls(tour.route)
    return decided(route, vessels=tour.vessels) if problem.service_every else route


def _with_calls(problem: Problem, route: Route, calls: list[int]) -> Route:
    if isinstance(problem, LinerProblem):
        calls = [port for at, port in enumerate(calls) if port != calls[at - 1]]
    elif problem.hubs and all(port < problem.hubs for port in calls):
        calls = []
    return (
        route if tuple(calls) == route.calls else only_its_calls(route)._replace(calls=tuple(calls))
    )


def work_of(problem: Problem, tour: Tour) -> tuple[str, ...]:
    """A tour's calls as a lock names them."""
    if isinstance(problem, TrampProblem):
        return tuple(problem.cargo_in(activity).name for activity in tour.route.calls)
    return tuple(problem.ports[port] for port in tour.route.calls)


def with_tour_toggled(problem: Problem, tour: Tour, is_kept: bool) -> tuple[Lock, ...]:
    others, _ = _apart(problem, tour)
    return others if is_kept else (*others, Lock(tour.vessel_class, work_of(problem, tour)))


def with_pin_toggled(problem: Problem, tour: Tour, call: int) -> tuple[Lock, ...]:
    (others, own), name = _apart(problem, tour), work_of(problem, tour)[call]
    if any(lock.tour for lock in own):
        raise InputError("the whole tour is locked")
    pins = [one for lock in own for one in lock.pin]
    pins = [one for one in pins if one != name] if name in pins else [*pins, name]
    made = max((lock.made for lock in own), key=len, default=())
    return (*others, Lock(tour.vessel_class, (), made, tuple(pins))) if made or pins else others


def _apart(problem: Problem, tour: Tour) -> tuple[tuple[Lock, ...], list[Lock]]:
    """The locks of other tours, and those that hold any work of this one."""
    names = {*work_of(problem, tour)} - {*problem.hub_names}
    if isinstance(problem, LinerProblem):
        own = [lock for lock in problem.locks if problem.keeps(tour.route, lock)][:1]
    else:
        own = [lock for lock in problem.locks if names & {*lock.ports}]
    return tuple(lock for lock in problem.locks if lock not in own), own
