"""Handling: a charge per unit of cargo, both where it is loaded and where it is landed."""

from typing import Any

from mga.compiling import kernel
from mga.extension.rules import charge, rule
from mga.model.foundations import foundation_of
from mga.model.problem import Floats


@rule(
    "handling",
    applies=lambda problem: foundation_of(problem).tariffs.handling.any(),
    title="",
    data=lambda problem: foundation_of(problem).tariffs.handling,
    order_matters=False,
    eases=False,
    unit=lambda _: 1.0,
)
@kernel
def handling(
    stops: Any, delivered: Floats, picked_up: Floats, ports: Any, data: Floats
) -> tuple[float, float]:
    """Each unit of cargo pays the `handling` of its port, and that of the hub that it uses."""
    owed, aboard, hub = 0.0, 0.0, stops[0]
    for call in range(len(stops) - 1):
        port = stops[call + 1]
        if ports.is_hub[port]:
            owed, aboard, hub = owed + aboard * data[port], 0.0, port
        else:
            owed += delivered[call] * (data[hub] + data[port]) + picked_up[call] * data[port]
            aboard += picked_up[call]
    return charge(owed)
