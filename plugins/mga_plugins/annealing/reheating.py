"""Improving a plan by heating and cooling one region after another.

While that pays, regions are small and each keeps its best tours. Once it stops paying, they grow
and may come out a little longer, so that the plan wanders. The best plan so far takes over each
district in which the wandering one gains.
"""

import math
from typing import NamedTuple

from mga.plugin import (
    Genome,
    Ints,
    Record,
    Run,
    best_so_far,
    budget_spent,
    clearly_less,
    copy_genome,
    evaluate,
    inlined,
    kernel,
    member,
    new_population,
    new_record,
    random_below,
    record_type,
    total_excess,
    welcome,
)
from mga_plugins.annealing.cooling import Cooling, cool_further, take_up_region
from mga_plugins.annealing.grafting import Districts, graft, new_districts
from mga_plugins.annealing.regions import Sorting, move_region_last, new_sorting

REGION_SIZES = 50, 150  # calls
_REHEATING = 0.5, 0.75  # the share of a whole annealing run that a region goes through again
_ROUNDS_TO_A_CALL = 400
# Of a region's calls and its rounds to each: for each fruitless sweep but the first, and at most.
_GROWTH, _MOST_GROWTH = 0.3, 3.0
_LEEWAY = 0.5  # the mean, in typical legs
_SETTING = 0.7  # how far a region has cooled when its tours begin to set

_STATE = record_type(
    rounds=int,  # that this region gets
    reheated=float,
    leeway=float,  # by how much the region may come out longer than its best
    record=float,  # the value of the best plan when it began
    fruitless=float,  # the calls of recent regions that did not better it, in sweeps of the plan
)


class Reheating(NamedTuple):
    sorting: Sorting
    districts: Districts
    spares: Ints  # two genomes
    state: Record


def new_reheating(run: Run) -> Reheating:
    instance = run.instance
    sorting, districts = new_sorting(instance), new_districts(instance, run)
    return Reheating(sorting, districts, new_population(instance, 2), new_record(_STATE))


@inlined
def cool_by_regions(reheating: Reheating, cooling: Cooling, run: Run, genome: Genome) -> None:
    """One step."""
    state, progress = reheating.state, cooling.progress
    if progress.rounds >= state.rounds or not progress.has_begun:
        _add_up_gains(reheating, run, genome)
        _next_region(reheating, cooling, run, genome)
    cooled = 1 - state.reheated * (1 - progress.rounds / state.rounds)
    if cooled > _SETTING:
        progress.to_beat, state.leeway = progress.to_beat + state.leeway, 0.0
    if progress.has_begun:
        cool_further(cooling, run, genome, cooled)


@kernel
def _add_up_gains(reheating: Reheating, run: Run, genome: Genome) -> None:
    """Those of another island, which has been at work on other regions, and then our own."""
    guest, spare = member(run, reheating.spares, 0), member(run, reheating.spares, 1)
    if welcome(run, guest) and total_excess(guest.score) == 0:
        copy_genome(genome, spare)
        graft(reheating.districts, spare, guest, genome)
    copy_genome(best_so_far(run), spare)
    graft(reheating.districts, best_so_far(run), genome, spare)
    evaluate(run, spare)


@inlined
def _next_region(reheating: Reheating, cooling: Cooling, run: Run, genome: Genome) -> None:
    state, rng, ports = reheating.state, run.rng, run.instance.rules.ports_of_call
    if clearly_less(best_so_far(run).score.value, state.record):
        state.fruitless /= 2
    state.record = best_so_far(run).score.value
    stale = max(state.fruitless - 1, 0.0)
    growth = min(1 + _GROWTH * stale, _MOST_GROWTH, ports / REGION_SIZES[1])
    centre, size = 1 + random_below(rng, ports), int(growth * rng.uniform(*REGION_SIZES))
    take_up_region(cooling, run, genome, move_region_last(reheating.sorting, genome, centre, size))
    state.rounds = int(growth * _ROUNDS_TO_A_CALL) * max(cooling.ruin.rows.totals.calls, 1)
    state.reheated = rng.uniform(*_REHEATING)
    leeway = _LEEWAY * min(stale, 1.0) * (1 - budget_spent(run))
    state.leeway = -leeway * cooling.progress.typical_leg * math.log(1 - rng.random())
    state.fruitless += size / ports
