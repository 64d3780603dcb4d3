"""How much each call delivers and picks up, where tours may share a port or leave cargo ashore."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from mga.checking.flows import Flow, Flows, Pool
from mga.checking.linear_program import LinearProgram
from mga.checking.measuring import stops_of
from mga.model.lots import bulks_of, capacities_of, worth_of
from mga.model.plan import Route, Sailing, decided
from mga.model.problem import Problem


class _CargoProgram(LinearProgram):
    """The flows of some tours, within their capacities and within the cargo that there is."""

    def __init__(self, problem: Problem) -> None:
        super().__init__("the quantities")
        self._problem, self._flows = problem, Flows(problem)
        self._bulks, self._capacities = bulks_of(problem), capacities_of(problem)
        self._drawn = defaultdict[Pool, list[tuple[int, float]]](list)
        self._stated = defaultdict[Pool, float](float)

    def load(self, route: Route) -> dict[int, Flow]:
        """Add a tour's flows, and return those whose amounts are free, by their variables."""
        stated, capacities = decided(route).cargo, self._capacities[route.vessel_class]
        stops = stops_of(self._problem, route)
        rooms, free = np.tile(capacities, (len(stops), 1)), {}
        for flow in self._flows.along(stops):
            if stated and not math.isnan(amount := stated[flow.call][flow.direction]):
                rooms[flow.legs] -= amount * self._bulks[flow.pool[:2]]
                self._stated[flow.pool] += amount
            elif flow.pool in self._flows.lots:
                free[variable := self.variable(flow.handling)] = flow
                self._drawn[flow.pool].append((variable, 1))
        for (leg, measure), room in np.ndenumerate(rooms):
            aboard = ((at, flow.pool[:2]) for at, flow in free.items() if leg in flow.legs)
            terms = [(at, self._bulks[kind][measure]) for at, kind in aboard]
            if terms and room < math.inf:
                self.constrain(terms, max(float(room), 0))
        return free

    def settle(self, fine: float) -> None:
        """Once all tours are loaded, add what each unit that is carried gains.

        Cargo that may not stay ashore gains this `fine`, so that all that fits is carried.
        """
        problem = self._problem
        for pool, lots in self._flows.lots.items():
            terms, stated = self._drawn[pool], self._stated[pool]
            for lot in lots:
                left, stated = max(lot.quantity - stated, 0), max(stated - lot.quantity, 0)
                gain = worth_of(problem, lot) if problem.may_reject else fine
                terms.append((self.variable(-gain, left), -1))
            self.constrain(terms, 0, 0)


def with_quantities(problem: Problem, routes: Sequence[Sailing]) -> list[Sailing]:
    """The best quantities, around any that are stated.

    A plugin's rule on cargo is not heeded: it need not be linear, so it is only judged afterwards.
    """
    if all(route.cargo is not None and not np.isnan(route.cargo).any() for route in routes):
        return list(routes)
    program = _CargoProgram(problem)
    flows = [program.load(route) for route in routes]
    dearest = max((flow.handling for own in flows for flow in own.values()), default=0)
    program.settle(fine=1000 * (1 + dearest))
    values, filled = program.solve(), []
    for route, own in zip(routes, flows, strict=True):
        calls = sum(stop >= problem.hubs for stop in route.calls)
        cargo = np.nan_to_num(np.array(route.cargo or np.zeros((calls, 2)), float))
        for variable, flow in own.items():
            cargo[flow.call, flow.direction] = max(float(f"{values[variable]:.12g}"), 0.0)
        filled.append(decided(route, cargo=np.where(cargo > 1e-9, cargo, 0).tolist()))
    return filled
