"""What a plan costs and emits for the cargo that it carries, and the cargo that is stranded."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from mga.model.plan import Plan, Tour
from mga.model.problem import Problem
from mga.model.wording import heading, number, quantity, tour_name
from mga.sheets import Column, Fact, Sheet, summed_column
from mga.tramp.problem import DISCHARGE, TrampProblem


class PerUnit(NamedTuple):
    """A figure is None if the plan carries nothing, or has no costs or no fuel."""

    unit_miles: float  # the sum over all legs of the load times the length
    cost_per_unit: float | None
    co2_per_unit: float | None  # in tonnes
    co2_per_unit_mile: float | None


def per_unit(problem: Problem, plan: Plan) -> PerUnit:
    work = sum(
        (before.load or 0) * call.leg * (problem.service_every / tour.every if tour.every else 1)
        for tour in plan.tours
        for before, call in pairwise(tour.calls)
        if before.load
    )
    cost, carried = plan.cost, plan.cargo_balance.carried
    if not (cost and carried and work):
        return PerUnit(work, None, None, None)
    co2 = cost.co2_tonnes
    return PerUnit(work, cost.total / carried or None, co2 / carried or None, co2 / work or None)


def one_unit(problem: Problem) -> str:
    """The unit of cargo, as it stands after "per"."""
    unit = problem.cargo_unit or "unit"
    return unit[:-1] if unit in ("tonnes", "litres", "passengers") else unit


def unit_facts(problem: Problem, plan: Plan) -> list[Fact]:
    figures, unit, facts = per_unit(problem, plan), one_unit(problem), []
    if figures.cost_per_unit:
        facts.append(Fact(f"Cost per {unit}", quantity(figures.cost_per_unit, problem.currency)))
    if figures.co2_per_unit and figures.co2_per_unit_mile:
        by_mile = f"{number(1e6 * figures.co2_per_unit_mile)} g per {unit}-{problem.unit or 'mile'}"
        facts.append(Fact(f"CO2 per {unit}", f"{number(1e3 * figures.co2_per_unit)} kg", by_mile))
    return facts


def stranded_rows(problem: Problem, tour: Tour) -> Iterator[dict[str, Any]]:
    """The calls that a ship no longer makes. A plan's table lists them, so that they stay known."""
    for call, _, amount, is_pickup in tour.stranded:
        row = {"call": "stranded", "port": call, "delivered": amount, "picked_up": 0}
        if isinstance(problem, TrampProblem):
            cargo = problem.cargo_in(int(call))
            row |= {"port": cargo.destination, "cargo": cargo.name, "action": DISCHARGE}
        yield from [row] * (not is_pickup)


def stranded_sheet(problem: Problem, plan: Plan) -> Sheet:
    rows = [(tour, one) for tour in plan.tours for one in tour.stranded]
    return Sheet(
        Column("Stranded on", [tour_name(0, tour) for tour, _ in rows], False, total="All"),
        Column("Cargo", [one.cargo for _, one in rows], numeric=False, wraps=True),
        summed_column(heading("Quantity", problem.cargo_unit), [one.quantity for _, one in rows]),
        Column("Last call", [tour.ports[-1] for tour, _ in rows], numeric=False),
    )
