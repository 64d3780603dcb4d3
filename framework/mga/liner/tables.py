"""What only a liner network shows: its services, each cargo's paths, its ports and full legs."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from mga.foundation.cargo import Shipment
from mga.foundation.openings import DAY
from mga.liner.accounts import money_of
from mga.liner.analysis import analysis_of
from mga.liner.hub_tables import profit_sheet, utilisation
from mga.liner.measuring import Timetable, legs_of
from mga.liner.problem import LinerProblem
from mga.model.plan import CALL, END, START, Duty, Flow, Plan, Tour
from mga.model.wording import counted, heading, number, quantity
from mga.sheets import Column, Fact, Sheet, figures_column, summed_column, tour_names

_MOST_ROWS = 60  # of cargoes, on the screen and the page. The workbook and plan.json have all.


class Carriage(NamedTuple):
    """A flow with its figures."""

    flow: Flow
    changes: tuple[str, ...]  # the ports at which it changes ship
    hours: float
    margin: float  # for each unit: its revenue, less its handling and its changes of ship


class PortMoves(NamedTuple):
    port: str
    calls: int
    loaded: float
    discharged: float
    transshipped: float  # Each such unit is landed and loaded again, and so makes two moves.


def scope(problem: LinerProblem) -> str:
    cargoes = f"{len(problem.cargoes):,} cargo{'es' * (len(problem.cargoes) > 1)}"
    return f"a liner network for {cargoes} among {counted(len(problem.ports), 'port')}"


def checked(problem: LinerProblem, plan: Plan) -> Iterator[str]:
    """Describe the liner's own checks, for the line that begins "Feasible: checked"."""
    yield from ("that each service keeps its frequency", "the path of each flow")
    has_limits = problem.max_transshipments is not None or np.isinf(problem.transfer_costs).any()
    in_force = {
        "the required cargo": problem.must_carry.any(),
        "transit times": problem.limits_transit,
        "the limits on transshipment": has_limits,
        "calls per service": "calls-per-tour" in problem.rules,
        "repeated calls": problem.repeated_calls is not None,
        "the locks": problem.locks,
    }
    yield from (rule for rule, holds in in_force.items() if holds)


def duties(problem: LinerProblem, tour: Tour) -> list[Duty]:
    return [Duty(START), *[Duty(CALL)] * (tour.calls_made - 1), Duty(END)]


def facts(problem: LinerProblem, plan: Plan) -> list[Fact]:
    changing = sum(flow.quantity for flow in plan.flows if len(flow.rides) > 1)
    share = f"{changing / plan.cargo_balance.carried:.0%} of what is carried" if changing else ""
    return [
        Fact(
            "Services", number(len(plan.tours)), f"figures are for {problem.service_every:g} hours"
        ),
        Fact("Transshipped", quantity(changing, problem.cargo_unit), share),
    ]


def carriages(problem: LinerProblem, plan: Plan) -> list[Carriage]:
    timetable, found = Timetable(problem, plan.tours), []
    for flow in plan.flows:
        revenue, *costs = money_of(problem, plan.tours, flow)
        changes = tuple(plan.tours[ride.tour].ports[ride.on] for ride in flow.rides[1:])
        found.append(Carriage(flow, changes, timetable.hours_of(flow.rides), revenue - sum(costs)))
    return found


def _by_cargo(problem: LinerProblem, plan: Plan) -> dict[int, list[Carriage]]:
    by_cargo = defaultdict[int, list[Carriage]](list)
    for one in sorted(carriages(problem, plan), key=lambda one: -one.flow.quantity):
        by_cargo[one.flow.cargo].append(one)
    return by_cargo


def path_in_words(carriage: Carriage) -> str:
    """Such as "3 > Surabaya > 5": the services, and between them the ports of change."""
    services = [str(ride.tour + 1) for ride in carriage.flow.rides]
    pairs = zip(carriage.changes, services[1:], strict=True)
    return " > ".join([services[0], *(step for pair in pairs for step in pair)])


def port_moves(problem: LinerProblem, plan: Plan) -> list[PortMoves]:
    totals = np.zeros((len(problem.ports), 4))
    for tour in plan.tours:
        np.add.at(totals[:, 0], list(tour.route.calls), 1)
    for _, amount, rides in plan.flows:
        boards = [plan.tours[ride.tour].stops[ride.on] for ride in rides]
        totals[boards[0], 1] += amount
        totals[plan.tours[rides[-1].tour].stops[rides[-1].off], 2] += amount
        for port in boards[1:]:
            totals[port, 3] += amount
    rows = zip(problem.ports, totals.tolist(), strict=True)
    moves = (PortMoves(name, int(own[0]), *own[1:]) for name, own in rows if own[0])
    return sorted(moves, key=lambda one: -(one.loaded + one.discharged + 2 * one.transshipped))


