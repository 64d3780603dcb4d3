"""Chooses a set of cargoes for each tramp ship, by an integer program for HiGHS."""

import math
from typing import Any

import numpy as np

from mga.checking.highs import run_highs
from mga.foundation.limits import Floats
from mga.proving.budget import Budget, GivenUp
from mga.tramp.book import Book

_MOST_COLUMNS, _MOST_WHOLE_COLUMNS, _MOST_NODES = 400_000, 20_000, 2000
_NEW_COLUMNS = 500  # in each round of the linear relaxation
_USUAL_COST = 1e6  # The largest cost is scaled to this, to suit the tolerances of HiGHS.


class Packing:
    """Each column is a ship and a set of cargoes, as bits. No cargo is in two that are chosen."""

    def __init__(self, book: Book, most_tours: int, ships: Any, sets: Any, budget: Budget) -> None:
        from scipy.sparse import csc_array

        if len(sets) > _MOST_COLUMNS:
            raise GivenUp
        cargoes, self._budget = book.cargoes, budget
        rows = np.zeros((len(sets), len(cargoes) + len(book.ships) + 1), bool)
        for cargo in range(len(cargoes)):
            rows[:, cargo] = sets >> cargo & 1
        rows[np.arange(len(sets)), len(cargoes) + ships] = rows[:, -1] = True
        self._matrix = csc_array(rows.T).astype(float)
        is_required = np.isinf(cargoes["spot_cost"])
        spot_costs = np.where(is_required, 0, cargoes["spot_cost"])
        others = np.zeros(len(book.ships) + 1)
        self._lows = np.concatenate([is_required, others])
        self._highs = np.concatenate([np.ones(len(cargoes)), book.ships["count"], [most_tours]])
        self._worth = np.concatenate([cargoes["revenue"] + spot_costs, others]) @ self._matrix
        self._if_idle = float(spot_costs.sum())

    def leeway(self, costs: Floats, to_beat: float) -> Floats:
        """By how much each column could cost more, and still be in a plan as good as `to_beat`."""
        net = costs - self._worth
        prices = self._prices(net) if to_beat < math.inf and len(net) else 0 * self._lows
        # Any prices give a true bound in this form, so the tolerances of HiGHS do no harm.
        reduced = net - prices @ self._matrix
        bound = np.minimum(prices * self._lows, prices * self._highs).sum() + self._if_idle
        bound += reduced.clip(max=0).sum()
        tolerance = 1e-9 * float(np.abs(net).max(initial=0) + abs(bound))
        return np.asarray(to_beat + tolerance - bound - reduced.clip(min=0))

    def _prices(self, net: Floats) -> Floats:
        """The dual values of the linear relaxation. HiGHS gets only the columns that gain."""
        from scipy.sparse import eye_array

        solver, scale, rows = self._solver(), _scale_of(net), len(self._lows)
        # Artificial variables keep the program feasible until it has enough columns.
        _add_columns(solver, eye_array(rows, format="csc"), np.full(rows, rows * _USUAL_COST))
        is_added = np.zeros(len(net), bool)
        while True:
            if not self._is_solved(solver):
                raise GivenUp
            prices: Floats = scale * np.array(solver.getSolution().row_dual)
            reduced = np.where(is_added, 0, net - prices @ self._matrix)
            if not len(gaining := np.flatnonzero(reduced < -1e-6 * scale)):
                return prices
            gaining = gaining[np.argsort(reduced[gaining], kind="stable")[:_NEW_COLUMNS]]
            _add_columns(solver, self._matrix[:, gaining], net[gaining] / scale)
            is_added[gaining] = True

    def best(self, costs: Floats) -> Any:
        """The numbers of the best columns of finite cost, or None if those make no plan."""
        columns = np.flatnonzero(costs < math.inf)
        if (count := len(columns)) > _MOST_WHOLE_COLUMNS:
            raise GivenUp
        if not count:
            return None if self._lows.any() else columns
        solver, net = self._solver(), (costs - self._worth)[columns]
        _add_columns(solver, self._matrix[:, columns], net / _scale_of(net))
        solver.changeColsIntegrality(
            count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8)
        )
        if not self._is_solved(solver):
            return None
        return columns[np.array(solver.getSolution().col_value) > 0.5]

    def _solver(self) -> Any:
        from highspy import Highs

        solver, none = Highs(), np.zeros(0, np.int32)
        options = {"output_flag": False, "mip_rel_gap": 0.0, "mip_max_nodes": _MOST_NODES}
        # These heuristics solve copies of the program, which doubles its time and its memory.
        copying = "rins", "rens", "root_reduced_cost"
        options |= {f"mip_heuristic_run_{name}": False for name in copying}
        for name, value in (options | {"presolve": "off"}).items():
            solver.setOptionValue(name, value)
        solver.addRows(len(self._lows), self._lows, self._highs, 0, none, none, np.zeros(0))
        return solver

    def _is_solved(self, solver: Any) -> bool:
        """False if the program has no solution."""
        from highspy import HighsModelStatus

        self._budget.spend(0)
        solver.setOptionValue("time_limit", solver.getRunTime() + self._budget.seconds_left)
        run_highs(solver)
        status = solver.getModelStatus()
        if status not in (HighsModelStatus.kOptimal, HighsModelStatus.kInfeasible):
            raise GivenUp
        return bool(status == HighsModelStatus.kOptimal)


def _scale_of(costs: Floats) -> float:
    return (float(np.abs(costs).max()) or 1.0) / _USUAL_COST


def _add_columns(solver: Any, matrix: Any, costs: Floats) -> None:
    entries = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
    bounds = np.zeros(len(costs)), np.full(len(costs), math.inf)
    solver.addCols(len(costs), costs, *bounds, matrix.nnz, *entries)
