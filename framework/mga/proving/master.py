"""The restricted master problem: the linear relaxation of set partitioning, over a few columns.

Each port has a row that must sum to 1, and each count of tours has a row with limits. HiGHS solves
the program, and starts from its last basis when columns or costs have changed.

No claim rests on the program being solved well. Any duals give a valid bound once every column
has been priced with them, and a solution only suggests a branch or a plan that is then checked.
"""

import math

import numpy as np

from mga.checking.highs import run_highs
from mga.model.problem import Floats
from mga.proving.budget import Budget, GivenUp
from mga.proving.columns import Columns
from mga.proving.relaxation import Relaxation
from mga.proving.subsets import Sets, all_sums, bits_of

_MOST_COLUMNS = 700  # that are kept when new ones are added
_NEGLIGIBLE = 1e-6  # as the value of a variable, or as a scaled reduced cost
# HiGHS's tolerances are absolute, so costs are scaled until the penalty has this value.
_SCALED_PENALTY = 1e4
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_OPTIONS: dict[str, float | str] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_strategy": _DUAL_SIMPLEX,
    "simplex_scale_strategy": 0,
    "simplex_iteration_limit": 1000,
    "dual_feasibility_tolerance": 1e-10,
}


def count_coefficients(relaxation: Relaxation) -> Floats:
    """Return a row for each kind of column, with a 1 for each count of tours that it adds to.

    There is a count for each group of vessels, and then one for the whole fleet.
    """
    counts = np.zeros((len(relaxation.kinds) + 1, len(relaxation.most)))
    counts[np.arange(len(relaxation.kinds)), relaxation.group_of] = counts[:-1, -1] = 1
    return counts


class Duals:
    """Dual values. Any plan costs at least `objective` plus the reduced costs of its columns."""

    def __init__(self, by_port: Floats, by_kind: Floats, objective: float, scale: float) -> None:
        self.objective, self._half = objective, len(by_port) // 2
        self.rounding = 4e-15 * scale  # the greatest rounding error in a sum of these duals
        self._low = all_sums(by_port[: self._half])
        self._high = (by_kind[:, None] + all_sums(by_port[self._half :])).ravel()

    def reduced_costs(self, columns: Columns) -> Floats:
        keys, costs = columns
        reduced: Floats = costs - self._low[keys & (len(self._low) - 1)]
        reduced -= self._high[keys >> self._half]
        return reduced


class Master:
    """The program of one node, which allows from `fewest` to `most` tours in each count.

    An artificial variable for each row keeps it feasible, at the cost `penalty`. A column that
    costs as much or more, such as a tour that has no allowed order, is treated as artificial too.
    """

    def __init__(
        self, relaxation: Relaxation, fewest: Sets, most: Sets, penalty: float, budget: Budget
    ) -> None:
        from highspy import Highs  # Importing it is slow, and most runs prove nothing.

        self._ports, self._budget, self.penalty = relaxation.ports, budget, penalty
        self._counts, once = count_coefficients(relaxation), np.ones(relaxation.ports)
        self._lower, self._upper = (np.append(once, one).astype(float) for one in (fewest, most))
        self._highs, rows = Highs(), len(self._lower)
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._highs.addRows(rows, self._lower, self._upper, 0, [], [], [])
        self._columns = Columns.joined([])
        self._append(Columns(np.full(rows, -1), np.full(rows, math.inf)), np.eye(rows))
        self._values, self._reduced, self._duals = np.zeros((3, rows))

    @property
    def columns(self) -> Columns:
        """The columns other than the artificial variables."""
        return self._columns.taking(self._columns.keys >= 0)

    def add(self, offered: Columns) -> bool:
        """Add the columns that are new, and return whether any is. If so, `solve` comes next."""
        new = offered.taking(~np.isin(offered.keys, self._columns.keys))
        if len(new.keys):
            self._drop_surplus()
            ports, counts = bits_of(new.keys, self._ports), self._counts[new.keys >> self._ports]
            self._append(new, np.hstack([ports, counts]))
        return len(new.keys) > 0

    def change_cost(self, key: int, cost: float) -> None:
        self._columns.costs[self._columns.keys == key] = cost

    def solve(self) -> None:
        highs, size = self._highs, len(self._columns.keys)
        costs = np.minimum(self._columns.costs, self.penalty) / self.penalty * _SCALED_PENALTY
        highs.changeColsCost(size, np.arange(size, dtype=np.int32), costs)
        run_highs(highs)
        # New columns and new costs leave the basis primal feasible, which suits the primal method.
        highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        self._budget.spend(500 + size + 40 * max(highs.getInfo().simplex_iteration_count, 0))
        solution = highs.getSolution()
        self._values, self._reduced = np.array(solution.col_value), np.array(solution.col_dual)
        self._duals = np.array(solution.row_dual) / _SCALED_PENALTY * self.penalty
        if not (solution.value_valid and solution.dual_valid and np.isfinite(self._duals).all()):
            raise GivenUp

    def duals(self) -> Duals:
        duals, ports = self._duals, self._ports
        # Each dual is multiplied by the limit that its sign calls for, so any sign is valid.
        objective = math.fsum(duals * np.where(duals > 0, self._lower, self._upper))
        scale = float(np.abs(duals).sum())
        return Duals(duals[:ports], self._counts @ duals[ports:], objective, scale)

    def solution(self) -> tuple[Columns, Floats, bool]:
        """Return the real columns in use, their values, and whether no artificial one is in use."""
        is_used, is_real = self._values > _NEGLIGIBLE, self._columns.costs < self.penalty
        chosen = is_used & is_real
        return self._columns.taking(chosen), self._values[chosen], bool(is_real[is_used].all())

    def _append(self, new: Columns, coefficients: Floats) -> None:
        """Pass columns to HiGHS, given a row of 0s and 1s for each. `solve` sets their costs."""
        size, (columns, rows) = len(new.keys), np.nonzero(coefficients)
        starts = np.searchsorted(columns, np.arange(size))
        matrix = len(rows), starts.astype(np.int32), rows.astype(np.int32), np.ones(len(rows))
        self._highs.addCols(size, np.zeros(size), np.zeros(size), np.full(size, math.inf), *matrix)
        self._columns = Columns.joined([self._columns, new])

    def _drop_surplus(self) -> None:
        """Keep the program small, by dropping the columns with the highest reduced costs."""
        is_dropped = (self._reduced > _NEGLIGIBLE) & (self._columns.keys >= 0)
        is_dropped[np.argsort(self._reduced, kind="stable")[:_MOST_COLUMNS]] = False
        dropped = np.flatnonzero(is_dropped).astype(np.int32)
        self._highs.deleteCols(len(dropped), dropped)
        self._columns = self._columns.taking(~is_dropped)
