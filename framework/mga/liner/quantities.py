"""Chooses by linear programming how much each call delivers and picks up."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from mga.checking.linear_program import LinearProgram
from mga.checking.measuring import stops_of
from mga.checking.shipments import Flow, Flows, Pool, best_paid_first
from mga.foundation.cargo import Cargo
from mga.model.foundations import foundation_of
from mga.model.lots import Lot, bulks_of, lots_of, worth_of
from mga.model.plan import Route, Sailing, decided
from mga.model.problem import Problem


class _CargoProgram(LinearProgram):
    """A linear program for the tours' flows, limited by capacities and by the cargo on offer."""

    def __init__(self, problem: Problem) -> None:
        super().__init__("the quantities")
        self._problem, self._flows = problem, Flows(problem)
        self._bulks, self._capacities = bulks_of(problem), foundation_of(problem).fleet.capacities
        self._drawn = defaultdict[Pool, list[tuple[int, float]]](list)
        self._stated = defaultdict[Pool, float](float)
        self._called, self._dearest = set[int](), 0.0  # ports called at; highest handling cost

    def load(self, route: Route) -> dict[int, Flow]:
        """Add a tour's flows. Return, by variable, those whose amount the route does not state."""
        stated, capacities = decided(route).cargo, self._capacities[route.vessel_class]
        stops = stops_of(self._problem, route)
        rooms, free = np.tile(capacities, (len(stops), 1)), {}
        self._called.update(stops)
        for flow in self._flows.along(stops):
            self._dearest = max(self._dearest, flow.handling)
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

    def state(self, amounts: Mapping[Pool, float]) -> None:
        """Fix the amount that is carried from each pool. This is used instead of `load`."""
        self._stated.update(amounts)

    def settle(self, *, must_carry_all: bool = False) -> dict[Lot, int]:
        """After the last `load`, add and return a variable for the carried amount of each lot."""
        problem, variables = self._problem, dict[Lot, int]()
        gains = {lot: worth_of(problem, lot) for lot in lots_of(problem)}
        fine = 1000 * (1 + max(self._dearest, *gains.values(), 0))
        halves = defaultdict[Cargo, list[tuple[int, float]]](list)
        for pool, lots in self._flows.lots.items():
            terms, stated = self._drawn[pool], self._stated[pool]
            is_due = must_carry_all and pool[0] in self._called
            for lot in lots:
                # Mandatory cargo earns a large reward, so that as much as fits is carried.
                gain = gains[lot] if problem.may_reject else fine
                variables[lot] = self.variable(-gain, lot.quantity, lot.quantity * is_due)
                terms.append((variables[lot], -1))
                if lot.is_transshipped and problem.may_reject:
                    halves[lot.cargo].append((variables[lot], 1 if lot.direction else -1))
            if stated:  # an artificial variable absorbs any surplus, which the checker then reports
                terms.append((self.variable(2 * fine), -1))
            self.constrain(terms, -stated, -stated)
        for terms in halves.values():  # transshipment: the amounts on both legs must be equal
            self.constrain(terms, 0, 0)
        return variables


def amounts_by_lot(problem: Problem, carried: Mapping[Pool, float]) -> dict[Lot, float]:
    """Divide the amount carried from each pool among its lots, so as to maximise its worth."""
    if problem.may_reject and any(lot.is_transshipped for lot in lots_of(problem)):
        program = _CargoProgram(problem)
        program.state(carried)
        variables, values = program.settle(), program.solve()
        return {lot: _rounded(values[variable]) for lot, variable in variables.items()}
    return best_paid_first(problem, carried)


def _rounded(amount: float) -> float:
    return max(float(f"{amount:.12g}"), 0.0)


def with_quantities(problem: Problem, routes: Sequence[Sailing]) -> list[Sailing]:
    """Return the routes with optimal quantities. Quantities that a route states are kept.

    A plugin's rule on cargo need not be linear, so it is ignored here and judged afterwards.
    """
    if all(route.cargo is not None and not np.isnan(route.cargo).any() for route in routes):
        return list(routes)
    for must_carry_all in (not problem.may_reject, False):
        program = _CargoProgram(problem)
        flows = [program.load(route) for route in routes]
        program.settle(must_carry_all=must_carry_all)
        values = program.solve_if_feasible() if must_carry_all else program.solve()
        if values is not None:
            break
    assert values is not None
    filled = []
    for route, own in zip(routes, flows, strict=True):
        calls = sum(stop >= problem.hubs for stop in route.calls)
        cargo = np.nan_to_num(np.array(route.cargo or np.zeros((calls, 2)), float))
        for variable, flow in own.items():
            cargo[flow.call, flow.direction] = _rounded(values[variable])
        filled.append(decided(route, cargo=np.where(cargo > 1e-9, cargo, 0).tolist()))
    return filled
