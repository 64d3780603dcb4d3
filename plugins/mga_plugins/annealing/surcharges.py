"""What a tour costs beyond its row's own sums: rules, waiting, and minimums of length or calls.

A surcharge takes a pass over the whole tour, so it is worked out as seldom as it can be. A round is
normally judged only at its end, if it is still worth keeping. Where that turns a round down, or a
tour already has a surcharge, rounds are careful, and judge each insertion.
"""

import numpy as np

from mga.plugin import (
    COUNT,
    LENGTH,
    TIME,
    Record,
    Stretch,
    ending,
    extend,
    inlined,
    join,
    kernel,
    owed,
    put_call,
    setting_out,
    wide,
)
from mga_plugins.annealing.rows import NOWHERE, Judging, Rows, count_tour, vessel_of

_WARY_ROUNDS = 8  # around a port, after a surcharge last mattered there


@kernel
def _judged(rows: Rows, judging: Judging, tour: int, port: int, after: int) -> tuple[float, float]:
    """The charge and the breach of a tour with a further call, or as it is if `port` is NOWHERE."""
    instance, run, record = rows.instance, judging.run, rows.tours[np.uint64(tour)]
    stops, vessel = rows.stops[np.uint64(tour)], vessel_of(rows, record)
    table, weights = instance.distances, instance.rules.weights
    calls, length = 0, record.length
    for place in range(record.calls + 1):
        if place:
            calls = put_call(run, calls, wide(stops[np.uint64(place)].port))
        if place == after:
            calls, here, following = put_call(run, calls, port), stops[place], stops[place + 1]
            length += table[here.port, port] + table[port, following.port] - here.leg
    if not calls:
        return 0.0, 0.0
    fines = owed(run, vessel, calls)
    charge, counted = run.status.added, instance.call_counts[vessel.count_row, calls]
    fines += weights[COUNT] * (counted.too_few + counted.too_many) - charge
    fines += weights[LENGTH] * max(vessel.min_length - length, 0.0)
    if judging.care.counts_waiting:
        voyage = _voyage(rows, tour, port, after)
        busy = min(vessel.pace * voyage.length + voyage.stay, voyage.hours)
        charge += vessel.hourly_cost * (voyage.hours - busy)
        fines += weights[TIME] * max(voyage.hours - max(busy, vessel.max_hours), 0.0)
    judging.care.mattered |= fines + charge > 0
    return charge / weights[LENGTH], max(fines, 0.0) / weights[COUNT]


@inlined
def _voyage(rows: Rows, tour: int, port: int, after: int) -> Stretch:
    instance, vessel = rows.instance, vessel_of(rows, rows.tours[tour])
    voyage = setting_out(instance, vessel)
    for place in range(rows.tours[tour].calls + 1):
        if place:
            voyage = extend(instance, vessel, voyage, wide(rows.stops[tour, place].port))
        if place == after:
            voyage = extend(instance, vessel, voyage, port)
    return join(instance, vessel, voyage, ending(instance, vessel))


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
def added_surcharge(rows: Rows, port: int, tour: int, after: int) -> float:
    """What a call after this stop adds to the surcharge. Only a careful round looks."""
    if rows.judging is not None and rows.judging.care.is_careful:
        charge, breach = _judged(rows, rows.judging, tour, port, after)
        surcharge = charge + rows.totals.rates[COUNT] * breach
        return float(surcharge - surcharge_of(rows, rows.tours[tour]))
    return 0.0


@inlined
def judge(rows: Rows, tour: int) -> float:
    """Bring a tour's surcharge up to date, and return by how much it rose."""
    if rows.judging is not None:
        record = rows.tours[tour]
        before = surcharge_of(rows, record)
        record.charge, record.breach = _judged(rows, rows.judging, tour, NOWHERE, NOWHERE)
        return surcharge_of(rows, record) - before
    return 0.0


@inlined
def judge_changed_tours(rows: Rows) -> float:
    rise = 0.0
    for index in range(rows.totals.saved):
        rise += judge(rows, wide(rows.saved[index]))
    return rise


@inlined
def judge_broken_tours(rows: Rows) -> None:
    """Between rounds. A breach is weighted by the run's own rates, which change between steps."""
    if rows.judging is not None:
        for tour in range(rows.totals.rows):
            if rows.tours[tour].breach:
                count_tour(rows, rows.tours[tour], -1)
                judge(rows, tour)
                count_tour(rows, rows.tours[tour], 1)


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
