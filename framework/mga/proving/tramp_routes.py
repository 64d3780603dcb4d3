"""Proves a tramp's plan the best: list each ship's routes, and choose among them.

The listing uses the book's optimistic tables, so it misses no route and overprices none. Where
those are only estimates, the checker measures each route that could still be in a better plan.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from mga.checking.choices import SPEEDS, WAYS, unvaried_choices
from mga.compiling.records import Record
from mga.foundation.limits import Floats
from mga.model.plan import Plan, Route
from mga.proving.budget import Budget, GivenUp
from mga.proving.tramp_packing import Packing
from mga.rules.canal_fees import MOST_COMBINATIONS
from mga.tramp.book import Book, activity_of, book_of
from mga.tramp.checker import check, cost_if_feasible
from mga.tramp.instance import judged_rules
from mga.tramp.labels import Labels, extended, finished, setting_out
from mga.tramp.problem import TrampProblem

MOST_CARGOES = 60  # A set of cargoes is the bits of one integer.
# These two limit the memory of one step: all pairs of a partial route and a gene, and those tried.
_MOST_PAIRS, _MOST_EXTENSIONS = 6_000_000, 700_000
# These are in the units of `Budget`.
_WORK_OF_LISTING, _WORK_OF_MEASURING = 2.5e6, 20e6
_WORK_OF_A_ROUTE, _WORK_OF_CHOOSING_A_SPEED = 500, 2500


class Routes(NamedTuple):
    """Some routes of one ship, all with the same number of activities."""

    ship: int
    genes: Any
    sets: Any  # of the cargoes that each carries
    costs: Floats


def not_varied(problem: TrampProblem) -> Iterator[str]:
    yield from unvaried_choices(problem, [rule.name for rule in judged_rules(problem)])
    terms = book_of(problem).terms
    if terms.has_calendar and any(one.speeds.min < one.speeds.max for one in problem.fleet):
        yield f"{SPEEDS} were tried only on a grid, since ports open more than once"
    if terms.has_ways and book_of(problem).ships["min_length"].any():
        yield f"{WAYS} were not varied to reach a minimum length"
    most_ways = max(len(ways or "1") for ways in problem.ways.flat) if terms.has_ways else 1  # type: ignore[union-attr]
    if most_ways ** (2 * len(problem.cargoes) + 1) > MOST_COMBINATIONS:
        yield f"{WAYS} were not varied beyond {MOST_COMBINATIONS} combinations for a tour"


def best_plan(
    problem: TrampProblem, known: Plan | None, budget: Budget
) -> tuple[Plan | None, bool]:
    """Return the best plan, or None if there is none, and whether that is proved."""
    with suppress(GivenUp):
        routes = _best_routes(problem, known.loss if known else math.inf, budget)
        plan = None if routes is None else check(problem, routes)
        # Only rounding could make the checker, or the plan that is known, disagree.
        if (
            plan
            and plan.feasible
            and not (known and plan.loss > known.loss + 1e-7 * abs(plan.loss))
        ):
            return plan, True
        if not (plan or known):
            return None, True
    return known, False


def _best_routes(problem: TrampProblem, to_beat: float, budget: Budget) -> list[Route] | None:
    book, listing = book_of(problem), budget.for_work(_WORK_OF_LISTING)
    is_exact = not (book.terms.is_estimate or judged_rules(problem))
    listed = [one for ship in book.ships for one in _routes_of(book, ship, is_exact, listing)]
    sizes = [len(one.sets) for one in listed]
    batches, firsts = np.repeat(np.arange(len(listed)), sizes), np.cumsum([0, *sizes])
    ships = np.array([one.ship for one in listed], int)[batches]
    sets = np.concatenate([np.zeros(0, np.int64), *(one.sets for one in listed)])
    costs = np.concatenate([np.zeros(0), *(one.costs for one in listed)])

    def route(index: int) -> Route:
        genes = listed[batches[index]].genes[index - firsts[batches[index]]]
        return Route(tuple(map(activity_of, genes.tolist())), int(book.ships[ships[index]].pool))

    # A column is a ship with a set of cargoes, and has the cost of their cheapest route.
    order = np.lexsort((costs, sets, ships))
    is_first = _differs(ships[order], sets[order])
    cheapest, columns = order[is_first], np.cumsum(is_first) - 1
    packing = Packing(book, problem.max_tours, ships[cheapest], sets[cheapest], budget)
    leeway = packing.leeway(costs[cheapest], to_beat)
    prices = np.where(leeway >= 0, costs[cheapest], math.inf)
    if not is_exact:
        ceilings, prices = costs[cheapest] + leeway, np.full(len(cheapest), math.inf)
        hopeful = costs[order] <= ceilings[columns]
        work = _WORK_OF_A_ROUTE + _WORK_OF_CHOOSING_A_SPEED * problem.chooses_speeds
        if work * len(np.unique(columns[hopeful])) > _WORK_OF_MEASURING:
            raise GivenUp
        measuring = budget.for_work(_WORK_OF_MEASURING)
        for index, column in zip(order[hopeful].tolist(), columns[hopeful].tolist(), strict=True):
            if costs[index] < prices[column] * (1 - 1e-12):
                measuring.spend(work)
                if (cost := cost_if_feasible(problem, route(index))) < prices[column]:
                    prices[column], cheapest[column] = cost, index
    chosen = packing.best(prices)
    return None if chosen is None else [route(index) for index in cheapest[chosen]]


def _differs(*keys: Any) -> Any:
    """For sorted rows, whether each differs in some key from the one before."""
    differs = np.ones(len(keys[0]), bool)
    differs[1:] = np.any([key[1:] != key[:-1] for key in keys], axis=0)
    return differs


def _routes_of(book: Book, ship: Record, is_exact: bool, budget: Budget) -> Iterator[Routes]:
    """Extend all partial routes by one activity at a time, and yield those that leave it empty."""
    genes = 1 + np.flatnonzero(book.handling["cost"][1:, ship.number] < math.inf)
    bits, is_load = np.int64(1) << (genes - 1) // 2, genes % 2 == 1
    closes = book.activities["closes"][genes] + 1e-6
    at_the_start = np.bitwise_or.reduce(bits[book.cargoes["is_aboard"][(genes - 1) // 2]])
    labels, paths = setting_out(book, ship), np.zeros((1, 0), np.int8)
    taken = aboard = np.array([at_the_start], np.int64)
    while len(paths):
        budget.spend(100 + len(paths) * len(genes) / 50)
        if len(paths) * len(genes) > _MOST_PAIRS:
            raise GivenUp
        is_due = np.where(is_load, taken[:, None] & bits == 0, aboard[:, None] & bits != 0)
        is_open = labels.clocks[:, None] <= closes
        is_doomed = (is_due & ~is_open & ~is_load).any(axis=1)
        if (depth := paths.shape[1]) < ship.made:
            is_due &= genes == book.made[ship.number, depth]
        parents, steps = np.nonzero(is_due & is_open & ~is_doomed[:, None])
        budget.spend(len(parents) / 10)
        if len(parents) > _MOST_EXTENSIONS:
            raise GivenUp
        each = labels.taking(parents)._replace(tags=np.arange(len(parents)))
        labels = extended(book, ship, each, genes[steps])
        parents, steps = parents[labels.tags], steps[labels.tags]
        budget.spend(len(parents) / 2)
        taken, aboard = taken[parents] | bits[steps], aboard[parents] ^ bits[steps]
        kept = _undominated(labels, taken, aboard) if is_exact else np.arange(len(parents))
        labels = labels.taking(kept)._replace(tags=np.arange(len(kept)))
        paths = np.column_stack([paths[parents[kept]], genes[steps[kept]].astype(np.int8)])
        taken, aboard = taken[kept], aboard[kept]
        ended = finished(book, ship, labels.taking(aboard == 0))
        yield Routes(int(ship.number), paths[ended.tags], taken[ended.tags], ended.costs)


def _undominated(labels: Labels, taken: Any, aboard: Any) -> Any:
    """Of routes with the same cargoes and port, those that no other beats in both time and cost."""
    order = np.lexsort((labels.costs, labels.clocks, labels.ports, aboard, taken))
    groups = np.cumsum(_differs(labels.ports[order], aboard[order], taken[order]))
    # Each group is moved below all earlier ones, so that one running minimum serves them all.
    ranks = np.unique(labels.costs[order], return_inverse=True)[1] - groups * len(order)
    is_cheapest = np.ones(len(order), bool)
    is_cheapest[1:] = ranks[1:] < np.minimum.accumulate(ranks)[:-1]
    return order[is_cheapest]
