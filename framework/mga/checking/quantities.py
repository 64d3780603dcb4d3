"""How much each call delivers and picks up, where tours may share a port or leave cargo ashore."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mga.checking.measuring import loads_of, stops_of, trip_from
from mga.model.limits_in_words import breaches
from mga.model.lots import (
    ANY_HUB,
    DELIVERY,
    DIRECTIONS,
    PICKUP,
    Lot,
    bulks_of,
    capacities_of,
    lots_of,
    worth_of,
)
from mga.model.plan import Handled, Plan, PortCargo, Route, Sailing, Tour, decided
from mga.model.problem import Limits, Problem, exceeds
from mga.model.programs import LinearProgram
from mga.rules.capacities import peak_load

Pool = tuple[int, int, int]  # a port, a direction and a hub: lots that differ in revenue alone


class Flow(NamedTuple):
    """Cargo between one call of a tour and the hub at one end of that trip."""

    call: int  # among the calls that are not at hubs
    direction: int
    legs: range  # that it is aboard for, each by the stop that it leaves
    pool: Pool
    handling: float  # for each unit


class CargoProgram(LinearProgram):
    """The flows of some tours, within their capacities and within the cargo that there is."""

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self.problem, self.lots = problem, defaultdict[Pool, list[Lot]](list)
        for lot in lots_of(problem):
            self.lots[lot[:3]].append(lot)
        self._bulks, self._capacities = bulks_of(problem), capacities_of(problem)
        self._tariffs = problem.port_column("handling", 0) * problem.counts_money
        self._drawn = defaultdict[Pool, list[tuple[int, float]]](list)
        self._stated = defaultdict[Pool, float](float)

    def flows_of(self, stops: Sequence[int]) -> Iterator[Flow]:
        hubs, call = self.problem.hubs, 0
        for start in (place for place, stop in enumerate(stops) if stop < hubs):
            trip = trip_from(self.problem, stops, start)
            end = stops[trip.stop] if trip.stop < len(stops) else ANY_HUB
            for place in trip:
                for direction, hub, legs in (
                    (DELIVERY, stops[start], range(start, place)),
                    (PICKUP, end, range(place, trip.stop)),
                ):
                    pool = stops[place], direction, hub
                    pool = pool if pool in self.lots else (stops[place], direction, ANY_HUB)
                    handling = self._tariffs[stops[place]] + self._tariffs[hub] * (hub != ANY_HUB)
                    yield Flow(call, direction, legs, pool, float(handling))
                call += 1

    def load(self, route: Route) -> dict[int, Flow]:
        """Add a tour's flows, and return those whose amounts are free, by their variables."""
        stated, capacities = decided(route).cargo, self._capacities[route.vessel_class]
        stops = stops_of(self.problem, route)
        rooms, free = np.tile(capacities, (len(stops), 1)), {}
        for flow in self.flows_of(stops):
            if stated and not math.isnan(amount := stated[flow.call][flow.direction]):
                rooms[flow.legs] -= amount * self._bulks[flow.pool[:2]]
                self._stated[flow.pool] += amount
            elif flow.pool in self.lots:
                free[variable := self.variable(flow.handling)] = flow
                self._drawn[flow.pool].append((variable, 1))
        for (leg, measure), room in np.ndenumerate(rooms):
            aboard = ((at, flow.pool[:2]) for at, flow in free.items() if leg in flow.legs)
            terms = [(at, self._bulks[kind][measure]) for at, kind in aboard]
            if terms and room < math.inf:
                self.constrain(terms, max(float(room), 0))
        return free

    def settle(self, fine: float | None = None) -> None:
        """Once all tours are loaded, add what the cargo earns and what it costs to leave it.

        Cargo that may not stay ashore is carried, or costs this `fine`.
        """
        problem = self.problem
        for pool, lots in self.lots.items():
            terms, stated = self._drawn[pool], self._stated[pool]
            for lot in lots:
                left, stated = max(lot.quantity - stated, 0), max(stated - lot.quantity, 0)
                if problem.may_reject or fine:
                    terms.append((self.variable(-(fine or worth_of(problem, lot)), left), -1))
                else:
                    terms.append((self.variable(0, left, left), -1))
            self.constrain(terms, 0, 0)


