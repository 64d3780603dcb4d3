"""The cheapest columns that call at each port once, by branch and price."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from mga.model.problem import Floats
from mga.proving.branching import Branch, branches, on_column
from mga.proving.budget import Budget, just_under
from mga.proving.columns import Catalogue, Columns, Pool
from mga.proving.master import Duals, Master, count_coefficients
from mga.proving.orders import Orders
from mga.proving.relaxation import Relaxation
from mga.proving.subsets import CHUNK, Sets

_NEW_COLUMNS = 300  # at a time
_ORDERED_EARLY = 14  # the order of a longer tour is sought only once a whole plan hangs on it
_GREATEST_PENALTY = 1e6  # times the cutoff


class Question(NamedTuple):
    """Which columns cost least, and less than `cutoff`, with every tour worth less than `cap`?"""

    cutoff: float
    cap: float = math.inf
    tour_weight: float = 1
    prize_weight: float = 1
    any_will_do: bool = False


@dataclass
class _Node:
    bound: float
    branch: Branch
    pool: Pool
    promising: Columns


class Partition:
    """`found` is told the keys of each answer that is better than the last."""

    def __init__(
        self,
        relaxation: Relaxation,
        orders: Orders,
        question: Question,
        budget: Budget,
        found: Callable[[list[int]], None],
    ) -> None:
        self._relaxation, self._orders, self._budget = relaxation, orders, budget
        self._question, self._found, self._cutoff = question, found, question.cutoff
        self._ports, self._ashore = relaxation.ports, len(relaxation.kinds) << relaxation.ports
        self._open: list[_Node] | None = None
        self._raised = Columns.joined([])  # those that cost more in their best order, by key
        self._newly_raised = {key: self._cost(key, one.bound) for key, one in orders.known.items()}
        self.best: list[int] | None = None

    @property
    def bound(self) -> float:
        """No answer costs less. It holds at any moment."""
        if self._open is None:
            return 0
        return min([self._cutoff, *(node.bound for node in self._open)])

    def solve(self, catalogue: Catalogue) -> list[int] | None:
        everything = Branch(self._relaxation.fewest, self._relaxation.most)
        pool = Pool(lambda: map(self._weighed, catalogue), self._budget)
        self._open = nodes = [_Node(0, everything, pool, Columns.joined([]))]
        del pool
        while nodes and not (self.best and self._question.any_will_do):
            nodes[-1:] = reversed(self._children(nodes[-1]))
        return self.best

    def _weighed(self, columns: Columns) -> Columns:
        _, cap, tour_weight, prize_weight, _ = self._question
        if len(columns.keys) and columns.keys[0] >= self._ashore:
            return Columns(columns.keys, columns.costs * prize_weight)
        keys, costs = columns.taking(columns.costs < cap) if cap < math.inf else columns
        return Columns(keys, costs * tour_weight)

    def _cost(self, key: int, value: float) -> float:
        return value * self._question.tour_weight if value < self._question.cap else math.inf

    def _is_closed(self, node: _Node) -> bool:
        return node.bound >= just_under(self._cutoff)

    def _children(self, node: _Node) -> list[_Node]:
        if self._is_closed(node) or (node.branch.fewest > node.branch.most).any():
            return []
        if keeps := node.branch.keeps:
            node.pool = node.pool.where(keeps)
            node.promising = node.promising.taking(keeps(node.promising))
        master = Master(self._relaxation, *node.branch[:2], 2 * self._cutoff, self._budget)
        master.add(self._up_to_date(node.promising))
        self._relax(node, master)
        if self._is_closed(node):
            return []
        used, shares, complete = master.solution()
        split = branches(self._relaxation, node.branch, used.keys, shares) if complete else []
        if complete and not split:
            self._consider(used.keys[shares > 0.5])
        if self._is_closed(node):
            return []
        promising = master.columns.taking(np.argsort(master.columns.keys))
        split = split or self._by_elimination(node, used.keys)
        return [_Node(node.bound, branch, node.pool, promising) for branch in split]

    def _relax(self, node: _Node, master: Master) -> None:
        """Raise the node's bound to that of its linear program, and drop what cannot pay."""
        while True:
            master.solve()
            duals = master.duals()
            bound, cheapest = self._price(node, duals)
            node.bound = max(node.bound, bound)
            if self._is_closed(node):
                return
            goes_on = master.add(cheapest) or self._put_in_order(master)
            stood_in = not goes_on and not master.solution()[2]
            if stood_in and master.penalty < _GREATEST_PENALTY * self._cutoff:
                master.penalty, goes_on = master.penalty * 30, True
            if not goes_on or (node.pool.size > CHUNK and bound > 0.9 * self._cutoff):
                self._drop_the_dear(node, duals, self._cutoff - bound)
            if not goes_on:
                return

    def _drop_the_dear(self, node: _Node, duals: Duals, gap: float) -> None:
        node.pool = node.pool.where(lambda some: duals.reduced_costs(self._up_to_date(some)) < gap)

    def _price(self, node: _Node, duals: Duals) -> tuple[float, Columns]:
        """The bound that these duals prove, and columns that would lower the program's value."""
        least, called, cheapest = 0.0, 0, []
        each = max(_NEW_COLUMNS * CHUNK // max(node.pool.size, CHUNK), 8)
        for columns in map(self._up_to_date, node.pool):
            reduced = duals.reduced_costs(columns)
            least = min(least, float(reduced.min()))
            called |= int(np.bitwise_or.reduce(columns.keys))
            gaining = np.flatnonzero(reduced < -duals.rounding - 1e-13 * self._cutoff)
            if len(gaining) > each:
                gaining = gaining[np.argpartition(reduced[gaining], each)[:each]]
            cheapest.append(columns.taking(np.sort(gaining)))
        offered = Columns.joined(cheapest)
        offered = offered.taking(
            np.argsort(duals.reduced_costs(offered), kind="stable")[:_NEW_COLUMNS]
        )
        if ~called % (1 << self._ports):
            return math.inf, offered
        optional = np.isfinite(self._relaxation.prizes).sum()
        columns_in_a_plan = int(min(node.branch.most[-1] + optional, self._ports))
        return duals.objective + columns_in_a_plan * (least - duals.rounding), offered

    def _up_to_date(self, columns: Columns) -> Columns:
        """With what is known of their best orders. It mends their costs in place."""
        if new := self._newly_raised:
            added = Columns(np.array([*new], np.int64), np.array([*new.values()]))
            keys, costs = Columns.joined([added, self._raised])
            keys, firsts = np.unique(keys, return_index=True)
            self._raised, self._newly_raised = Columns(keys, costs[firsts]), {}
        if len(columns.keys) and len(self._raised.keys):
            span = np.searchsorted(self._raised.keys, [columns.keys[0], columns.keys[-1] + 1])
            keys, costs = self._raised.taking(slice(*span))
            places = np.searchsorted(columns.keys, keys)
            is_here = columns.keys[places] == keys
            columns.costs[places[is_here]] = costs[is_here]
        return columns

    def _put_in_order(self, master: Master) -> bool:
        """Find the best orders of the solution's tours until it stays. Whether any cost rose."""
        any_rose = False
        while True:
            used, shares, _ = master.solution()
            sizes = np.bitwise_count(used.keys % (1 << self._ports))
            is_early = self._relaxation.depends_on_order & (sizes <= _ORDERED_EARLY)
            risen = list(self._rising(used.taking(is_early | (shares > 0.999).all())))
            if not risen:
                return any_rose
            for key, cost in risen:
                master.change_cost(key, cost)
            master.solve()
            any_rose = True

    def _rising(self, columns: Columns) -> Iterator[tuple[int, float]]:
        for key, cost in zip(columns.keys.tolist(), columns.costs.tolist(), strict=True):
            if key < self._ashore and just_under(true := self._true_cost(key)) > cost:
                self._newly_raised[key] = true
                yield key, true

    def _true_cost(self, key: int) -> float:
        if key < self._ashore:
            return self._cost(key, self._orders.of(key).bound)
        port = (key - self._ashore).bit_length() - 1
        return float(self._relaxation.prizes[port]) * self._question.prize_weight

    def _consider(self, keys: Sets) -> None:
        """Take these columns as the best answer, if they are an answer and the best."""
        relaxation, sets = self._relaxation, keys % (1 << self._ports)
        counts: Floats = count_coefficients(relaxation)[keys >> self._ports].sum(axis=0)
        calls_once = sets.sum() == np.bitwise_or.reduce(sets) == (1 << self._ports) - 1
        if calls_once and ((relaxation.fewest <= counts) & (counts <= relaxation.most)).all():
            cost = math.fsum(map(self._true_cost, keys.tolist()))
            if cost < just_under(self._cutoff):
                self._cutoff, self.best = cost, keys.tolist()
                self._found(keys.tolist())

    def _by_elimination(self, node: _Node, used: Sets) -> list[Branch]:
        """Branch on a column that has a rival. Without one, only all of them can be an answer."""
        in_use = [key for some in node.pool for key in used[np.isin(used, some.keys)]]
        # Of more columns than ports, two are sure to share one.
        enough = islice((key for some in node.pool for key in some.keys), self._ports + 1)
        for key in map(int, (*in_use, *enough)):
            subset = key % (1 << self._ports)
            if sum(np.count_nonzero(some.keys & subset) for some in node.pool) > 1:
                return on_column(node.branch, self._ports, key)
        self._consider(Columns.joined(node.pool).keys)
        return []
