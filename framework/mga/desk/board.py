"""The plan as a board of ships and their calls, and what a choice on it singles out."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from mga.desk.edits import first_call
from mga.liner.measuring import legs_of
from mga.liner.problem import LinerProblem
from mga.model.clock import dated
from mga.model.plan import Plan, Tour
from mga.model.problem import Problem
from mga.model.wording import kind_of_tour, number, rounded, tour_name, with_unit
from mga.readers.vocabulary import KEEP
from mga.report.faults import faults_by_port, faults_by_stop, violations_by_tour
from mga.report.legs import DAY_AND_TIME
from mga.report.workbook_calls import lock_marks
from mga.trades import trade_of
from mga.tramp.problem import TrampProblem


class Card(NamedTuple):
    """A stop of a tour, or some work that is not in the plan."""

    title: str
    detail: str = ""
    work: int | None = None  # a port or an activity; None if it cannot be moved
    call: int | None = None  # its position among the route's calls
    port: int | None = None
    cargo: int | None = None
    lock: str = ""
    fault: str = ""
    is_past: bool = False


class Lane(NamedTuple):
    name: str
    vessel_class: int
    summary: str = ""
    cards: tuple[Card, ...] = ()
    is_kept: bool = False
    faults: tuple[str, ...] = ()  # those that are at no call
    end: int = 0  # the position at which a call is added last


def lanes_of(problem: Problem, plan: Plan) -> Iterator[Lane]:
    tours = zip(plan.tours, faults_by_stop(plan), violations_by_tour(plan), strict=True)
    for position, (tour, faults, violations) in enumerate(tours, 1):
        figures = [with_unit(tour.length, problem)]
        figures += [rounded(tour.cost.total, problem.currency)] if tour.cost else []
        figures += [f"{tour.vessels} ships"] * (tour.vessels > 1)
        marks, calls = lock_marks(problem, tour), tour.route.calls
        yield Lane(
            tour_name(position, tour, kind_of_tour(problem)),
            tour.route.vessel_class,
            " · ".join(figures),
            tuple(_cards(problem, tour, marks, faults)),
            marks[0] == KEEP,
            tuple(one for one in violations if one.stop is None or not one.brief),
            len(calls) - (problem.hubs > 1 and len(calls) > 1 and calls[-1] < problem.hubs),
        )


def _cards(problem: Problem, tour: Tour, marks: list[str], faults: list[str]) -> Iterator[Card]:
    past, first = problem.fleet[tour.route.vessel_class].commitment, first_call(problem)
    duties, calls = trade_of(problem).duties(problem, tour), tour.route.calls
    for stop, (port, call, duty) in enumerate(zip(tour.stops, tour.calls, duties, strict=True)):
        is_end = port < problem.hubs and stop in (0, len(tour.stops) - 1)
        is_movable = 0 <= stop - first < len(calls) and not is_end
        if isinstance(problem, LinerProblem) and not is_movable:
            continue  # The return to the first port is no call of its own.
        work, when = calls[stop - first] if is_movable else None, ""
        if call.arrival is not None:
            when = dated(problem, call.arrival, DAY_AND_TIME) or f"hour {number(call.arrival, 0)}"
        is_past = bool(past and stop < len(past.log))
        yield Card(
            f"{duty.kind.title()} {duty.cargo}" if duty.cargo else call.port,
            f"{call.port}, {when}" if duty.cargo else when,
            None if is_past else work,
            stop - first if is_movable and not is_past else None,
            port,
            abs(work) if work and duty.cargo else None,
            marks[stop] * bool(stop),
            faults[stop],
            is_past,
        )


def idle_lanes(problem: Problem, plan: Plan) -> Iterator[Lane]:
    """A lane for each class that has a ship to spare."""
    sailing = Counter[int]()
    for tour in plan.tours:
        sailing[tour.route.vessel_class] += tour.vessels
    for at, vessel in enumerate(problem.fleet):
        if sailing[at] < vessel.count:
            yield Lane(vessel.name or "Another vessel", at)


def waiting_cards(problem: Problem, plan: Plan) -> list[Card]:
    """What can be added to the plan. Where tours share ports, that is every port."""
    if isinstance(problem, TrampProblem):
        carried = {abs(one) for tour in plan.tours for one in tour.route.calls}
        return [
            Card(one.name, f"{one.origin} to {one.destination}", one.number, cargo=one.number)
            for one in problem.cargoes
            if one.number not in carried
        ]
    faults, left = faults_by_port(plan) if plan.tours else {}, {*plan.left_out}
    has_reloads = "trips" in problem.rules
    return [
        Card(name, work=port, port=port, fault=faults.get(port, "") * (name in left))
        for port, name in enumerate(problem.ports)
        if (has_reloads if port < problem.hubs else problem.decides_quantities or name in left)
    ]


def choices_in(problem: Problem, plan: Plan) -> dict[str, str]:
    """All that can be singled out, by keys such as `port 3`."""
    choices = {f"tour {at}": lane.name for at, lane in enumerate(lanes_of(problem, plan))}
    choices |= {f"port {at}": name for at, name in enumerate(problem.ports)}
    return choices | {f"cargo {one.number}": one.title for one in getattr(problem, "cargoes", ())}


def singled_out(problem: Problem, plan: Plan, key: str) -> dict[str, Any]:
    """The tours, legs, ports and cargo that belong to a choice, and the names that tables show."""
    kind, number = key.split()[0], int(key.split()[1])
    every = [(at, leg) for at, tour in enumerate(plan.tours) for leg in range(len(tour.stops) - 1)]
    if kind == "tour":
        legs, ports = [one for one in every if one[0] == number], plan.tours[number].stops
        names = [plan.tours[number].vessel_class]
    elif kind == "port":
        legs = [(at, leg) for at, leg in every if number in plan.tours[at].stops[leg : leg + 2]]
        ports, names = (number,), [problem.ports[number]]
    else:
        cargo = problem.cargoes[number - 1]  # type: ignore[attr-defined]
        legs, names = list(_legs_of_cargo(problem, plan, number)), [cargo.name]
        ports = tuple(map(problem.ports.index, (cargo.origin, cargo.destination)))
    tours = sorted({at for at, _ in legs})
    chosen = {"kind": kind, "number": number, "tours": tours, "legs": legs, "ports": ports}
    return chosen | {"names": names, "tourNumber": kind == "tour" and plan.numbers[number]}


def _legs_of_cargo(problem: Problem, plan: Plan, cargo: int) -> Iterator[tuple[int, int]]:
    for ride in (ride for flow in plan.flows if flow.cargo == cargo for ride in flow.rides):
        yield from ((ride.tour, leg) for leg in legs_of(ride, plan.tours[ride.tour].calls_made))
    for at, tour in enumerate(plan.tours if isinstance(problem, TrampProblem) else ()):
        if -cargo in (calls := tour.route.calls):
            first = calls.index(cargo) + 1 if cargo in calls else 0
            yield from ((at, leg) for leg in range(first, calls.index(-cargo) + 1))
