"""Simulated annealing by ruin and recreate, on a plan that is kept as rows of stops."""

import math
from typing import NamedTuple

from mga.plugin import (
    Genome,
    Record,
    Run,
    best_so_far,
    budget_spent,
    inlined,
    kernel,
    new_record,
    operator,
    record_type,
    total_excess,
)
from mga_plugins.annealing.cooling import (
    Cooling,
    cool_further,
    hand_over_rates,
    new_cooling,
    take_up_plan,
)
from mga_plugins.annealing.reheating import (
    REGION_SIZES,
    Reheating,
    cool_by_regions,
    new_reheating,
    return_to_the_best,
)
from mga_plugins.annealing.suiting import PLAIN_RULES, TRIP_RULES, plain_suits, trip_suits

# Of two whole coolings each is better somewhere, and only one can be kept. Gains by regions add up.
_FRESH_SHARE = 0.2  # of the budget, in which coolings start from new plans
# A slow cooling makes way for regions too, since a second job can share only that work.
_FRESH_END = 0.4  # of the budget
_LEAST_ROUNDS_TO_A_PORT = 2500  # with fewer, there would be no time to go through the regions

_START = record_type(spent=float)  # of the budget, when this cooling began


class Annealing(NamedTuple):
    cooling: Cooling
    reheating: Reheating
    start: Record


def _new_annealing(run: Run) -> Annealing:
    return Annealing(new_cooling(run), new_reheating(run), new_record(_START))


@operator("plain-annealing", state=_new_annealing, rules=PLAIN_RULES, suits=plain_suits)
@kernel
def plain_annealing(genome: Genome, run: Run, state: Annealing, cooled: float) -> None:
    """Like `string-annealing` and several times faster, for vessels that make one trip each.

    The cooling goes on apart from the genome, which gets its best feasible plan. Later in a run,
    it takes the best plan so far instead, and heats and cools one region of that after another.
    """
    _step(state, run, genome, cooled)


@operator("trip-annealing", state=_new_annealing, rules=TRIP_RULES, suits=trip_suits)
@kernel
def trip_annealing(genome: Genome, run: Run, state: Annealing, cooled: float) -> None:
    """`plain-annealing` for vessels that make several trips, with cargo that may be ready late.

    It leaves any other rule of whole tours to the breeding that follows.
    """
    _step(state, run, genome, cooled)


@inlined
def _step(annealing: Annealing, run: Run, genome: Genome, cooled: float) -> None:
    cooling, progress = annealing.cooling, annealing.cooling.progress
    if cooled == 0:
        _begin(annealing, run, genome)
    if not progress.by_regions and progress.to_beat < math.inf and _has_regions(cooling, run):
        least_cooled = _least_cooled(annealing, run)
        cooled = max(cooled, least_cooled)
        if least_cooled == 1:
            _begin(annealing, run, genome)
    if progress.by_regions:
        cool_by_regions(annealing.reheating, cooling, run, genome)
    elif progress.has_begun:
        cool_further(cooling, run, genome, cooled)
    if run.status.adaptive:
        hand_over_rates(cooling, run)


@kernel
def _begin(annealing: Annealing, run: Run, genome: Genome) -> None:
    annealing.start.spent = budget_spent(run)
    if _has_regions(annealing.cooling, run) and annealing.start.spent > _FRESH_SHARE:
        return_to_the_best(annealing.cooling, run, genome)
    else:
        take_up_plan(annealing.cooling, run, genome)


@inlined
def _has_regions(cooling: Cooling, run: Run) -> bool:
    if cooling.ruin.rows.prizes is not None or cooling.ruin.rows.roster is not None:
        return False
    return bool(
        cooling.progress.typical_leg > 0
        and total_excess(best_so_far(run).score) == 0
        and run.instance.rules.ports_of_call > REGION_SIZES[1]
    )


@inlined
def _least_cooled(annealing: Annealing, run: Run) -> float:
    """How far a whole cooling must have come, if it is to make way for regions in time."""
    since, ports = annealing.start.spent, run.instance.rules.ports_of_call
    by_time = (budget_spent(run) - since) / max(_FRESH_END - since, 1e-9)
    by_rounds = annealing.cooling.progress.rounds / (_LEAST_ROUNDS_TO_A_PORT * ports)
    return float(min(by_time, by_rounds, 1.0))
