"""Counts an operator's uses, improvements and time. `counted` wraps it, if counting is on."""

from typing import NamedTuple

from mga.compiling import kernel
from mga.compiling.records import Ints, Record, new_record, record_type
from mga.compiling.ticks import ticks
from mga.kernel.fitness import clearly_less
from mga.kernel.genome import Genome, copy_genome, new_population
from mga.kernel.instance import Instance
from mga.kernel.run import DECODE, Run
from mga.kernel.steps import apply, cost, member

# Compiled code measures time in ticks, and Python in seconds.
_COUNTS = record_type(uses=int, improvements=int, ticks=int, seconds=float)


class Tally(NamedTuple):
    counts: Record
    copy: Ints  # one row, for the copy that `trial_cost` evaluates
    judge: int  # the slot of a part that scores a genome without side effects


def new_tally(instance: Instance, judge: int) -> Tally:
    return Tally(new_record(_COUNTS), new_population(instance, 1), judge)


@kernel
def trial_cost(run: Run, tally: Tally, genome: Genome) -> float:
    """The penalised cost of a copy of the genome, so that counting does not alter the search."""
    copy = member(run, tally.copy, 0)
    copy_genome(genome, copy)
    apply(run, DECODE, copy, copy)
    apply(run, tally.judge, copy, copy)
    return cost(run, copy)


@kernel
def counted(genome: Genome, other: Genome, run: Run, state: Tally, inner: int) -> None:
    before, began = trial_cost(run, state, genome), ticks()
    apply(run, inner, genome, other)
    state.counts.ticks += ticks() - began
    state.counts.uses += 1
    state.counts.improvements += clearly_less(trial_cost(run, state, genome), before)
