"""Port dues: a fixed amount for each call, plus an amount per unit of the ship's capacity."""

from typing import Any

from mga.compiling import kernel
from mga.extension.rules import charge, rule
from mga.model.foundations import foundation_of
from mga.model.problem import Floats, Problem


def _dues(problem: Problem) -> Floats:
    foundation = foundation_of(problem)
    return foundation.tariffs.dues_of(foundation.fleet)


@rule(
    "dues",
    applies=lambda problem: _dues(problem).any(),
    title="",
    data=_dues,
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
