"""Port dues: so much for each call, and so much more for each unit of the ship's capacity."""

import math
from typing import Any

import numpy as np

from mga.compiling import kernel
from mga.errors import InputError
from mga.extension.rules import charge, rule
from mga.model.problem import Floats, Problem


def _tariff(problem: Problem) -> Floats:
    """By class and port. The fixed part may be negative, but no call earns money."""
    by_size = problem.port_column("dues_per_capacity", 0)
    sizes = np.array([vessel.capacity if by_size.any() else 0 for vessel in problem.fleet], float)
    if math.isinf(sizes.max()):
        raise InputError("`dues_per_capacity` needs a `capacity` for every vessel class")
    tariff: Floats = problem.port_column("dues", 0) + sizes[:, None] * by_size
    return tariff.clip(min=0)


@rule(
    "dues",
    applies=lambda problem: bool({"dues", "dues_per_capacity"} & {*problem.port_columns}),
    title="",
    data=_tariff,
    order_matters=False,
    eases=False,
    unit=lambda _: 1.0,
)
@kernel
def dues(stops: Any, vessel: Any, data: Floats) -> tuple[float, float]:
    """Each call pays its port's dues. The hub that starts and ends a round trip is paid once."""
    owed = 0.0
    for place in range(int(stops[0] == stops[-1]), len(stops)):
        owed += data[vessel.number, stops[place]]
    return charge(owed)
