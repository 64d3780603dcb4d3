"""Only the order is inherited, and it is cut at the best places each time."""

import math

import numpy as np
from numpy.random import Generator

from mga.plugin import (
    COUNT,
    HUB,
    LENGTH,
    LOAD,
    TIME,
    Genome,
    Instance,
    Record,
    Records,
    Run,
    Stretch,
    call_at_port,
    compiled,
    encoding,
    extend,
    homecoming,
    inlined,
    join,
    kernel,
    outside,
    overload,
    overtime,
    owed,
    part_of,
    put_call,
    tour_bounds,
    tour_count,
    tour_length,
    wide,
)
from mga_plugins.encodings import ONE_HUB_RULES, free_split, linear_split
from mga_plugins.encodings.labels import LABEL, beats, clear, offer
from mga_plugins.encodings.permutation_cut import shuffle_all


@compiled
def _split(genome: Genome, run: Run) -> None:
    """By the quickest method that applies. Each finds the optimal cuts."""
    instance, rules, size = run.instance, run.instance.rules, len(genome.ports)
    order = linear_split.Order(np.empty(size + 1), np.empty(size + 1), np.empty(size, np.int32))
    if not (rules.laden or len(instance.rule_weights)):
        if len(instance.classes) == 1 and not rules.longest:
            free_split.cut_for_total(genome, instance, order.queue, order.starts)
            if _keeps_limits(genome, instance, True):
                return
        if linear_split.measure(genome, instance.distances, order):
            if rules.longest:
                free_split.cut_for_longest(genome, instance, order)
            else:
                _cut_best(genome, run, order, True)
            if _keeps_limits(genome, instance, rules.longest):
                return
    _cut_best(genome, run, order, False)


@compiled
def _cut_best(genome: Genome, run: Run, order: linear_split.Order, linear: bool) -> None:
    """Prins's split: a shortest path over the places where a tour can end."""
    instance, rules, size = run.instance, run.instance.rules, len(genome.ports)
    if len(instance.classes) == 1 and not rules.longest:  # the fleet's size may not matter
        labels = np.empty((1, size + 1), LABEL)
        clear(labels)
        if linear:
            linear_split.add_any_number(instance, instance.classes[0], order, labels[0])
        else:
            _add_tours(genome, run, 0, labels[0], labels[0], True)
        tours, place = 0, size
        while place and labels[0, size].excess == 0:
            tours, place = tours + 1, labels[0, place].start
        if max(rules.min_vessels, 1) <= tours <= rules.max_vessels:
            _write_cuts(genome, labels, tours)
            return
    labels = np.empty((rules.max_vessels + 1, size + 1), LABEL)  # a row for each number of tours
    best = 0
    for within_limits in (True, False):
        clear(labels)
        best = 0
        for tour in range(rules.max_vessels):
            before, after = labels[tour], labels[tour + 1]
            if linear:
                vessel = instance.classes[genome.classes[tour]]
                linear_split.add_tours(instance, vessel, order, before, after, tour)
            else:
                _add_tours(genome, run, tour, before, after, within_limits)
            is_enough = tour + 1 >= rules.min_vessels
            if is_enough and beats(after[size].excess, after[size].value, labels[best, size]):
                best = tour + 1
        if linear or labels[best, size].excess == 0:
            break
    _write_cuts(genome, labels, best)


@kernel
def _keeps_limits(genome: Genome, instance: Instance, lengths: bool) -> bool:
    """Those on the number of calls and, if asked, on the length."""
    for tour in range(tour_count(genome)):
        start, end = tour_bounds(genome, tour)
        vessel = instance.classes[genome.classes[tour]]
        counted = instance.call_counts[vessel.count_row, end - start]
        if counted.too_many + counted.too_few:
            return False
        if lengths:
            length = tour_length(instance.distances, part_of(genome.ports, start, end))
            if outside(length, vessel.min_length, vessel.max_length):
                return False
    return True


@encoding("permutation-split", decode=_split, family="permutation-cut", rules=ONE_HUB_RULES)
@compiled
def permutation_split(genome: Genome, rng: Generator, run: Run) -> None:
    """An order of the ports, cut where it breaks the limits least and is then the shortest."""
    shuffle_all(genome, rng, run.instance)
    _split(genome, run)


@kernel
def _add_tours(
    genome: Genome,
    run: Run,
    tour: int,
    before: Records,
    after: Records,
    within_limits: bool,
) -> None:
    """Try one more tour from each place reached so far, to each later one."""
    instance = run.instance
    rules, vessel = instance.rules, instance.classes[genome.classes[tour]]
    for start in range(len(genome.ports)):
        if before[start].excess == math.inf:
            continue
        outward = call_at_port(instance, vessel, HUB)
        for end in range(start + 1, len(genome.ports) + 1):
            outward = extend(instance, vessel, outward, wide(genome.ports[end - 1]))
            if within_limits and _hopeless(rules, vessel, outward):
                break
            voyage = join(instance, vessel, outward, homecoming(instance))
            excess = before[start].excess + _excess(instance, vessel, voyage)
            value = max(before[start].value, voyage.length)
            if not rules.longest:
                value = before[start].value + vessel.fixed_cost + vessel.length_cost * voyage.length
                value += vessel.hourly_cost * voyage.hours
            if len(instance.rule_weights):
                penalty = owed(run, vessel, put_call(run, end - start - 1, outward.last))
                excess, value = excess + (penalty - run.status.added), value + run.status.added
            offer(after[end], excess, value, start)


@inlined
def _hopeless(rules: Record, vessel: Record, outward: Stretch) -> bool:
    too_long = outward.length > vessel.max_length or outward.calls > rules.max_calls
    return bool(too_long or overload(vessel, outward) > 0 or outward.late > 0)


@inlined
def _excess(instance: Instance, vessel: Record, voyage: Stretch) -> float:
    rules, counted = instance.rules, instance.call_counts[vessel.count_row, voyage.calls]
    counts = counted.too_many + counted.too_few + voyage.aground
    return float(
        rules.weights[LENGTH] * outside(voyage.length, vessel.min_length, vessel.max_length)
        + rules.weights[COUNT] * counts
        + rules.weights[LOAD] * overload(vessel, voyage)
        + rules.weights[TIME] * overtime(vessel, voyage)
    )


@kernel
def _write_cuts(genome: Genome, labels: Records, tours: int) -> None:
    end = len(genome.ports)
    genome.ends[:] = end
    for tour in range(tours, 0, -1):
        genome.ends[tour - 1] = end
        end = labels[min(tour, len(labels) - 1), end].start
