"""Capacities in further measures, such as tonnes and reefer plugs beside TEU.

This rule only guides the search. The checker measures these loads itself, in the same way as the
load in the first measure.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mga.compiling import inlined, kernel
from mga.extension.rules import excess, rule
from mga.model.foundations import foundation_of
from mga.model.lots import amounts_of
from mga.model.problem import Floats, Problem
from mga.model.violations import Violation


class Measures(NamedTuple):
    """Cargo by measure and port, and capacities by measure and class."""

    delivery: Floats
    pickup: Floats
    capacity: Floats
    usual: Floats  # the mean cargo of a call, which makes the measures comparable


def _measures(problem: Problem) -> Measures:
    delivery, pickup = amounts_of(problem)[1:].swapaxes(0, 1).copy()
    capacity = foundation_of(problem).fleet.capacities[:, 1:].T.copy()
    usual = [
        sizes[sizes > 0].mean() if sizes.any() else 1 for sizes in np.maximum(delivery, pickup)
    ]
    return Measures(delivery, pickup, capacity, np.array(usual, float))


@inlined
def overload_of(tour: Any, is_hub: Any, delivery: Floats, pickup: Floats, capacity: float) -> float:
    """By how much the peak load exceeds a capacity, summed over a tour's trips."""
    over = peak = collected = 0.0
    for index in range(len(tour)):
        port = tour[index]
        if is_hub[port]:
            over, peak, collected = over + excess(peak - capacity), 0.0, 0.0
        else:  # A delivery has been aboard since the hub, so it raises every earlier load.
            collected += pickup[port]
            peak = max(peak + delivery[port], collected)
    return over + excess(peak - capacity)


def _refuse(problem: Problem, data: Measures) -> Iterator[str]:
    required = np.isinf(problem.prizes)
    for measure, delivery, pickup, capacity, _ in zip(problem.other_measures, *data, strict=True):
        cargo = np.maximum(delivery, pickup) * required
        if excess(cargo.max() - capacity.max()):
            port = int(cargo.argmax())
            words = f"{problem.ports[port]} has a cargo of {cargo.max():g} {measure}"
            yield Violation(f"{words}, over the capacity of {capacity.max():g}", ports=[port])
        voyages = [vessel.count * problem.trips_of(vessel) for vessel in problem.fleet]
        room = sum(
            count * size for count, size in zip(voyages, capacity, strict=True) if count > 0 < size
        )
        if excess((total := max(delivery @ required, pickup @ required)) - room):
            yield f"the cargo is {total:g} {measure}, but the whole fleet carries {room:g}"


@rule(
    "capacities",
    applies=lambda problem: bool(problem.other_measures) and not problem.decides_quantities,
    title="the other capacities",
    data=_measures,
    refuse=_refuse,
    eases=False,
    unit=lambda _: 1.0,
)
@kernel
def capacities(tour: Any, ports: Any, vessel: Any, data: Measures) -> float:
    """The load in each further measure stays within the class's capacity in that measure."""
    breach = 0.0
    for measure in range(len(data.usual)):
        limit = data.capacity[measure, vessel.number]
        over = overload_of(tour, ports.is_hub, data.delivery[measure], data.pickup[measure], limit)
        breach += over / data.usual[measure]
    return breach
