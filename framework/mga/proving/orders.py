"""Finding the best allowed order of one set of ports, by branch and bound."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mga.checking.measuring import measure_and_judge
from mga.checking.tour_faults import tour_faults
from mga.compiling import EntryPoint, kernel
from mga.compiling.entries import made_once
from mga.compiling.records import Ints, wide
from mga.foundation.limits import Flags, Floats
from mga.proving.budget import Budget, just_under
from mga.proving.relaxation import Relaxation, TourKind
from mga.proving.subsets import (
    Paths,
    Sets,
    TourGraph,
    entry_for,
    members,
    shortest_paths,
    subset_sum,
)

_STEPS, _STEPS_A_MICROSECOND = 200_000, 25  # The compiled search pauses after `_STEPS` steps.
_WORK_OF_A_CHECK = 250
_PAUSED, _FINISHED = -1.0, -2.0


class BestOrder(NamedTuple):
    bound: float  # a lower bound on every order, which is under `value` if the search was cut short
    value: float  # what `order` adds to the objective
    order: tuple[int, ...]  # the best order that was found, or () if none was


class Orders:
    """Finds and remembers the best order of each column that is asked for.

    An order whose value is `limit` or more cannot improve the plan, and counts as infeasible.
    """

    def __init__(self, relaxation: Relaxation, limit: float, budget: Budget) -> None:
        self._relaxation, self._limit, self._budget = relaxation, limit, budget
        self.known: dict[int, BestOrder] = {}
        self._work_limit = 20_000.0  # for the search of one column
        self._cut_short: set[int] = set()
        self.work = 0.0

    def of(self, key: int) -> BestOrder:
        if key not in self.known or key in self._cut_short:
            self._cut_short.discard(key)
            self.known[key] = self._best_order(key)
        return self.known[key]

    def raise_work_limit(self) -> None:
        """Allow more work for each column, and repeat the searches that were cut short."""
        self._work_limit *= 8
        self._cut_short = {key for key, one in self.known.items() if one.bound < one.value}

    def _spend(self, work: float) -> None:
        self.work += work
        self._budget.spend(work)

    def _best_order(self, key: int) -> BestOrder:
        relaxation = self._relaxation
        number, subset = divmod(key, 1 << relaxation.ports)
        kind, ports = relaxation.kinds[number], members(subset)
        self._spend(300)
        search = _OrderSearch(kind, ports, self._feasible_remainders(kind, ports), self._budget)
        if search.shortest == math.inf:
            return BestOrder(math.inf, math.inf, ())
        fixed = float(kind.by_calls[len(ports)] + kind.by_port[ports].sum())
        lower_bound = fixed + kind.by_mile * max(search.shortest, kind.least_miles)
        at_sea = kind.most_hours - relaxation.hours[ports].sum()
        longest = min(kind.lengths.max, at_sea / kind.pace if kind.pace else math.inf)
        best, give_up_at = BestOrder(math.inf, math.inf, ()), self.work + self._work_limit
        while lower_bound < (to_beat := just_under(min(best.value, self._limit))):
            if self.work > give_up_at:
                return best._replace(bound=lower_bound)
            worthwhile = (to_beat - fixed) / kind.by_mile if kind.by_mile else math.inf
            miles, steps = search.advance(min(longest, worthwhile))
            self._spend(10 + steps / _STEPS_A_MICROSECOND)
            if miles == _FINISHED:
                break
            if miles != _PAUSED:
                order, value = search.order, fixed + kind.by_mile * max(miles, kind.least_miles)
                value = self._checked_value(number, order) if relaxation.asks_checker else value
                best = min(best, BestOrder(value, value, order))
        return best if best.value < self._limit else BestOrder(math.inf, math.inf, ())

    def _checked_value(self, number: int, order: tuple[int, ...]) -> float:
        """Return the tour's value according to the checker, or infinity if it breaks a rule."""
        self._spend(_WORK_OF_A_CHECK)
        problem = self._relaxation.problem
        tour, verdicts = measure_and_judge(problem, self._relaxation.route(number, order))
        if any(tour_faults(problem, tour, verdicts)):
            return math.inf
        return (tour.cost.total if tour.cost else 0) if problem.counts_money else tour.length

    def _feasible_remainders(self, kind: TourKind, ports: list[int]) -> Flags:
        """Return, for each subset, whether loads and precedences let it be served last."""
        possible = np.ones(1 << len(ports), bool)
        holds = [hold for hold in kind.holds if hold.pickup[ports].any()]
        pairs = [[*map(ports.index, pair)] for pair in self._relaxation.before if pair[0] in ports]
        for remainders in _in_chunks(len(possible)) if holds or pairs else ():
            self._spend(len(remainders) / 100)
            for delivery, pickup, capacity in holds:
                done = len(possible) - 1 - remainders
                loads = subset_sum(delivery[ports])(remainders) + subset_sum(pickup[ports])(done)
                possible[remainders[loads > capacity]] = False
            for first, second in pairs:
                possible[remainders[remainders >> first & 1 > remainders >> second & 1]] = False
        return possible


