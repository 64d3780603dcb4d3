"""Which vessel makes which trips, and in what order.

Each trip keeps its windows if its vessel is there in time. One that is not counts as put back to
the trip's latest start, after Vidal et al. (2013), and that lateness has a price.
"""

import math
from typing import NamedTuple

import numpy as np

from mga.plugin import HUB, Instance, Record, Records, inlined, kernel, new_record, record_type
from mga_plugins.hybrid.linked_plan import NOWHERE


class Span(NamedTuple):
    """A trip's times, whichever vessel makes it."""

    latest_start: float
    hours: float  # without waiting
    earliest_end: float


NO_SPAN = Span(math.inf, 0.0, 0.0)

_TURN = record_type(
    **Span.__annotations__,
    vessel=int,  # NOWHERE for a trip that none makes
    prev=int,
    next=int,
    number=int,  # of the vessel's trips so far
    back=float,  # the earliest that the vessel can be back from this trip
    due=float,  # and the latest that it should be, for those that follow
)
_VESSEL = record_type(trips=int, late=float)
_TOTALS = record_type(
    trips=int,
    sailing=int,
    late=float,
    late_vessels=int,
    most_trips=int,  # of a vessel
    most_reloads=int,  # that a genome can hold
)


class Roster(NamedTuple):
    turns: Records  # the trips, and then for each vessel one that takes no time and comes first
    vessels: Records
    totals: Record
    opens: float  # the hub


def new_roster(instance: Instance, vessels: int) -> Roster:
    rules = instance.rules
    reloads = rules.calls - rules.ports_of_call
    trips = min(vessels + reloads, rules.ports_of_call)
    totals = new_record(_TOTALS, most_trips=instance.classes[0]["trips"], most_reloads=reloads)
    turns, opens = np.zeros(trips + vessels, _TURN), float(instance.needs[HUB]["earliest"])
    return Roster(turns, np.zeros(vessels, _VESSEL), totals, opens)


@inlined
def first_turn(roster: Roster, vessel: int) -> int:
    return len(roster.turns) - len(roster.vessels) + vessel


@kernel
def clear_roster(roster: Roster) -> None:
    totals = roster.totals
    totals.trips, totals.sailing, totals.late, totals.late_vessels = 0, 0, 0.0, 0
    for index in range(len(roster.turns)):
        turn = roster.turns[index]
        turn.vessel = turn.prev = turn.next = NOWHERE
        turn.latest_start, turn.hours, turn.earliest_end = NO_SPAN
    for vessel in range(len(roster.vessels)):
        roster.vessels[vessel].trips, roster.vessels[vessel].late = 0, 0.0
        turn = roster.turns[first_turn(roster, vessel)]
        turn.vessel, turn.number, turn.back, turn.due = vessel, 0, roster.opens, math.inf


@inlined
def span_of(turn: Record) -> Span:
    return Span(turn.latest_start, turn.hours, turn.earliest_end)


@inlined
def _back(free: float, span: Span) -> float:
    return max(min(free, span.latest_start) + span.hours, span.earliest_end)


@inlined
def lateness(free: float, span: Span, due: float) -> float:
    """Of a trip by a vessel that is free from one hour, and due at another."""
    return max(free - span.latest_start, 0.0) + max(_back(free, span) - due, 0.0)


@inlined
def lateness_in_place_of(roster: Roster, turn: Record, span: Span) -> float:
    """What is added if a vessel makes another trip for this one."""
    free = roster.turns[np.uint64(turn.prev)].back
    return lateness(free, span, turn.due) - lateness(free, span_of(turn), turn.due)


@kernel
def retime(roster: Roster, number: int) -> None:
    """Bring a vessel's times up to date with its trips."""
    turns, totals, vessel = roster.turns, roster.totals, roster.vessels[number]
    turn, late = turns[first_turn(roster, number)], 0.0
    while turn.next != NOWHERE:
        free, trips, turn = turn.back, turn.number + 1, turns[np.uint64(turn.next)]
        late += max(free - turn.latest_start, 0.0)
        turn.vessel, turn.number, turn.back = number, trips, _back(free, span_of(turn))
    totals.trips += turn.number - vessel.trips
    totals.sailing += int(turn.number > 0) - int(vessel.trips > 0)
    totals.late += late - vessel.late
    totals.late_vessels += int(late > 0) - int(vessel.late > 0)
    vessel.trips, vessel.late, turn.due = turn.number, late, math.inf
    while turn.prev != NOWHERE:
        due = min(max(turn.due, turn.earliest_end) - turn.hours, turn.latest_start)
        turn = turns[np.uint64(turn.prev)]
        turn.due = due


@inlined
def link(roster: Roster, one: int, two: int) -> None:
    roster.turns[one].next = two
    if two != NOWHERE:
        roster.turns[two].prev = one


@kernel
def assign(roster: Roster, trip: int, after: int) -> None:
    link(roster, trip, roster.turns[after].next)
    link(roster, after, trip)
    retime(roster, roster.turns[after].vessel)


@kernel
def unassign(roster: Roster, trip: int) -> None:
    turn = roster.turns[trip]
    link(roster, turn.prev, turn.next)
    retime(roster, turn.vessel)
    turn.vessel = NOWHERE


@inlined
def spare_reloads(roster: Roster) -> int:
    return int(roster.totals.most_reloads - roster.totals.trips + roster.totals.sailing)


@inlined
def has_room(roster: Roster) -> bool:
    """For one more trip."""
    totals, vessels = roster.totals, len(roster.vessels)
    can_reload = totals.trips < vessels * totals.most_trips and spare_reloads(roster) > 0
    return bool(totals.sailing < vessels or can_reload)


@kernel
def best_turn(roster: Roster, span: Span, first_vessel: int) -> tuple[int, float]:
    """The turn after which a new trip adds the least lateness, and that lateness."""
    best, least = NOWHERE, math.inf
    most_trips = roster.totals.most_trips if spare_reloads(roster) > 0 else 1
    for step in range(len(roster.vessels)):
        vessel = (first_vessel + step) % len(roster.vessels)
        after = first_turn(roster, vessel) if roster.vessels[vessel].trips < most_trips else NOWHERE
        while after != NOWHERE:
            turn = roster.turns[np.uint64(after)]
            added = lateness(turn.back, span, turn.due) - max(turn.back - turn.due, 0.0)
            if added <= 0:
                return after, 0.0
            if added < least:
                best, least = after, added
            after = turn.next
    return best, least
