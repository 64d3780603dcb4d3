"""Cargo's hubs: cargo whose row names a hub is loaded or landed at that hub."""

from collections.abc import Iterator
from typing import Any

from mga.compiling import kernel
from mga.extension.rules import rule
from mga.model.lots import ANY_HUB, DELIVERY, PICKUP, must_reach_named_hubs, named_hubs
from mga.model.problem import Problem
from mga.model.violations import Violation


def _explain(problem: Problem, stops: Any, data: Any) -> Iterator[str]:
    """A port that is called at twice has its delivery at the first call, its pickup at the last."""
    for direction, order in ((DELIVERY, stops.tolist()), (PICKUP, stops.tolist()[::-1])):
        hub, seen = None, set[int]()
        for port in order:
            if port < problem.hubs:
                hub = port
            elif port not in seen and data[port, direction] not in (ANY_HUB, hub):
                name, named = problem.ports[port], problem.ports[data[port, direction]]
                used = "no hub" if hub is None else problem.ports[hub]
                yield (
                    f"loads the cargo for {name} at {used}, but it lies at {named}"
                    if direction == DELIVERY
                    else f"takes the cargo of {name} to {used}, but it is bound for {named}"
                )
            seen.add(port)


def _refuse(problem: Problem, data: Any) -> Iterator[str]:
    fleet = [vessel for vessel in problem.fleet if vessel.count]
    if any(problem.trips_of(vessel) > 1 for vessel in fleet):
        return  # a vessel may reload at any hub
    ends = {
        (at, problem.end_of(vessel, at)) for vessel in fleet for at in problem.starts_of(vessel)
    }
    for port, (source, target) in enumerate(data.tolist()):
        if problem.required[port] and not any(
            source in (ANY_HUB, start) and (end is None or target in (ANY_HUB, end))
            for start, end in ends
        ):
            needs = [f"starts at {problem.ports[source]}"] * (source != ANY_HUB)
            needs += [f"ends at {problem.ports[target]}"] * (target != ANY_HUB)
            words = f"the cargo of {problem.ports[port]} needs a vessel that {' and '.join(needs)}"
            yield Violation(words, ports=[port])


@rule(
    "cargo-hubs",
    applies=must_reach_named_hubs,
    title="the hubs that cargo names",
    data=named_hubs,
    explain=_explain,
    refuse=_refuse,
    order_matters=True,
    eases=True,
    unit=lambda _: 0.5,
)
@kernel
def cargo_hubs(stops: Any, ports: Any, data: Any) -> float:
    """A trip starts at the hub that its deliveries name, and ends at the one its pickups name."""
    breach, start, end = 0.0, ANY_HUB, ANY_HUB
    for place in range(len(stops)):
        outward, homeward = stops[place], stops[len(stops) - 1 - place]
        start = outward if ports.is_hub[outward] else start
        end = homeward if ports.is_hub[homeward] else end
        breach += data[outward, DELIVERY] != ANY_HUB and data[outward, DELIVERY] != start
        breach += data[homeward, PICKUP] != ANY_HUB and data[homeward, PICKUP] != end
    return breach
