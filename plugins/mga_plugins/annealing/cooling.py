"""The steps of one annealing run on rows of stops, be it of a whole plan or of a region."""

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
    best_so_far,
    clearly_less,
    inlined,
    kernel,
    new_record,
    record_type,
    wide,
)
from mga_plugins.annealing.genomes import read_genome, write_genome
from mga_plugins.annealing.rounds import Ruin, new_ruin, try_a_trade, try_round
from mga_plugins.annealing.rows import NOWHERE, Rows, count_tour, is_feasible

# The first and last temperature, in typical legs. Windows leave fewer and dearer places for a port.
_HEAT, _HEAT_WITH_WINDOWS, _HEAT_WITH_TRIPS = (1.0, 0.01), (6.0, 0.04), (2.0, 0.03)
# A hot plan sheds whole tours of optional calls, and seldom regains one. So it starts cooler, and
# prizes carry a premium until it has set.
_HEAT_SHARE_WITH_PRIZES, _FIRST_PREMIUM, _PREMIUM_ENDS = 0.5, 0.5, 0.65
_SHORTEST_STEP, _LONGEST_STEP = 50, 1000  # rounds
_MORE_ROUNDS_WITH_TRIPS = 6  # times as many: breeding gains little there, so annealing is slower
_TRADES = 2  # of trips, that are tried before each round
_LAST_TRADES = 30  # for each port
_ROUNDS_TO_A_RATE = 100
# While a run is hot, it spends this long within a limit for each unit of time beyond it.
_STRICTNESS, _HOT_UNTIL = (1.0, 0.1, 0.3, 0.03, 0.1), 0.6
_SQUEEZING = 3  # One run in so many tries to do with fewer ships.
_FIRST_RATE_OF_LONGEST = 3.0
_JUST_BELOW = 1 - 1e-9
_BREEDING_RATE = 2.0  # times the rate that just holds a cooled plan within a limit

