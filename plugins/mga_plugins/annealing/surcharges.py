"""What a tour costs beyond its row's own sums: rules, waiting, and minimums of length or calls.

A surcharge takes a pass over the whole tour, so it is worked out as seldom as it can be. A round is
normally judged only at its end, if it is still worth keeping. Where that turns a round down, or a
tour already has a surcharge, rounds are careful, and judge each insertion. The same tours come up
again and again, so their verdicts are remembered.
"""

import numpy as np

from mga.plugin import (
    COUNT,
    LENGTH,
    TIME,
    Ints,
    Record,
    inlined,
    kernel,
    part_of,
    put_call,
    sail,
    verdict,
    wide,
)
from mga_plugins.annealing.rows import NOWHERE, Judging, Rows, vessel_of

_WARY_ROUNDS = 8  # around a port, after a surcharge last mattered there
_MIXER = 0x2545F4914F6CDD1D  # an odd number whose bits look random


@kernel
def _judged(
    rows: Rows, judging: Judging, tour: int, port: int, after: int, is_new_trip: bool
) -> tuple[float, float]:
    """The charge and the breach of a tour with a further call, or as it is if `port` is NOWHERE."""
    record, stops = rows.tours[np.uint64(tour)], rows.stops[np.uint64(tour)]
    genes, vessel, calls = judging.genes, vessel_of(rows, record), 0
    for place in range(record.calls + 2):
        genes[np.uint64(calls)], calls = stops[np.uint64(place)].port, calls + 1
        if place == after:
            genes[np.uint64(calls)], calls = port, calls + 1
            if is_new_trip:
                genes[np.uint64(calls)], calls = stops[np.uint64(place)].port, calls + 1
    if calls == 2:
        return 0.0, 0.0
    key = wide(vessel.number + 1) * _MIXER
    for place in range(1, calls - 1):
        key = (key ^ (key >> 29) ^ genes[np.uint64(place)]) * _MIXER
    known = judging.known[np.uint64((key >> 32) & (len(judging.known) - 1))]
    if known.key != key:
        known.charge, known.breach = _verdict(judging, vessel, part_of(genes, 1, calls - 1))
        known.key = key
    judging.care.mattered |= known.charge + known.breach > 0
    return known.charge, known.breach


@inlined
def _verdict(judging: Judging, vessel: Record, genes: Ints) -> tuple[float, float]:
    run, instance, length, last = judging.run, judging.run.instance, 0.0, wide(vessel.start)
    weights, counted = instance.rules.weights, instance.call_counts[vessel.count_row, len(genes)]
    for place in range(len(genes)):
        put_call(run, place, wide(genes[place]))
        length, last = length + instance.distances[last, genes[place]], wide(genes[place])
    length += instance.distances[last, vessel.end]
    charge, fines = verdict(run, vessel, len(genes), judging.care.first_rule)
    fines += weights[COUNT] * (counted.too_few + counted.too_many)
    fines += weights[LENGTH] * max(vessel.min_length - length, 0.0)
    if judging.care.counts_waiting:
        voyage = sail(instance, vessel, genes)
        busy = min(vessel.pace * voyage.length + voyage.stay, voyage.hours)
        charge += vessel.hourly_cost * (voyage.hours - busy)
        fines += weights[TIME] * max(voyage.hours - max(busy, vessel.max_hours), 0.0)
    return charge / weights[LENGTH], fines / weights[COUNT]


@inlined
def surcharge_of(rows: Rows, tour: Record) -> float:
    if rows.judging is not None:
        return float(tour.charge + rows.totals.rates[COUNT] * tour.breach)
    return 0.0


@inlined
def is_careful(rows: Rows) -> bool:
    if rows.judging is not None:
        return bool(rows.judging.care.is_careful)
    return False


@inlined
def relief_of(rows: Rows, tour: Record) -> float:
    """The most by which one more call could lower a tour's surcharge."""
    if rows.judging is not None and rows.judging.care.is_careful:
        if rows.instance.rules.eases:
            return surcharge_of(rows, tour)
        return float(rows.totals.rates[COUNT] * tour.breach)
    return 0.0


@inlined
def added_surcharge(rows: Rows, port: int, tour: int, after: int, is_new_trip: bool) -> float:
    """What a call after this stop adds to the surcharge. Only a careful round looks."""
    if rows.judging is not None and rows.judging.care.is_careful:
        charge, breach = _judged(rows, rows.judging, tour, port, after, is_new_trip)
        surcharge = charge + rows.totals.rates[COUNT] * breach
        return float(surcharge - surcharge_of(rows, rows.tours[tour]))
    return 0.0


@inlined
def judge(rows: Rows, tour: int) -> float:
    """Bring a tour's surcharge up to date, and return by how much it rose."""
    if rows.judging is not None:
        record = rows.tours[tour]
        before = surcharge_of(rows, record)
        record.charge, record.breach = _judged(rows, rows.judging, tour, NOWHERE, NOWHERE, False)
        return surcharge_of(rows, record) - before
    return 0.0


@inlined
def judge_changed_tours(rows: Rows) -> float:
    rise = 0.0
    for index in range(rows.totals.saved):
        rise += judge(rows, wide(rows.saved[index]))
    return rise


@inlined
def choose_care(rows: Rows, centre: int) -> None:
    """After the ruin, decide whether this round is careful."""
    if rows.judging is not None:
        care, wariness = rows.judging.care, rows.judging.wariness
        care.is_careful, care.mattered = wariness[centre] > 0, False
        wariness[centre] -= care.is_careful
        for index in range(rows.totals.saved):
            care.is_careful |= surcharge_of(rows, rows.saved_tours[index]) > 0


@inlined
def learn_from_round(rows: Rows, centre: int) -> None:
    if rows.judging is not None and rows.judging.care.mattered:
        rows.judging.wariness[centre] = _WARY_ROUNDS
