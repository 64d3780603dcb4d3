"""Annealing for any problem, on the linked plan that the rest of the default solver uses."""

from typing import Annotated, NamedTuple

from pydantic import Field

from mga.plugin import (
    Genome,
    Record,
    Run,
    excess_of,
    inlined,
    kernel,
    new_record,
    operator,
    record_type,
    tour_count,
)
from mga_plugins.annealing.suiting import string_suits
from mga_plugins.hybrid.ruin_recreate import Ruin, new_ruin, ruin_and_recreate

_HOTTEST, _COLDEST = 1.5, 0.02  # times the mean leg's price
_ROUNDS_TO_MELT = 400  # for each port: with fewer, a hot plan would not settle in time
_LONGEST_STEP = 400  # rounds
_RATES = 1.0, 1e4

_STATE = record_type(rounds=int, step=int)


class Cooling(NamedTuple):
    ruin: Ruin
    state: Record


def _new_cooling(run: Run) -> Cooling:
    step = min(2 * run.instance.rules.ports_of_call, _LONGEST_STEP)
    return Cooling(new_ruin(run), new_record(_STATE, step=step))


@operator("string-annealing", state=_new_cooling, suits=string_suits)
@kernel
def string_annealing(
    genome: Genome,
    run: Run,
    state: Cooling,
    cooled: float,
    most_calls: Annotated[int, Field(ge=1)] = 10_000,
) -> None:
    """A step of a long ruin and recreate, at the temperature that `cooled` gives.

    A plan whose tours have more than `most_calls` on average is left as it is.
    """
    cooling, ports = state.state, run.instance.rules.ports_of_call
    if cooled == 0:
        cooling.rounds = 0
        if ports > most_calls * tour_count(genome):
            run.status.cooled = 1.0
        return
    if run.status.adaptive:
        _steer(run, genome)
    cooling.rounds += cooling.step
    hottest = _HOTTEST * min(cooling.rounds / cooled / (_ROUNDS_TO_MELT * ports) + 0.1, 1.0)
    heat = hottest * (_COLDEST / hottest) ** cooled
    ruin_and_recreate(genome, run.rng, state.ruin, cooling.step, heat, 1.0, False)


@inlined
def _steer(run: Run, genome: Genome) -> None:
    """Keep the plan within each limit for about three steps in four."""
    for kind in range(len(run.rates)):
        rate = run.rates[kind] * (1.15 if excess_of(genome.score, kind) else 0.955)
        run.rates[kind] = min(max(rate, _RATES[0]), _RATES[1])
