"""Calls per tour: a minimum and a maximum number."""

from collections.abc import Iterator

import numpy as np

from mga.compiling import kernel
from mga.extension.rules import rule
from mga.foundation.limits import missed_limit
from mga.model.problem import Floats, Problem


def _limits(problem: Problem) -> Floats:
    return np.array(problem.calls_per_tour, float)


def _explain(problem: Problem, calls: int) -> Iterator[str]:
    if (limit := missed_limit(calls, problem.calls_per_tour)) is not None:
        side = "under the minimum" if calls < limit else "over the maximum"
        yield f"has a number of calls of {calls}, {side} of {limit:g}"


@rule(
    "calls-per-tour",
    applies=lambda problem: "calls-per-tour" in problem.rules,
    title="calls per tour",
    data=_limits,
    explain=_explain,
    order_matters=False,
    eases=True,
    unit=lambda _: 0.5,
)
@kernel
def calls_per_tour(calls: int, data: Floats) -> float:
    """Each tour makes a number of calls within `calls_per_tour`."""
    return float(max(data[0] - calls, 0.0) + max(calls - data[1], 0.0))
