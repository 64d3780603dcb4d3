"""What a class's fuel costs and emits, and which of the emissions are charged."""

from typing import NamedTuple

from mga.model.problem import Floats, Problem, VesselClass, once_for_each_problem


class Fuel(NamedTuple):
    """All three are for one tonne of fuel."""

    price: float
    co2: float  # in tonnes
    carbon: float  # the charge for that CO2, where all of it is charged


def fuel_of(problem: Problem, vessel: VesselClass) -> Fuel:
    price = problem.fuel_price if vessel.fuel_price is None else vessel.fuel_price
    co2 = problem.co2_per_tonne if vessel.co2_per_tonne is None else vessel.co2_per_tonne
    return Fuel(price, co2, co2 * vessel.co2_price)


@once_for_each_problem
def carbon_zones(problem: Problem) -> Floats | None:
    """By port, 1 inside the zone and 0 outside. None if the charge is the same everywhere.

    As in the EU's trading scheme, a leg is charged by the mean of its two ports, and time in port
    by that port alone.
    """
    if "carbon_zone" in problem.port_columns and any(one.co2_price for one in problem.fleet):
        return problem.port_column("carbon_zone", 0)
    return None


def flat_price(problem: Problem, vessel: VesselClass) -> float:
    """What a tonne of fuel costs wherever it is burnt. A zone's charge comes on top."""
    fuel = fuel_of(problem, vessel)
    return fuel.price + (fuel.carbon if carbon_zones(problem) is None else 0)


def zone_price(problem: Problem, vessel: VesselClass) -> float:
    return 0.0 if carbon_zones(problem) is None else fuel_of(problem, vessel).carbon