_PROGRESS = record_type(
    has_begun=bool,
    by_regions=bool,
    runs=int,  # of whole plans, so far
    rounds=int,  # of this run, so far
    strictness=float,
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
    for number in range(len(run.instance.classes)):
        rows.instance.classes[number].max_length = run.instance.classes[number].max_length
    # Runs differ, so that some find a tight packing of the cargo and others a loose one.
    progress.strictness = _STRICTNESS[progress.runs % len(_STRICTNESS)]
    most_tours = _fewer_tours(rows, run) if progress.runs % _SQUEEZING == 2 else len(rows.tours)
    progress.has_begun = read_genome(cooling.ruin, run.rng, genome, wide(0), most_tours)
    progress.runs += 1
    progress.by_regions, progress.rounds, progress.to_beat = False, 0, math.inf
    progress.typical_leg = _typical_leg(rows)


@inlined
def _fewer_tours(rows: Rows, run: Run) -> int:
    """One tour less than the best plan has, if so few ships could hold the cargo.

    Annealing opens a tour easily, but hardly ever empties one when the ships are nearly full.
    """
    rules, tours, cargo, capacity = run.instance.rules, best_so_far(run).score.vessels - 1, 0.0, 0.0
    for port in range(len(rows.cargo)):
        cargo += rows.cargo[port]
    for number in range(len(run.instance.classes)):
        capacity = max(capacity, run.instance.classes[number].capacity)
    is_possible = tours >= max(rules.min_vessels, 1) and cargo <= tours * capacity
    is_possible &= tours * rows.totals.most_calls >= rules.ports_of_call and not rules.windows
    return wide(tours) if is_possible and rows.trips is None else len(rows.tours)


@inlined
def take_up_region(cooling: Cooling, run: Run, genome: Genome, spared: int) -> None:
    """All tours of a feasible plan but the first `spared`."""
    rows, progress = cooling.ruin.rows, cooling.progress
    progress.has_begun = read_genome(cooling.ruin, run.rng, genome, spared, len(rows.tours))
    progress.rounds, progress.to_beat, progress.strictness = 0, rows.totals.cost, 1.0


@kernel
def cool_further(cooling: Cooling, run: Run, genome: Genome, cooled: float) -> None:
    ruin, progress, rules = cooling.ruin, cooling.progress, run.instance.rules
    totals = ruin.rows.totals
    rounds = min(max(2 * rules.ports_of_call, _SHORTEST_STEP), _LONGEST_STEP)
    hottest, coldest = _HEAT_WITH_WINDOWS if rules.windows else _HEAT
    if ruin.rows.trips is not None:
        hottest, coldest = _HEAT_WITH_TRIPS
        rounds *= 1 if ruin.rows.judging is not None else _MORE_ROUNDS_WITH_TRIPS
    if ruin.rows.prizes is not None:
        hottest *= _HEAT_SHARE_WITH_PRIZES
    worth = 1 + _FIRST_PREMIUM * max(1 - cooled / _PREMIUM_ENDS, 0.0)
    temperature = progress.typical_leg * hottest * (coldest / hottest) ** cooled
    strictness = progress.strictness if cooled < _HOT_UNTIL else 1.0
    for round_ in range(rounds):
        # Ports in order are mostly neighbours, so their distances are still in the cache.
        progress.centre = progress.centre % rules.ports_of_call + 1
        while progress.by_regions and ruin.rows.tour_of[progress.centre] == NOWHERE:
            progress.centre = progress.centre % rules.ports_of_call + 1
        if ruin.rows.trips is not None:
            for _ in range(_TRADES):
                try_a_trade(ruin, run.rng, progress.centre, True)
        try_round(ruin, run.rng, progress.centre, temperature, worth)
        progress.rounds += 1
        if is_feasible(ruin.rows):
            value = (_cut_longest(ruin.rows) if rules.longest else totals.cost) + totals.forgone
            if clearly_less(value, progress.to_beat):
                progress.to_beat = value
                write_genome(ruin.rows, genome)
        if round_ % _ROUNDS_TO_A_RATE == 0:
            _steer(ruin.rows, progress.to_beat < math.inf, strictness)
            if rules.longest and progress.to_beat < math.inf:
                # That limit is never met for long, so its rate follows the temperature instead.
                totals.rates[LENGTH] = _FIRST_RATE_OF_LONGEST * (hottest / coldest) ** cooled
            if run.status.halt:
                break
    if progress.to_beat == math.inf:
        write_genome(ruin.rows, genome)
    elif ruin.rows.trips is not None and cooled == 1 and not rules.longest:
        _spare_vessels(cooling, run, genome)


@kernel
def _spare_vessels(cooling: Cooling, run: Run, genome: Genome) -> None:
    """Trade trips to free vessels, since of two plans that cost the same, that with fewer wins."""
    ruin, totals, ports = cooling.ruin, cooling.ruin.rows.totals, run.instance.rules.ports_of_call
    if read_genome(ruin, run.rng, genome, wide(0), len(ruin.rows.tours)):
        for trade in range(_LAST_TRADES * ports):
            sailing = totals.sailing
            try_a_trade(ruin, run.rng, 1 + trade % ports, False)
            is_dearer = clearly_less(cooling.progress.to_beat, totals.cost + totals.forgone)
            if totals.sailing < sailing and is_feasible(ruin.rows) and not is_dearer:
                write_genome(ruin.rows, genome)
            if run.status.halt:
                break


@kernel
def _cut_longest(rows: Rows) -> float:
    """Return the length of the longest tour, and from now on allow only shorter ones."""
    longest = 0.0
    for tour in range(rows.totals.rows):
        longest = max(longest, rows.tours[tour].length * (rows.tours[tour].calls > 0))
        count_tour(rows, rows.tours[tour], -1)
    for number in range(len(rows.instance.classes)):
        vessel = rows.instance.classes[number]
        vessel.max_length = min(vessel.max_length, _JUST_BELOW * longest)
    for tour in range(rows.totals.rows):
        count_tour(rows, rows.tours[tour], 1)
    return longest


@inlined
def hand_over_rates(cooling: Cooling, run: Run) -> None:
    """Annealing has found what rates keep a plan within its limits, so breeding starts there."""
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
def _steer(rows: Rows, was_feasible: bool, strictness: float) -> None:
    """Adapt the rates. At a `strictness` of 1, the plan is within each limit half of the time."""
    rise = 1 + 0.01 * strictness if was_feasible or strictness < 1 else 1.3
    for kind in (LOAD, LENGTH, TIME, COUNT):
        rate, usual = rows.totals.rates[kind], _usual_rate(rows, kind)
        rate *= rise if rows.totals.breaking[kind] else 0.99
        rows.totals.rates[kind] = min(max(rate, 1e-3 * usual), 1e6 * usual)
