"""The Pareto archive: feasible genomes that are non-dominated in total length and longest tour.

`archiving` wraps the part in the slot `evaluate` and offers each genome to the archive. So any
algorithm fills it, and a run with one objective has no overhead.
"""

import math
from typing import NamedTuple

import numpy as np

from mga.compiling import inlined, kernel
from mga.compiling.memory import copy_array
from mga.compiling.records import Ints, Record, new_record, record_type, wide
from mga.kernel.fitness import clearly_less, total_excess
from mga.kernel.genome import Genome, genome_in, new_population, tour_bounds, tour_count
from mga.kernel.instance import Instance
from mga.kernel.run import Run
from mga.kernel.steps import apply
from mga.model.problem import Floats

MOST_PLANS = 100
_FILLED = record_type(rows=int)


class Archive(NamedTuple):
    """The members, sorted by rising total length and therefore by falling longest tour."""

    rows: Ints
    totals: Floats
    longests: Floats
    filled: Record


def new_archive(instance: Instance, most: int = MOST_PLANS) -> Archive:
    room = most + 1  # a spare row holds a new member until another is removed
    rows = new_population(instance, room)
    return Archive(rows, np.zeros(room), np.zeros(room), new_record(_FILLED))


@kernel
def longest_tour(instance: Instance, genome: Genome) -> float:
    longest = 0.0
    for tour in range(tour_count(genome)):
        start, end = tour_bounds(genome, tour)
        vessel = instance.classes[genome.classes[tour]]
        if start < end and not vessel.ashore:
            length, last = 0.0, vessel.start
            for place in range(start, end):
                length += instance.distances[last, genome.ports[place]]
                last = wide(genome.ports[place])
            longest = max(longest, length + instance.distances[last, vessel.end])
    return longest


@inlined
def total_and_longest(instance: Instance, genome: Genome) -> tuple[float, float]:
    """Both objectives of an evaluated genome. Each includes the prizes of the ports left out."""
    score, longest = genome.score, longest_tour(instance, genome)
    forgone = score.value - (longest if instance.rules.longest else score.total)
    return score.total + forgone, longest + forgone


@kernel
def second_objective(run: Run, row: Ints) -> float:
    total, longest = total_and_longest(run.instance, genome_in(run.instance, row))
    return total if run.instance.rules.longest else longest


@kernel
def archiving(genome: Genome, run: Run, state: Archive, inner: int) -> None:
    apply(run, inner, genome, genome)
    if total_excess(genome.score) == 0:
        total, longest = total_and_longest(run.instance, genome)
        offer(state, genome.cells, total, longest)


@kernel
def offer(archive: Archive, row: Ints, total: float, longest: float) -> None:
    """Add a genome unless a member is as good in both objectives, and drop those it dominates."""
    totals, longests, size = archive.totals, archive.longests, archive.filled.rows
    for index in range(size):
        if not (clearly_less(total, totals[index]) or clearly_less(longest, longests[index])):
            return
    for index in range(size - 1, -1, -1):
        if not (clearly_less(totals[index], total) or clearly_less(longests[index], longest)):
            _remove(archive, index)
    place = archive.filled.rows
    while place and totals[place - 1] > total:
        _move(archive, place - 1, place)
        place -= 1
    copy_array(row, archive.rows[place])
    totals[place], longests[place] = total, longest
    archive.filled.rows += 1
    if archive.filled.rows == len(totals):
        _remove(archive, _least_contributor(archive))


@inlined
def _least_contributor(archive: Archive) -> int:
    """The index of the member that adds least hypervolume. The two extremes are never chosen."""
    totals, longests = archive.totals, archive.longests
    least, chosen = math.inf, 1
    for index in range(1, len(totals) - 1):
        area = (totals[index + 1] - totals[index]) * (longests[index - 1] - longests[index])
        if area < least:
            least, chosen = area, index
    return chosen


@kernel
def _remove(archive: Archive, index: int) -> None:
    archive.filled.rows -= 1
    for place in range(index, archive.filled.rows):
        _move(archive, place + 1, place)


@kernel
def _move(archive: Archive, source: int, target: int) -> None:
    copy_array(archive.rows[source], archive.rows[target])
    archive.totals[target] = archive.totals[source]
    archive.longests[target] = archive.longests[source]
