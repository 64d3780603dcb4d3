"""The best plan that can be made of given tours, by an integer program."""

import math
from collections import defaultdict
from collections.abc import Iterable

from mga.checking.quantities import CargoProgram
from mga.checking.ships import limit_ships, ship_options
from mga.checking.tour_faults import tour_faults
from mga.model.plan import Route, Sailing, Tour, decided
from mga.model.problem import Problem


def choose_tours(
    problem: Problem, routes: Iterable[Route], seconds: float = math.inf, nodes: int | None = None
) -> list[Sailing] | None:
    """Which routes sail, how often and with how many ships, where quantities are decided.

    It is the best that was found within the seconds and the nodes of branching, or else None.
    """
    program, tours = CargoProgram(problem), dict[int, Tour]()
    for route in routes:
        options = [
            tour for tour in ship_options(problem, route) if not any(tour_faults(problem, tour))
        ]
        own = {program.variable(_price(problem, tour), whole=True): tour for tour in options}
        if own:
            program.load(decided(route, cargo=None), list(own))
            tours |= own
    limit_ships(program, problem, tours)
    program.settle(excused=_left_out(program, problem, tours))
    values = program.solve(seconds, nodes)
    if values is None:
        return None
    return [decided(tour.route) for at, tour in tours.items() for _ in range(round(values[at]))]


def _price(problem: Problem, tour: Tour) -> float:
    return (tour.cost.total if tour.cost else 0) if problem.counts_money else tour.length


def _left_out(program: CargoProgram, problem: Problem, tours: dict[int, Tour]) -> dict[int, int]:
    """Have each port called at, or its prize forgone; give the variables that say the latter."""
    callers, left_out = defaultdict[int, list[int]](list), {}
    for variable, tour in tours.items():
        for port in set(tour.stops):
            callers[port].append(variable)
    for port in range(problem.hubs, len(problem.ports)):
        terms = [(variable, 1.0) for variable in callers[port]]
        if problem.prizes[port] < math.inf:
            left_out[port] = absent = program.variable(problem.prizes[port], 1, whole=True)
            program.constrain([*terms, (absent, 1)], low=1)
            most = min(problem.vessels.max, 1000)  # tours that call at one port
            program.constrain([*terms, (absent, most)], most)
        elif problem.required[port]:
            program.constrain(terms, low=1)
    return left_out
