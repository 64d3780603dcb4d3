"""Annealing for a fleet of one class at one hub, on rows of stops."""

import math
from typing import NamedTuple

from mga.plugin import (
    LENGTH,
    LOAD,
    Floats,
    Genome,
    Record,
    Rule,
    Run,
    clearly_less,
    inlined,
    kernel,
    new_record,
    operator,
    record_type,
)
from mga_plugins.annealing.genomes import read_genome, write_genome
from mga_plugins.annealing.rounds import Ruin, new_ruin, try_round
from mga_plugins.annealing.rows import Rows

PLAIN_RULES: frozenset[Rule] = frozenset({"max-length", "cargo", "time", "optional-calls"})

# From and to, times a typical leg. Windows leave few places for a port, and those are dearer.
_HEAT, _HEAT_WITH_WINDOWS = (1.0, 0.01), (6.0, 0.04)
# A hot plan sheds whole tours of optional calls, and seldom regains one. So it starts cooler, and
# prizes carry a premium until it has set.
_HEAT_SHARE_WITH_PRIZES, _FIRST_PREMIUM, _PREMIUM_ENDS = 0.5, 0.5, 0.65
_LONGEST_STEP = 1000  # rounds
_ROUNDS_TO_A_RATE = 100
_BREEDING_RATE = 2.0  # times the rate that just holds a cooled plan within a limit

_PROGRESS = record_type(
    has_begun=bool,
    typical_leg=float,
    centre=int,  # the port that the last round was about
    best=float,  # the least value of a feasible plan
)


class Cooling(NamedTuple):
    ruin: Ruin
    progress: Record
    first_rates: Floats  # the run's, when the cooling began


def _new_cooling(run: Run) -> Cooling:
    return Cooling(new_ruin(run.instance), new_record(_PROGRESS), run.rates.copy())


@operator("plain-annealing", state=_new_cooling, rules=PLAIN_RULES)
@kernel
def plain_annealing(genome: Genome, run: Run, state: Cooling, cooled: float) -> None:
    """Like `string-annealing` and several times faster, for one class of vessel at one hub.

    The cooling goes on apart from the genome, which gets its best feasible plan.
    """
    ruin, progress, rules = state.ruin, state.progress, run.instance.rules
    totals = ruin.rows.totals
    if cooled == 0:
        _begin(state, run, genome)
    if not progress.has_begun:
        return
    hottest, coldest = _HEAT_WITH_WINDOWS if rules.windows else _HEAT
    if rules.extended:
        hottest *= _HEAT_SHARE_WITH_PRIZES
    worth = 1 + _FIRST_PREMIUM * max(1 - cooled / _PREMIUM_ENDS, 0.0)
    temperature = progress.typical_leg * hottest * (coldest / hottest) ** cooled
    for round_ in range(min(2 * rules.ports_of_call, _LONGEST_STEP)):
        # Ports in order are mostly neighbours, so their distances are still in the cache.
        progress.centre = progress.centre % rules.ports_of_call + 1
        try_round(ruin, run.rng, progress.centre, temperature, worth)
        is_feasible = totals.breaking[LOAD] + totals.breaking[LENGTH] == 0
        if is_feasible and clearly_less(totals.length + totals.forgone, progress.best):
            progress.best = totals.length + totals.forgone
            write_genome(ruin.rows, genome)
        if round_ % _ROUNDS_TO_A_RATE == 0:
            _steer(ruin.rows, 1.01 if progress.best < math.inf else 1.3)
            if run.status.halt:
                break
    if progress.best == math.inf:
        write_genome(ruin.rows, genome)
    if run.status.adaptive:
        _hand_over_rates(state, run)


@inlined
def _hand_over_rates(cooling: Cooling, run: Run) -> None:
    """The run sees only feasible plans of a cooling, so its own rates would fall to nothing."""
    rows = cooling.ruin.rows
    for kind in range(len(run.rates)):
        run.rates[kind] = cooling.first_rates[kind]
    for kind in (LOAD, LENGTH):
        if run.status.possible[kind]:
            run.rates[kind] = _BREEDING_RATE * rows.totals.rates[kind] / _usual_rate(rows, kind)


@inlined
def _begin(cooling: Cooling, run: Run, genome: Genome) -> None:
    rows, progress = cooling.ruin.rows, cooling.progress
    for kind in range(len(run.rates)):
        cooling.first_rates[kind] = run.rates[kind]
    for kind in (LOAD, LENGTH):
        rows.totals.rates[kind] = _usual_rate(rows, kind)
    progress.has_begun, progress.best = read_genome(cooling.ruin, run.rng, genome), math.inf
    progress.typical_leg = _typical_leg(rows)


@inlined
def _typical_leg(rows: Rows) -> float:
    """Between the mean leg and the mean of those that avoid the hub, which may be far away."""
    totals, inner = rows.totals, 0.0
    for tour in range(totals.rows):
        for place in range(1, rows.tours[tour].calls):
            inner += rows.stops[tour, place].leg
    inner /= max(totals.calls - totals.sailing, 1)
    return math.sqrt(inner) * math.sqrt(totals.length / max(totals.calls + totals.sailing, 1))


@inlined
def _usual_rate(rows: Rows, kind: int) -> float:
    weights = rows.instance.rules.weights
    return float(weights[kind] / weights[LENGTH])


@inlined
def _steer(rows: Rows, rise: float) -> None:
    """Keep the plan within each limit about half of the time."""
    for kind in (LOAD, LENGTH):
        rate = rows.totals.rates[kind] * (rise if rows.totals.breaking[kind] else 0.99)
        usual = _usual_rate(rows, kind)
        rows.totals.rates[kind] = min(max(rate, 1e-3 * usual), 1e6 * usual)
