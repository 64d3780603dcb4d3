"""The encoding of papers 2 and 4: only the order is inherited, and it is cut afresh each time."""

import math
from typing import Annotated

import numpy as np
from numpy.random import Generator
from pydantic import Field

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
    clearly_less,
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
    put_call,
    record_type,
    wide,
)
from mga_plugins.draws import shuffle
from mga_plugins.encodings import ONE_HUB_RULES

Tours = Annotated[int, Field(ge=0)]

# The best way found to serve the ports before a place: its last tour starts at `start`.
_LABEL = record_type(excess=float, value=float, start=int)


@kernel
def _cut_equally(genome: Genome, instance: Instance, tours: int) -> None:
    """When the ports do not divide evenly, the first tours take one more."""
    most = instance.rules.max_vessels
    count = min(tours, most) if tours else most
    size, longer = len(genome.ports) // count, len(genome.ports) % count
    for tour in range(len(genome.ends)):
        genome.ends[tour] = min((tour + 1) * size + min(tour + 1, longer), len(genome.ports))


@encoding("permutation-cut", decode=_cut_equally, rules=ONE_HUB_RULES)
@kernel
def permutation_cut(genome: Genome, rng: Generator, instance: Instance, tours: Tours = 0) -> None:
    """An order of the ports, cut into equal tours (paper 4); by default, the most allowed."""
    _shuffle_all(genome, rng, instance)
    _cut_equally(genome, instance, tours)


@inlined
def _shuffle_all(genome: Genome, rng: Generator, instance: Instance) -> None:
    shuffle(genome.ports, rng)
    if len(instance.classes) > 1:
        shuffle(genome.classes, rng)


@compiled
def _split(genome: Genome, run: Run) -> None:
    """Prins's split: a shortest path over the places where a tour can end."""
    instance, rules, size = run.instance, run.instance.rules, len(genome.ports)
    if len(instance.classes) == 1 and not rules.longest:  # the fleet's size may not matter
        labels = np.empty((1, size + 1), _LABEL)
        _clear(labels)
        _add_tours(genome, run, 0, labels[0], labels[0], True)
        tours, place = 0, size
        while place and labels[0, size].excess == 0:
            tours, place = tours + 1, labels[0, place].start
        if max(rules.min_vessels, 1) <= tours <= rules.max_vessels:
            _write_cuts(genome, labels, tours)
            return
    labels = np.empty((rules.max_vessels + 1, size + 1), _LABEL)  # a row for each number of tours
    best = 0
    for within_limits in (True, False):
        _clear(labels)
        best = 0
        for tours in range(1, len(labels)):
            _add_tours(genome, run, tours - 1, labels[tours - 1], labels[tours], within_limits)
            last = labels[tours, size]
            if tours >= rules.min_vessels and _beats(last.excess, last.value, labels[best, size]):
                best = tours
        if labels[best, size].excess == 0:
            break
    _write_cuts(genome, labels, best)


@encoding("permutation-split", decode=_split, family="permutation-cut", rules=ONE_HUB_RULES)
@compiled
def permutation_split(genome: Genome, rng: Generator, run: Run) -> None:
    """An order of the ports, cut where it breaks the limits least and is then the shortest."""
    _shuffle_all(genome, rng, run.instance)
    _split(genome, run)


@kernel
def _clear(labels: Records) -> None:
    for row in range(len(labels)):
        for place in range(labels.shape[1]):
            labels[row, place].excess = labels[row, place].value = math.inf
    labels[0, 0].excess = labels[0, 0].value = 0.0


@inlined
def _beats(excess: float, value: float, label: Record) -> bool:
    if clearly_less(excess, label.excess) or clearly_less(label.excess, excess):
        return bool(excess < label.excess)
    return clearly_less(value, label.value)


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
            if _beats(excess, value, after[end]):
                after[end].excess, after[end].value, after[end].start = excess, value, start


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
