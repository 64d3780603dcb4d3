"""The fitness kernel: a genome's objective, and how far it exceeds each kind of limit."""

import math

import numpy as np

from mga.compiling import inlined, kernel
from mga.compiling.memory import part_of
from mga.compiling.records import Ints, Record, wide
from mga.kernel.genome import Genome
from mga.kernel.instance import COUNT, EXCESSES, LENGTH, LOAD, TIME, Instance
from mga.kernel.stretch import Stretch, ending, extend, join, setting_out
from mga.model.problem import HUB, Floats


@inlined
def outside(value: float, low: float, high: float) -> float:
    return max(low - value, 0) + max(value - high, 0)


@inlined
def tour_length(distances: Floats, ports: Ints) -> float:
    # Unsigned indices spare numba's test for negative ones.
    length, last = 0.0, np.uint32(HUB)
    for index in range(len(ports)):
        port = np.uint32(ports[index])
        length += distances[last, port]
        last = port
    return float(length + distances[last, HUB])


@inlined
def sail(instance: Instance, vessel: Record, ports: Ints) -> Stretch:
    """The stretch of a whole tour, from its start to its end."""
    voyage = setting_out(instance, vessel)
    for index in range(len(ports)):
        voyage = extend(instance, vessel, voyage, wide(ports[index]))
    return join(instance, vessel, voyage, ending(instance, vessel))


@inlined
def overload(vessel: Record, voyage: Stretch) -> float:
    return float(max(voyage.peak - vessel.capacity, 0.0))


@inlined
def overtime(rules: Record, voyage: Stretch) -> float:
    """Lateness plus the hours over `rules.max_hours`. Pass `instance.rules` or a vessel class."""
    return float(voyage.late + max(voyage.hours - rules.max_hours, 0.0))


@kernel
def fitness(genome: Genome, instance: Instance, laden: bool | None) -> None:
    """Write the genome's score: its objective, and its excess in length, counts, load and time."""
    rules, score = instance.rules, genome.score
    cost = bill = total = longest = 0.0
    length_excess = count_excess = load_excess = time_excess = 0.0
    shortest, vessels, start, tour = math.inf, 0, 0, 0
    while start < len(genome.ports):
        ports = part_of(genome.ports, start, wide(genome.ends[np.uint64(tour)]))
        vessel = instance.classes[np.uint32(genome.classes[np.uint64(tour)])]
        start, tour = start + len(ports), tour + 1
        if len(ports) == 0:
            continue
        if laden is None:  # decided at compile time, so the other branches cost nothing
            length = tour_length(instance.distances, ports)
        elif vessel.ashore:
            continue
        else:
            voyage = sail(instance, vessel, ports)
            length = voyage.length
            cost += vessel.hourly_cost * voyage.hours
            count_excess += voyage.aground
            load_excess += overload(vessel, voyage)
            time_excess += overtime(vessel, voyage)
        vessels += 1
        cost += vessel.fixed_cost + vessel.length_cost * length
        total, shortest, longest = total + length, min(shortest, length), max(longest, length)
        length_excess += outside(length, vessel.min_length, vessel.max_length)
        bill += vessel.fixed_bill + vessel.length_bill * length
        counted = instance.call_counts[np.uint64(vessel.count_row), np.uint64(len(ports))]
        count_excess += counted.too_many + counted.too_few
    count_excess += outside(vessels, rules.min_vessels, rules.max_vessels)
    score.value = longest if rules.longest else cost
    score.total, score.shortest = total, min(shortest, total)
    score.vessels, score.bill = vessels, bill
    score.excess[LENGTH] = length_excess * rules.weights[LENGTH]
    score.excess[COUNT] = count_excess * rules.weights[COUNT]
    score.excess[LOAD] = load_excess * rules.weights[LOAD]
    score.excess[TIME] = time_excess * rules.weights[TIME]


@inlined
def total_excess(score: Record) -> float:
    excess: float = score.breach
    for kind in range(EXCESSES):
        excess += score.excess[kind]
    return excess


@inlined
def excess_of(score: Record, kind: int) -> float:
    """The excess of one kind: LENGTH, COUNT, LOAD, TIME or, after those, a rule's breach."""
    return float(score.excess[kind] if kind < EXCESSES else score.breaches[kind - EXCESSES])


@inlined
def penalised(score: Record, rates: Floats) -> float:
    cost: float = score.value
    for kind in range(EXCESSES):
        cost += rates[kind] * score.excess[kind]
    if score.breach:
        for kind in range(EXCESSES, len(rates)):
            cost += rates[kind] * score.breaches[kind - EXCESSES]
    return cost


@inlined
def clearly_less(one: float, other: float) -> bool:
    """Whether `one` is less than `other` by more than floating-point rounding can explain."""
    return one + 1e-11 * abs(one) < other


@inlined
def outranks(one: Record, other: Record) -> bool:
    """Whether `one` ranks higher: by excess, objective, vessels, cost, total, then evenness."""
    if total_excess(other) == 0 and clearly_less(other.value, one.value):  # the usual case
        return False
    for mine, theirs in (
        (total_excess(one), total_excess(other)),
        (one.value, other.value),
        (float(one.vessels), float(other.vessels)),
        (one.bill, other.bill),
        (one.total, other.total),
        (-one.shortest, -other.shortest),
    ):
        if clearly_less(mine, theirs) or clearly_less(theirs, mine):
            return mine < theirs
    return False