def tracks_of_cargoes(problem: LinerProblem, plan: Plan) -> list[tuple[str, list[tuple[int, int]]]]:
    """For the map: each cargo that is carried, in words, and the legs of services that it rides."""
    by_cargo, tracks = _by_cargo(problem, plan), []
    for cargo, carried, _, _ in sorted(plan.shipments, key=lambda one: one.cargo[:2]):
        if own := by_cargo.get(cargo.number):
            rides = (ride for one in own for ride in one.flow.rides)
            legs = {
                (r.tour, leg) for r in rides for leg in legs_of(r, plan.tours[r.tour].calls_made)
            }
            amounts = f"{number(carried)} of {quantity(cargo.quantity, problem.cargo_unit)}"
            paths = f"{path_in_words(own[0])} in {own[0].hours / DAY:.1f} days"
            paths += f", and {counted(len(own) - 1, 'more path')}" * (len(own) > 1)
            tracks.append(
                (f"{cargo.origin} to {cargo.destination}: {amounts}, by {paths}", sorted(legs))
            )
    return tracks


def sheets(problem: LinerProblem, plan: Plan) -> dict[str, Sheet]:
    carried = [one for one in plan.shipments if one.carried]
    left = [one for one in plan.shipments if one.left]
    return {
        "Services": _services_sheet(problem, plan),
        "Cargo carried": _carried_sheet(problem, plan, *_largest(carried, "carried")),
        "Cargo left": _left_sheet(problem, plan, *_largest(left, "left")),
        "Port moves": _ports_sheet(problem, plan),
        "Fullest legs": _legs_sheet(problem, plan),
        "Profit": profit_sheet(problem, plan),
    }


def workbook_sheets(problem: LinerProblem, plan: Plan) -> dict[str, Sheet]:
    return {
        "Services": _services_sheet(problem, plan),
        "Paths": _paths_sheet(problem, plan),
        "Cargo left": _left_sheet(problem, plan, [one for one in plan.shipments if one.left], []),
        "Port moves": _ports_sheet(problem, plan),
        "Fullest legs": _legs_sheet(problem, plan),
    }


def _largest(rows: list[Shipment], amount: str) -> tuple[list[Shipment], list[Shipment]]:
    """The cargoes that get a row each, and the rest, which share one."""
    if len(rows) <= _MOST_ROWS:
        return rows, []
    rows = sorted(rows, key=lambda one: -getattr(one, amount))
    return rows[: _MOST_ROWS - 1], rows[_MOST_ROWS - 1 :]


def _percent(title: str, shares: Sequence[float | None]) -> Column:
    cells = ["" if share is None else f"{share:.0%}" for share in shares]
    return Column(title, cells, values=[share and round(100 * share, 1) for share in shares])


def _services_sheet(problem: LinerProblem, plan: Plan) -> Sheet:
    tours, (tour, vessel_class), money = plan.tours, tour_names(plan), problem.currency
    costs = [one.cost.total if one.cost else 0.0 for one in tours]
    has_revenue = any(cargo.revenue for cargo in problem.cargoes)
    return Sheet(
        tour._replace(heading="Service", total="All"),
        vessel_class,
        Column("Rotation", [" > ".join(one.ports[:-1]) for one in tours], numeric=False),
        summed_column("Ships", [one.vessels for one in tours]),
        figures_column("Every (h)", [one.every for one in tours] * bool(problem.also_every)),
        figures_column("Speed", [one.speed for one in tours], 1),
        _percent("Peak use (%)", [utilisation(problem, one) for one in tours]),
        _percent("Mean use (%)", [_mean_use(problem, one) for one in tours])._replace(
            is_spare=True
        ),
        summed_column(
            heading("Revenue", money), [one.revenue for one in tours] * has_revenue
        )._replace(is_spare=True),
        summed_column(
            heading("Contribution", money),
            [one.revenue - cost for one, cost in zip(tours, costs, strict=True)] * has_revenue,
        ),
    )


def leg_uses(problem: LinerProblem, tour: Tour) -> list[float]:
    """The load on each leg as a share of the capacity, or nothing without a capacity."""
    capacity = problem.fleet[tour.route.vessel_class].capacity
    return (
        [(call.load or 0) / capacity for call in tour.calls[:-1]] if 0 < capacity < math.inf else []
    )


def _mean_use(problem: LinerProblem, tour: Tour) -> float | None:
    uses = leg_uses(problem, tour)
    if not (uses and 0 < tour.length < math.inf):
        return None
    return sum(use * call.leg for use, call in zip(uses, tour.calls[1:], strict=True)) / tour.length


def _cargo_columns(title: str, rows: Sequence[Shipment], rest: Sequence[Shipment]) -> list[Column]:
    others, blank = [f"{len(rest):,} more, in plan.xlsx"] * bool(rest), [""] * bool(rest)
    return [
        Column(title, [one.cargo.name for one in rows] + others, numeric=False, total="All"),
        Column("From", [one.cargo.origin for one in rows] + blank, numeric=False),
        Column("To", [one.cargo.destination for one in rows] + blank, numeric=False),
    ]


