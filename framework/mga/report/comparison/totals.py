"""The figures of two plans, and their differences where it makes sense to subtract."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from mga.model.wording import cost_title, objective_in_words
from mga.report.comparison.stored import StoredPlan

_ORDER = (
    *("Broken rules", "Vessels", "Calls", "Total length", "Longest tour", "Round trips"),
    *("Cost: ", "Cost", "Fuel", "CO2", "Revenue", "Cargo", "Prizes", "Spot cost", "Objective"),
)
_CARGO = {
    "Cargo in all": "total",
    "Cargo carried": "carried",
    "Cargo not carried": "left",
    "Cargo not weighed": "not_weighed",
}


class Amount(NamedTuple):
    value: float
    unit: str = ""


class Total(NamedTuple):
    """One figure of both plans. `a` or `b` is None if that plan has no such figure."""

    name: str
    a: Amount | None
    b: Amount | None

    @property
    def difference(self) -> float | None:
        """B minus A, or None if the two cannot be subtracted."""
        if self.a is None or self.b is None or self.a.unit != self.b.unit:
            return None
        if not math.isfinite(difference := self.b.value - self.a.value):
            return None
        return 0.0 if math.isclose(self.a.value, self.b.value) else difference


def totals_of(a: StoredPlan, b: StoredPlan) -> list[Total]:
    ours, theirs = dict(_figures(a, _currency(a, b))), dict(_figures(b, _currency(b, a)))
    # A cost that only one plan incurs is 0 in the other, if that has costs at all.
    for own, other in ((ours, theirs), (theirs, ours)):
        if total := own.get("Cost"):
            parts = (name for name in other if name.startswith("Cost: ") and name not in own)
            own |= dict.fromkeys(parts, total._replace(value=0))
    names = sorted(ours | theirs, key=_rank)
    return [*_cargo(a, b), *(Total(name, ours.get(name), theirs.get(name)) for name in names)]


def _cargo(a: StoredPlan, b: StoredPlan) -> Iterator[Total]:
    """Earlier releases stored no balance, and a blank beside a figure would read as no cargo."""
    if not (a.cargo_balance and b.cargo_balance):
        return
    for name, key in _CARGO.items():
        one, other = getattr(a.cargo_balance, key), getattr(b.cargo_balance, key)
        if one or other or key != "not_weighed":
            yield Total(name, Amount(one, a.cargo_unit), Amount(other, b.cargo_unit))


def caveats(a: StoredPlan, b: StoredPlan) -> Iterator[str]:
    """Why some figures cannot be compared."""
    if a.objective != b.objective:
        one, other = (objective_in_words(plan.objective) for plan in (a, b))
        yield f"the objectives differ: A's is the {one}, and B's the {other}"
    if a.unit != b.unit:
        one, other = (plan.unit or "no stated unit" for plan in (a, b))
        yield f"lengths are not subtracted: A's are in {one}, and B's in {other}"
    if a.cost and b.cost and _money(a, _currency(a, b)) != _money(b, _currency(b, a)):
        one, other = (_money(plan, plan.currency or "no stated currency") for plan in (a, b))
        yield f"money is not subtracted: A's is in {one}, and B's in {other}"
    for side, plan, other_plan in (("A", a, b), ("B", b, a)):
        if plan.cost and plan.currency is None and other_plan.currency:
            yield f"{side} does not state its currency, which is taken to be {other_plan.currency}"


def _rank(name: str) -> int:
    return next(rank for rank, start in enumerate(_ORDER) if name.startswith(start))


def _currency(plan: StoredPlan, other: StoredPlan) -> str:
    return (other.currency if plan.currency is None else plan.currency) or ""


def _money(plan: StoredPlan, currency: str) -> str:
    return f"{currency} every {plan.service_every:g} h".strip() if plan.service_every else currency


def _figures(plan: StoredPlan, currency: str) -> Iterator[tuple[str, Amount]]:
    money = _money(plan, currency)
    valued = {"cost": money, "profit": money, "co2": "t"}.get(plan.objective, plan.unit)
    yield "Broken rules", Amount(len(plan.violations))
    yield "Vessels", Amount(sum(tour.vessels for tour in plan.tours))
    yield "Calls", Amount(sum(len(plan.calls_of(tour)) for tour in plan.tours))
    yield "Total length", Amount(plan.total_length, plan.unit)
    yield "Longest tour", Amount(plan.longest_length, plan.unit)
    hours = [tour.hours for tour in plan.tours if tour.hours is not None]
    if hours and len(hours) == len(plan.tours):
        yield "Round trips", Amount(sum(hours), "h")
    if cost := plan.cost:
        parts = {"fixed": cost.fixed, "charter": cost.charter, "fuel": cost.fuel, **cost.other}
        for name, amount in parts.items():
            if amount:
                yield f"Cost: {cost_title(name).lower()}", Amount(amount, money)
        yield "Cost", Amount(cost.total, money)
        if cost.fuel_tonnes:
            yield "Fuel", Amount(cost.fuel_tonnes, "t")
            yield "CO2", Amount(cost.co2_tonnes, "t")
    for name, stated, unit in (
        ("Revenue", plan.revenue, money),
        ("Cargo left ashore", plan.rejection, valued),
        ("Prizes forgone", plan.forgone, valued),
        ("Spot cost", plan.spot_cost, valued),
    ):
        if stated is not None:
            yield name, Amount(stated, unit)
    yield f"Objective: {objective_in_words(plan.objective)}", Amount(plan.value, valued)
