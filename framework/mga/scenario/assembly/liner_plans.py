"""Reads what only a liner's plan has: its flows and ways in plan.json, and its locked services."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from mga.errors import InputError
from mga.liner.checker import carrying
from mga.liner.problem import LinerProblem
from mga.model.locks import Lock
from mga.model.plan import Flow, Ride, Route, decided
from mga.readers.source import Source
from mga.readers.vocabulary import KEEP
from mga.scenario.assembly.plan_tables import PlanTable

_CHOOSE_ANEW = 'Delete "flows" to have the best ones chosen'


class ServiceTable(PlanTable):
    """A row for each call. A last row may repeat the first port."""

    problem: LinerProblem

    def note_typed_values(self, routes: list[Route], ignores: Callable[[str], bool]) -> None:
        self.note_derived_columns(ignores)

    def locks(self) -> Iterator[Lock]:
        problem, columns = self.problem, self.columns
        for tour, rows in self.tours.items() if "lock" in columns else ():
            marked = [row for row in rows if self._mark(row)]
            for row in (row for row in marked if self._mark(row) != KEEP):
                raise columns.error(f"a service is locked as a whole, by {KEEP!r}", row, "lock")
            for row in marked[:1]:
                stops, route = self._route(tour, rows)
                names = tuple(problem.ports[port] for port in stops)
                with self.source.placing(row.line, columns.places["lock"]):
                    yield problem.checked_lock(Lock(problem.fleet[route.vessel_class].name, names))


def with_ways_and_flows(source: Source, routes: list[Route]) -> list[Route]:
    """Add what plan.json states beyond the routes' ports, classes, ships and speeds.

    Calls that no longer match a service's ports are left over from before an edit. Its legs, and
    all flows, are then out of date.
    """
    stated, is_edited = list[Route](), False
    for route, tour in zip(routes, source.json["tours"], strict=True):
        calls = tour["calls"] if isinstance(tour.get("calls"), list) else []
        calls = [call if isinstance(call, dict) else {} for call in calls]
        pairs = zip(calls, tour["ports"], strict=False)
        is_current = len(calls) == len(tour["ports"]) and all(
            a.get("port", b) == b for a, b in pairs
        )
        is_edited |= bool(calls) and not is_current
        legs = [call.get("leg") for call in calls[1:]]
        if is_current and legs and route.calls[0] == route.calls[-1]:
            route = decided(
                route, legs=[one if type(one) in (int, float) else math.nan for one in legs]
            )
        stated.append(route)
    if (flows := source.json.get("flows")) is None:
        return stated
    if is_edited:
        source.note('"flows" is not used, since a service no longer has the ports of its "calls"')
        return stated
    if not isinstance(flows, list):
        raise InputError(f'"flows" must be a list. {_CHOOSE_ANEW}')
    return [
        *carrying(stated, [_flow(one, number, len(routes)) for number, one in enumerate(flows, 1)])
    ]


def _flow(given: Any, number: int, services: int) -> Flow:
    try:
        rides = tuple(Ride(one["tour"] - 1, one["on"], one["off"]) for one in given["rides"])
        flow = Flow(given["cargo"], given["quantity"], rides)
        whole = (flow.cargo, *(end for ride in rides for end in ride))
        is_sound = rides and type(flow.quantity) in (int, float) and {*map(type, whole)} == {int}
    except (KeyError, TypeError):
        is_sound = False
    if not is_sound:
        parts = 'a "cargo", a "quantity" and "rides", each with a whole "tour", "on" and "off"'
        raise InputError(f"flow {number} needs {parts}")
    for tour in (ride.tour + 1 for ride in rides if not 0 <= ride.tour < services):
        raise InputError(
            f"flow {number} rides on service {tour}, but the plan has {services}. {_CHOOSE_ANEW}"
        )
    return flow
