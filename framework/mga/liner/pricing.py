"""Compiled functions that give a tour's cost and violation, for planners that decide quantities.

Ports and classes have their numbers in the `Problem` here, not those in the `Instance`. A tour is
given as its stops, hubs included.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mga.compiling import inlined, kernel
from mga.compiling.records import Ints, Records, record_type
from mga.kernel.fitness import outside
from mga.kernel.instance import COUNT, LENGTH, Instance
from mga.kernel.judging import judge_stops
from mga.kernel.rulebook import Rulebook
from mga.kernel.run import Run
from mga.model.foundations import foundation_of
from mga.model.lots import ANY_HUB, bulks_of, lots_of, worth_of
from mga.model.problem import Floats, Problem

LOT = record_type(port=int, direction=int, pool=int, quantity=float, worth=float)


class Pricing(NamedTuple):
    distances: Floats
    classes: Records  # as in `Instance`, but one for each class of the problem
    barred: NDArray[np.uint8]  # by class and port
    capacities: Floats  # by class and measure
    # The highest revenue first. A lot's `worth` is the gain per unit carried, before handling.
    lots: Records
    # By port, direction (delivery, pickup) and hub: the pool of lots that such a call draws on, or
    # -1. A last column stands for the end of an open tour, where no cargo can be landed.
    pools: Ints
    bulks: Floats  # by port, direction and measure: the capacity that a unit of cargo takes up
    handling: Floats  # by port
    cargo_rules: int  # how many rules depend on the cargo; they are the last of the run's rules


def pricing_of(problem: Problem, instance: Instance, rulebook: Rulebook) -> Pricing | None:
    if not problem.decides_quantities:
        return None
    lots, numbers = lots_of(problem), dict[tuple[int, int, int], int]()
    pools = np.full((len(problem.ports), 2, problem.hubs + 1), -1, np.int32)
    for lot in lots:
        hubs = slice(problem.hubs) if lot.hub == ANY_HUB else lot.hub
        pools[lot.port, lot.direction, hubs] = numbers.setdefault(lot[:3], len(numbers))
    rows = [(*lot[:2], numbers[lot[:3]], lot.quantity, worth_of(problem, lot)) for lot in lots]
    _, firsts = np.unique(instance.classes["pool"], return_index=True)
    return Pricing(
        problem.distances,
        instance.classes[firsts],
        rulebook.barred,
        foundation_of(problem).fleet.capacities,
        np.array(rows, LOT),
        pools,
        bulks_of(problem),
        foundation_of(problem).tariffs.handling * problem.counts_money,
        sum(rule.reads_cargo for rule in rulebook.judged),
    )


@kernel
def price_tour(
    run: Run, pricing: Pricing, stops: Ints, vessel: int, ships: int
) -> tuple[float, float]:
    """Return a tour's cost and weighted violation, leaving out all that depends on its cargo."""
    limits, rules = pricing.classes[vessel], run.instance.rules
    length, calls, faults, forbidden = 0.0, 0, int(pricing.barred[vessel, stops[0]]), 0
    for place in range(1, len(stops)):
        leg = pricing.distances[stops[place - 1], stops[place]]
        length += leg if leg < math.inf else 0.0
        forbidden += leg == math.inf
        calls += stops[place] >= rules.hubs
        faults += pricing.barred[vessel, stops[place]]
    counted = run.instance.call_counts[limits.count_row, min(calls, rules.calls)]
    cost = limits.fixed_cost + limits.length_cost * length
    breach = (faults + forbidden + counted.too_many + counted.too_few) * rules.weights[COUNT]
    if forbidden:  # The rules cannot judge this tour, so a larger violation stands in for theirs.
        return cost, breach * len(stops)
    breach += outside(length, limits.min_length, limits.max_length) * rules.weights[LENGTH]
    others = len(run.instance.rule_weights) - pricing.cargo_rules
    charged, broken = _under_rules(run, stops, vessel, ships, 0, others)
    return cost + charged, breach + broken


@kernel
def price_cargo(
    run: Run, pricing: Pricing, stops: Ints, vessel: int, ships: int, cargo: Floats
) -> tuple[float, float]:
    """Return the cost and violation under the rules that read cargo. `cargo` is by stop."""
    for place in range(len(stops)):
        run.cargo[place, 0], run.cargo[place, 1] = cargo[place, 0], cargo[place, 1]
    rules = len(run.instance.rule_weights)
    return _under_rules(run, stops, vessel, ships, rules - pricing.cargo_rules, rules)


@inlined
def _under_rules(
    run: Run, stops: Ints, vessel: int, ships: int, first: int, last: int
) -> tuple[float, float]:
    for place in range(len(stops)):
        run.stops[place] = stops[place]
    end = len(stops) - int(stops[-1] < run.instance.rules.hubs)
    run.status.added = breach = 0.0
    for rule in range(first, last):
        breach += judge_stops(run, len(stops), end, vessel, ships, rule)
    return float(run.status.added), breach
