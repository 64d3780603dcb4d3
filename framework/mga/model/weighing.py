"""Restates any objective as a cost, so that the solvers need to know only lengths and money.

The least CO2 is the least cost in a problem whose only price is 1 for a tonne of CO2. A step along
the front of cost and CO2 is the least cost under a dearer fuel.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from mga.model.carbon import fuel_of
from mga.model.cargo_problem import CargoProblem
from mga.model.lots import consignments_of
from mga.model.needs import LENGTHS, MONEY
from mga.model.objectives import own_objectives
from mga.model.problem import (
    TARIFF_KEYS,
    Limits,
    Problem,
    VesselClass,
    objectives_in,
    once_for_each_problem,
)
from mga.model.validation import is_stated

Weights = Mapping[str, float]  # by objective; that of money is 1, or else is left out

_PRICES = (*TARIFF_KEYS, "revenue", "delivery_revenue", "pickup_revenue", "late_cost")


def is_solved_as_stated(problem: Problem) -> bool:
    """Whether the solvers know the problem's objectives as they are."""
    objectives = {*objectives_in(problem)}
    return objectives <= {*LENGTHS} or (len(objectives) == 1 and objectives <= {*MONEY})


def priced(problem: Problem) -> Problem:
    """The problem whose cost is the first objective of this one."""
    return problem if is_solved_as_stated(problem) else _by_its_first(problem)


@once_for_each_problem
def _by_its_first(problem: Problem) -> Problem:
    return weighed(problem, {problem.objective: 1.0})


def weighed(problem: Problem, weights: Weights, limits: Weights | None = None) -> Problem:
    """The problem whose one objective is this weighted sum. `limits` hold for each tour."""
    twin, limits = _with_prices(problem, weights), limits or {}
    if not (limits or own_objectives(problem)):
        return twin
    rules = (
        replace(one, weight=weights.get(name, 0.0), limit=limits.get(name, math.inf))
        if (name := one.component.name) in own_objectives(problem)
        else one
        for one in twin.own_rules
    )
    lengths = twin.tour_length.within(Limits(0, limits.get("longest", math.inf)))
    return replace(twin, own_rules=tuple(rules), tour_length=lengths)


def _with_prices(problem: Problem, weights: Weights) -> Problem:
    if "longest" in weights:
        columns = {key: own for key, own in problem.port_columns.items() if key != "late_cost"}
        fleet = [*map(_free_ship, problem.fleet)]
        changes: dict[str, Any] = {"objective": "longest", "second_objective": None}
        return replace(problem, fleet=tuple(fleet), port_columns=columns, **changes)
    changes = {} if weights.keys() & {*MONEY} else _without_money(problem)
    fleet = [
        vessel._replace(
            cost_per_mile=vessel.cost_per_mile + weights.get("total", 0),
            fuel_price=(fuel := fuel_of(problem, vessel)).price + weights.get("co2", 0) * fuel.co2,
        )
        for vessel in changes.pop("fleet", problem.fleet)
    ]
    # Under profit, cargo is optional unless it says otherwise, and that has to remain so.
    objective = "profit" if problem.objective == "profit" else "cost"
    changes |= {"objective": objective, "second_objective": None, "optimum": None}
    return replace(problem, fleet=tuple(fleet), **changes)


def _without_money(problem: Problem) -> dict[str, Any]:
    """Prizes and the cost of leaving cargo are in the objective's unit, unless one is money."""
    has_money = bool({*objectives_in(problem)} & {*MONEY})
    prices = (*_PRICES, "transshipment", *["prize"] * has_money)
    ports = {
        key: list(map(_free, own)) for key, own in problem.port_columns.items() if key in prices
    }
    if "consignments" in problem.port_columns:
        rows = consignments_of(problem)
        ports["consignments"] = [[one._replace(revenue=0.0) for one in own] for own in rows]
    fees = {
        key: [0.0] * len(problem.fleet) for key in problem.class_columns if key.endswith("_fee")
    }
    changes: dict[str, Any] = {
        "fleet": map(_free_ship, problem.fleet),
        "port_columns": {**problem.port_columns, **ports},
        "class_columns": {**problem.class_columns, **fees},
        "own_rules": tuple(replace(rule, weight=0.0) for rule in problem.own_rules),
        "rejection_cost": _free(problem.rejection_cost) if has_money else problem.rejection_cost,
    }
    if isinstance(problem, CargoProblem):
        changes["cargoes"] = tuple(
            one._replace(
                revenue=None,
                lump_sum=0,
                spot_cost=_free(one.spot_cost) if has_money else one.spot_cost,
                late_cost=_free(one.late_cost),
            )
            for one in problem.cargoes
        )
    if tables := getattr(problem, "class_tables", ()):
        changes["class_tables"] = [
            one._replace(leg_costs=None, handling_costs=None) for one in tables
        ]
    return changes


def _free(price: Any) -> Any:
    """A price that is not stated, or is infinite, is a rule rather than a price."""
    return 0.0 if is_stated(price) and price < math.inf else price


def _free_ship(vessel: VesselClass) -> VesselClass:
    past = vessel.commitment and vessel.commitment._replace(move_cost=0, slip_cost=0)
    costs = dict.fromkeys(
        ("fixed_cost", "daily_cost", "cost_per_mile", "fuel_price", "co2_price"), 0
    )
    return vessel._replace(**costs, commitment=past)  # type: ignore[arg-type]
