"""Checks a feeder's services, after choosing any ships and quantities that it leaves open."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from mga.checking.lock_conflicts import lock_conflicts
from mga.checking.plans import measured_plan, sailing_routes
from mga.checking.refusals import refusals_by_rules, unserved_ports
from mga.checking.sentences import violation
from mga.checking.shipments import NO_HUB, Flows, Pool, left_of, shipments_of
from mga.foundation.limits import exceeds
from mga.liner.quantities import amounts_by_lot, with_quantities
from mga.liner.ships import with_ships
from mga.model.lots import ANY_HUB, DIRECTIONS, Lot, unweighed_cargo
from mga.model.plan import Plan, PortCargo, Route, Tour
from mga.model.problem import Problem
from mga.model.violations import Violation


def choices(problem: Problem) -> tuple[str, ...]:
    """The fields of `Sailing` that a service may state."""
    is_open = {"vessels": problem.service_every, "speed": problem.chooses_speeds, "cargo": True}
    return tuple(choice for choice, holds in is_open.items() if holds)


def refusals(problem: Problem) -> Iterator[Violation]:
    yield from lock_conflicts(problem, check, is_cargo_whole=False)
    yield from unserved_ports(problem, is_cargo_whole=False)
    yield from refusals_by_rules(problem)


def check(problem: Problem, routes: Iterable[Route]) -> Plan:
    routes = sailing_routes(problem, routes, choices(problem))
    routes = with_quantities(problem, with_ships(problem, routes))
    return _with_accounts(problem, measured_plan(problem, routes, _sharing_faults))


def _sharing_faults(problem: Problem, port: int, tours: Sequence[Tour]) -> Iterator[Violation]:
    if problem.locked[port]:
        yield violation(problem, "locked port", port=port, tours=len(tours))


def _with_accounts(problem: Problem, plan: Plan) -> Plan:
    """Add the plan's revenue, its rejected cargo, and the violations of its quantities."""
    flows, carried = Flows(problem), defaultdict[Pool, float](float)
    amounts = [list(flows.handled_by(tour)) for tour in plan.tours]
    for pool, amount in (pair for own in amounts for pair in own):
        carried[pool] += amount
    by_lot, faults, rates = amounts_by_lot(problem, carried), list[Violation](), {}
    for pool in dict.fromkeys([*flows.lots, *carried]):
        lots, amount = flows.lots.get(pool, []), carried[pool]
        rates[pool] = sum(lot.revenue * by_lot[lot] for lot in lots) / amount if amount else 0
        faults += _pool_faults(problem, plan, pool, amount, {lot: by_lot[lot] for lot in lots})
    revenues = (sum(rates[pool] * amount for pool, amount in own) for own in amounts)
    tours = [
        replace(tour, revenue=revenue) for tour, revenue in zip(plan.tours, revenues, strict=True)
    ]
    shipments = shipments_of(problem, by_lot)
    rejected = sum(one.left for one in shipments if one.is_weighed)
    return replace(
        plan,
        tours=tuple(tours),
        violations=(*plan.violations, *faults),
        cargo=_by_port(problem, flows, carried),
        rejection=(problem.rejection_cost or 0) * rejected,
        shipments=shipments,
    )


def _pool_faults(
    problem: Problem, plan: Plan, pool: Pool, amount: float, by_lot: Mapping[Lot, float]
) -> Iterator[Violation]:
    (port, direction, hub), offered = pool, sum(lot.quantity for lot in by_lot)
    fault = partial(violation, problem, port=port, way=DIRECTIONS[direction])
    may_stay = problem.may_reject or problem.ports[port] in plan.left_out
    if hub == NO_HUB and amount:
        yield fault("not landed", amount=amount)
    elif exceeds(amount, offered):
        via = f" by way of {problem.ports[hub]}" if problem.hubs > 1 and hub != ANY_HUB else ""
        yield fault("too much cargo", via=via, value=amount, limit=offered)
    elif unmatched := left_of(amount, sum(by_lot.values())):
        yield fault("half carried", amount=unmatched)
    elif (left := left_of(offered, amount)) and not may_stay:
        yield fault("left ashore", amount=left)


def _by_port(
    problem: Problem, flows: Flows, carried: Mapping[Pool, float]
) -> tuple[PortCargo, ...]:
    """The cargo carried and left at each port. What no tour can carry is left at its origin."""
    # Rows: carried, left; columns: directions.
    totals = {name: np.zeros((2, 2)) for name in problem.ports}
    for pool, amount in carried.items():
        offered = sum(lot.quantity for lot in flows.lots.get(pool, ()))
        totals[problem.ports[pool[0]]][:, pool[1]] += amount, left_of(offered, amount)
    for cargo in unweighed_cargo(problem):
        totals.setdefault(cargo.origin, np.zeros((2, 2)))[1, 1] += cargo.quantity
    return tuple(
        PortCargo(name, *own.ravel().tolist()) for name, own in totals.items() if own.any()
    )
