"""A comparison as sentences and tables, for the terminal and the page alike."""

from collections import Counter

from mga.model.wording import counted, decimals_for, heading, listed, number, rounded
from mga.report.comparison.changes import Kind, Place
from mga.report.comparison.comparing import Comparison
from mga.report.comparison.stored import StoredPlan
from mga.report.comparison.totals import Amount, Total
from mga.sheets import Column, Sheet, figures_column

WORDS: dict[Kind, str] = {
    "vessel": "changed vessel",
    "order": "changed order",
    "added": "added",
    "dropped": "dropped",
    "new port": "added with a new port",
    "port gone": "dropped, and no longer in the problem",
}


def headline(comparison: Comparison) -> str:
    changes = comparison.changes
    moved = f" {counted(len(own), 'arrival')} moved." if (own := comparison.arrivals) else ""
    if changes.none:
        return f"The two plans have the same tours.{moved}"
    kinds = Counter(change.kind for change in changes.calls)
    parts = [f"{counted(kinds[kind], 'call')} {WORDS[kind]}" for kind in WORDS if kinds[kind]]
    changed = sum(bool(pair.changes) for pair in changes.tours)
    tours = f"{changed:,} of {counted(len(changes.tours), 'tour')} changed"
    return (f"{tours}: {listed(parts)}." if parts else f"{tours}.") + moved


def described(label: str, plan: StoredPlan) -> str:
    zone = f", times in {plan.time_zone}" if plan.time_zone else ""
    return f"{label} ({plan.name}, {'feasible' if plan.feasible else 'not feasible'}{zone})"


def violations(comparison: Comparison) -> list[str]:
    sides = ("A", comparison.a), ("B", comparison.b)
    return [f"in {side}, {violation}" for side, plan in sides for violation in plan.violations]


def totals_sheet(comparison: Comparison) -> Sheet:
    totals = comparison.totals
    return Sheet(
        Column("Figure", [total.name for total in totals], numeric=False),
        Column("A", [stated(total.a) for total in totals]),
        Column("B", [stated(total.b) for total in totals]),
        Column("B less A", [signed(total) for total in totals]),
        Column("Change", [_share(total) for total in totals]),
    )


def stated(amount: Amount | None) -> str:
    return rounded(*amount) if amount else ""


def signed(total: Total) -> str:
    if (difference := total.difference) is None or total.a is None:
        return ""
    return "+" * (difference > 0) + number(difference, decimals_for(total.a.unit, total.a.value))


def _share(total: Total) -> str:
    if total.difference and total.a and total.a.value:
        return f"{total.difference / abs(total.a.value):+.1%}"
    return ""


def pairs_sheet(comparison: Comparison) -> Sheet:
    """A row for each tour, beside the tour of the other plan that is most like it."""
    pairs, columns = comparison.changes.tours, []
    for side, plan in enumerate((comparison.a, comparison.b)):
        name, numbers = "AB"[side], [(pair.a, pair.b)[side] for pair in pairs]
        lengths = [plan.tours[tour - 1].length if tour else None for tour in numbers]
        columns += [
            Column("Tour", [_tour(name, plan, tour) for tour in numbers], False),
            figures_column(heading("Length", plan.unit), lengths),
        ]
    words = ["; ".join(pair.changes) or "the same" for pair in pairs]
    return Sheet(*columns, Column("Change", words, numeric=False))


def moves_sheet(comparison: Comparison) -> Sheet:
    """A row for each call that has changed."""
    calls = comparison.changes.calls
    return Sheet(
        Column(
            "Work" if comparison.a.trade == "tramp" else "Port",
            [call.port for call in calls],
            numeric=False,
        ),
        Column("Call", [WORDS[call.kind] for call in calls], numeric=False),
        Column("In A", [_place("A", comparison.a, call.a) for call in calls], False),
        Column("In B", [_place("B", comparison.b, call.b) for call in calls], False),
    )


def arrivals_sheet(comparison: Comparison) -> Sheet:
    moved = comparison.arrivals
    return Sheet(
        Column("Arrival", [one.port for one in moved], numeric=False),
        Column("In A", [one.a for one in moved], wraps=True),
        Column("In B", [one.b for one in moved], wraps=True),
        Column("Hours later", [f"{one.hours:+,.1f}" for one in moved]),
    )


def _tour(side: str, plan: StoredPlan, tour: int | None) -> str:
    return (
        heading(f"{side}{plan.tours[tour - 1].number or tour}", plan.tours[tour - 1].vessel_class)
        if tour
        else ""
    )


def _place(side: str, plan: StoredPlan, place: Place | None) -> str:
    if place is None:
        return ""
    calls = plan.calls_of(plan.tours[place.tour - 1])
    after = f"after {calls[place.call - 2]}" if place.call > 1 else "first"
    return f"tour {side}{plan.tours[place.tour - 1].number or place.tour}, {after}"
