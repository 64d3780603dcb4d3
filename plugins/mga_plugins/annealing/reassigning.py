"""Passing trips between vessels. That changes no length, but makes time for other calls."""

from numpy.random import Generator

from mga.plugin import inlined, kernel, random_below
from mga_plugins.annealing.roster import (
    Roster,
    assign,
    best_turn,
    first_turn,
    lateness_in_place_of,
    link,
    retime,
    span_of,
    spare_reloads,
    unassign,
)

_MOVING_SHARE = 0.15  # of the changes that are tried


@kernel
def reassign(roster: Roster, rng: Generator, trip: int, other: int) -> None:
    """Move a trip, or trade with the vessel of another, unless that adds lateness."""
    ours, theirs = roster.turns[trip], roster.turns[other]
    if ours.vessel == theirs.vessel or rng.random() < _MOVING_SHARE:
        _move(roster, trip, random_below(rng, len(roster.vessels)))
        return
    one, two = trip if rng.random() < 0.5 else ours.prev, theirs.prev
    if _can_trade_the_rest(roster, one, two):
        _trade_the_rest(roster, one, two)
        return
    added = lateness_in_place_of(roster, ours, span_of(theirs))
    if added + lateness_in_place_of(roster, theirs, span_of(ours)) <= 0:
        _trade_the_rest(roster, ours.prev, theirs.prev)
        _trade_the_rest(roster, trip, other)


@kernel
def spare_vessels(roster: Roster) -> None:
    """Of plans that are equally long, the one with fewer vessels is better."""
    for vessel in range(len(roster.vessels) - 1, 0, -1):
        trip = roster.turns[first_turn(roster, vessel)].next
        for _ in range(roster.vessels[vessel].trips):
            following = roster.turns[trip].next
            _move(roster, trip, 0)
            trip = following


@kernel
def _move(roster: Roster, trip: int, first_vessel: int) -> None:
    """To the first vessel that has time for it, or else where it is least late."""
    unassign(roster, trip)
    assign(roster, trip, best_turn(roster, span_of(roster.turns[trip]), first_vessel)[0])


@inlined
def _can_trade_the_rest(roster: Roster, one: int, two: int) -> bool:
    ours, theirs = roster.turns[one], roster.turns[two]
    added = max(ours.back - theirs.due, 0.0) + max(theirs.back - ours.due, 0.0)
    added -= max(ours.back - ours.due, 0.0) + max(theirs.back - theirs.due, 0.0)
    our_trips = ours.number + roster.vessels[theirs.vessel].trips - theirs.number
    their_trips = theirs.number + roster.vessels[ours.vessel].trips - ours.number
    has_reloads = their_trips > 0 or spare_reloads(roster) > 0
    is_within = max(our_trips, their_trips) <= roster.totals.most_trips
    return bool(added <= 0 and is_within and has_reloads)


@kernel
def _trade_the_rest(roster: Roster, one: int, two: int) -> None:
    """Each vessel goes on with the trips that followed the other's turn."""
    ours, theirs = roster.turns[one], roster.turns[two]
    our_next = ours.next
    link(roster, one, theirs.next)
    link(roster, two, our_next)
    retime(roster, ours.vessel)
    retime(roster, theirs.vessel)
