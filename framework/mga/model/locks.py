"""Locks fix a part of a vessel's tour, so that only the rest is planned."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from mga.errors import InputError, some_of, suggest
from mga.foundation.fleet import VesselClass

Names = tuple[str, ...]


class Lock(NamedTuple):
    """The calls that one vessel must make. Different locks bind different vessels.

    A hub at the head of `tour` or `made` is where the vessel starts, and a later one is a reload.
    """

    vessel: str = ""  # a class or a named ship; by default any
    tour: Names = ()  # the vessel's whole tour, in order
    made: Names = ()  # the calls that it has already made, with which its tour must begin
    pin: Names = ()  # ports that it must call at, in any order

    @property
    def ports(self) -> Names:
        made = (name for name in self.made if name not in self.tour)
        return (*self.tour, *made, *self.pin)

    def calls(self, hubs: Names) -> Names:
        return tuple(name for name in self.ports if name not in hubs)

    def suits(self, vessel: VesselClass) -> bool:
        return self.vessel in ("", vessel.name, vessel.kind)

    def __str__(self) -> str:
        return f"the lock on {some_of(self.ports)}"


def checked_locks(
    locks: Iterable[Lock], ports: Names, hubs: int, fleet: Sequence[VesselClass]
) -> tuple[Lock, ...]:
    """Validate the locks, and merge those that share a port or name the same single ship."""
    hub_names, result = set(ports[:hubs]), list[Lock]()
    single_ships = single_ships_in(fleet) - {""}
    for given in locks:
        lock = _checked(given, ports, hub_names, fleet)
        while other := next(_on_the_same_vessel(lock, result, hub_names, single_ships), None):
            result.remove(other)
            lock = _joined(other, lock, hub_names)
        # Joining a lock with itself checks that its own fields agree.
        result.append(_joined(lock, lock, hub_names))
    return tuple(result)


def single_ships_in(fleet: Sequence[VesselClass]) -> set[str]:
    """The names that stand for one ship. When a plan is made again, classes may share a name."""
    counts = defaultdict[str, float](float)
    for one in fleet:
        counts[one.name] += one.count
    return {name for name, count in counts.items() if count == 1}


def _checked(lock: Lock, ports: Names, hubs: set[str], fleet: Sequence[VesselClass]) -> Lock:
    if not isinstance(lock, Lock) or any(isinstance(names, str) for names in lock[1:]):
        raise InputError(f"{lock!r:.60} is not a Lock with lists of ports")
    lock = Lock(lock.vessel, tuple(lock.tour), tuple(lock.made), tuple(lock.pin))
    for name in sorted({*lock.ports} - {*ports}, key=str):
        raise InputError(f"a lock names {name!r}, which is not a port.{suggest(str(name), ports)}")
    for name in sorted(hubs & {*lock.pin}):
        raise InputError(f"{name} is a hub, so it cannot be pinned")
    if not lock.ports or any(names and {*names} <= hubs for names in (lock.tour, lock.made)):
        raise InputError("a lock needs a port of call in its `tour`, `made` or `pin`")
    for names in (lock.tour, lock.made):
        for name in (name for name in names if name not in hubs and names.count(name) > 1):
            raise InputError(f"{lock} calls at {name} twice, but a search calls at a port once")
    classes = [name for one in fleet for name in (one.name, one.kind) if name]
    if lock.vessel and lock.vessel not in classes:
        hint = suggest(lock.vessel, classes) if classes else " There is no `fleet`."
        raise InputError(f"{lock} names {lock.vessel!r}, which is not a vessel class.{hint}")
    tour, made = lock.tour, lock.made
    while tour and tour[-1] in hubs:  # the class and the start decide where a tour ends
        tour = tour[:-1]
    while tour and made and made[-1] in hubs:
        made = made[:-1]
    # With only one hub, naming it as the start is redundant, so it is dropped.
    tour, made = (own[len(hubs) == 1 and {*own[:1]} == hubs :] for own in (tour, made))
    return lock._replace(tour=tour, made=made)


def _on_the_same_vessel(
    lock: Lock, others: list[Lock], hubs: set[str], single_ships: set[str]
) -> Iterator[Lock]:
    for other in others:
        is_same_ship = other.vessel == lock.vessel and lock.vessel in single_ships
        if is_same_ship or {*lock.ports} & {*other.ports} - hubs:
            yield other


def _joined(one: Lock, other: Lock, hubs: set[str]) -> Lock:
    """Merge two locks on the same vessel, or raise an InputError if they contradict each other."""
    shared = [name for name in one.ports if name in other.ports and name not in hubs]
    subject = f"the vessel that calls at {shared[0]}" if shared else one.vessel
    conflict = f"the locks contradict each other: {subject}"
    if one.vessel and other.vessel and one.vessel != other.vessel:
        raise InputError(f"{conflict} cannot be both {one.vessel} and {other.vessel}")
    tours = list(filter(None, (one.tour, other.tour)))
    orders = [*tours, *filter(None, (one.made, other.made))]
    starts = tuple(dict.fromkeys(names[0] for names in orders if names[0] in hubs))
    if len(starts) > 1:
        raise InputError(f"{conflict} cannot start at both {starts[0]} and {starts[1]}")
    orders = [names[names[0] in hubs :] for names in orders]
    calls = orders[0] if tours else max(orders, key=len, default=())
    for number, names in enumerate(orders):
        if names != (calls if number < len(tours) else calls[: len(names)]):
            raise InputError(f"{conflict} cannot sail both {some_of(calls)} and {some_of(names)}")
    pin = tuple(name for name in dict.fromkeys((*one.pin, *other.pin)) if name not in calls)
    if tours and pin:
        raise InputError(f"{conflict} keeps a tour without {pin[0]}, which is pinned to it")
    vessel, stops = one.vessel or other.vessel, (*starts, *calls)
    # `made` is kept beside `tour`, because advice may release only the calls not yet made.
    made = max(orders[len(tours) :], key=len, default=())
    return Lock(vessel, stops if tours else (), (*starts, *made) if made else (), pin)
