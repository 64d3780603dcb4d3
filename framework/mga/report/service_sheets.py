"""The tables of a plan whose quantities are decided: its services, its cargo and its profit."""

from mga.model.plan import Cost, Plan
from mga.model.problem import Problem
from mga.model.wording import cost_title, heading
from mga.report.gauges import utilisation
from mga.report.tour_sheets import tour_names
from mga.sheets import Column, Sheet, figures_column, summed_column


def services_sheet(problem: Problem, plan: Plan) -> Sheet:
    if not problem.decides_quantities:
        return Sheet()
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


def cargo_amounts(plan: Plan) -> dict[str, list[float]]:
    """By heading, an amount for each port of `plan.cargo`."""
    return {
        "Delivered": [row.delivered for row in plan.cargo],
        "Picked up": [row.picked_up for row in plan.cargo],
        "Not delivered": [row.delivery_left for row in plan.cargo],
        "Not picked up": [row.pickup_left for row in plan.cargo],
    }


def cargo_sheet(plan: Plan) -> Sheet:
    return Sheet(
        Column("Port", [row.port for row in plan.cargo], numeric=False, total="All"),
        *(summed_column(title, amounts) for title, amounts in cargo_amounts(plan).items()),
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
