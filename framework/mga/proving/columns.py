"""The columns of the set partitioning problem: every set of ports that a tour could serve."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from mga.foundation.limits import Flags, Floats
from mga.proving.budget import Budget
from mga.proving.relaxation import Relaxation, TourKind
from mga.proving.subsets import CHUNK, Sets, TourGraph, shortest_paths, subset_sum

_MOST_HELD = 2_500_000  # the most columns that a pool keeps in memory, at 16 bytes each


class Columns(NamedTuple):
    """Some columns, each with a key and a lower bound on what it adds to the objective.

    A key holds a set of ports in its low bits, and the number of a kind of tour above them. The
    number after the last kind's marks an unassigned port, whose cost is the prize that is lost.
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
    """Columns in the order of their keys, which are read in chunks.

    If there are too many to keep in memory, they are generated again on each pass.
    """

    def __init__(self, source: Callable[[], Iterable[Columns]], budget: Budget) -> None:
        self._source, self._budget = source, budget
        held, size = [], 0
        for chunk in self:
            held.append(chunk)
            if (size := size + len(chunk.keys)) > _MOST_HELD:
                break
        self.size = size  # If there are too many to keep, this is only a lower bound.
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
    """For each kind of tour, the sets of ports that it might serve for less than `limit`."""

    def __init__(self, relaxation: Relaxation, limit: float, budget: Budget) -> None:
        self._relaxation, self._limit, self._budget = relaxation, limit, budget
        self._all = (1 << relaxation.ports) - 1
        self._required = sum(1 << int(port) for port in np.flatnonzero(np.isinf(relaxation.prizes)))
        self._largest = max(map(_most_calls, relaxation.kinds), default=0)
        self._shortest: dict[int, Floats] = {}
        self._allowed: dict[
            int, list[NDArray[np.uint8]]
        ] = {}  # a bit for each set, by kind and chunk
        alike: dict[bytes, list[int]] = {}
        for number, kind in enumerate(relaxation.kinds):
            alike.setdefault(_fingerprint(kind.miles[:3]), []).append(number)
        for numbers in alike.values():
            self._enumerate(numbers)

    def __iter__(self) -> Iterator[Columns]:
        ports, prizes = self._relaxation.ports, self._relaxation.prizes
        for number, kind in enumerate(self._relaxation.kinds):
            lower_bound = _lower_bound_of(kind)
            for chunk, bits in enumerate(self._allowed[number]):
                sets = np.flatnonzero(np.unpackbits(bits).view(bool)) + chunk * CHUNK
                yield Columns(
                    sets | number << ports, lower_bound(sets, self._shortest[number][sets])
                )
        optional = np.flatnonzero(np.isfinite(prizes))
        yield Columns(1 << optional | len(self._relaxation.kinds) << ports, prizes[optional])

    def _chunks(self) -> Iterator[Sets]:
        for first in range(0, self._all + 1, CHUNK):
            self._budget.spend(50 + min(CHUNK, self._all) / 100)
            yield np.arange(first, min(first + CHUNK, self._all + 1))

    def _enumerate(self, numbers: list[int]) -> None:
        """List the sets for kinds that have the same legs, and so share their shortest tours."""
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
                    in_time[key] = np.packbits(self._shortest_tours(kind.clock, wanted) < math.inf)
                bits &= in_time[key]
        closes = np.max(
            [np.minimum(kind.miles.closes, self._longest_useful(kind)) for kind in kinds], 0
        )
        miles = kinds[0].miles._replace(closes=closes, legs=_legs_in_time(kinds))
        shortest = self._shortest_tours(miles, wanted)
        longest = self._longest_tours(miles, wanted) if any(k.lengths.min for k in kinds) else None
        for number, kind, bits in zip(numbers, kinds, fitting, strict=True):
            possible = np.unpackbits(bits, count=len(wanted)).view(bool)
            if longest is not None:
                possible &= longest >= kind.lengths.min
            self._shortest[number] = shortest
            self._allowed[number] = list(self._allowed_sets(kind, possible, shortest))

    def _shortest_tours(self, graph: TourGraph, wanted: Flags) -> Floats:
        return shortest_paths(graph, wanted, self._budget).tours

    def _longest_tours(self, miles: TourGraph, wanted: Flags) -> Floats:
        out, legs, home = (np.where(np.isinf(part), math.inf, -part) for part in miles[:3])
        never = np.full(len(out), math.inf)
        return -self._shortest_tours(TourGraph(out, legs, home, -never, never), wanted)

    def _longest_useful(self, kind: TourKind) -> float:
        """Return the length beyond which a tour takes too long or costs too much."""
        in_time = kind.most_hours / kind.pace if kind.pace else math.inf
        return min(in_time, self._limit / kind.by_mile if kind.by_mile else math.inf) * (1 + 1e-9)

    def _fitting(self, kind: TourKind) -> Flags:
        """Return, for each set, whether it keeps the limits that also hold for its subsets."""
        loads = [(subset_sum(cargo), hold.capacity) for hold in kind.holds for cargo in hold[:2]]
        fits, most = np.zeros(self._all + 1, bool), _most_calls(kind)
        for chunk in self._chunks():
            sets = chunk[(np.bitwise_count(chunk) <= most) & (chunk & kind.barred == 0)]
            for load, capacity in loads:
                sets = sets[load(sets) <= capacity]
            for apart in self._relaxation.apart:
                sets = sets[np.bitwise_count(sets & apart) <= 1]
            fits[sets] = True
        return fits

    def _allowed_sets(
        self, kind: TourKind, possible: Flags, shortest: Floats
    ) -> Iterator[NDArray[np.uint8]]:
        """Yield, chunk by chunk, a bit for each set that says whether it can be a whole tour."""
        lower_bound, stays = _lower_bound_of(kind), subset_sum(self._relaxation.hours)
        most_on_other_tours = (int(self._relaxation.most[-1]) - 1) * self._largest
        for first in range(0, len(possible), CHUNK):
            part = slice(first, first + CHUNK)
            sets = np.flatnonzero(possible[part] & (shortest[part] < math.inf)) + first
            self._budget.spend(50 + len(sets) / 40)
            sets = sets[np.bitwise_count(~sets & self._required).astype(int) <= most_on_other_tours]
            for group in self._relaxation.together:
                sets = sets[(sets & group == 0) | (sets & group == group)]
            miles = shortest[sets]
            keeps = (miles <= kind.lengths.max) & (lower_bound(sets, miles) < self._limit)
            if kind.most_hours < math.inf:
                keeps &= stays(sets) + miles * kind.pace <= kind.most_hours
            allowed = np.zeros(len(possible[part]), bool)
            allowed[sets[keeps] - first] = True
            yield np.packbits(allowed)


def _lower_bound_of(kind: TourKind) -> Callable[[Sets, Floats], Floats]:
    """Return a function that bounds the cost of sets, given their shortest tours' lengths."""
    at_ports, has_charges = subset_sum(kind.by_port), kind.by_port.any()

    def lower_bound(sets: Sets, miles: Floats) -> Floats:
        bounds: Floats = kind.by_calls.take(np.bitwise_count(sets))
        bounds += kind.by_mile * np.maximum(miles, kind.least_miles)
        return bounds + at_ports(sets) if has_charges else bounds

    return lower_bound


def _most_calls(kind: TourKind) -> int:
    return int(np.flatnonzero(np.isfinite(kind.by_calls)).max(initial=0))


def _legs_in_time(kinds: list[TourKind]) -> Floats:
    """Return the legs, barring those that arrive late for every kind however early they start."""
    clocks = [kind.clock for kind in kinds if kind.clock]
    is_late = [clock.opens[:, None] + clock.legs > clock.closes for clock in clocks]
    return np.where(bool(clocks) and np.all(is_late, axis=0), math.inf, kinds[0].miles.legs)


def _fingerprint(arrays: Iterable[Floats]) -> bytes:
    return b"".join(array.tobytes() for array in arrays)
