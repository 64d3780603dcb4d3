"""The calls that two plans make at different times."""

from collections import defaultdict
from datetime import datetime, timedelta
from typing import NamedTuple

from mga.report.comparison.stored import StoredCall, StoredPlan

_LEAST_HOURS = 0.05


class MovedArrival(NamedTuple):
    port: str  # or a tramp's work
    a: str  # a date, or an hour of the schedule
    b: str
    hours: float  # by which B is later


def moved_arrivals(a: StoredPlan, b: StoredPlan) -> list[MovedArrival]:
    """The largest change comes first. Services repeat, so their hours are no appointments."""
    if a.service_every or b.service_every:
        return []
    ours, theirs = _calls(a), _calls(b)
    moved = (
        MovedArrival(work, _when(old), _when(new), _hours_between(old, new))
        for work, calls in ours.items()
        for old, new in zip(calls, theirs.get(work, ()), strict=False)
    )
    return sorted(
        (one for one in moved if abs(one.hours) >= _LEAST_HOURS), key=lambda one: -abs(one.hours)
    )


def _calls(plan: StoredPlan) -> dict[str, list[StoredCall]]:
    found = defaultdict[str, list[StoredCall]](list)
    for tour in plan.tours:
        calls = [
            one for one in tour.calls[plan.trade == "tramp" :] if one.port not in plan.hub_names
        ]
        for work, call in zip(plan.calls_of(tour), calls, strict=False):
            found[work] += [call] * (call.arrival is not None)
    return found


def _when(call: StoredCall) -> str:
    return call.arrives or f"hour {call.arrival:,.1f}"


def _hours_between(old: StoredCall, new: StoredCall) -> float:
    """Dates go first, since the two schedules may count their hours from different starts."""
    by_hours = (new.arrival or 0) - (old.arrival or 0)
    try:
        dates = datetime.fromisoformat(new.arrives) - datetime.fromisoformat(old.arrives)
        by_dates = dates / timedelta(hours=1)
    except (TypeError, ValueError):
        return by_hours
    return by_hours if abs(by_hours - by_dates) <= 1.02 else by_dates
