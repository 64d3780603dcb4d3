"""An earlier plan's ships, in the check of a new plan: their numbers, and those that drop out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from mga.checking.sentences import violation
from mga.model.delays import commitments_of
from mga.model.plan import Route, Tour
from mga.model.problem import Problem
from mga.model.violations import Violation


def fixed_route(problem: Problem, number: int) -> Route:
    """The calls with which a ship's route must begin, as a search holds them."""
    past = problem.fleet[number].commitment
    calls = past.fixed if past else ()
    if not problem.hubs:
        return Route(tuple(map(int, calls[1:])), number)
    return Route(tuple(map(problem.ports.index, calls[problem.hubs == 1 :])), number)


def with_ships_that_drop_out(
    problem: Problem, routes: Sequence[Route]
) -> tuple[list[Route], list[Violation]]:
    """Such a ship has one possible tour, which is put in whether the routes hold it or not."""
    cut = {at: fixed_route(problem, at) for at, one in commitments_of(problem) if one.is_cut_short}
    whole, faults = list[Route](), list[Violation]()
    for route in routes:
        if (fixed := cut.get(route.vessel_class)) is None:
            whole.append(route)
            continue
        if not {*route.calls} - {*range(problem.hubs)} <= {*fixed.calls}:
            faults.append(violation(problem, "dropped out", tour=_number(problem, route)))
        whole += [fixed] * (fixed not in whole)
    for route in (route for route in cut.values() if route not in whole):
        whole.insert(_number(problem, route) - 1, route)
    return whole, faults


def _number(problem: Problem, route: Route) -> int:
    past = problem.fleet[route.vessel_class].commitment
    return past.number if past else 0


def numbers_of(problem: Problem, routes: Sequence[Route]) -> Iterator[int]:
    """A ship of the earlier plan keeps its number, and a new tour takes the first that is free."""
    kept = [_number(problem, route) for route in routes]
    free = (number for number in count(1) if number not in kept)
    return (number or next(free) for number in kept)


def numbered(problem: Problem, tours: Sequence[Tour]) -> tuple[Tour, ...]:
    if not any(commitments_of(problem)):
        return tuple(tours)
    numbers = numbers_of(problem, [tour.route for tour in tours])
    return tuple(replace(tour, number=own) for tour, own in zip(tours, numbers, strict=True))