def with_quantities(problem: Problem, routes: Sequence[Sailing]) -> list[Sailing]:
    """The best quantities, around any that are stated."""
    if all(route.cargo is not None and not np.isnan(route.cargo).any() for route in routes):
        return list(routes)
    program = CargoProgram(problem)
    flows = [program.load(route) for route in routes]
    dearest = max((flow.handling for own in flows for flow in own.values()), default=0)
    program.settle(None if problem.may_reject else 1000 * (1 + dearest))
    values, filled = program.solve(), []
    assert values is not None
    for route, own in zip(routes, flows, strict=True):
        calls = sum(stop >= problem.hubs for stop in route.calls)
        cargo = np.nan_to_num(np.array(route.cargo or np.zeros((calls, 2)), float))
        for variable, flow in own.items():
            cargo[flow.call, flow.direction] = max(float(f"{values[variable]:.12g}"), 0.0)
        filled.append(decided(route, cargo=np.where(cargo > 1e-9, cargo, 0).tolist()))
    return filled


def account_for_cargo(problem: Problem, plan: Plan) -> Plan:
    """The plan with its revenues, with what it leaves ashore, and with its faults in cargo."""
    program, carried = CargoProgram(problem), defaultdict[Pool, float](float)
    amounts = [list(_amounts(program, tour)) for tour in plan.tours]
    for pool, amount in (pair for own in amounts for pair in own):
        carried[pool] += amount
    faults, rates, totals = [], {}, np.zeros((len(problem.ports), 2, 2))
    for pool in dict.fromkeys([*program.lots, *carried]):
        lots, amount, (port, direction, hub) = program.lots.get(pool, []), carried[pool], pool
        there_is, name = sum(lot.quantity for lot in lots), problem.ports[port]
        rates[pool] = _revenue(lots, amount) / amount if amount else 0
        left = there_is - amount if exceeds(there_is, amount) else 0
        totals[port, :, direction] += amount, left
        cargo = f"the {DIRECTIONS[direction]} of {name}"
        if exceeds(amount, there_is):
            by_way = f" by way of {problem.ports[hub]}" if problem.hubs > 1 and hub >= 0 else ""
            faults.append(f"{amount:.10g} is carried, but {cargo}{by_way} is {there_is:.10g}")
        elif left and not problem.may_reject and name not in plan.left_out:
            faults.append(f"{left:.10g} of {cargo} stays ashore")
    tours = []
    for number, (tour, own) in enumerate(zip(plan.tours, amounts, strict=True), 1):
        peaks = dict(zip(problem.other_measures, _other_peaks(problem, tour), strict=True))
        limits = capacities_of(problem)[tour.route.vessel_class, 1:]
        for (measure, peak), most in zip(peaks.items(), limits, strict=True):
            overs = breaches(peak, Limits(max=most))
            faults += (f"tour {number} has a load in {measure} of {over}" for over in overs)
        figures = {peak_load(measure): peak for measure, peak in peaks.items()}
        revenue = sum(rates[pool] * amount for pool, amount in own)
        tours.append(replace(tour, revenue=revenue, figures=figures | dict(tour.figures)))
    rows = zip(problem.ports, totals.reshape(-1, 4).tolist(), strict=True)
    return replace(
        plan,
        tours=tuple(tours),
        violations=(*plan.violations, *faults),
        cargo=tuple(PortCargo(name, *row) for name, row in rows if any(row)),
        rejection=(problem.rejection_cost or 0) * float(totals[:, 1].sum()),
    )


def _amounts(program: CargoProgram, tour: Tour) -> Iterator[tuple[Pool, float]]:
    cargo = decided(tour.route).cargo or ()
    return ((flow.pool, cargo[flow.call][flow.direction]) for flow in program.flows_of(tour.stops))


def _revenue(lots: Sequence[Lot], amount: float) -> float:
    """Of the lots that pay best."""
    revenue = 0.0
    for lot in lots:
        revenue += lot.revenue * min(amount, lot.quantity)
        amount = max(amount - lot.quantity, 0)
    return revenue


def _other_peaks(problem: Problem, tour: Tour) -> Iterator[float]:
    bulks = bulks_of(problem)[list(tour.stops)]
    for measure in range(1, bulks.shape[2]):
        cargo = [Handled(*pair) for pair in np.array(tour.cargo) * bulks[:, :, measure]]
        yield float(max(loads_of(problem, tour.stops, cargo)))
