"""A tramp's locks. They are a feeder's `Lock`, with the names of cargoes in place of ports.

In `tour` and `made`, a cargo's first mention loads it and its second discharges it. A cargo that is
already aboard has only the discharge.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from mga.errors import InputError, suggest
from mga.foundation.cargo import Cargo
from mga.foundation.commitments import NO_COMMITMENT
from mga.foundation.fleet import VesselClass
from mga.model.locks import Lock, single_ships_in


def checked_locks(
    locks: Iterable[Lock], cargoes: Sequence[Cargo], fleet: Sequence[VesselClass]
) -> tuple[Lock, ...]:
    """Validate the locks, and merge those that are on the same ship."""
    by_name, result = {cargo.name: cargo for cargo in cargoes}, list[Lock]()
    single_ships = single_ships_in(fleet)
    for given in locks:
        lock = _checked(given, by_name, fleet)
        for other in list(result):
            is_same_ship = other.vessel == lock.vessel and lock.vessel in single_ships
            if is_same_ship or {*lock.ports} & {*other.ports}:
                result.remove(other)
                lock = _joined(other, lock)
        result.append(_joined(lock, lock))
    for lock in result:
        aboard = [cargo.name for cargo in cargoes if cargo.aboard and cargo.aboard == lock.vessel]
        for name in (*lock.tour, *aboard) if lock.tour else ():
            if lock.tour.count(name) != 2 - (name in aboard):
                raise InputError(f"{lock} keeps a tour that does not discharge {name}")
    return tuple(result)


def _checked(lock: Lock, cargoes: dict[str, Cargo], fleet: Sequence[VesselClass]) -> Lock:
    if not isinstance(lock, Lock) or any(isinstance(names, str) for names in lock[1:]):
        raise InputError(f"{lock!r:.60} is not a Lock with lists of cargoes")
    lock = Lock(lock.vessel, *(tuple(map(str, names)) for names in lock[1:]))
    if not lock.ports:
        raise InputError("a lock needs a cargo in its `tour`, `made` or `pin`")
    for name in (name for name in lock.ports if name not in cargoes):
        raise InputError(f"a lock names {name!r}, which is not a cargo.{suggest(name, cargoes)}")
    if len(suited := [*{one.name for one in fleet if lock.suits(one)}]) != 1:
        hint = suggest(lock.vessel, (one.name for one in fleet))
        raise InputError(f"{lock} must name one ship or class as its `vessel`.{hint}")
    for name in lock.ports:
        if (ship := cargoes[name].aboard) not in ("", suited[0]):
            raise InputError(f"{lock} is for {suited[0]}, but {name} is aboard {ship}")
        if max(lock.tour.count(name), lock.made.count(name)) > 2 - bool(ship):
            raise InputError(f"{lock} names {name} again after its discharge")
    return lock._replace(vessel=suited[0])


def _joined(one: Lock, other: Lock) -> Lock:
    conflict = f"the locks contradict each other: {one}"
    if one.vessel != other.vessel:
        raise InputError(f"{conflict} cannot be for both {one.vessel} and {other.vessel}")
    tour, made = one.tour or other.tour, max(one.made, other.made, key=len)
    beginnings = ((tour or made)[: len(own)] == own for own in (one.made, other.made))
    if not all(beginnings) or other.tour not in (tour, ()):
        raise InputError(f"{conflict} cannot have two orders of work")
    pin = tuple(name for name in dict.fromkeys((*one.pin, *other.pin)) if name not in tour + made)
    if tour and pin:
        raise InputError(f"{conflict} keeps a tour without {pin[0]}, which is pinned to it")
    return Lock(one.vessel, tour, made, pin)


def activities_in(names: Sequence[str], cargoes: Sequence[Cargo]) -> tuple[int, ...]:
    """The activities that a list of cargoes' names stands for."""
    by_name, mentions = {cargo.name: cargo for cargo in cargoes}, Counter[str]()
    activities = []
    for cargo in map(by_name.__getitem__, names):
        activities.append(-cargo.number if cargo.aboard or mentions[cargo.name] else cargo.number)
        mentions[cargo.name] += 1
    return tuple(activities)


def class_of(lock: Lock, fleet: Sequence[VesselClass], cargoes: Sequence[Cargo]) -> int:
    """If several classes share the lock's name, it is the ship that was to carry its cargo."""
    (first,) = activities_in(lock.ports[:1], cargoes)

    def fit(number: int) -> tuple[bool, ...]:
        past = fleet[number].commitment or NO_COMMITMENT
        return (
            -abs(first) in (*past.own, *dict(past.promises)),
            not past.log,
            fleet[number].count > 0,
        )

    return max((number for number, one in enumerate(fleet) if one.name == lock.vessel), key=fit)
