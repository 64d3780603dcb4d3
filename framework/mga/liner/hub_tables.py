"""The tables and plan.json keys of a feeder's services: ships, cargo and profit."""

import math
from collections.abc import Iterator
from typing import Any

from mga.model.plan import Cost, Plan, Tour
from mga.model.problem import Problem
from mga.model.wording import cost_title, heading
from mga.sheets import Column, Sheet, cargo_sheet, figures_column, summed_column, tour_names


def checked(problem: Problem, plan: Plan) -> Iterator[str]:
    """Describe the services' own checks, for the line that begins "Feasible: checked"."""
    weighed = "that it weighs " * bool(plan.cargo_balance.not_weighed)
    yield (
        "that no more is carried than there is"
        if problem.may_reject
        else f"that all cargo {weighed}is carried"
    )
    if problem.service_every:
        yield "that each service keeps its frequency"


def sheets(problem: Problem, plan: Plan) -> dict[str, Sheet]:
    services = _services_sheet(problem, plan)
    return {
        "Services": services,
        "Cargo": cargo_sheet(plan),
        "Profit": profit_sheet(problem, plan),
    }


def plan_keys(problem: Problem, plan: Plan) -> dict[str, Any]:
    keys = {"profit": plan.value, "revenue": plan.revenue} if plan.objective == "profit" else {}
    cargo = {"rejection": plan.rejection, "cargo": [row._asdict() for row in plan.cargo]}
    return (
        keys | cargo | ({"service_every": problem.service_every} if problem.service_every else {})
    )


def tour_keys(problem: Problem, tour: Tour) -> dict[str, Any]:
    ships = {"vessels": tour.vessels} if problem.service_every else {}
    revenue = {"revenue": tour.revenue} if problem.objective == "profit" else {}
    return {**ships, "utilisation": utilisation(problem, tour), **revenue}


def utilisation(problem: Problem, tour: Tour) -> float | None:
    """The tour's peak load as a share of its capacity, or None without a finite capacity."""
    capacity = problem.fleet[tour.route.vessel_class].capacity
    return (
        max(call.load or 0 for call in tour.calls) / capacity if 0 < capacity < math.inf else None
    )


def _services_sheet(problem: Problem, plan: Plan) -> Sheet:
    tours, (tour, vessel_class) = plan.tours, tour_names(plan)
    shares = [utilisation(problem, one) for one in tours]
    return Sheet(
        tour._replace(total="All"),
        vessel_class,
        summed_column("Ships", [one.vessels for one in tours] if problem.service_every else []),
        figures_column("Speed", [one.speed for one in tours]),
        summed_column("Carried", [sum(map(sum, one.cargo)) for one in tours]),
        Column("Utilisation", ["" if share is None else f"{share:.0%}" for share in shares]),
        summed_column(
            "Revenue", [one.revenue for one in tours] if plan.objective == "profit" else []
        ),
    )


def profit_sheet(problem: Problem, plan: Plan) -> Sheet:
    if plan.objective != "profit":
        return Sheet()
    cost = plan.cost or Cost()
    costs = {"fixed": cost.fixed, "charter": cost.charter, "fuel": cost.fuel, **cost.other}
    costs |= {"cargo left ashore": plan.rejection, "prizes forgone": plan.forgone}
    lines = {"revenue": plan.revenue} | {name: -amount for name, amount in costs.items() if amount}
    period = f"Every {problem.service_every:g} hours" if problem.service_every else "Amount"
    return Sheet(
        Column("Account", list(map(cost_title, lines)), numeric=False, total="Profit"),
        summed_column(heading(period, problem.currency), list(lines.values())),
    )
