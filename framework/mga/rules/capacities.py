"""Capacities in further measures, such as tonnes and reefer plugs beside TEU."""

import math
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
    """Each array is by measure, and then by port or by class."""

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
def overloads(
    tour: Any, is_hub: Any, delivery: Floats, pickup: Floats, capacity: float
) -> tuple[float, float]:
    """The excess over a capacity, summed over a tour's trips, and the greatest load."""
    over = greatest = peak = collected = 0.0
    for index in range(len(tour)):
        port = tour[index]
        if is_hub[port]:
            over, peak, collected = over + excess(peak - capacity), 0.0, 0.0
        else:  # a delivery has been aboard all the way
            collected += pickup[port]
            peak = max(peak + delivery[port], collected)
            greatest = max(greatest, peak)
    return over + excess(peak - capacity), greatest


def peak_load(measure: str) -> str:
    """The name of a tour's figure for a measure of cargo."""
    return f"Peak load ({measure})" if measure else "Peak load"


def _peaks(problem: Problem, tour: Any, ports: Any, data: Measures) -> dict[str, float]:
    """A port that is called at twice is delivered to at first, and picked up from at last."""
    first = np.array([port not in tour[:at] for at, port in enumerate(tour)])
    last = np.array([port not in tour[at + 1 :] for at, port in enumerate(tour)])
    calls, is_hub = np.arange(len(tour)), ports.is_hub[tour]
    cargoes = zip(data.delivery[:, tour] * first, data.pickup[:, tour] * last, strict=True)
    peaks = [overloads(calls, is_hub, *cargo, math.inf)[1] for cargo in cargoes]
    return dict(zip(map(peak_load, problem.other_measures), peaks, strict=True))


def _explain(problem: Problem, tour: Any, ports: Any, vessel: Any, data: Measures) -> Iterator[str]:
    peaks = _peaks(problem, tour, ports, data).values()
    limits = data.capacity[:, vessel.number]
    for measure, peak, limit in zip(problem.other_measures, peaks, limits, strict=True):
        if excess(peak - limit):
            yield f"has a load of {peak:.10g} {measure}, over the maximum of {limit:.10g}"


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
    explain=_explain,
    figures=_peaks,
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
        over, _ = overloads(tour, ports.is_hub, data.delivery[measure], data.pickup[measure], limit)
        breach += over / data.usual[measure]
    return breach
