"""Simulated annealing by ruin and recreate, on a plan that is kept as rows of stops."""

from typing import Annotated, NamedTuple

from pydantic import Field

from mga.plugin import (
    Genome,
    Run,
    best_so_far,
    inlined,
    kernel,
    operator,
    total_excess,
    tour_count,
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
)
from mga_plugins.annealing.suiting import suits
from mga_plugins.encodings import PORT_RULES


class Annealing(NamedTuple):
    cooling: Cooling
    reheating: Reheating


def _new_annealing(run: Run) -> Annealing:
    return Annealing(new_cooling(run), new_reheating(run))


@operator("string-annealing", rules=PORT_RULES, state=_new_annealing, suits=suits)
@kernel
def string_annealing(
    genome: Genome,
    run: Run,
    state: Annealing,
    cooled: float,
    most_calls: Annotated[int, Field(ge=1)] = 10_000,
) -> None:
    """A step of simulated annealing by ruin and recreate, at the temperature that `cooled` gives.

    The annealing run goes on apart from the genome, which gets its best feasible plan. A plan is
    left as it is if its tours have more than `most_calls` on average, or if some call cannot be put
    within its window. Asked to refine a plan, it reheats and cools one region after another.
    """
    cooling, progress = state.cooling, state.cooling.progress
    if cooled == 0 and run.status.refines:
        progress.by_regions, progress.has_begun = True, False
    elif cooled == 0:
        take_up_plan(cooling, run, genome)
        is_long = run.instance.rules.ports_of_call > most_calls * tour_count(genome)
        if is_long or not progress.has_begun:
            run.status.cooled = 1.0
            return
    if progress.by_regions:
        cool_by_regions(state.reheating, cooling, run, genome)
    elif progress.has_begun:
        cool_further(cooling, run, genome, cooled)
    run.status.can_refine = _has_regions(cooling, run)
    if run.status.adaptive:
        hand_over_rates(cooling, run)


# Scenarios that ask for it under one of these released names keep working.
OTHER_NAMES = [
    operator(name, rules=PORT_RULES, state=_new_annealing)(string_annealing.function)
    for name in ("plain-annealing", "trip-annealing")
]


@inlined
def _has_regions(cooling: Cooling, run: Run) -> bool:
    if cooling.ruin.rows.prizes is not None or cooling.ruin.rows.trips is not None:
        return False
    return bool(
        cooling.progress.typical_leg > 0
        and not run.instance.rules.longest
        and total_excess(best_so_far(run).score) == 0
        and run.instance.rules.ports_of_call >= 2 * REGION_SIZES[0]
    )
