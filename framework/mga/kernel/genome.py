"""The genome: one layout for every encoding, so that operators share one signature."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mga.compiling import inlined
from mga.compiling.memory import add_record_attribute, array_at, compiled_as, copy_array, part_of
from mga.compiling.records import Ints, Record, record_type, wide
from mga.kernel.instance import EXCESSES, RULE_KINDS, Instance
from mga.model.plan import Route
from mga.model.problem import Floats

SCORE = record_type(
    value=float,  # the objective, without penalties
    total=float,  # the total length
    shortest=float,  # the length of the shortest tour
    vessels=int,
    excess=(float, EXCESSES),  # all zero in a feasible plan
    bill=float,  # the cost in money, which breaks ties under other objectives
    breach=float,  # the sum of `breaches`
    breaches=(float, RULE_KINDS),  # the weighted breach of each rule that judges whole tours
)
_SCORE_CELLS = SCORE.itemsize // 4
_GENE = np.dtype(np.float64)
_LINE = 16  # cells of a cache line. Rows that start on one are copied and compared faster.


class Genome(NamedTuple):
    """A plan, as views of one flat array that operators change in place.

    `ports` holds every port but the hub, once, tour after tour. Tour t ends before `ends[t]`, and
    the entries after the last tour repeat its end. `classes[t]` is the vessel class of tour t, and
    `classes` as a whole is a permutation of the fleet. `cells` is the underlying array.

    With optional calls, several hubs, open ends or trips, there is also a dummy tour, whose class
    has `ashore` set. It holds the unassigned ports and the unused copies of hubs.
    """

    ports: Ints
    ends: Ints
    classes: Ints
    cells: Ints

    @property
    def score(self) -> Record:
        """The score from the last evaluation."""
        return np.frombuffer(self.cells, SCORE, count=1)[0]


add_record_attribute(Genome, "score", "cells", SCORE)


@inlined
def genome_size(instance: Instance) -> int:
    rules = instance.rules
    size: int = _SCORE_CELLS + rules.calls + 2 * (rules.tours + rules.own_genes)
    return size + -size % _LINE


@inlined
def genome_in(instance: Instance, row: Ints) -> Genome:
    ends = _SCORE_CELLS + instance.rules.calls
    classes = ends + instance.rules.tours
    return Genome(
        part_of(row, _SCORE_CELLS, ends),
        part_of(row, ends, classes),
        part_of(row, classes, classes + instance.rules.tours),
        part_of(row, 0, len(row)),
    )


def _genes_in_place(instance: Instance, genome: Genome) -> Any:
    count = instance.rules.own_genes
    return array_at(
        np.intp(genome.cells.ctypes.data) + genome.cells.nbytes - 8 * count, count, _GENE
    )


@compiled_as(_genes_in_place)
def genes_of(instance: Instance, genome: Genome) -> Floats:
    """The encoding's own genes, stored at the end of the genome's row. Most encodings have none."""
    return genome.cells[len(genome.cells) - 2 * instance.rules.own_genes :].view(np.float64)


def new_population(instance: Instance, size: int) -> Ints:
    """Allocate rows for `size` genomes. Each starts as one tour through all ports in order."""
    cells = np.zeros(size * genome_size(instance) + _LINE, np.int32)
    population = cells[-cells.ctypes.data // 4 % _LINE :][: len(cells) - _LINE].reshape(size, -1)
    first = genome_in(instance, population[0])
    first.ports[:] = np.arange(1, instance.rules.calls + 1)
    first.ends[:] = instance.rules.calls
    first.classes[:] = np.repeat(np.arange(len(instance.classes)), instance.classes["count"])
    population[1:] = population[0]
    return population


@inlined
def tour_count(genome: Genome) -> int:
    count = 1
    while genome.ends[count - 1] < len(genome.ports):
        count += 1
    return count


@inlined
def tour_bounds(genome: Genome, tour: int) -> tuple[int, int]:
    """Return the `start` and `end` for which the tour is `genome.ports[start:end]`."""
    return (wide(genome.ends[tour - 1]) if tour else 0), wide(genome.ends[tour])


@inlined
def copy_genome(source: Genome, target: Genome) -> None:
    copy_array(source.cells, target.cells)


@inlined
def same_plan(one: Genome, other: Genome) -> bool:
    # Stopping at the first difference would cost a branch that no processor can predict.
    ours = part_of(one.cells, _SCORE_CELLS, len(one.cells))
    theirs = part_of(other.cells, _SCORE_CELLS, len(other.cells))
    differences = np.int32(0)
    for index in range(len(ours)):
        differences = np.int32(differences | (ours[index] ^ theirs[index]))
    return bool(differences == 0)


def routes_of(instance: Instance, genome: Genome) -> list[Route]:
    places, routes = instance.places[genome.ports].tolist(), []
    bounds = pairwise([0, *genome.ends.tolist()])
    for (start, end), number in zip(bounds, genome.classes.tolist(), strict=True):
        if start < end and not (vessel := instance.classes[number]).ashore:
            calls = places[start:end]
            if instance.rules.hubs > 1:
                calls = [instance.places[vessel.start], *calls, instance.places[vessel.end]]
            elif vessel.is_open:
                calls.append(instance.places[vessel.end])
            routes.append(Route(tuple(int(port) for port in calls if port >= 0), int(vessel.pool)))
    return routes


def write_routes(instance: Instance, genome: Genome, routes: Iterable[Route]) -> None:
    """Write routes into a genome, repairing any that do not fit the problem.

    Repeated calls are dropped. A route for which no vessel is left is appended to the previous
    tour, and required ports that no route has are appended to the last.
    """
    genes: dict[int, list[int]] = {}
    for gene, place in enumerate(instance.places.tolist()[1:], 1):
        genes.setdefault(place, []).append(gene)
    classes = instance.classes
    idle = [number for number in genome.classes.tolist() if not classes[number].ashore]
    tours: list[list[int]] = []
    sailing: list[int] = []
    for route in routes:
        calls, number = _calls_and_class(instance, route)
        ports = [genes[place].pop() for place in calls if genes.get(place)]
        if ports and idle:
            sailing.append(number if number in idle else idle[-1])
            idle.remove(sailing[-1])
            tours.append([])
        tours[-1:] = [tours[-1] + ports] if tours else []
    unassigned = [gene for left in genes.values() for gene in left]
    if missing := [gene for gene in unassigned if instance.prizes[gene] == math.inf]:
        sailing += [] if tours else [idle.pop()]
        tours[-1:] = [(tours[-1] if tours else []) + missing]
    if instance.rules.extended:
        tours.append([gene for gene in unassigned if instance.prizes[gene] < math.inf])
        sailing.append(len(classes) - 1)
    genome.ports[:] = [gene for tour in tours for gene in tour]
    genome.ends[:] = len(genome.ports)
    genome.ends[: len(tours)] = np.cumsum([len(tour) for tour in tours])
    genome.classes[:] = sailing + idle


def _calls_and_class(instance: Instance, route: Route) -> tuple[list[int], int]:
    """Return a route's calls without its end hubs, and the instance's class that suits those."""
    calls, classes, hubs = list(route.calls), instance.classes, instance.rules.hubs
    numbers = np.flatnonzero((classes["pool"] == route.vessel_class) & ~classes["ashore"]).tolist()
    end = calls[-1] if calls and calls[-1] < hubs else -1
    numbers.sort(key=lambda number: instance.places[classes["end"][number]] != end)
    if hubs > 1 and calls and calls[0] < hubs:
        numbers.sort(key=lambda number: instance.places[classes["start"][number]] != calls[0])
    pairs = pairwise([0, *calls])
    calls = [port for before, port in pairs if port >= hubs or before >= hubs]
    return calls[: -1 if calls and calls[-1] < hubs else None], int(numbers[0])