def _in_chunks(count: int, size: int = 1 << 18) -> Iterator[Sets]:
    return (np.arange(first, min(first + size, count)) for first in range(0, count, size))


class _OrderSearch:
    """A depth-first search over orders, pruned by the shortest way to finish each one."""

    def __init__(self, kind: TourKind, ports: list[int], remainders: Flags, budget: Budget) -> None:
        size, self._ports, self._least = len(ports), ports, kind.lengths.min
        miles = _subgraph(kind.miles, ports)
        zero, never = np.zeros(size), np.full(size, math.inf)
        clock = _subgraph(kind.clock, ports) if kind.clock else TourGraph(*miles[:3], zero, never)
        legs = np.where(clock.opens[:, None] + clock.legs > clock.closes, math.inf, miles.legs)
        backwards = TourGraph(miles.home, legs.T, miles.out, zero, never)
        paths: Paths = shortest_paths(backwards, remainders, budget)
        self.shortest = float(paths.tours[-1])
        self._state = np.array([0, 0])
        self._calls = np.full(size + 1, size)
        left = np.full(size + 1, len(remainders) - 1)
        self._arrays = (
            *(paths.rows, paths.ending_at, np.vstack([legs, miles.out])),
            *(np.vstack([clock.legs, clock.out]), clock.opens, clock.closes),
            *(self._state, self._calls, left, left.copy(), *np.zeros((2, size + 1))),
        )

    def advance(self, most: float) -> tuple[float, int]:
        """Search for the next order of at most `most` miles. Return its length and the steps.

        In place of a length, there may be `_PAUSED` or `_FINISHED`.
        """
        next_order = orders_entry().result().entry_point
        return next_order(float(self._least), float(most), *self._arrays), int(self._state[1])

    @property
    def order(self) -> tuple[int, ...]:
        return tuple(self._ports[place] for place in self._calls[1:].tolist())


def _subgraph(graph: TourGraph, ports: list[int]) -> TourGraph:
    out, legs, home, opens, closes = (part[ports] for part in graph)
    return TourGraph(out, np.ascontiguousarray(legs[:, ports]), home, opens, closes)


@kernel
def _next_order(
    least: float,
    most: float,
    rows: Ints,
    finishing_from: Floats,
    legs: Floats,  # The last row holds the legs from the hub.
    passages: Floats,
    opens: Floats,
    closes: Floats,
    state: Sets,  # the depth, and the steps that this call took
    # The remaining arrays are the search's stack, with an element for each depth.
    calls: Sets,
    left: Sets,
    untried: Sets,
    sailed: Floats,
    clock: Floats,
) -> float:
    depth, found, step = state[0], _PAUSED, 0
    while step < _STEPS and found == _PAUSED:
        step += 1
        here, row, chosen, length = calls[depth], wide(rows[left[depth]]), -1, most
        first_to_close = math.inf
        for port in range(len(opens)):
            if left[depth] >> port & 1:
                at_best = sailed[depth] + legs[here, port] + finishing_from[row]
                if untried[depth] >> port & 1 and at_best <= length and at_best < math.inf:
                    chosen, length = port, at_best
                first_to_close = closes[port] if closes[port] < first_to_close else first_to_close
                row += 1
        if chosen < 0:
            found = _PAUSED if depth else _FINISHED
            depth -= depth > 0
            continue
        untried[depth] ^= 1 << chosen
        begins, remaining = clock[depth] + passages[here, chosen], left[depth] ^ (1 << chosen)
        begins = opens[chosen] if begins < opens[chosen] else begins
        calls[depth + 1] = chosen
        if begins <= first_to_close and remaining:
            depth += 1
            left[depth] = untried[depth] = remaining
            sailed[depth], clock[depth] = sailed[depth - 1] + legs[here, chosen], begins
        elif begins <= first_to_close and length >= least:
            found = length
    state[0], state[1] = depth, step
    return found


@made_once
def orders_entry() -> EntryPoint:
    row, table, sets = np.empty(0), np.empty((0, 0)), np.empty(0, np.int64)
    tables = np.empty(0, np.int32), row, table, table, row, row
    return entry_for(_next_order, 0.0, 0.0, *tables, sets, sets, sets, sets, row, row)
