"""A problem's cargo as lots, of which a plan may carry any part."""

import math
from typing import NamedTuple

import numpy as np

from mga.errors import InputError
from mga.model.problem import Floats, Problem
from mga.model.validation import is_stated

DELIVERY, PICKUP = 0, 1
DIRECTIONS = ("delivery", "pickup")
ANY_HUB = -1


class Consignment(NamedTuple):
    """A row of a cargo table, as the port column `consignments` holds it."""

    direction: int
    hub: str  # empty for any
    quantity: float
    revenue: float  # for each unit; NaN for the port's own


class Lot(NamedTuple):
    port: int
    direction: int
    hub: int
    quantity: float
    revenue: float


def lots_of(problem: Problem) -> list[Lot]:
    """Those that pay best come first."""
    stated = problem.port_columns.get("consignments", [None] * len(problem.ports))
    hubs = {name: hub for hub, name in enumerate(problem.hub_names)}
    both = problem.port_column("revenue", 0)
    rates = np.array([problem.port_column(f"{way}_revenue", math.nan) for way in DIRECTIONS])
    rates = np.where(np.isnan(rates), both, rates)
    lots = []
    for port in range(problem.hubs, len(problem.ports)):
        own = [Consignment(way, "", problem.needs[port][way], math.nan) for way in (0, 1)]
        # If some of a port's cargo may go by any hub, all in that direction may.
        free = {one.direction for one in stated[port] or own if one.hub not in hubs}
        for direction, hub, quantity, revenue in stated[port] or own:
            rate = revenue if is_stated(revenue) else float(rates[direction, port])
            tied_to = ANY_HUB if direction in free else hubs[hub]
            lots.append(Lot(port, direction, tied_to, float(quantity), rate))
    return sorted((lot for lot in lots if lot.quantity), key=lambda lot: -lot.revenue)


def worth_of(problem: Problem, lot: Lot) -> float:
    """What each unit that is carried gains, before handling."""
    return lot.revenue * (problem.objective == "profit") + (problem.rejection_cost or 0)


def bulks_of(problem: Problem) -> Floats:
    """By port, direction and measure: the room that one unit of cargo takes."""
    bulks = np.ones((len(problem.ports), 2, 1 + len(problem.other_measures)))
    for direction, need in enumerate(DIRECTIONS):
        units = np.array([needs[direction] for needs in problem.needs], float)
        for at, measure in enumerate(problem.other_measures, 1):
            amounts = problem.port_column(f"{need} ({measure})", 0)
            for port in range(problem.hubs, len(units)):
                if amounts[port] and not units[port]:
                    cause = f"{problem.ports[port]} has a {need} in {measure} alone"
                    raise InputError(f"{cause}, but quantities are decided in the first measure")
            bulks[:, direction, at] = amounts / np.where(units, units, 1)
    return bulks


def capacities_of(problem: Problem) -> Floats:
    """By class and measure."""
    others = (problem.class_column(f"capacity ({m})", math.inf) for m in problem.other_measures)
    return np.column_stack([[vessel.capacity for vessel in problem.fleet], *others]).astype(float)
