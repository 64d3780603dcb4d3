"""The fuel that a measured tour burns, and what the tour costs."""

import math
from itertools import pairwise
from typing import NamedTuple

from mga.foundation.openings import DAY
from mga.model.carbon import carbon_zones, fuel_of
from mga.model.plan import Cost, Tour
from mga.model.problem import Problem, VesselClass
from mga.model.rates import logged_speed, positioning_of


class Burnt(NamedTuple):
    """Tonnes of fuel."""

    at_sea: float = 0
    in_port: float = 0
    charged: float = 0  # the part of both on whose CO2 a price is due


def cost_of(problem: Problem, tour: Tour, charges: dict[str, float]) -> Cost | None:
    vessel, length = problem.fleet[tour.route.vessel_class], tour.length
    if math.isinf(length):
        return Cost(charter=math.inf) if problem.counts_money else None
    approach = positioning_of(problem, vessel)
    if any(one.cost_per_mile for one in problem.fleet):
        charges = {"mileage": vessel.cost_per_mile * (length + approach.length)} | charges
    if tour.hours is None or not vessel.speed:
        is_priced = charges or any(one.fixed_cost for one in problem.fleet)
        return Cost(vessel.fixed_cost, other=charges) if is_priced else None
    if not charges and not any(one.has_costs for one in problem.fleet):
        return None
    burnt, fuel = burnt_on(problem, tour), fuel_of(problem, vessel)
    tonnes = burnt.at_sea + burnt.in_port + approach.tonnes
    if fuel.carbon:
        charged = burnt.charged + approach.tonnes * approach.charged
        charges = charges | {"carbon": charges.get("carbon", 0) + fuel.carbon * charged}
    charter = vessel.daily_cost * (_paid_hours(problem, tour) + approach.hours) / DAY
    return Cost(vessel.fixed_cost, charter, tonnes * fuel.price, tonnes, tonnes * fuel.co2, charges)


def _paid_hours(problem: Problem, tour: Tour) -> float:
    """A service pays for all of its ships' time, whether they sail or wait."""
    return (tour.every or problem.service_every) * tour.vessels or tour.hours or 0.0


def burnt_on(problem: Problem, tour: Tour) -> Burnt:
    """At sea, the daily rate goes as the speed cubed."""
    vessel, zones = problem.fleet[tour.route.vessel_class], carbon_zones(problem)
    if tour.hours is None or not vessel.speed:
        return Burnt()
    # Legs are told apart only where their speeds or their charges differ.
    legs = [(tour.length, tour.speed or vessel.speed)]
    if zones is not None or vessel.commitment:
        legs = _legs(vessel, tour)
    tonnes = [
        vessel.fuel_at_sea * (speed / vessel.speed) ** 3 * (length / speed) / DAY
        for length, speed in legs
    ]
    idle = max(_paid_hours(problem, tour) - sum(length / speed for length, speed in legs), 0)
    at_sea, in_port = sum(tonnes), vessel.fuel_in_port * idle / DAY
    if zones is None:
        return Burnt(at_sea, in_port, at_sea + in_port)
    inside = zones[list(tour.stops)].tolist()
    charged = sum(own * (a + b) / 2 for own, (a, b) in zip(tonnes, pairwise(inside), strict=True))
    stays = [(call.departure or 0) - (call.arrival or 0) for call in tour.calls]
    stays[0] += idle - sum(stays)  # A service spends its spare time at its first port.
    hours = sum(stay * is_inside for stay, is_inside in zip(stays, inside, strict=True))
    return Burnt(at_sea, in_port, charged + vessel.fuel_in_port * max(hours, 0) / DAY)


def _legs(vessel: VesselClass, tour: Tour) -> list[tuple[float, float]]:
    """Each leg's length and speed. The tour's own speed is that of the legs after its log."""
    logged = len(vessel.commitment.log) if vessel.commitment else 0
    return [
        (call.leg, logged_speed(vessel, call.leg, (call.arrival or 0) - (before.departure or 0)))
        if stop < logged
        else (call.leg, tour.speed or vessel.speeds.max)
        for stop, (before, call) in enumerate(pairwise(tour.calls), 1)
    ]
