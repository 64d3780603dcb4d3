"""Two plans, and all that differs between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mga.errors import some_of
from mga.readers.names import name_key
from mga.report.comparison.arrivals import MovedArrival, moved_arrivals
from mga.report.comparison.changes import Changes, changes_between
from mga.report.comparison.stored import StoredPlan, place_of
from mga.report.comparison.totals import Total, caveats, totals_of
from mga.report.plan_json import FORMAT, strict_mapping


@dataclass(frozen=True)
class Comparison:
    labels: tuple[str, str]  # where A and B come from
    a: StoredPlan
    b: StoredPlan
    totals: list[Total]
    changes: Changes
    notes: list[str]

    @property
    def arrivals(self) -> list[MovedArrival]:
        return moved_arrivals(self.a, self.b)


def compare(
    a: StoredPlan, b: StoredPlan, labels: tuple[str, str] = ("A", "B"), notes: Sequence[str] = ()
) -> Comparison:
    b, notes = _spelt_as(a, b), [*notes, *caveats(a, b)]
    for side, own, known in (("A", a, b.places), ("B", b, a.places)):
        if only := [port for port in own.work if place_of(port) not in known]:
            notes.append(f"only {side} has {some_of(only)}, so the totals are for different work")
    return Comparison(labels, a, b, totals_of(a, b), changes_between(a, b), notes)


def _spelt_as(model: StoredPlan, plan: StoredPlan) -> StoredPlan:
    """Respell the plan's ports as in `model`, since retyped names may differ in case or spacing."""
    own = set(plan.ports)
    spellings = {name_key(port): port for port in model.ports if port not in own}
    renamed = {port: spellings.pop(name_key(port), port) for port in own - {*model.ports}}

    def spelt(ports: list[str]) -> list[str]:
        return [renamed.get(port, port) for port in ports]

    tours = [tour.model_copy(update={"ports": spelt(tour.ports)}) for tour in plan.tours]
    names = {"hubs": spelt(plan.hub_names), "left_out": spelt(plan.left_out)}
    return plan.model_copy(update={"tours": tours, **names})


def comparison_data(comparison: Comparison) -> dict[str, Any]:
    def fields(part: Any) -> Any:
        return part and part._asdict()

    stated = {"name", "feasible", "violations", "objective", "value"}
    stated |= {"time_zone"} if comparison.a.time_zone or comparison.b.time_zone else set()
    sides = zip("ab", comparison.labels, (comparison.a, comparison.b), strict=True)
    data = {
        "format": FORMAT,
        **{key: {"source": label, **plan.model_dump(include=stated)} for key, label, plan in sides},
        "same_tours": comparison.changes.none,
        "totals": [
            {"name": one.name, "a": fields(one.a), "b": fields(one.b), "difference": one.difference}
            for one in comparison.totals
        ],
        "tours": [pair._asdict() for pair in comparison.changes.tours],
        "calls": [
            {"port": port, "change": kind, "a": fields(a), "b": fields(b)}
            for port, kind, a, b in comparison.changes.calls
        ],
        "arrivals": [one._asdict() for one in comparison.arrivals],
        "notes": comparison.notes,
    }
    return strict_mapping(data)
