"""Shares the revenue and the handling of each flow among the services that carry it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from mga.liner.problem import LinerProblem
from mga.model.foundations import foundation_of
from mga.model.plan import Cost, Flow, Tour


def with_accounts(
    problem: LinerProblem, tours: Sequence[Tour], flows: Sequence[Flow]
) -> list[Tour]:
    """Each service gets the share of a flow's money that it has of the flow's length.

    That holds for costs too, so a feeder pays no more of the handling than it earns of the freight.
    """
    sailed = [list(accumulate(min(call.leg, 1e100) for call in tour.calls)) for tour in tours]
    totals = [[0.0, 0.0, 0.0] for _ in tours]
    for flow in flows:
        lengths = [
            sailed[tour][off] - sailed[tour][on] + sailed[tour][-1] * (off < on) + 1e-9
            for tour, on, off in flow.rides
        ]
        money, whole = money_of(problem, tours, flow), sum(lengths)
        for ride, length in zip(flow.rides, lengths, strict=True):
            for kind, amount in enumerate(money):
                totals[ride.tour][kind] += amount * flow.quantity * length / whole
    accounted = []
    for tour, (revenue, handling, transshipment) in zip(tours, totals, strict=True):
        cost, own = tour.cost or Cost(), {"handling": handling, "transshipment": transshipment}
        other = {**cost.other, **{name: amount for name, amount in own.items() if amount}}
        accounted.append(replace(tour, revenue=revenue, cost=cost._replace(other=other)))
    return accounted


def money_of(
    problem: LinerProblem, tours: Sequence[Tour], flow: Flow
) -> tuple[float, float, float]:
    """For each unit of a flow: its revenue, its handling, and the cost of its changes of ship."""
    handling = foundation_of(problem).tariffs.handling
    origin, destination = problem.cargo_ports[flow.cargo - 1].tolist()
    changes = (problem.transfer_costs[tours[tour].stops[on]] for tour, on, _ in flow.rides[1:])
    # A change at a port that allows none is a violation, and has no price.
    transshipment = sum(cost for cost in changes if cost < float("inf"))
    revenue = problem.cargoes[flow.cargo - 1].revenue or 0.0
    return revenue, float(handling[origin] + handling[destination]), float(transshipment)
