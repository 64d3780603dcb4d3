"""Calls the moves that a scenario names, checks what a plugin's has done, and counts their uses."""

from typing import NamedTuple

from mga.compiling import inlined, kernel
from mga.compiling.records import Ints, Record, Records, record_type, wide
from mga.compiling.ticks import ticks
from mga.kernel.calls import call_part
from mga.kernel.run import END_OF_RECIPE, Run
from mga.liner.search.network import Network

COUNTS = record_type(uses=int, improvements=int, ticks=int)
WATCH = record_type(began=int)


class Moves(NamedTuple):
    recipes: Ints  # rows of slots
    counts: Records  # by slot. The time includes that of valuing the change.
    watch: Record


@kernel
def follow(run: Run, moves: Moves, network: Network, recipe: int) -> None:
    """Make the moves of a recipe, one after another."""
    moves.watch.began = ticks()
    for step in range(moves.recipes.shape[1]):
        slot = wide(moves.recipes[recipe, step])
        if slot == END_OF_RECIPE:
            return
        if run.parts[slot].address:
            call_part(run, slot, 0, 0, 0, 0)
        if run.parts[slot].guarded:
            run.status.active = slot  # so that an error names this move
            _check(network)
            run.status.active = -1


@kernel
def _check(network: Network) -> None:
    ports = len(network.distances)
    for number in range(len(network.services)):
        service = network.services[number]
        if not 0 <= service.calls < network.stops.shape[1]:
            raise ValueError("it left a service whose calls do not fit its row of `stops`")
        if not (
            0 <= service.vessel < len(network.spare)
            and 0 <= service.frequency < len(network.intervals)
        ):
            raise ValueError("it left a service with a class or a frequency that does not exist")
        for place in range(service.calls):
            if not 0 <= network.stops[number, place] < ports:
                raise ValueError("it left a call at a port that does not exist")
    if not -1 <= network.requests.reload < ports:
        raise ValueError("it asked to reload a port that does not exist")


@inlined
def count_use(moves: Moves, recipe: int, is_better: bool) -> None:
    """Count a use of each move of the recipe that was followed last. They share its time."""
    steps = 0
    while moves.recipes[recipe, steps] != END_OF_RECIPE:
        steps += 1
    for step in range(steps):
        counts = moves.counts[moves.recipes[recipe, step]]
        counts.uses, counts.improvements = counts.uses + 1, counts.improvements + is_better
        counts.ticks += (ticks() - moves.watch.began) // steps
