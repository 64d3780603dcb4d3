"""The encoding, the mutation and the crossover for tramp ships."""

import math
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from mga.plugin import (
    ACTIVITIES,
    Book,
    Genome,
    Ints,
    Run,
    cargo_of_gene,
    encoding,
    inlined,
    kernel,
    operator,
    pair_up,
    random_below,
    tour_bounds,
    wide,
)
from mga_plugins.tramp.genomes import (
    clear,
    copy_tour,
    idlest_tour,
    may_sail,
    read_genome,
    wait_all,
    write_genome,
)
from mga_plugins.tramp.rounds import Ruin, keep_round, new_ruin, recreate, try_round
from mga_plugins.tramp.rows import NOWHERE, Rows, close_gaps, save, ship_of

Rounds = Annotated[int, Field(ge=0)]

_MOST_EXCHANGED = 8  # tours


@encoding(ACTIVITIES, state=new_ruin)
@kernel
def activities(genome: Genome, run: Run, state: Ruin) -> None:
    """For tramps: a gene for each load and discharge. Each cargo is put where it is cheapest."""
    clear(state, run)
    wait_all(state.rows)
    recreate(state, run.rng, math.inf, 1 / (1 - run.rng.random()))
    write_genome(state.rows, genome)


@operator("reinsert-cargoes", encodings=[ACTIVITIES], state=new_ruin)
@kernel
def reinsert_cargoes(genome: Genome, run: Run, state: Ruin, rounds: Rounds = 20) -> None:
    """Take related cargoes off their ships and put them back, whatever that costs.

    Then so many more `rounds` of the same follow nearby, each of which is kept only if it gains.
    """
    gene = 1 + random_below(run.rng, len(genome.ports))
    read_genome(state, run, genome)
    try_round(state, run.rng, gene, math.inf)
    _improve_around(state, run, gene, rounds)
    write_genome(state.rows, genome)


@inlined
def _improve_around(ruin: Ruin, run: Run, gene: int, rounds: int) -> None:
    nearest = ruin.nearest[gene]
    for _ in range(rounds):
        try_round(ruin, run.rng, wide(nearest[random_below(run.rng, len(nearest))]), 0.0)


class Exchange(NamedTuple):
    ruin: Ruin
    theirs: Ints  # by cargo: its tour in the other parent, or NOWHERE if that leaves it
    followers: Ints  # by gene: the next in its tour of the other parent, or 0


def _new_exchange(run: Run, book: Book) -> Exchange:
    return Exchange(new_ruin(run, book), *np.zeros((2, len(book.activities)), np.int32))


@operator("exchange-tours", encodings=[ACTIVITIES], state=_new_exchange)
@kernel
def exchange_tours(
    genome: Genome, other: Genome, run: Run, state: Exchange, rounds: Rounds = 20
) -> None:
    """Take some ships' tours from the other parent, and reinsert the cargoes that lose their ship.

    The first is a tour in which the parents differ. Each next one carries a cargo that has lost its
    ship, so that the changes fit together. So many `rounds` of ruin and recreate follow nearby.
    """
    ruin, rows, rng = state.ruin, state.ruin.rows, run.rng
    read_genome(ruin, run, genome)
    _note_tours(state, other)
    gene = _differing_gene(state, run, other)
    cargo, was_left = cargo_of_gene(gene), wide(ruin.state.count)
    for _ in range(1 + random_below(rng, _MOST_EXCHANGED) if gene else 0):
        _take_tour(state, other, wide(state.theirs[cargo]))
        wait_all(rows)
        cargo, choices = NOWHERE, 0
        for index in range(rows.totals.waiting):
            if state.theirs[rows.waiting[index]] != NOWHERE:
                choices += 1
                cargo = wide(rows.waiting[index]) if rng.random() * choices < 1 else cargo
        if cargo == NOWHERE:
            break
    if gene:
        recreate(ruin, rng, math.inf, 1.0)
        keep_round(ruin, was_left)
        _improve_around(ruin, run, gene, rounds)
    write_genome(rows, genome)


@inlined
def _note_tours(state: Exchange, other: Genome) -> None:
    book = state.ruin.rows.book
    pair_up(book, other)
    for tour in range(len(other.ends)):
        (start, end), sails = tour_bounds(other, tour), other.classes[tour] < len(book.ships)
        for place in range(start, end):
            gene = wide(other.ports[place])
            state.followers[gene] = other.ports[place + 1] if place + 1 < end else 0
            if gene % 2 == 0:
                state.theirs[cargo_of_gene(gene)] = tour if sails else NOWHERE


@inlined
def _differing_gene(state: Exchange, run: Run, other: Genome) -> int:
    """A random gene that the other parent has on another ship or before another gene, or 0."""
    rows, chosen, choices = state.ruin.rows, 0, 0
    for tour in range(len(rows.tours)):
        for place in range(1, rows.tours[tour].count + 1):
            gene = wide(rows.stops[tour, place].gene)
            theirs = state.theirs[cargo_of_gene(gene)]
            if theirs == NOWHERE:
                continue
            is_same = state.followers[gene] == wide(rows.stops[tour, place + 1].gene)
            if not (is_same and other.classes[theirs] == rows.tours[tour].ship):
                choices += 1
                chosen = gene if run.rng.random() * choices < 1 else chosen
    return chosen


@kernel
def _take_tour(state: Exchange, other: Genome, index: int) -> None:
    """It replaces the tour of its ship that loses the most to it, or else the shortest."""
    rows, (start, end) = state.ruin.rows, tour_bounds(other, index)
    ship = wide(other.classes[index])
    taker, most_lost = idlest_tour(rows, ship), 0
    for place in range(start, end):
        donor = wide(rows.tour_of[cargo_of_gene(wide(other.ports[place]))])
        if donor != NOWHERE:
            lost = _give_up(rows, donor, state.theirs, index)
            if lost > most_lost and rows.tours[donor].ship == ship:
                taker, most_lost = donor, lost
    if may_sail(rows, taker):
        copy_tour(rows, taker, other, index)


@inlined
def _give_up(rows: Rows, tour: int, theirs: Ints, index: int) -> int:
    """Take off a tour the cargoes of the other parent's tour `index`. Return how many stops go."""
    count, rows.totals.waiting = rows.tours[tour].count, 0
    save(rows, tour)
    for place in range(ship_of(rows, tour).made + 1, count + 1):
        cargo = cargo_of_gene(wide(rows.stops[tour, place].gene))
        if theirs[cargo] == index:
            rows.tour_of[cargo] = NOWHERE
    close_gaps(rows, tour)
    return wide(count - rows.tours[tour].count)
