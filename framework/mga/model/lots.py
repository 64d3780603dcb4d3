"""Splits a feeder's cargo into lots: amounts that go between one port of call and a hub."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mga.errors import InputError
from mga.foundation.cargo import Cargo
from mga.foundation.fleet import VesselClass
from mga.model.problem import Floats, Problem, once_for_each_problem
from mga.model.validation import is_stated

DELIVERY, PICKUP = 0, 1
DIRECTIONS = ("delivery", "pickup")
NOT_WEIGHED = -1  # in place of a direction, for cargo that no feeder tour can carry
ANY_HUB = -1


class Consignment(NamedTuple):
    """The part of a cargo's journey that lies between one port of call and a hub.

    Cargo between two ports of call has two: a pickup at one and a delivery at the other.
    """

    direction: int
    hub: str  # empty if any hub will do
    quantity: float
    revenue: float  # per unit; NaN if the port's own rate applies
    cargo: Cargo | None = None


class Lot(NamedTuple):
    """A consignment as solvers and the checker use it, with port numbers and a known revenue."""

    port: int
    direction: int
    hub: int  # the hub's number, or ANY_HUB
    quantity: float
    revenue: float  # per unit; each lot of a transshipped cargo earns half
    cargo: Cargo
    is_transshipped: bool = False  # its cargo changes ship at the hub, and so has a second lot


@once_for_each_problem
def lots_of(problem: Problem) -> list[Lot]:
    """All the lots of a problem, the highest revenue per unit first."""
    lots = [lot for lot in _lots_by_port(problem) if lot.quantity] if problem.has_cargo else []
    halves = Counter(cargo for cargo, _ in {(lot.cargo, lot.direction) for lot in lots})
    lots = [
        lot._replace(revenue=lot.revenue / 2, is_transshipped=True)
        if halves[lot.cargo] > 1
        else lot
        for lot in lots
    ]
    return sorted(lots, key=lambda lot: -lot.revenue)


def consignments_of(problem: Problem) -> list[list[Consignment]]:
    """For each port, the consignments that a cargo table gives it."""
    stated = problem.port_columns.get("consignments", [None] * len(problem.ports))
    return [[Consignment(*one) for one in own] if is_stated(own) else [] for own in stated]


def _lots_by_port(problem: Problem) -> Iterator[Lot]:
    hubs = {name: hub for hub, name in enumerate(problem.hub_names)}
    both = problem.port_column("revenue", 0)
    rates = np.array([problem.port_column(f"{way}_revenue", math.nan) for way in DIRECTIONS])
    rates = np.where(np.isnan(rates), both, rates)
    sole_hub = problem.hub if problem.hubs == 1 else ""
    for port, stated in list(enumerate(consignments_of(problem)))[problem.hubs :]:
        name, needs = problem.ports[port], problem.needs[port]
        own = [one for one in stated if one.direction != NOT_WEIGHED and one.quantity]
        listed = {one.direction for one in own}
        own += (Consignment(way, "", needs[way], math.nan) for way in {DELIVERY, PICKUP} - listed)
        sums = [sum(one.quantity for one in own if one.direction == way) for way in (0, 1)]
        # If any of a port's cargo may use any hub, then so may all its cargo in that direction.
        free = {one.direction for one in own if one.hub not in hubs}
        for direction, hub, quantity, revenue, cargo in own:
            # A port that was split into several calls gets only a share of each row at each call.
            if not math.isclose(needs[direction], sums[direction]):
                quantity *= needs[direction] / sums[direction]
            ends = (sole_hub, name) if direction == DELIVERY else (name, sole_hub)
            rate = revenue if is_stated(revenue) else float(rates[direction, port])
            tied_to = ANY_HUB if direction in free else hubs[hub]
            cargo = cargo or Cargo(*ends, float(quantity))
            yield Lot(port, direction, tied_to, float(quantity), rate, cargo)


def unweighed_cargo(problem: Problem) -> list[Cargo]:
    """The rows of a cargo table that no feeder tour could carry, such as those between hubs."""
    stated = (one for own in consignments_of(problem) for one in own)
    rows = (one.cargo for one in stated if one.cargo and one.direction == NOT_WEIGHED)
    return list(dict.fromkeys(rows))


@once_for_each_problem
def named_hubs(problem: Problem) -> NDArray[np.int64]:
    """By port and direction, the hub that a port's cargo must come from or go to, or ANY_HUB."""
    hubs = np.full((len(problem.ports), 2), ANY_HUB)
    for lot in lots_of(problem):
        hubs[lot.port, lot.direction] = lot.hub
    return hubs


def must_reach_named_hubs(problem: Problem) -> bool:
    """Whether the rule `cargo-hubs` is needed, because a tour could miss the hub of its cargo.

    It is not needed where quantities are decided, since a call then takes only the cargo that suits
    its tour.
    """
    may_miss = problem.rules & {"several-hubs", "open-ends"}
    return bool(may_miss and "consignments" in problem.port_columns) and (
        not problem.decides_quantities
    )


def room_of(problem: Problem, vessel: VesselClass) -> float:
    """The most cargo that one vessel can take each way, on all of its trips together."""
    return vessel.capacity and vessel.capacity * problem.trips_of(vessel)


def worth_of(problem: Problem, lot: Lot) -> float:
    """The gain from carrying one unit: revenue plus the rejection cost saved, before handling."""
    spared = (problem.rejection_cost or 0) / (2 if lot.is_transshipped else 1)
    return lot.revenue * (problem.objective == "profit") + spared


@once_for_each_problem
def amounts_of(problem: Problem) -> Floats:
    """The cargo by measure, direction and port. The first measure is that of `needs`."""
    others = [
        [problem.port_column(f"{need} ({measure})", 0) for need in DIRECTIONS]
        for measure in problem.other_measures
    ]
    amounts = np.array([np.array(problem.needs, float).T[:2], *others])
    amounts[:, :, : problem.hubs] = 0
    return amounts


@once_for_each_problem
def bulks_of(problem: Problem) -> Floats:
    """The capacity that one unit of cargo takes up, by port, direction and measure."""
    units, *others = amounts_of(problem)
    for measure, amounts in zip(problem.other_measures, others, strict=True):
        for direction, port in np.argwhere((amounts > 0) & (units == 0)):
            cause = f"{problem.ports[port]} has a {DIRECTIONS[direction]} in {measure} alone"
            raise InputError(f"{cause}, but quantities are decided in the first measure")
    ratios = (amounts / np.where(units, units, 1) for amounts in others)
    return np.array([np.ones(units.shape), *ratios]).T.copy()
