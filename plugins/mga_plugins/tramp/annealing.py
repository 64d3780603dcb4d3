"""Simulated annealing for tramp ships, with a first phase that does with ever fewer of them."""

import math
from typing import NamedTuple

from mga.plugin import (
    ACTIVITIES,
    Book,
    Genome,
    Problem,
    Reason,
    Record,
    Run,
    clearly_less,
    inlined,
    kernel,
    new_record,
    operator,
    random_below,
    record_type,
)
from mga_plugins.tramp.genomes import read_genome, write_genome
from mga_plugins.tramp.rounds import (
    Ruin,
    is_feasible,
    keep_round,
    new_ruin,
    remove_stops,
    try_round,
    value_of,
)
from mga_plugins.tramp.rows import NOWHERE, Rows, ship_of

_HOTTEST, _COLDEST = 1.5, 0.02  # temperatures, in typical legs
_SHORTEST_STEP, _LONGEST_STEP = 50, 1000  # rounds
_REMOVING_SHIPS = 0.5  # the share of a run that may go to that
_DEAR_SHIP = 10  # in typical legs: a fixed cost for which it is worth trying to spare the ship
_ROUNDS_TO_A_RATE = 25

_PROGRESS = record_type(
    typical_leg=float,
    removes_ships=bool,
    cooling_from=float,  # how far the run had come when it stopped removing ships
    to_beat=float,  # the value under which a feasible plan is written to the genome
    rounds=int,
)


class Annealing(NamedTuple):
    ruin: Ruin
    progress: Record


def _new_annealing(run: Run, book: Book) -> Annealing:
    return Annealing(new_ruin(run, book), new_record(_PROGRESS))


def _suits(problem: Problem) -> Reason | None:
    return Reason("cargoes go from port to port", 0) if "cargo-pairs" in problem.rules else None


@operator("cargo-annealing", encodings=[ACTIVITIES], state=_new_annealing, suits=_suits)
@kernel
def cargo_annealing(genome: Genome, run: Run, state: Annealing, cooled: float) -> None:
    """A step of simulated annealing for tramp ships, at the temperature that `cooled` gives.

    The annealing run goes on apart from the genome, which gets its best feasible plan. If ships
    have a high fixed cost and all cargo is required, the run first tries to do with fewer.
    """
    ruin, progress, rng, genes = state.ruin, state.progress, run.rng, len(genome.ports)
    if cooled == 0:
        _begin(state, run, genome)
    if progress.removes_ships and cooled > _REMOVING_SHIPS:
        progress.removes_ships, progress.cooling_from = False, min(cooled, 0.99)
        read_genome(ruin, run, genome)
    share = (cooled - progress.cooling_from) / (1 - progress.cooling_from)
    share = 0.0 if progress.removes_ships else share
    temperature = progress.typical_leg * _HOTTEST * (_COLDEST / _HOTTEST) ** share
    for _ in range(min(max(genes, _SHORTEST_STEP), _LONGEST_STEP)):
        if is_feasible(ruin):
            if clearly_less(value_of(ruin), progress.to_beat):
                progress.to_beat = value_of(ruin)
                write_genome(ruin.rows, genome)
            if progress.removes_ships:
                progress.removes_ships = _remove_a_ship(ruin, run)
        try_round(ruin, rng, 1 + random_below(rng, genes), temperature)
        progress.rounds += 1
        if progress.rounds % _ROUNDS_TO_A_RATE == 0:
            totals = ruin.rows.totals
            totals.rate = min(max(totals.rate * (1.1 if totals.breaking else 0.99), 1e-3), 1e9)
            if run.status.halt:
                break
    if progress.to_beat == math.inf:
        write_genome(ruin.rows, genome)


@inlined
def _begin(state: Annealing, run: Run, genome: Genome) -> None:
    rows, progress = state.ruin.rows, state.progress
    read_genome(state.ruin, run, genome)
    progress.typical_leg, progress.to_beat = _typical_leg(rows), math.inf
    progress.cooling_from, progress.removes_ships = 0.0, False
    for ship in range(len(rows.book.ships)):
        progress.removes_ships |= (
            rows.book.ships[ship].fixed_cost > _DEAR_SHIP * progress.typical_leg
        )
    for cargo in range(len(rows.book.cargoes)):
        progress.removes_ships &= rows.book.cargoes[cargo].spot_cost == math.inf


@inlined
def _typical_leg(rows: Rows) -> float:
    """The mean cost of a leg and its hours. Without tours, a share of the mean prize stands in."""
    cost, legs = 0.0, 0
    for tour in range(len(rows.tours)):
        record, ship = rows.tours[tour], ship_of(rows, tour)
        for place in range(record.count):
            cost, legs = cost + rows.stops[tour, place].leg, legs + 1
        cost += ship.hourly_cost * (record.ends - ship.free_from)
    if cost > 0:
        return cost / legs
    for cargo in range(len(rows.prizes)):
        cost += rows.prizes[cargo] * (rows.book.cargoes[cargo].spot_cost < math.inf)
    return 0.1 * cost / len(rows.prizes)


@inlined
def _remove_a_ship(ruin: Ruin, run: Run) -> bool:
    """Leave the cargoes of a ship that has few for its fixed cost. False if none can be spared."""
    rows, chosen, least = ruin.rows, NOWHERE, math.inf
    for tour in range(len(rows.tours)):
        ship, count = ship_of(rows, tour), rows.tours[tour].count
        if count and ship.fixed_cost and not (ship.made or rows.book.aboard[ship.number, 0]):
            use = count / ship.fixed_cost * (1 + run.rng.random())
            chosen, least = (tour, use) if use < least else (chosen, least)
    if chosen == NOWHERE or rows.totals.sailing < 2:
        rows.totals.most_sailing = run.instance.rules.max_vessels
        return False
    remove_stops(rows, chosen, 1, rows.tours[chosen].count + 1)
    keep_round(ruin, 0)
    rows.totals.most_sailing = rows.totals.sailing
    return True
