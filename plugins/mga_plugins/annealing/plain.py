"""Annealing for a fleet of one class at one hub, on rows of stops."""

import math
from typing import NamedTuple

from mga.plugin import (
    LENGTH,
    LOAD,
    TIME,
    Genome,
    Ints,
    Record,
    Run,
    best_so_far,
    budget_spent,
    clearly_less,
    copy_genome,
    inlined,
    kernel,
    member,
    new_population,
    new_record,
    operator,
    random_below,
    record_type,
    total_excess,
    welcome,
    wide,
)
from mga_plugins.annealing.genomes import read_genome, write_genome
from mga_plugins.annealing.grafting import Districts, graft, new_districts
from mga_plugins.annealing.regions import Sorting, move_region_last, new_sorting
from mga_plugins.annealing.rounds import Ruin, new_ruin, try_round
from mga_plugins.annealing.rows import NOWHERE, Rows, breaking, is_feasible
from mga_plugins.hybrid.annealing_choice import PLAIN_RULES, TRIP_RULES

# From and to, times a typical leg. Windows leave few places for a port, and those are dearer.
_HEAT, _HEAT_WITH_WINDOWS, _HEAT_WITH_TRIPS = (1.0, 0.01), (6.0, 0.04), (2.0, 0.03)
# A hot plan sheds whole tours of optional calls, and seldom regains one. So it starts cooler, and
# prizes carry a premium until it has set.
_HEAT_SHARE_WITH_PRIZES, _FIRST_PREMIUM, _PREMIUM_ENDS = 0.5, 0.5, 0.65
_LONGEST_STEP = 1000  # rounds
_MORE_ROUNDS_WITH_TRIPS = 6  # times as many: breeding gains little there, so coolings are slower
_ROUNDS_TO_A_RATE = 100
_BREEDING_RATE = 2.0  # times the rate that just holds a cooled plan within a limit

# Of two whole coolings each is better somewhere, and only one can be kept. Gains by regions add up.
_FRESH_SHARE = 0.2  # of the budget, in which coolings start from new plans
# A slow cooling makes way for regions too, since a second job can share only that work.
_FRESH_END = 0.4  # of the budget
_LEAST_ROUNDS_TO_A_PORT = 2500  # with fewer, there would be no time to go through the regions
_REGION_SIZES = 50, 150  # calls
_REHEATING = 0.5, 0.75  # the share of a whole cooling that a region goes through again
_ROUNDS_TO_A_CALL = 400

_PROGRESS = record_type(
    has_begun=bool,
    by_regions=bool,
    since=float,  # the share of the budget that was spent when this cooling began
    rounds_left=int,  # for this region, or until a whole cooling may make way
    cooling_rate=float,  # for each of those rounds
    typical_leg=float,
    centre=int,  # the port that the last round was about
    best=float,  # the least value of a feasible plan, or of the region
)


class Cooling(NamedTuple):
    ruin: Ruin
    sorting: Sorting
    districts: Districts
    spares: Ints  # two genomes
    progress: Record


def _new_cooling(run: Run) -> Cooling:
    instance = run.instance
    return Cooling(
        new_ruin(instance),
        new_sorting(instance),
        new_districts(instance),
        new_population(instance, 2),
        new_record(_PROGRESS),
    )


@operator("plain-annealing", state=_new_cooling, rules=PLAIN_RULES)
@kernel
def plain_annealing(genome: Genome, run: Run, state: Cooling, cooled: float) -> None:
    """Like `string-annealing` and several times faster, for one class of vessel at one hub.

    The cooling goes on apart from the genome, which gets its best feasible plan. Later in a run,
    it takes the best plan so far instead, and heats and cools one region of that after another.
    """
    _cool(state, run, genome, cooled)


@operator("trip-annealing", state=_new_cooling, rules=TRIP_RULES)
@kernel
def trip_annealing(genome: Genome, run: Run, state: Cooling, cooled: float) -> None:
    """`plain-annealing` for vessels that make several trips, with cargo that may be ready late.

    It leaves any other rule of whole tours to the breeding that follows.
    """
    _cool(state, run, genome, cooled)


@inlined
def _cool(state: Cooling, run: Run, genome: Genome, cooled: float) -> None:
    if cooled == 0:
        _begin(state, run, genome)
    progress = state.progress
    if not progress.by_regions and progress.best < math.inf and _has_regions(state, run):
        least_cooled = _least_cooled(progress, run)
        cooled = max(cooled, least_cooled)
        if least_cooled == 1:
            _begin(state, run, genome)
    if progress.by_regions:
        if progress.rounds_left <= 0 or not progress.has_begun:
            _next_region(state, run, genome)
        cooled = 1 - progress.rounds_left * progress.cooling_rate
    if progress.has_begun:
        _step(state, run, genome, cooled)
    if run.status.adaptive:
        _hand_over_rates(state, run)


