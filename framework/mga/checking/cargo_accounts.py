"""What a plan's quantities earn, what they leave ashore, and the limits that they break."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mga.checking.flows import Flows, Pool
from mga.checking.measuring import loads_of
from mga.model.limits_in_words import breaches
from mga.model.lots import ANY_HUB, DIRECTIONS, Lot, bulks_of, capacities_of
from mga.model.plan import Handled, Plan, PortCargo, Tour, decided
from mga.model.problem import Limits, Problem, exceeds
from mga.rules.capacities import peak_load


def account_for_cargo(problem: Problem, plan: Plan) -> Plan:
    """The plan with its revenues, with what it leaves ashore, and with its faults in cargo."""
    flows, carried = Flows(problem), defaultdict[Pool, float](float)
    amounts = [list(_amounts(flows, tour)) for tour in plan.tours]
    for pool, amount in (pair for own in amounts for pair in own):
        carried[pool] += amount
    faults, rates = [], {}
    totals = np.zeros((len(problem.ports), 2, 2))  # by port, carried or left, and direction
    for pool in dict.fromkeys([*flows.lots, *carried]):
        lots, amount, (port, direction, hub) = flows.lots.get(pool, []), carried[pool], pool
        there_is, name = sum(lot.quantity for lot in lots), problem.ports[port]
        rates[pool] = _revenue(lots, amount) / amount if amount else 0
        left = there_is - amount if exceeds(there_is, amount) else 0
        totals[port, :, direction] += amount, left
        cargo = f"the {DIRECTIONS[direction]} of {name}"
        if exceeds(amount, there_is):
            by_way = (
                f" by way of {problem.ports[hub]}" if problem.hubs > 1 and hub != ANY_HUB else ""
            )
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


def _amounts(flows: Flows, tour: Tour) -> Iterator[tuple[Pool, float]]:
    cargo = decided(tour.route).cargo or ()
    return ((flow.pool, cargo[flow.call][flow.direction]) for flow in flows.along(tour.stops))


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
