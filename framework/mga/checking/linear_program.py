"""A linear program, put together a variable and a constraint at a time, for SciPy's HiGHS."""

import math
from collections.abc import Iterable

import numpy as np

from mga.model.problem import Floats

Terms = Iterable[tuple[int, float]]  # variables, each with its factor


class LinearProgram:
    """It minimises."""

    def __init__(self) -> None:
        self._variables: list[tuple[float, float, float, bool]] = []
        self._limits: list[tuple[float, float]] = []
        self._entries: list[tuple[int, int, float]] = []

    def variable(
        self, cost: float, high: float = math.inf, low: float = 0, *, whole: bool = False
    ) -> int:
        self._variables.append((cost, low, high, whole))
        return len(self._variables) - 1

    def constrain(self, terms: Terms, high: float = math.inf, low: float = -math.inf) -> None:
        self._entries += ((len(self._limits), *term) for term in terms)
        self._limits.append((low, high))

    def solve(self, seconds: float = math.inf, nodes: int | None = None) -> Floats | None:
        """The best values that were found within these limits, if any."""
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csc_array

        if not self._variables:
            return np.zeros(0)
        costs, lows, highs, whole = np.array(self._variables, float).T
        rows, columns, factors = np.array(self._entries, float).reshape(-1, 3).T
        places = rows.astype(np.int32), columns.astype(np.int32)
        table = csc_array((factors, places), (len(self._limits), len(costs)))
        limits = {"time_limit": seconds, "node_limit": nodes, "mip_rel_gap": 0}
        found: Floats | None = milp(
            costs,
            integrality=whole,
            bounds=Bounds(lows, highs),
            constraints=LinearConstraint(table, *np.array(self._limits).reshape(-1, 2).T),
            options={key: limit for key, limit in limits.items() if limit not in (None, math.inf)},
        ).x
        return found
