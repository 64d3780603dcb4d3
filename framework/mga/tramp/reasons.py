"""Why a plan leaves a cargo: what stands in its way, or what its best place there would lose."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from mga.compiling.records import Record
from mga.foundation.cargo import Cargo
from mga.model.delays import commitments_of
from mga.model.plan import Plan, Route
from mga.model.weighing import priced
from mga.model.wording import quantity, value_unit
from mga.tramp.book import Book, book_of, gene_of
from mga.tramp.checker import cost_if_feasible
from mga.tramp.instance import ship_for
from mga.tramp.labels import Labels, extended, finished, setting_out
from mga.tramp.obstacles import obstacle_to
from mga.tramp.problem import TrampProblem

# Where the book's costs are estimates, the checker measures the likeliest places for each cargo.
_MOST_MEASURED, _MOST_FOR_A_CARGO = 600, 40


class Reason(NamedTuple):
    kind: str  # fit, time, busy, rule, pay or gain
    words: str
    gain: float | None = None  # of its best place in the plan; negative if it does not pay


class _Place(NamedTuple):
    estimate: float  # of what the cargo adds to the tour's cost
    tour: int
    load: int  # how many of the tour's activities come before it
    discharge: int


def reasons_for_leaving(problem: TrampProblem, plan: Plan) -> dict[int, Reason]:
    """A reason for each cargo that no tour discharges, by the cargo's number."""
    twin = priced(problem)
    assert isinstance(twin, TrampProblem)
    return _reasons(twin, tuple(Route(*tour.route) for tour in plan.tours), value_unit(problem))


@lru_cache(maxsize=1)  # Each output of a result asks for them.
def _reasons(problem: TrampProblem, routes: tuple[Route, ...], unit: str) -> dict[int, Reason]:
    carried = {-activity for route in routes for activity in route.calls}
    reasons, placeable = {}, []
    stranded = {
        call: problem.fleet[number].name or f"the ship of tour {past.number}"
        for number, past in commitments_of(problem)
        for call in past.aboard * past.is_cut_short
    }
    for cargo in (cargo for cargo in problem.cargoes if cargo.number not in carried):
        if -cargo.number in stranded:
            words = f"it is stranded on {stranded[-cargo.number]}, which drops out"
            reasons[cargo.number] = Reason("stranded", words)
        elif obstacle := obstacle_to(problem, cargo):
            reasons[cargo.number] = Reason(obstacle.kind, obstacle.words)
        elif cargo.aboard or -cargo.number in carried:
            reasons[cargo.number] = Reason("rule", "it stays on board")
        else:
            placeable.append(cargo)
    if not placeable:
        return reasons
    routes += tuple(_idle_ships(problem, routes))
    costs = [cost_if_feasible(problem, route) if route.calls else 0.0 for route in routes]
    places = _places(problem, routes, costs, placeable)
    most = min(max(_MOST_MEASURED // len(placeable), 1), _MOST_FOR_A_CARGO)
    for cargo in placeable:
        likeliest = sorted(places[cargo.number])[:most]
        reasons[cargo.number] = _judged(problem, cargo, routes, costs, likeliest, unit)
    return reasons


def _idle_ships(problem: TrampProblem, routes: Sequence[Route]) -> Iterator[Route]:
    for number, vessel in enumerate(problem.fleet if len(routes) < problem.max_tours else ()):
        if sum(route.vessel_class == number for route in routes) < vessel.count:
            yield Route((), number)


def _places(
    problem: TrampProblem, routes: Sequence[Route], costs: list[float], cargoes: list[Cargo]
) -> dict[int, list[_Place]]:
    book, places = book_of(problem), defaultdict[int, list[_Place]](list)
    numbers = np.array([cargo.number for cargo in cargoes])
    for tour, route in enumerate(routes):
        ship = ship_for(book, route, range(len(book.ships)))
        if ship is not None and costs[tour] < math.inf:
            genes = list(map(gene_of, route.calls))
            for ended, *positions in _insertions(book, book.ships[ship], genes, numbers):
                for number, cost in zip(ended.tags.tolist(), ended.costs.tolist(), strict=True):
                    places[number].append(_Place(cost - costs[tour], tour, *positions))
    return places


def _insertions(
    book: Book, ship: Record, genes: list[int], numbers: Any
) -> Iterator[tuple[Labels, int, int]]:
    """For each pair of positions, the tour with each of these cargoes that could go there."""
    before = setting_out(book, ship)
    for load in range(len(genes) + 1):
        if load >= ship.made and len(before.tags):
            each = before.taking(np.zeros(len(numbers), int))._replace(tags=numbers)
            laden = extended(book, ship, each, 2 * numbers - 1)
            for discharge in range(load, len(genes) + 1):
                if not len(laden.tags):
                    break
                after = extended(book, ship, laden, 2 * laden.tags)
                for gene in genes[discharge:]:
                    after = extended(book, ship, after, gene) if len(after.tags) else after
                yield finished(book, ship, after), load, discharge
                laden = (
                    extended(book, ship, laden, genes[discharge]) if genes[discharge:] else laden
                )
        before = extended(book, ship, before, genes[load]) if genes[load:] else before


def _judged(
    problem: TrampProblem,
    cargo: Cargo,
    routes: Sequence[Route],
    costs: list[float],
    places: list[_Place],
    unit: str,
) -> Reason:
    if not places and (obstacle := obstacle_to(problem, cargo, detours=False)):
        return Reason(obstacle.kind, obstacle.words)
    if not places:
        return Reason("busy", "no ship can reach it in time, with room, beside its other cargo")
    least, ship = math.inf, ""
    for estimate, tour, load, discharge in places:
        if estimate < least - 1e-9 * abs(estimate):
            calls, number = routes[tour]
            laden = (cargo.number, *calls[load:discharge], -cargo.number)
            route = Route((*calls[:load], *laden, *calls[discharge:]), number)
            if (added := cost_if_feasible(problem, route) - costs[tour]) < least:
                least, ship = added, problem.fleet[number].name or f"tour {tour + 1}"
    if least == math.inf:
        return Reason("rule", "it breaks a limit or a rule in each place that was tried")
    gain = cargo.freight * (problem.objective == "profit") + (cargo.spot_cost or 0) - least
    amount = quantity(abs(gain), unit)
    if problem.is_required(cargo):
        return Reason("gain", f"it could go on {ship}", gain)
    if gain > 0:
        return Reason("gain", f"it could go on {ship}, and gain {amount}", gain)
    return Reason("pay", f"it does not pay: at best, on {ship}, it would lose {amount}", gain)