def _carried_sheet(
    problem: LinerProblem, plan: Plan, rows: Sequence[Shipment], rest: Sequence[Shipment]
) -> Sheet:
    by_cargo = _by_cargo(problem, plan)
    groups = [by_cargo[one.cargo.number] for one in rows]
    others = [[own for one in rest for own in by_cargo[one.cargo.number]]] * bool(rest)
    amounts = [sum(one.flow.quantity for one in own) for own in groups + others]
    margins = [sum(one.flow.quantity * one.margin for one in own) for own in groups + others]
    paths = [
        "; ".join(
            path_in_words(one) + f" ({number(one.flow.quantity)})" * (len(own) > 1) for one in own
        )
        for own in groups
    ]
    days: list[float | None] = [max(one.hours for one in own) / DAY for own in groups]
    return Sheet(
        *_cargo_columns("Cargo", rows, rest),
        summed_column(heading("Carried", problem.cargo_unit), amounts),
        Column("By services", paths + [""] * bool(rest), numeric=False),
        figures_column("Days", days + [None] * bool(rest), 1),
        summed_column(heading("Margin", problem.currency), margins),
    )


def _paths_sheet(problem: LinerProblem, plan: Plan) -> Sheet:
    found = carriages(problem, plan)
    rows = [plan.shipments[one.flow.cargo - 1] for one in found]
    limits = [one.cargo.max_transit / DAY for one in rows]
    return Sheet(
        *_cargo_columns("Cargo", rows, ()),
        figures_column(
            heading("Carried", problem.cargo_unit), [one.flow.quantity for one in found]
        ),
        Column("By services", list(map(path_in_words, found)), numeric=False),
        figures_column("Days", [one.hours / DAY for one in found]),
        figures_column("Days allowed", [days if days < math.inf else None for days in limits]),
        figures_column(heading("Margin a unit", problem.currency), [one.margin for one in found]),
    )


def _left_sheet(
    problem: LinerProblem, plan: Plan, rows: Sequence[Shipment], rest: Sequence[Shipment]
) -> Sheet:
    reasons, more = analysis_of(problem, plan).reasons, bool(rest)
    amounts = [one.left for one in rows] + [sum(one.left for one in rest)] * more
    return Sheet(
        *_cargo_columns("Cargo left", rows, rest),
        summed_column(heading("Left", problem.cargo_unit), amounts),
        Column(
            "Why", [reasons[one.cargo.number].words for one in rows] + [""] * more, numeric=False
        ),
        marked=[problem.is_required(one.cargo) for one in rows] + [False] * more,
    )


def _ports_sheet(problem: LinerProblem, plan: Plan) -> Sheet:
    moves = port_moves(problem, plan)
    totals = [one.loaded + one.discharged + 2 * one.transshipped for one in moves]
    return Sheet(
        Column("Port", [one.port for one in moves], numeric=False, total="All"),
        *(
            summed_column(key.title(), [getattr(one, key) for one in moves])
            for key in PortMoves._fields[1:]
        ),
        summed_column(heading("Moves", problem.cargo_unit), totals),
    )


def _legs_sheet(problem: LinerProblem, plan: Plan) -> Sheet:
    legs = analysis_of(problem, plan).fullest
    names = [" > ".join(plan.tours[one.tour].ports[one.call : one.call + 2]) for one in legs]
    return Sheet(
        Column("Fullest leg", names, numeric=False),
        figures_column("Service", [one.tour + 1 for one in legs]),
        figures_column(heading("Load", problem.cargo_unit), [one.load for one in legs]),
        _percent("Use (%)", [one.load / one.capacity for one in legs]),
        figures_column(
            heading("One more unit earns", problem.currency), [one.worth for one in legs]
        ),
    )


def plan_keys(problem: LinerProblem, plan: Plan) -> dict[str, Any]:
    analysis, flows, shipments = analysis_of(problem, plan), [], []
    for (cargo, amount, rides), _, hours, margin in carriages(problem, plan):
        listed = [{"tour": tour + 1, "on": on, "off": off} for tour, on, off in rides]
        figures = {"transit_hours": hours, "margin": margin}
        flows.append({"cargo": cargo, "quantity": amount, "rides": listed, **figures})
    for one, carried, left, _ in plan.shipments:
        row = {"cargo": one.number, "name": one.name, "origin": one.origin}
        row |= {"destination": one.destination, "carried": carried, "left": left, "weighed": True}
        row["required"] = problem.is_required(one)
        shipments.append(
            row | dict(zip(("why", "reason"), analysis.reasons.get(one.number, ()), strict=False))
        )
    return {
        "trade": "liner",
        **({"profit": plan.value} if plan.objective == "profit" else {}),
        "revenue": plan.revenue,
        "rejection": plan.rejection,
        "service_every": problem.service_every,
        "transfer_hours": problem.transfer_hours,
        "flows": flows,
        "shipments": shipments,
        "port_moves": [one._asdict() for one in port_moves(problem, plan)],
        "fullest_legs": [one._replace(tour=one.tour + 1)._asdict() for one in analysis.fullest],
    }


def tour_keys(problem: LinerProblem, tour: Tour) -> dict[str, Any]:
    return {
        "vessels": tour.vessels,
        "every": tour.every,
        "utilisation": utilisation(problem, tour),
        "leg_utilisation": leg_uses(problem, tour),
        "revenue": tour.revenue,
        "contribution": tour.revenue - (tour.cost.total if tour.cost else 0),
    }
