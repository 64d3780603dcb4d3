"""Matches the tours of two plans, and finds the calls that have changed."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, zip_longest
from typing import Literal, NamedTuple

import numpy as np

from mga.model.wording import counted, number
from mga.report.comparison.stored import StoredPlan, StoredTour, place_of

Kind = Literal["vessel", "order", "added", "dropped", "new port", "port gone"]


class Place(NamedTuple):
    """A call's position in a plan. Both numbers count from 1, and hubs are not counted."""

    tour: int
    call: int


class CallChange(NamedTuple):
    port: str
    kind: Kind
    a: Place | None
    b: Place | None


class TourPair(NamedTuple):
    """Two matched tours: their numbers in plans A and B (None if absent), and what changed."""

    a: int | None
    b: int | None
    changes: tuple[str, ...]


class Changes(NamedTuple):
    tours: list[TourPair]
    calls: list[CallChange]

    @property
    def none(self) -> bool:
        return not self.calls and not any(pair.changes for pair in self.tours)


def changes_between(a: StoredPlan, b: StoredPlan) -> Changes:
    tours, calls = list[TourPair](), list[CallChange]()
    leaving, joining = defaultdict[str, list[Place]](list), defaultdict[str, list[Place]](list)
    for one, other in _matched(a, b):
        before = [] if one is None else a.calls_of(a.tours[one - 1])
        after = [] if other is None else b.calls_of(b.tours[other - 1])
        kept, reordered, is_reversed = _aligned(before, after, a.trade == "liner")
        stays = kept | reordered
        for call, port in enumerate(before, 1):
            if one and call not in stays:
                leaving[port].append(Place(one, call))
        arrived = set(stays.values())
        for call, port in enumerate(after, 1):
            if other and call not in arrived:
                joining[port].append(Place(other, call))
        if one and other:
            calls += (
                CallChange(before[old - 1], "order", Place(one, old), Place(other, new))
                for old, new in reordered.items()
            )
            words = ["sailed the other way round"] * is_reversed
            words += _in_calls(len(before) - len(stays), len(after) - len(stays), len(reordered))
            words += _in_sailing(a, a.tours[one - 1], b, b.tours[other - 1], is_reversed)
        else:
            words = ["no longer sails" if one else "new"]
        tours.append(TourPair(one, other, tuple(words)))
    in_a, in_b = a.places, b.places
    for port in dict.fromkeys((*leaving, *joining)):
        for old, new in zip_longest(leaving[port], joining[port]):
            gone: Kind = "dropped" if place_of(port) in in_b else "port gone"
            come: Kind = "added" if place_of(port) in in_a else "new port"
            calls.append(CallChange(port, ("vessel" if new else gone) if old else come, old, new))
    return Changes(tours, sorted(calls, key=lambda change: (not change.a, change.a or change.b)))


def _matched(a: StoredPlan, b: StoredPlan) -> list[tuple[int | None, int | None]]:
    """Match the tours so that most calls stay on their tour. `_likeness` breaks ties."""
    from scipy.optimize import linear_sum_assignment

    ours, theirs = ([Counter(plan.calls_of(tour)) for tour in plan.tours] for plan in (a, b))
    likeness = np.zeros((len(ours), len(theirs)))
    for row, column in np.ndindex(likeness.shape):
        are_partners = not ours[row].keys().isdisjoint(theirs[column].keys())
        if a.trade == "tramp":  # Its ships differ in place and time, so they cannot swap tours.
            are_partners = a.tours[row].vessel_class == b.tours[column].vessel_class
        if a.tours[row].number or b.tours[column].number:  # Made again, a plan keeps its numbers.
            are_partners = (a.tours[row].number or row + 1) == (
                b.tours[column].number or column + 1
            )
            are_partners &= a.tours[row].vessel_class == b.tours[column].vessel_class
        if are_partners:
            tie = _likeness(a.tours[row], b.tours[column]) / (len(ours) + 1)
            likeness[row, column] = (ours[row] & theirs[column]).total() + tie
    pairs = zip(*linear_sum_assignment(likeness, maximize=True), strict=True)
    partners = {int(row) + 1: int(column) + 1 for row, column in pairs if likeness[row, column]}
    new = sorted({*range(1, len(theirs) + 1)} - {*partners.values()})
    return [
        *((tour, partners.get(tour)) for tour in range(1, len(ours) + 1)),
        *((None, tour) for tour in new),
    ]


