"""The table of what each tour costs."""

import math

from mga.model.plan import Cost, Plan
from mga.model.wording import cost_title, heading, number
from mga.sheets import Column, Sheet, tour_names

_COST_PARTS = ("fixed", "charter", "fuel")


def tour_costs(plan: Plan) -> list[Cost]:
    """Each tour's cost. One with a forbidden leg gets infinity, so that it does not look free."""
    unknown = Cost(*(math.inf,) * 3, fuel_tonnes=math.inf, co2_tonnes=math.inf)
    return [tour.cost or (Cost() if tour.length < math.inf else unknown) for tour in plan.tours]


def costs_sheet(plan: Plan, currency: str = "") -> Sheet:
    if not plan.cost:
        return Sheet()

    total, costs = heading("Total", currency), tour_costs(plan)

    def part(title: str, values: list[float], decimals: int = 2) -> Column:
        decimals = 0 if sum(values) >= 10_000 else decimals
        is_idle = title != total and not any(values)
        cells = [number(value, decimals) * (not is_idle) for value in values]
        return Column(title, cells, total=number(sum(values), decimals))

    tour, vessel_class = tour_names(plan)
    return Sheet(
        tour._replace(total="All"),
        vessel_class,
        *(part(key.title(), [getattr(cost, key) for cost in costs]) for key in _COST_PARTS),
        *(
            part(cost_title(name), [cost.other.get(name, 0) for cost in costs])
            for name in plan.cost.other
        ),
        part(total, [cost.total for cost in costs]),
        part("Fuel (t)", [cost.fuel_tonnes for cost in costs], 1),
        part("CO2 (t)", [cost.co2_tonnes for cost in costs], 1),
    )
