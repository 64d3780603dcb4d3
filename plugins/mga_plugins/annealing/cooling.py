"""The steps of one cooling on rows of stops, be it of a whole plan or of a region."""

import math
from typing import NamedTuple

from mga.plugin import (
    COUNT,
    LENGTH,
    LOAD,
    TIME,
    Genome,
    Record,
    Run,
    clearly_less,
    inlined,
    kernel,
    new_record,
    record_type,
    wide,
)
from mga_plugins.annealing.genomes import read_genome, write_genome
from mga_plugins.annealing.rounds import Ruin, new_ruin, try_round
from mga_plugins.annealing.rows import NOWHERE, Rows, breaking, is_feasible
from mga_plugins.annealing.surcharges import judge_broken_tours

# From and to, times a typical leg. Windows leave few places for a port, and those are dearer.
_HEAT, _HEAT_WITH_WINDOWS, _HEAT_WITH_TRIPS = (1.0, 0.01), (6.0, 0.04), (2.0, 0.03)
# A hot plan sheds whole tours of optional calls, and seldom regains one. So it starts cooler, and
# prizes carry a premium until it has set.
_HEAT_SHARE_WITH_PRIZES, _FIRST_PREMIUM, _PREMIUM_ENDS = 0.5, 0.5, 0.65
_LONGEST_STEP = 1000  # rounds
_MORE_ROUNDS_WITH_TRIPS = 6  # times as many: breeding gains little there, so coolings are slower
_ROUNDS_TO_A_RATE = 100
_BREEDING_RATE = 2.0  # times the rate that just holds a cooled plan within a limit

_PROGRESS = record_type(
    has_begun=bool,
    by_regions=bool,
    rounds=int,  # so far
    typical_leg=float,
    centre=int,  # the port that the last round was about
    to_beat=float,  # the value under which a feasible plan is written to the genome
)


class Cooling(NamedTuple):
    ruin: Ruin
    progress: Record


def new_cooling(run: Run) -> Cooling:
    return Cooling(new_ruin(run), new_record(_PROGRESS))


@kernel
def take_up_plan(cooling: Cooling, run: Run, genome: Genome) -> None:
    rows, progress = cooling.ruin.rows, cooling.progress
    for kind in (LOAD, LENGTH, TIME, COUNT):
        rows.totals.rates[kind] = _usual_rate(rows, kind)
    progress.has_begun = read_genome(cooling.ruin, run.rng, genome, wide(0))
    progress.by_regions, progress.rounds, progress.to_beat = False, 0, math.inf
    progress.typical_leg = _typical_leg(rows)


@inlined
def take_up_region(cooling: Cooling, run: Run, genome: Genome, spared: int) -> None:
    """All tours of a feasible plan but the first `spared`."""
    progress = cooling.progress
    progress.has_begun = read_genome(cooling.ruin, run.rng, genome, spared)
    progress.rounds, progress.to_beat = 0, cooling.ruin.rows.totals.cost


@kernel
def cool_further(cooling: Cooling, run: Run, genome: Genome, cooled: float) -> None:
    ruin, progress, rules = cooling.ruin, cooling.progress, run.instance.rules
    totals = ruin.rows.totals
    rounds = min(2 * rules.ports_of_call, _LONGEST_STEP)
    hottest, coldest = _HEAT_WITH_WINDOWS if rules.windows else _HEAT
    if ruin.rows.roster is not None:
        hottest, coldest = _HEAT_WITH_TRIPS
        rounds *= _MORE_ROUNDS_WITH_TRIPS
    if ruin.rows.prizes is not None:
        hottest *= _HEAT_SHARE_WITH_PRIZES
    worth = 1 + _FIRST_PREMIUM * max(1 - cooled / _PREMIUM_ENDS, 0.0)
    temperature = progress.typical_leg * hottest * (coldest / hottest) ** cooled
    judge_broken_tours(ruin.rows)
    for round_ in range(rounds):
        # Ports in order are mostly neighbours, so their distances are still in the cache.
        progress.centre = progress.centre % rules.ports_of_call + 1
        while progress.by_regions and ruin.rows.tour_of[progress.centre] == NOWHERE:
            progress.centre = progress.centre % rules.ports_of_call + 1
        try_round(ruin, run.rng, progress.centre, temperature, worth)
        progress.rounds += 1
        value = totals.cost + totals.forgone
        if is_feasible(ruin.rows) and clearly_less(value, progress.to_beat):
            progress.to_beat = value
            write_genome(ruin.rows, genome)
        if round_ % _ROUNDS_TO_A_RATE == 0:
            _steer(ruin.rows, 1.01 if progress.to_beat < math.inf else 1.3)
            if run.status.halt:
                break
    if progress.to_beat == math.inf:
        write_genome(ruin.rows, genome)


@inlined
def hand_over_rates(cooling: Cooling, run: Run) -> None:
    """A cooling has found what rates keep a plan within its limits, so breeding starts there."""
    rows = cooling.ruin.rows
    for kind in (LOAD, LENGTH):
        if run.status.possible[kind]:
            run.rates[kind] = _BREEDING_RATE * rows.totals.rates[kind] / _usual_rate(rows, kind)


@inlined
def _typical_leg(rows: Rows) -> float:
    """The price of a leg between the mean one and the mean of those that avoid a faraway hub."""
    totals, inner, mileage, per_mile = rows.totals, 0.0, 0.0, 1.0
    if rows.fleet is not None:
        for tour in range(totals.rows):
            record = rows.tours[tour]
            mileage += rows.fleet.terms[record.vessel].per_mile * record.length * (record.calls > 0)
        per_mile = mileage / max(totals.length, 1e-100)
    for tour in range(totals.rows):
        for place in range(1, rows.tours[tour].calls):
            inner += rows.stops[tour, place].leg
    inner /= max(totals.calls - totals.sailing, 1)
    mean = totals.length / max(totals.calls + totals.sailing, 1)
    return per_mile * math.sqrt(inner) * math.sqrt(mean)


@inlined
def _usual_rate(rows: Rows, kind: int) -> float:
    weights = rows.instance.rules.weights
    return float(weights[kind] / weights[LENGTH])


@inlined
def _steer(rows: Rows, rise: float) -> None:
    """Keep the plan within each limit about half of the time."""
    for kind in (LOAD, LENGTH, TIME, COUNT):
        rate = rows.totals.rates[kind] * (rise if breaking(rows, kind) else 0.99)
        usual = _usual_rate(rows, kind)
        rows.totals.rates[kind] = min(max(rate, 1e-3 * usual), 1e6 * usual)
