"""Turns routes into the arrays of an evaluator, and those into routes again."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mga.compiling.records import Ints, Records
from mga.liner.checker import carrying, services_kept
from mga.liner.obstacles import sailings_of
from mga.liner.problem import LinerProblem, rotation_of
from mga.liner.search.evaluator import MOST_RIDES, OPEN_END, Evaluator
from mga.liner.search.network import KEEPS_CALLS, KEEPS_CLASS
from mga.model.plan import Flow, Ride, Route, Sailing, decided
from mga.model.problem import Problem


class Snapshot(NamedTuple):
    """A copy of a network's services and of its flows."""

    stops: Ints
    services: Records
    flows: Records


def with_locked_services(problem: Problem, routes: Sequence[Route]) -> list[Route]:
    """Add a service for each lock of a liner problem that no route keeps."""
    if not isinstance(problem, LinerProblem):
        return list(routes)
    routes = [route._replace(calls=rotation_of(route.calls)) for route in routes]
    lost = list(problem.locks)
    for lock in services_kept(problem, routes).values():
        lost.remove(lock)
    return [*routes, *(Route(*sailings_of(problem, lock)[0].route) for lock in lost)]


def write_services(
    problem: Problem, routes: Sequence[Route], stops: Ints, services: Records
) -> None:
    services[:], hubs = 0, problem.hubs
    for row, service, route in zip(stops, services, map(decided, routes), strict=False):
        starts_at_a_hub = not hubs or (route.calls and route.calls[0] < hubs)
        calls = (route.calls if starts_at_a_hub else (0, *route.calls))[: len(row) - 1]
        row[: len(calls)], service.calls = calls, len(calls)
        service.vessel, service.ships = route.vessel_class, route.vessels or 0
        service.landing = calls[-1] + 1 if calls and calls[-1] < hubs else 0
        if isinstance(problem, LinerProblem) and route.every in problem.intervals:
            service.frequency = problem.intervals.index(route.every)
    if isinstance(problem, LinerProblem):
        for number, lock in services_kept(problem, routes).items():
            classes = sum(map(lock.suits, problem.fleet))
            services[number].lock = KEEPS_CLASS if lock.vessel and classes else KEEPS_CALLS


def write_routes(problem: Problem, evaluator: Evaluator, routes: Sequence[Route]) -> None:
    """Write the services, and the flows that they state. `take_up` must follow."""
    network, width = evaluator.network, evaluator.network.stops.shape[1]
    write_services(problem, routes, network.stops, network.services)
    lots, rows = network.lots, list[tuple[object, ...]]()
    places, left = np.argsort(lots["cargo"]).tolist(), lots["quantity"].tolist()
    stated = (flow for route in routes for flow in decided(route).flows or ())
    for cargo, quantity, rides in stated:
        if len(rides) <= MOST_RIDES and len(rows) < len(evaluator.flows) // 2:
            lot, spare = places[cargo - 1], [0] * (MOST_RIDES - len(rides))
            firsts = [tour * width + on for tour, on, _ in rides]
            lasts = [tour * width + (off - 1) % len(routes[tour].calls) for tour, _, off in rides]
            ports = [routes[tour].calls[on] for tour, on, _ in rides]
            money = sum(evaluator.graph.transfers[port] for port in ports[1:])
            ports.append(routes[rides[-1].tour].calls[rides[-1].off])
            legs = firsts + spare, lasts + spare, ports + spare
            rows.append((quantity, money, 0, 0, lot, len(rides), *legs))
            left[lot] -= quantity
    rows += ((amount, 0, 0, 0, lot, 0, 0, 0, 0) for lot, amount in enumerate(left) if amount > 1e-6)
    evaluator.flows[: len(rows)], evaluator.state.flows = rows, len(rows)


def routes_in(problem: Problem, evaluator: Evaluator, snapshot: Snapshot) -> list[Sailing]:
    """The routes of a snapshot, which state their ships and their cargo."""
    (stops, services, flows), width = snapshot, snapshot.stops.shape[1]
    sailing, flows = np.flatnonzero(services["calls"]).tolist(), flows[flows["quantity"] > 0]
    flows = flows[flows["rides"] > 0]
    if isinstance(problem, LinerProblem):
        routes = [
            Sailing(
                tuple(stops[number, : services[number].calls].tolist()),
                int(services[number].vessel),
                int(services[number].ships),
                every=problem.intervals[services[number].frequency] if problem.also_every else None,
            )
            for number in sailing
        ]
        tours = np.cumsum(services["calls"] > 0)[flows["first"] // width % len(services)] - 1
        sizes = services["calls"][flows["first"] // width % len(services)].clip(min=1)
        rides = np.stack([tours, flows["first"] % width, (flows["last"] % width + 1) % sizes], -1)
        columns = evaluator.network.lots["cargo"][flows["lot"]], flows["quantity"], flows["rides"]
        rows = zip(*(column.tolist() for column in (*columns, rides)), strict=True)
        return carrying(
            routes,
            (
                Flow(cargo, quantity, tuple(map(Ride._make, own[:count])))
                for cargo, quantity, count, own in rows
            ),
        )
    cargo, hubs, routes = np.zeros((stops.size + 1, 2)), problem.hubs, []
    np.add.at(cargo[:, 0], flows["last"][:, 0] + 1, flows["quantity"])
    np.add.at(cargo[:, 1], flows["first"][:, 0], flows["quantity"])
    for number in sailing:
        row, (size, vessel, ships) = stops[number], services[number].tolist()[:3]
        names_its_end = hubs > 1 or problem.is_open_ended(problem.fleet[vessel])
        calls = row[int(hubs == 1) : size + (names_its_end and row[size] != OPEN_END)]
        handled = cargo[number * width :][:size][row[:size] >= hubs].tolist()
        routes.append(Sailing(tuple(calls.tolist()), vessel, ships, cargo=handled))
    return routes
