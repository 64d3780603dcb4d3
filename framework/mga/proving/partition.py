"""Set partitioning by branch and price: the cheapest columns that cover each port exactly once."""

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

_NEW_COLUMNS = 300  # the most that one round of pricing adds to the master problem
# The best order of a tour with more calls than this is costly to find, so it is sought only when
# the tour is part of an integral solution.
_ORDERED_EARLY = 14
_GREATEST_PENALTY = 1e6  # the highest cost of an artificial variable, as a multiple of the cutoff


class Subproblem(NamedTuple):
    """Asks for the cheapest solution under `cutoff` in which every tour's value is under `cap`.

    Tours and lost prizes count in the cost by their weights. With `stop_at_first`, any solution
    under the cutoff is enough.
    """

    cutoff: float
    cap: float = math.inf
    tour_weight: float = 1
    prize_weight: float = 1
    stop_at_first: bool = False


@dataclass
class _Node:
    bound: float
    branch: Branch
    pool: Pool
    initial_columns: Columns


class Partition:
    """A depth-first search that calls `found` with the keys of each improving solution."""

    def __init__(
        self,
        relaxation: Relaxation,
        orders: Orders,
        subproblem: Subproblem,
        budget: Budget,
        found: Callable[[list[int]], None],
    ) -> None:
        self._relaxation, self._orders, self._budget = relaxation, orders, budget
        self._subproblem, self._found, self._cutoff = subproblem, found, subproblem.cutoff
        self._ports, self._first_unassigned = (
            relaxation.ports,
            len(relaxation.kinds) << relaxation.ports,
        )
        self._open: list[_Node] | None = None
        # The columns that cost more in their best order than their bound said, sorted by key.
        self._raised = Columns.joined([])
        self._newly_raised = {key: self._cost(key, one.bound) for key, one in orders.known.items()}
        self.best: list[int] | None = None

    @property
    def bound(self) -> float:
        """A lower bound on the cost of any solution. It is valid even if the search is stopped."""
        if self._open is None:
            return 0
        return min([self._cutoff, *(node.bound for node in self._open)])

    def solve(self, catalogue: Catalogue) -> list[int] | None:
        everything = Branch(self._relaxation.fewest, self._relaxation.most)
        pool = Pool(lambda: map(self._weighted, catalogue), self._budget)
        self._open = nodes = [_Node(0, everything, pool, Columns.joined([]))]
        del pool
        while nodes and not (self.best and self._subproblem.stop_at_first):
            nodes[-1:] = reversed(self._children(nodes[-1]))
        return self.best

    def _weighted(self, columns: Columns) -> Columns:
        _, cap, tour_weight, prize_weight, _ = self._subproblem
        if len(columns.keys) and columns.keys[0] >= self._first_unassigned:
            return Columns(columns.keys, columns.costs * prize_weight)
        keys, costs = columns.taking(columns.costs < cap) if cap < math.inf else columns
        return Columns(keys, costs * tour_weight)

    def _cost(self, key: int, value: float) -> float:
        return value * self._subproblem.tour_weight if value < self._subproblem.cap else math.inf

    def _is_closed(self, node: _Node) -> bool:
        return node.bound >= just_under(self._cutoff)

    def _children(self, node: _Node) -> list[_Node]:
        if self._is_closed(node) or (node.branch.fewest > node.branch.most).any():
            return []
        if keeps := node.branch.keeps:
            node.pool = node.pool.where(keeps)
            node.initial_columns = node.initial_columns.taking(keeps(node.initial_columns))
        master = Master(self._relaxation, *node.branch[:2], 2 * self._cutoff, self._budget)
        master.add(self._with_known_costs(node.initial_columns))
        self._generate_columns(node, master)
        if self._is_closed(node):
            return []
        used, values, is_feasible = master.solution()
        split = branches(self._relaxation, node.branch, used.keys, values) if is_feasible else []
        if is_feasible and not split:
            self._consider(used.keys[values > 0.5])
        if self._is_closed(node):
            return []
        initial_columns = master.columns.taking(np.argsort(master.columns.keys))
        split = split or self._branch_on_a_column(node, used.keys)
        return [_Node(node.bound, branch, node.pool, initial_columns) for branch in split]

    def _generate_columns(self, node: _Node, master: Master) -> None:
        """Raise the node's bound by column generation, and drop columns that cannot be of use."""
        while True:
            master.solve()
            duals = master.duals()
            bound, cheapest = self._price(node, duals)
            node.bound = max(node.bound, bound)
            if self._is_closed(node):
                return
            goes_on = master.add(cheapest) or self._sequence_tours(master)
            uses_artificials = not goes_on and not master.solution()[2]
            if uses_artificials and master.penalty < _GREATEST_PENALTY * self._cutoff:
                master.penalty, goes_on = master.penalty * 30, True
            if not goes_on or (node.pool.size > CHUNK and bound > 0.9 * self._cutoff):
                self._fix_by_reduced_cost(node, duals, self._cutoff - bound)
            if not goes_on:
                return

    def _fix_by_reduced_cost(self, node: _Node, duals: Duals, gap: float) -> None:
        """Drop the columns whose reduced cost alone would take a solution past the cutoff."""
        node.pool = node.pool.where(
            lambda some: duals.reduced_costs(self._with_known_costs(some)) < gap
        )

    def _price(self, node: _Node, duals: Duals) -> tuple[float, Columns]:
        """Price all of the node's columns with these duals.

        Return the Lagrangian bound, which is valid for any duals, and the columns with the most
        negative reduced costs.
        """
        least, called, cheapest = 0.0, 0, []
        per_chunk = max(_NEW_COLUMNS * CHUNK // max(node.pool.size, CHUNK), 8)
        for columns in map(self._with_known_costs, node.pool):
            reduced = duals.reduced_costs(columns)
            least = min(least, float(reduced.min()))
            called |= int(np.bitwise_or.reduce(columns.keys))
            improving = np.flatnonzero(reduced < -duals.rounding - 1e-13 * self._cutoff)
            if len(improving) > per_chunk:
                improving = improving[np.argpartition(reduced[improving], per_chunk)[:per_chunk]]
            cheapest.append(columns.taking(np.sort(improving)))
        offered = Columns.joined(cheapest)
        offered = offered.taking(
            np.argsort(duals.reduced_costs(offered), kind="stable")[:_NEW_COLUMNS]
        )
        if ~called % (1 << self._ports):
            return math.inf, offered
        optional = np.isfinite(self._relaxation.prizes).sum()
        columns_in_a_plan = int(min(node.branch.most[-1] + optional, self._ports))
        return duals.objective + columns_in_a_plan * (least - duals.rounding), offered

    def _with_known_costs(self, columns: Columns) -> Columns:
        """Update, in place, the costs of the columns whose best orders have been found."""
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

    def _sequence_tours(self, master: Master) -> bool:
        """Give the tours in the master's solution the costs of their best orders.

        The master is solved again until no cost rises. Return whether any did.
        """
        any_rose = False
        while True:
            used, values, _ = master.solution()
            sizes = np.bitwise_count(used.keys % (1 << self._ports))
            is_early = self._relaxation.depends_on_order & (sizes <= _ORDERED_EARLY)
            risen = list(self._cost_increases(used.taking(is_early | (values > 0.999).all())))
            if not risen:
                return any_rose
            for key, cost in risen:
                master.change_cost(key, cost)
            master.solve()
            any_rose = True

    def _cost_increases(self, columns: Columns) -> Iterator[tuple[int, float]]:
        for key, cost in zip(columns.keys.tolist(), columns.costs.tolist(), strict=True):
            if key < self._first_unassigned and just_under(true := self._true_cost(key)) > cost:
                self._newly_raised[key] = true
                yield key, true

    def _true_cost(self, key: int) -> float:
        if key < self._first_unassigned:
            return self._cost(key, self._orders.of(key).bound)
        port = (key - self._first_unassigned).bit_length() - 1
        return float(self._relaxation.prizes[port]) * self._subproblem.prize_weight

    def _consider(self, keys: Sets) -> None:
        """Keep these columns if they form a feasible solution that beats the best so far."""
        relaxation, sets = self._relaxation, keys % (1 << self._ports)
        counts: Floats = count_coefficients(relaxation)[keys >> self._ports].sum(axis=0)
        calls_once = sets.sum() == np.bitwise_or.reduce(sets) == (1 << self._ports) - 1
        if calls_once and ((relaxation.fewest <= counts) & (counts <= relaxation.most)).all():
            cost = math.fsum(map(self._true_cost, keys.tolist()))
            if cost < just_under(self._cutoff):
                self._cutoff, self.best = cost, keys.tolist()
                self._found(keys.tolist())

    def _branch_on_a_column(self, node: _Node, used: Sets) -> list[Branch]:
        """Branch on a column that shares a port with another.

        If no two columns overlap, the only possible solution is all of them, and that is tried.
        """
        in_use = [key for some in node.pool for key in used[np.isin(used, some.keys)]]
        # Among more columns than there are ports, two must share a port.
        enough = islice((key for some in node.pool for key in some.keys), self._ports + 1)
        for key in map(int, (*in_use, *enough)):
            subset = key % (1 << self._ports)
            if sum(np.count_nonzero(some.keys & subset) for some in node.pool) > 1:
                return on_column(node.branch, self._ports, key)
        self._consider(Columns.joined(node.pool).keys)
        return []