def _likeness(one: StoredTour, other: StoredTour) -> float:
    """The similarity of two tours in class, legs, ships and speed, from 0 to 1."""
    ours, theirs = set(pairwise(one.ports)), set(pairwise(other.ports))
    legs = len(ours & theirs) / max(len(ours | theirs), 1)
    same_pace = (one.vessels, one.speed) == (other.vessels, other.speed)
    return 0.6 * (one.vessel_class == other.vessel_class) + 0.3 * legs + 0.1 * same_pace


def _aligned(
    before: Sequence[str], after: Sequence[str], is_a_cycle: bool
) -> tuple[dict[int, int], dict[int, int], bool]:
    """Return the calls that keep their order, the reordered ones, and whether the tour is reversed.

    The first two map a call's old number to its new one. As few as possible count as reordered.
    A cycle may begin at any of its calls.
    """
    numbered = list(enumerate(after, 1))
    turns = [numbered[at:] + numbered[:at] for at in range(len(after) * is_a_cycle or 1)]
    forward, backward = (
        max((_in_order(before, turn[::step]) for turn in turns), key=len) for step in (1, -1)
    )
    is_turned = len(backward) > max(len(forward), 2) or list(before) == list(after)[::-1]
    is_turned &= len(backward) > len(forward)
    kept = backward if is_turned else forward
    taken, free = set(kept.values()), defaultdict[str, list[int]](list)
    for call, port in reversed(numbered):
        if call not in taken:
            free[port].append(call)
    others = ((call, port) for call, port in enumerate(before, 1) if call not in kept)
    return kept, {call: free[port].pop() for call, port in others if free[port]}, is_turned


def _in_order(before: Sequence[str], after: Sequence[tuple[int, str]]) -> dict[int, int]:
    """A longest common subsequence, by the method of Hunt and Szymanski."""
    places = defaultdict[str, list[int]](list)
    for place, (_, port) in enumerate(after):
        places[port].append(place)
    ends: list[int] = []  # for each length, the earliest place at which such a subsequence ends
    chains: list[tuple[tuple[int, int], ...]] = [()]
    for call, port in enumerate(before, 1):
        for place in reversed(places[port]):
            length = bisect_left(ends, place)
            ends[length : length + 1] = [place]
            chains[length + 1 : length + 2] = [(*chains[length], (call, after[place][0]))]
    return dict(chains[-1])


def _in_calls(fewer: int, more: int, reordered: int) -> Iterator[str]:
    for count, what in ((fewer, "lost"), (more, "gained"), (reordered, "reordered")):
        if count:
            yield f"{counted(count, 'call')} {what}"


def _in_sailing(
    a: StoredPlan, one: StoredTour, b: StoredPlan, other: StoredTour, is_reversed: bool
) -> Iterator[str]:
    shared = set(a.calls_of(one)) & set(b.calls_of(other))
    ours, theirs = _trips(a, one, shared), _trips(b, other, shared)
    for what, old, new in (
        ("class", one.vessel_class, other.vessel_class),
        *[("starts at", one.ports[0], other.ports[0])] * (a.trade != "liner"),
        ("ends at", _end(a, one), _end(b, other)),
        ("leaves every", number(one.every), number(other.every)),
        ("trips", len(ours), len(theirs)),
        ("ships", one.vessels, other.vessels),
        ("speed", number(one.speed), number(other.speed)),
    ):
        if old != new and "" not in (old, new):
            yield f"{what} {new} in place of {old}"
    if len(ours) == len(theirs) > 1 and (
        ours != theirs[:: -1 if is_reversed else 1] or _reloads(a, one) != _reloads(b, other)
    ):
        yield "reloads elsewhere"


def _end(plan: StoredPlan, tour: StoredTour) -> str:
    first, last = tour.ports[0], tour.ports[-1]
    if plan.trade == "tramp":
        return last
    return "its start" if last == first else last if last in plan.hub_names else "its last call"


def _reloads(plan: StoredPlan, tour: StoredTour) -> list[str]:
    return [port for port in tour.ports[1:-1] if port in plan.hub_names]


def _trips(plan: StoredPlan, tour: StoredTour, among: set[str]) -> list[set[str]]:
    """For each trip of the tour, the ports of `among` that it calls at."""
    trips: list[set[str]] = [set()]
    for place, port in enumerate(tour.ports[1:], 2):
        if port in plan.hub_names and place < len(tour.ports):
            trips.append(set())
        trips[-1] |= {port} & among
    return trips
