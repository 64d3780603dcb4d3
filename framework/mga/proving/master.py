"""The linear relaxation of choosing columns that call at each port once.

No claim rests on its being solved well: any prices give a bound. The simplex method is written
out since it must go on from its last basis thousands of times, where SciPy's would start anew.
"""

import math

import numpy as np

from mga.model.problem import Floats
from mga.proving.budget import Budget, GivenUp
from mga.proving.columns import Columns
from mga.proving.relaxation import Relaxation
from mga.proving.subsets import Sets, all_sums, bits_of

_MOST_PIVOTS, _MOST_IDLE = 1000, 700
NEGLIGIBLE = 1e-6  # as a column's share in a solution


def counted_in(relaxation: Relaxation) -> Floats:
    """By kind of column, whether it counts in each group of vessels, and then in the whole."""
    counts = np.zeros((len(relaxation.kinds) + 1, len(relaxation.most)))
    counts[np.arange(len(relaxation.kinds)), relaxation.group_of] = counts[:-1, -1] = 1
    return counts


class Prices:
    """A plan costs at least `worth`, plus the reduced costs of its columns."""

    def __init__(self, by_port: Floats, by_kind: Floats, worth: float, scale: float) -> None:
        self.worth, self._half = worth, len(by_port) // 2
        self.rounding = 4e-15 * scale  # the most in one of these sums
        self._low = all_sums(by_port[: self._half])
        self._high = (by_kind[:, None] + all_sums(by_port[self._half :])).ravel()

    def reduced(self, columns: Columns) -> Floats:
        keys, costs = columns
        reduced: Floats = costs - self._low[keys & (len(self._low) - 1)]
        reduced -= self._high[keys >> self._half]
        return reduced


def _inverted(basis: Floats) -> Floats:
    try:
        return np.asarray(np.linalg.inv(basis), float)
    except np.linalg.LinAlgError as error:
        raise GivenUp from error


class Master:
    """It works on a few columns. Stand-ins meet what those cannot, at a `penalty`."""

    def __init__(
        self, relaxation: Relaxation, fewest: Sets, most: Sets, penalty: float, budget: Budget
    ) -> None:
        self._ports, self._budget, self.penalty = relaxation.ports, budget, penalty
        lower = np.flatnonzero(fewest)
        upper = np.append(np.flatnonzero(most[:-1] < most[-1]), len(most) - 1)
        self._counts = counted_in(relaxation)[:, [*lower, *upper]]
        self._needs = np.concatenate([np.ones(self._ports), fewest[lower], most[upper]])
        rows = len(self._needs)
        self._at_least = slice(self._ports, self._ports + len(lower))
        self._at_most = slice(self._at_least.stop, rows)
        # Nearly every basis is degenerate. Slightly uneven needs keep the method from circling.
        self._uneven = self._needs + 1e-9 * (1 + np.sqrt(np.arange(2, rows + 2) * math.pi) % 1)
        self._table = np.vstack([np.eye(rows), -np.eye(rows)[self._at_least]])  # a row a column
        self._own = len(self._table)
        costs = np.zeros(self._own)
        costs[: self._at_most.start] = math.inf
        self._columns = Columns(np.full(self._own, -1), costs)
        self._basis, self._inverse, self._duals = np.arange(rows), np.eye(rows), np.zeros(rows)

    @property
    def columns(self) -> Columns:
        return self._columns.taking(slice(self._own, None))

    def add(self, offered: Columns) -> bool:
        """Whether any is new. They take the place of the least promising."""
        new = offered.taking(~np.isin(offered.keys, self._columns.keys))
        promise = self._columns.costs - self._table @ self._duals
        promise[: self._own] = promise[self._basis] = -math.inf
        kept = np.sort(np.argsort(promise, kind="stable")[: self._own + _MOST_IDLE])
        entries = np.hstack([bits_of(new.keys, self._ports), self._counts[new.keys >> self._ports]])
        self._basis = np.searchsorted(kept, self._basis)
        self._table = np.vstack([self._table[kept], entries])
        self._columns = Columns.joined([self._columns.taking(kept), new])
        return len(new.keys) > 0

    def reprice(self, key: int, cost: float) -> None:
        self._columns.costs[self._columns.keys == key] = cost

    def solve(self) -> None:
        table, basis, costs = self._table, self._basis, self._columns.costs
        costs = np.where(np.isinf(costs), self.penalty, costs)
        for pivots in range(_MOST_PIVOTS):
            if pivots % 50 == 0:
                self._inverse = inverse = _inverted(table[basis].T)
                shares = np.maximum(inverse @ self._uneven, 0)
            self._duals = costs[basis] @ inverse
            reduced = costs - table @ self._duals
            reduced[basis] = 0
            entering = reduced.argmin()
            if reduced[entering] > -2e-14 * self.penalty:
                break
            change = inverse @ table[entering]
            falling = np.flatnonzero(change > 1e-7)
            if not len(falling):
                break
            leaving = falling[(shares[falling] / change[falling]).argmin()]
            step, row = shares[leaving] / change[leaving], inverse[leaving] / change[leaving]
            shares = np.maximum(shares - step * change, 0)
            inverse -= change[:, None] * row
            shares[leaving], inverse[leaving], basis[leaving] = step, row, entering
        self._budget.spend(200 + 40 * pivots)

    def prices(self) -> Prices:
        duals, ports = self._duals.copy(), self._ports
        if not np.isfinite(duals).all():
            raise GivenUp
        duals[self._at_least] = np.maximum(duals[self._at_least], 0)
        duals[self._at_most] = np.minimum(duals[self._at_most], 0)
        worth, scale = math.fsum(duals * self._needs), float(np.abs(duals).sum())
        return Prices(duals[:ports], self._counts @ duals[ports:], worth, scale)

    def solution(self) -> tuple[Columns, Floats, bool]:
        """The columns in it, their shares, and whether they do without stand-ins."""
        shares = np.asarray(self._inverse @ self._needs, float)
        used = self._columns.taking(self._basis[shares > NEGLIGIBLE])
        is_real = (used.keys >= 0) & np.isfinite(used.costs)
        complete = bool(np.isfinite(used.costs).all())
        return used.taking(is_real), shares[shares > NEGLIGIBLE][is_real], complete