@kernel
def _step(cooling: Cooling, run: Run, genome: Genome, cooled: float) -> None:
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
    for round_ in range(rounds):
        # Ports in order are mostly neighbours, so their distances are still in the cache.
        progress.centre = progress.centre % rules.ports_of_call + 1
        while progress.by_regions and ruin.rows.tour_of[progress.centre] == NOWHERE:
            progress.centre = progress.centre % rules.ports_of_call + 1
        try_round(ruin, run.rng, progress.centre, temperature, worth)
        progress.rounds_left -= 1
        if is_feasible(ruin.rows) and clearly_less(totals.length + totals.forgone, progress.best):
            progress.best = totals.length + totals.forgone
            write_genome(ruin.rows, genome)
        if round_ % _ROUNDS_TO_A_RATE == 0:
            _steer(ruin.rows, 1.01 if progress.best < math.inf else 1.3)
            if run.status.halt:
                break
    if progress.best == math.inf:
        write_genome(ruin.rows, genome)


@inlined
def _hand_over_rates(cooling: Cooling, run: Run) -> None:
    """A cooling has found what rates keep a plan within its limits, so breeding starts there."""
    rows = cooling.ruin.rows
    for kind in (LOAD, LENGTH):
        if run.status.possible[kind]:
            run.rates[kind] = _BREEDING_RATE * rows.totals.rates[kind] / _usual_rate(rows, kind)


@inlined
def _has_regions(cooling: Cooling, run: Run) -> bool:
    return bool(
        cooling.progress.typical_leg > 0
        and total_excess(best_so_far(run).score) == 0
        and not run.instance.rules.extended
        and run.instance.rules.ports_of_call > _REGION_SIZES[1]
    )


@inlined
def _least_cooled(progress: Record, run: Run) -> float:
    """How far a whole cooling must have come, if it is to make way for regions in time."""
    by_time = (budget_spent(run) - progress.since) / max(_FRESH_END - progress.since, 1e-9)
    by_rounds = 1 - progress.rounds_left * progress.cooling_rate
    return float(min(by_time, by_rounds, 1.0))


@kernel
def _begin(cooling: Cooling, run: Run, genome: Genome) -> None:
    rows, progress = cooling.ruin.rows, cooling.progress
    progress.since = budget_spent(run)
    progress.by_regions = _has_regions(cooling, run) and progress.since > _FRESH_SHARE
    if progress.by_regions:
        progress.rounds_left = 0
        copy_genome(best_so_far(run), genome)
        return
    progress.rounds_left = _LEAST_ROUNDS_TO_A_PORT * run.instance.rules.ports_of_call
    progress.cooling_rate = 1 / progress.rounds_left
    for kind in (LOAD, LENGTH, TIME):
        rows.totals.rates[kind] = _usual_rate(rows, kind)
    progress.has_begun, progress.best = (
        read_genome(cooling.ruin, run.rng, genome, wide(0)),
        math.inf,
    )
    progress.typical_leg = _typical_leg(rows)


@inlined
def _next_region(cooling: Cooling, run: Run, genome: Genome) -> None:
    progress, totals = cooling.progress, cooling.ruin.rows.totals
    _take_in_gains(cooling, run, genome)
    centre = 1 + random_below(run.rng, run.instance.rules.ports_of_call)
    size = int(run.rng.uniform(*_REGION_SIZES))
    spared = move_region_last(cooling.sorting, genome, centre, size)
    progress.has_begun = read_genome(cooling.ruin, run.rng, genome, spared)
    progress.best, progress.rounds_left = totals.length, _ROUNDS_TO_A_CALL * max(totals.calls, 1)
    progress.cooling_rate = run.rng.uniform(*_REHEATING) / progress.rounds_left


@inlined
def _take_in_gains(cooling: Cooling, run: Run, genome: Genome) -> None:
    """Those of another island, which has been at work on other regions of the same plan."""
    guest, own = member(run, cooling.spares, 0), member(run, cooling.spares, 1)
    if welcome(run, guest) and total_excess(guest.score) == 0:
        copy_genome(genome, own)
        graft(cooling.districts, own, guest, genome)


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
    for kind in (LOAD, LENGTH, TIME):
        rate = rows.totals.rates[kind] * (rise if breaking(rows, kind) else 0.99)
        usual = _usual_rate(rows, kind)
        rows.totals.rates[kind] = min(max(rate, 1e-3 * usual), 1e6 * usual)
