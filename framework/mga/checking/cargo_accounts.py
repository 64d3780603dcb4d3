"""How much of each cargo a plan carries, what that earns, and the limits that it breaks."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from mga.checking.flows import NO_HUB, Flows, Pool
from mga.checking.measuring import loads_of
from mga.checking.quantities import amounts_by_lot
from mga.foundation.cargo import Cargo, Shipment
from mga.model.foundations import foundation_of
from mga.model.limits_in_words import breaches
from mga.model.lots import ANY_HUB, DIRECTIONS, Lot, bulks_of, lots_of, unweighed_cargo
from mga.model.plan import Handled, Plan, PortCargo, Tour
from mga.model.problem import Limits, Problem, exceeds
from mga.rules.capacities import peak_load


def account_for_cargo(problem: Problem, plan: Plan) -> Plan:
    """The plan with its shipments and, where quantities are decided, all that follows from them."""
    if not (problem.has_cargo or problem.decides_quantities or unweighed_cargo(problem)):
        return plan
    flows, carried = Flows(problem), defaultdict[Pool, float](float)
    amounts = [list(_amounts(problem, flows, tour)) for tour in plan.tours]
    for pool, amount in (pair for own in amounts for pair in own):
        carried[pool] += amount
    by_lot = amounts_by_lot(problem, carried)
    plan = replace(plan, shipments=_shipments(problem, by_lot))
    if not problem.decides_quantities:
        return plan
    faults, rates = list[str](), {}
    for pool in dict.fromkeys([*flows.lots, *carried]):
        lots, amount = flows.lots.get(pool, []), carried[pool]
        rates[pool] = sum(lot.revenue * by_lot[lot] for lot in lots) / amount if amount else 0
        faults += _pool_faults(problem, plan, pool, amount, {lot: by_lot[lot] for lot in lots})
    tours = []
    for number, (tour, own) in enumerate(zip(plan.tours, amounts, strict=True), 1):
        peaks = dict(zip(problem.other_measures, _other_peaks(problem, tour), strict=True))
        limits = foundation_of(problem).fleet.capacities[tour.route.vessel_class, 1:]
        for (measure, peak), most in zip(peaks.items(), limits, strict=True):
            overs = breaches(peak, Limits(max=most))
            faults += (f"tour {number} has a load in {measure} of {over}" for over in overs)
        figures = {peak_load(measure): peak for measure, peak in peaks.items()}
        revenue = sum(rates[pool] * amount for pool, amount in own)
        tours.append(replace(tour, revenue=revenue, figures=figures | dict(tour.figures)))
    rejected = sum(one.left for one in plan.shipments if one.is_weighed)
    return replace(
        plan,
        tours=tuple(tours),
        violations=(*plan.violations, *faults),
        cargo=_by_port(problem, flows, carried),
        rejection=(problem.rejection_cost or 0) * rejected,
    )


def _amounts(problem: Problem, flows: Flows, tour: Tour) -> Iterator[tuple[Pool, float]]:
    """Each amount that the tour handles, with the pool that it is taken from."""
    cargo = [own for at, own in zip(tour.stops, tour.cargo, strict=False) if at >= problem.hubs]
    along = flows.along(tour.stops) if cargo else ()
    return ((flow.pool, cargo[flow.call][flow.direction]) for flow in along)


def _left(there_is: float, carried: float) -> float:
    return there_is - carried if exceeds(there_is, carried) else 0.0


def _shipments(problem: Problem, by_lot: Mapping[Lot, float]) -> tuple[Shipment, ...]:
    """Cargo that changes ship is carried only as far as it is both picked up and delivered."""
    halves = defaultdict[Cargo, dict[int, tuple[float, float]]](dict)
    for lot in sorted(lots_of(problem), key=lambda lot: lot[:2]):
        there_is, carried = halves[lot.cargo].get(lot.direction, (0.0, 0.0))
        halves[lot.cargo][lot.direction] = there_is + lot.quantity, carried + by_lot[lot]
    shipments = [Shipment(cargo, 0.0, cargo.quantity, False) for cargo in unweighed_cargo(problem)]
    for cargo, own in halves.items():
        there_is, carried = max(own.values())[0], min(carried for _, carried in own.values())
        shipments.append(Shipment(cargo, carried, _left(there_is, carried)))
    return tuple(sorted(shipments, key=lambda shipment: shipment.cargo.number))


def _pool_faults(
    problem: Problem, plan: Plan, pool: Pool, amount: float, by_lot: Mapping[Lot, float]
) -> Iterator[str]:
    port, direction, hub = pool
    name, there_is = problem.ports[port], sum(lot.quantity for lot in by_lot)
    cargo = f"the {DIRECTIONS[direction]} of {name}"
    if hub == NO_HUB and amount:
        yield f"{amount:.10g} of {cargo} is picked up, but reaches no hub"
    elif exceeds(amount, there_is):
        by_way = f" by way of {problem.ports[hub]}" if problem.hubs > 1 and hub != ANY_HUB else ""
        yield f"{amount:.10g} is carried, but {cargo}{by_way} is {there_is:.10g}"
    elif unmatched := _left(amount, sum(by_lot.values())):
        yield f"{unmatched:.10g} of {cargo} changes ship at the hub, but sails only one of its legs"
    elif (left := _left(there_is, amount)) and not problem.may_reject and name not in plan.left_out:
        yield f"{left:.10g} of {cargo} stays ashore"


def _by_port(
    problem: Problem, flows: Flows, carried: Mapping[Pool, float]
) -> tuple[PortCargo, ...]:
    """Cargo that was not weighed counts as not picked up at its origin."""
    totals = {name: np.zeros((2, 2)) for name in problem.ports}  # carried or left, by direction
    for pool, amount in carried.items():
        there_is = sum(lot.quantity for lot in flows.lots.get(pool, ()))
        totals[problem.ports[pool[0]]][:, pool[1]] += amount, _left(there_is, amount)
    for cargo in unweighed_cargo(problem):
        totals.setdefault(cargo.origin, np.zeros((2, 2)))[1, 1] += cargo.quantity
    return tuple(
        PortCargo(name, *own.ravel().tolist()) for name, own in totals.items() if own.any()
    )


def _other_peaks(problem: Problem, tour: Tour) -> Iterator[float]:
    bulks = bulks_of(problem)[list(tour.stops)]
    for measure in range(1, bulks.shape[2]):
        cargo = [Handled(*pair) for pair in np.array(tour.cargo) * bulks[:, :, measure]]
        yield float(max(loads_of(problem, tour.stops, cargo)))
