"""A tramp problem as the algorithms and the general operators see it: genes, tours and rules."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mga.compiling.records import new_record
from mga.extension.bound_rule import BoundRule
from mga.foundation.limits import Floats
from mga.kernel.genome import Genome, genome_in
from mga.kernel.instance import (
    CALL_COUNT,
    COUNT,
    EXCESSES,
    LENGTH,
    LOAD,
    NEEDS,
    RULES,
    TIME,
    VESSEL,
    Instance,
    nearest_ports,
)
from mga.model.plan import Route
from mga.rules import rules_of
from mga.tramp.book import Book, Log, activity_of, book_of, gene_of, with_own_buffers
from mga.tramp.fitness import pair_up
from mga.tramp.problem import TrampProblem


class LoggedState(NamedTuple):
    """What a rule's compiled code reads. The tour is in the log before the rule is called."""

    ports: Any
    classes: Any
    distances: Floats
    data: Any
    voyage: Log
    cargo: Any
    weight: float
    limit: float


def judged_rules(problem: TrampProblem) -> list[BoundRule]:
    """The rules that are called for each tour. Those on one port are in the book's tables."""
    return [rule for rule in rules_of(problem) if not rule.judges_a_port]


def build_instance(problem: TrampProblem) -> Instance:
    """The tables have a row for each gene. Gene 0 is no activity, and is next to every port."""
    book, genes = book_of(problem), 2 * len(problem.cargoes)
    ports = book.activities["port"]
    distances = problem.distances[np.ix_(ports, ports)]
    longest = float(problem.distances.max(where=np.isfinite(problem.distances), initial=1))
    np.minimum(distances, 2 * genes * longest, out=distances)
    distances[0] = distances[:, 0] = 0
    needs = np.zeros(genes + 1, NEEDS)
    needs["earliest"], needs["latest"] = book.activities["opens"], book.activities["closes"]
    needs["pickup"], needs["delivery"] = np.outer([1, -1], book.activities["change"]).clip(min=0)
    classes = np.zeros(len(book.ships) + 1, VESSEL)
    classes["number"], classes["count"], classes["ashore"][-1] = range(len(classes)), 1, True
    for key in ("count", "pool", "fixed_cost", "hourly_cost", "min_length", "max_length"):
        classes[key][:-1] = book.ships[key]
    classes["capacity"][:-1] = classes["trip_capacity"][:-1] = book.capacities[:, 0]
    flags = "directed", "one_way", "extended", "laden", "order_matters"
    rules = new_record(
        RULES,
        **dict.fromkeys(("calls", "max_calls", "ports_of_call"), genes),
        **dict.fromkeys(flags, True),
        tours=classes["count"].sum(),
        max_vessels=problem.max_tours,
        max_hours=math.inf,
        weights=_weights(problem, book),
        hubs=1,
        most_stops=genes + 3,
        by_cost=problem.counts_money,
        windows=problem.has_windows,
    )
    numbers = np.arange(genes + 1, dtype=np.int32)
    worth = np.repeat(book.cargoes["revenue"] + book.cargoes["spot_cost"], 2) / 2
    barred = np.zeros((len(classes), genes + 1), np.uint8)
    barred[:-1] = np.isinf(book.handling["cost"]).T
    return Instance(
        distances,
        *nearest_ports(_remoteness(book, distances), False, genes),
        needs,
        classes,
        rules,
        numbers,
        numbers.copy(),
        np.append(0, worth),
        barred,
        np.zeros((1, genes + 2), CALL_COUNT),
        np.full(len(judged_rules(problem)), rules.weights[COUNT] / 2),
        np.zeros(genes + 1),
    )


def _remoteness(book: Book, distances: Floats) -> Floats:
    """The distance between two activities, plus what could be sailed between their windows."""
    speed = 1 / _usual(book.engines["least_pace"])
    opens, closes = (book.activities[end] * speed for end in ("opens", "closes"))
    laden = distances[1::2, 2::2].diagonal()
    opens[2::2] = np.maximum(opens[2::2], opens[1::2] + laden)
    closes[1::2] = np.minimum(closes[1::2], closes[2::2] - laden)
    remoteness = distances.copy()
    for gene, row in enumerate(remoteness):
        row += np.maximum(opens - closes[gene], opens[gene] - closes).clip(min=0)
    return remoteness


def _weights(problem: TrampProblem, book: Book) -> Floats:
    """Weights that put each excess in the objective's unit, so that a penalty rate of 1 is mild."""
    origins, destinations = problem.cargo_ports.T
    laden = book.lengths[:, origins, destinations]
    hours = _usual(laden) * _usual(book.engines["least_pace"])
    cost = _usual(book.legs["cost"][:, origins, destinations])
    cost += hours * book.ships["hourly_cost"].max(initial=0)
    cost = 2 * cost + book.ships["fixed_cost"].max(initial=0)
    worth = book.cargoes["revenue"] + book.cargoes["spot_cost"]
    weights = np.empty(EXCESSES)
    weights[LENGTH] = cost / _usual(laden)
    weights[COUNT] = 2 * max(cost, _usual(worth))
    weights[LOAD], weights[TIME] = cost / _usual(problem.amounts[:, 0]), cost / hours
    return weights


def _usual(values: Floats) -> float:
    """The mean of the values that are positive and finite, or else 1."""
    kept = values[(values > 0) & np.isfinite(values)]
    return float(kept.mean()) if len(kept) else 1.0


def routes_of(problem: TrampProblem, instance: Instance, genome: Genome) -> list[Route]:
    book, genome = with_own_buffers(book_of(problem)), genome_in(instance, genome.cells.copy())
    pair_up(book, genome)
    activities, bounds = list(map(activity_of, genome.ports.tolist())), [0, *genome.ends.tolist()]
    return [
        Route(tuple(activities[start:end]), int(book.ships[ship].pool))
        for (start, end), ship in zip(pairwise(bounds), genome.classes.tolist(), strict=True)
        if start < end and ship < len(book.ships)
    ]


def write_routes(problem: TrampProblem, genome: Genome, routes: Iterable[Route]) -> None:
    """Repeated activities are dropped, and so is a route for which no ship is left."""
    book, left = book_of(problem), dict.fromkeys(range(1, len(genome.ports) + 1))
    idle = [ship for ship in genome.classes.tolist() if ship < len(book.ships)]
    tours, sailing = list[list[int]](), list[int]()
    for route in routes:
        genes = [gene for gene in dict.fromkeys(map(gene_of, route.calls)) if gene in left]
        if genes and (ship := ship_for(book, route, idle)) is not None:
            idle.remove(ship)
            sailing.append(ship)
            tours.append(genes)
            for gene in genes:
                del left[gene]
    tours.append(list(left))
    genome.ports[:] = [gene for tour in tours for gene in tour]
    genome.ends[:] = len(genome.ports)
    genome.ends[: len(tours)] = np.cumsum([len(tour) for tour in tours])
    genome.classes[:] = [*sailing, len(book.ships), *idle]


def ship_for(book: Book, route: Route, among: Iterable[int]) -> int | None:
    """Of these ships, the one of the route's class whose lock, if any, suits the route best."""
    genes = list(map(gene_of, route.calls))
    of_its_class = (ship for ship in among if book.ships[ship].pool == route.vessel_class)

    def misfit(ship: int) -> tuple[int, int]:
        # A ship without a lock comes after those of its class that have one.
        return int(np.isinf(book.handling["cost"][genes, ship]).sum()), -ship

    return min(dict.fromkeys(of_its_class), key=misfit, default=None)
