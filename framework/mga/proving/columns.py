"""Every tour that a plan could hold, each with the least that it can add to the objective."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from mga.foundation.limits import Flags, Floats
from mga.proving.budget import Budget
from mga.proving.relaxation import Relaxation, TourKind
from mga.proving.subsets import CHUNK, Network, Sets, shortest_paths, summing

_MOST_HELD = 2_500_000  # columns of one pool, at 16 bytes each


class Columns(NamedTuple):
    """A key is a set of ports, with the number of a kind of tour in the bits above them.

    The number after the last kind's stands for a port that is left out, at its prize.
    """

    keys: Sets
    costs: Floats

    def taking(self, places: Flags | NDArray[np.intp] | slice) -> "Columns":
        return Columns(self.keys[places], self.costs[places])

    @classmethod
    def joined(cls, parts: Iterable["Columns"]) -> Self:
        empty = Columns(np.empty(0, np.int64), np.empty(0))
        return cls(*map(np.concatenate, zip(empty, *parts, strict=True)))


class Pool:
    """Columns in the order of their keys. Too many to hold are made anew for each reading."""

    def __init__(self, source: Callable[[], Iterable[Columns]], budget: Budget) -> None:
        self._source, self._budget = source, budget
        held, size = [], 0
        for chunk in self:
            held.append(chunk)
            if (size := size + len(chunk.keys)) > _MOST_HELD:
                break
        self.size = size  # or, if they are too many, at least this
        if size <= _MOST_HELD:
            whole, starts = Columns.joined(held), range(0, size, CHUNK)
            self._source = lambda: (whole.taking(slice(at, at + CHUNK)) for at in starts)

    def __iter__(self) -> Iterator[Columns]:
        for chunk in self._source():
            self._budget.spend(50 + len(chunk.keys) / 70)
            if len(chunk.keys):
                yield chunk

    def where(self, keeps: Callable[[Columns], Flags]) -> "Pool":
        return Pool(lambda: (chunk.taking(keeps(chunk)) for chunk in self), self._budget)


class Catalogue:
    """The sets of ports that each kind of tour might call at for less than `limit`."""

    def __init__(self, relaxation: Relaxation, limit: float, budget: Budget) -> None:
        self._relaxation, self._limit, self._budget = relaxation, limit, budget
        self._all = (1 << relaxation.ports) - 1
        self._required = sum(1 << int(port) for port in np.flatnonzero(np.isinf(relaxation.prizes)))
        self._largest = max(map(_most_calls, relaxation.kinds), default=0)
        self._shortest: dict[int, Floats] = {}
        self._allowed: dict[int, list[NDArray[np.uint8]]] = {}  # by kind and chunk, as bits
        alike: dict[bytes, list[int]] = {}
        for number, kind in enumerate(relaxation.kinds):
            alike.setdefault(_fingerprint(kind.miles[:3]), []).append(number)
        for numbers in alike.values():
            self._list(numbers)

    def __iter__(self) -> Iterator[Columns]:
        ports, prizes = self._relaxation.ports, self._relaxation.prizes
        for number, kind in enumerate(self._relaxation.kinds):
            floor = _floor_of(kind)
            for chunk, bits in enumerate(self._allowed[number]):
                sets = np.flatnonzero(np.unpackbits(bits).view(bool)) + chunk * CHUNK
                yield Columns(sets | number << ports, floor(sets, self._shortest[number][sets]))
        optional = np.flatnonzero(np.isfinite(prizes))
        yield Columns(1 << optional | len(self._relaxation.kinds) << ports, prizes[optional])

    def _chunks(self) -> Iterator[Sets]:
        for first in range(0, self._all + 1, CHUNK):
            self._budget.spend(50 + min(CHUNK, self._all) / 100)
            yield np.arange(first, min(first + CHUNK, self._all + 1))

    def _list(self, numbers: list[int]) -> None:
        """These kinds leave and end at the same hubs, so they share their shortest tours."""
        kinds = [self._relaxation.kinds[number] for number in numbers]
        fitting, wanted = [], np.zeros(self._all + 1, bool)
        in_time: dict[bytes, NDArray[np.uint8]] = {}
        for kind in kinds:
            fits = self._fitting(kind)
            wanted |= fits
            fitting.append(np.packbits(fits))
        for kind, bits in zip(kinds, fitting, strict=True):
            if kind.clock:
                if (key := _fingerprint(kind.clock)) not in in_time:
                    in_time[key] = np.packbits(self._tours(kind.clock, wanted) < math.inf)
                bits &= in_time[key]
        closes = np.max([np.minimum(kind.miles.closes, self._reach(kind)) for kind in kinds], 0)
        miles = kinds[0].miles._replace(closes=closes, legs=_legs_in_time(kinds))
        shortest = self._tours(miles, wanted)
        longest = self._longest(miles, wanted) if any(k.lengths.min for k in kinds) else None
        for number, kind, bits in zip(numbers, kinds, fitting, strict=True):
            possible = np.unpackbits(bits, count=len(wanted)).view(bool)
            if longest is not None:
                possible &= longest >= kind.lengths.min
            self._shortest[number] = shortest
            self._allowed[number] = list(self._whole_tours(kind, possible, shortest))

    def _tours(self, network: Network, wanted: Flags) -> Floats:
        return shortest_paths(network, wanted, self._budget).tours

    def _longest(self, miles: Network, wanted: Flags) -> Floats:
        out, legs, home = (np.where(np.isinf(part), math.inf, -part) for part in miles[:3])
        never = np.full(len(out), math.inf)
        return -self._tours(Network(out, legs, home, -never, never), wanted)

    def _reach(self, kind: TourKind) -> float:
        """No tour that is worth listing is longer."""
        in_time = kind.most_hours / kind.pace if kind.pace else math.inf
        return min(in_time, self._limit / kind.by_mile if kind.by_mile else math.inf) * (1 + 1e-9)

    def _fitting(self, kind: TourKind) -> Flags:
        """By set, whether it keeps the limits that any part of an allowed set keeps too."""
        loads = [(summing(cargo), hold.capacity) for hold in kind.holds for cargo in hold[:2]]
        fits, most = np.zeros(self._all + 1, bool), _most_calls(kind)
        for chunk in self._chunks():
            sets = chunk[(np.bitwise_count(chunk) <= most) & (chunk & kind.barred == 0)]
            for load, capacity in loads:
                sets = sets[load(sets) <= capacity]
            for rivals in self._relaxation.apart:
                sets = sets[np.bitwise_count(sets & rivals) <= 1]
            fits[sets] = True
        return fits

    def _whole_tours(
        self, kind: TourKind, possible: Flags, shortest: Floats
    ) -> Iterator[NDArray[np.uint8]]:
        floor, stays = _floor_of(kind), summing(self._relaxation.hours)
        for_others = (int(self._relaxation.most[-1]) - 1) * self._largest
        for first in range(0, len(possible), CHUNK):
            part = slice(first, first + CHUNK)
            sets = np.flatnonzero(possible[part] & (shortest[part] < math.inf)) + first
            self._budget.spend(50 + len(sets) / 40)
            sets = sets[np.bitwise_count(~sets & self._required).astype(int) <= for_others]
            for group in self._relaxation.together:
                sets = sets[(sets & group == 0) | (sets & group == group)]
            miles = shortest[sets]
            keeps = (miles <= kind.lengths.max) & (floor(sets, miles) < self._limit)
            if kind.most_hours < math.inf:
                keeps &= stays(sets) + miles * kind.pace <= kind.most_hours
            allowed = np.zeros(len(possible[part]), bool)
            allowed[sets[keeps] - first] = True
            yield np.packbits(allowed)


def _floor_of(kind: TourKind) -> Callable[[Sets, Floats], Floats]:
    at_ports, has_charges = summing(kind.by_port), kind.by_port.any()

    def floor(sets: Sets, miles: Floats) -> Floats:
        floors: Floats = kind.by_calls.take(np.bitwise_count(sets))
        floors += kind.by_mile * np.maximum(miles, kind.least_miles)
        return floors + at_ports(sets) if has_charges else floors

    return floor


def _most_calls(kind: TourKind) -> int:
    return int(np.flatnonzero(np.isfinite(kind.by_calls)).max(initial=0))


def _legs_in_time(kinds: list[TourKind]) -> Floats:
    """Without those that arrive late for every kind, however early they start."""
    clocks = [kind.clock for kind in kinds if kind.clock]
    is_late = [clock.opens[:, None] + clock.legs > clock.closes for clock in clocks]
    return np.where(bool(clocks) and np.all(is_late, axis=0), math.inf, kinds[0].miles.legs)


def _fingerprint(arrays: Iterable[Floats]) -> bytes:
    return b"".join(array.tobytes() for array in arrays)
