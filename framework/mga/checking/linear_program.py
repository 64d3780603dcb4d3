"""A linear or mixed-integer program, built a variable and a constraint at a time, for HiGHS."""

import math
from collections.abc import Iterable

import numpy as np

from mga.checking.highs import run_highs
from mga.errors import InputError
from mga.model.problem import Floats

Terms = Iterable[tuple[int, float]]  # variables, each with its coefficient

_LARGEST_COST = 1e9  # HiGHS fails on far larger costs, so an objective that has them is scaled down


class LinearProgram:
    """A program whose objective is minimised. `subject` names what it chooses, for errors."""

    def __init__(self, subject: str) -> None:
        self._subject = subject
        self._variables: list[tuple[float, float, float, bool]] = []
        # Lower limit, upper limit, index of first term.
        self._rows: list[tuple[float, float, int]] = []
        self._terms: list[tuple[int, float]] = []

    def variable(
        self, cost: float, high: float = math.inf, low: float = 0, *, whole: bool = False
    ) -> int:
        self._variables.append((cost, low, high, whole))
        return len(self._variables) - 1

    def constrain(self, terms: Terms, high: float = math.inf, low: float = -math.inf) -> None:
        self._rows.append((low, high, len(self._terms)))
        self._terms += terms

    def solve(self) -> Floats:
        """Return the variables' optimal values, for a program that is known to have a solution."""
        if (values := self.solve_if_feasible()) is None:
            raise failure_to_choose(self._subject, "infeasible")
        return values

    def solve_if_feasible(self) -> Floats | None:
        from highspy import Highs, HighsModelStatus, HighsStatus

        if not self._variables:
            return np.zeros(0) if all(low <= 0 <= high for low, high, _ in self._rows) else None
        costs, lows, highs, whole = np.array(self._variables, float).T
        costs = costs / max(np.abs(costs).max() / _LARGEST_COST, 1)
        floors, ceilings, starts = np.array(self._rows, float).reshape(-1, 3).T
        columns, coefficients = np.array(self._terms, float).reshape(-1, 2).T
        every = np.arange(len(costs), dtype=np.int32)
        matrix = len(columns), starts.astype(np.int32), columns.astype(np.int32), coefficients
        solver = Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("mip_rel_gap", 0.0)
        if HighsStatus.kError in (
            solver.addVars(len(costs), lows, highs),
            solver.changeColsCost(len(costs), every, costs),
            solver.changeColsIntegrality(len(costs), every, whole.astype(np.uint8)),
            solver.addRows(len(starts), floors, ceilings, *matrix),
        ):
            raise failure_to_choose(self._subject, "a number is out of range")
        run_highs(solver)
        if (status := solver.getModelStatus()) == HighsModelStatus.kOptimal:
            return np.array(solver.getSolution().col_value)
        if status == HighsModelStatus.kInfeasible:
            return None
        raise failure_to_choose(self._subject, solver.modelStatusToString(status).lower())


def failure_to_choose(subject: str, status: str) -> InputError:
    return InputError(
        f"{subject} could not be chosen (HiGHS reports: {status}). "
        "Look for a cost, a quantity or a capacity that is far larger than the others"
    )
