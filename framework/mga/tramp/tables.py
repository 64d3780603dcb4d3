"""What only the tramp trade shows: each ship's earnings and voyages, and each cargo's fate."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from mga.foundation.limits import Limits
from mga.foundation.openings import Openings
from mga.model.clock import dated
from mga.model.plan import END, START, Duty, Plan, Tour
from mga.model.wording import counted, heading, quantity, value_unit
from mga.sheets import Column, Fact, Sheet, figures_column, summed_column, times_column, tour_names
from mga.tramp.measuring import visits_of
from mga.tramp.problem import TrampProblem, action_of
from mga.tramp.reasons import reasons_for_leaving
from mga.tramp.voyages import earnings_of, voyages_of

_DAY_AND_TIME = "%d %b %H:%M"


class Fixture(NamedTuple):
    """The tour that carries a cargo, from 1, and the hours at which its handling begins."""

    tour: int
    ship: str
    load: float | None
    discharge: float | None


def scope(problem: TrampProblem) -> str:
    cargoes = f"{len(problem.cargoes):,} cargo{'es' * (len(problem.cargoes) > 1)}"
    return f"{cargoes} among {counted(len(problem.ports), 'port')}"


def checked(problem: TrampProblem, plan: Plan) -> Iterator[str]:
    """Describe the tramp's own checks, for the line that begins "Feasible: checked"."""
    yield "that each cargo goes whole on one ship"
    yield from ["the required cargoes"] * any(map(problem.is_required, problem.cargoes))
    yield from ["the ships that each cargo may take"] * (not problem.may_take.all())
    yield from ["the locks"] * bool(problem.locks)


def duties(problem: TrampProblem, tour: Tour) -> list[Duty]:
    """An activity shows its cargo's window, or else those of its port."""
    work = []
    for activity in tour.route.calls:
        window, port = problem.window_of(activity), problem.port_of(activity)
        openings = problem.openings[port] if window == Limits() else Openings((window,))
        work.append(Duty(action_of(activity), openings, problem.cargo_in(activity).name))
    return [Duty(START), *work, Duty(END)][: len(tour.stops)]


def fixtures(problem: TrampProblem, plan: Plan) -> dict[int, Fixture]:
    """By the number of each cargo that is carried."""
    found = {}
    for number, tour in zip(plan.numbers, plan.tours, strict=True):
        visits = zip(tour.route.calls, visits_of(problem, tour)[1:], strict=False)
        begins = {activity: visit.begins for activity, visit in visits}
        for cargo in (-activity for activity in tour.route.calls if activity < 0):
            found[cargo] = Fixture(number, tour.vessel_class, begins.get(cargo), begins.get(-cargo))
    return found


def facts(problem: TrampProblem, plan: Plan) -> list[Fact]:
    left = len(problem.cargoes) - len(fixtures(problem, plan))
    spot = f"at a spot cost of {quantity(plan.forgone, value_unit(problem))}" * bool(plan.forgone)
    return [Fact("Cargoes left", f"{left:,} of {len(problem.cargoes):,}", spot)]


def sheets(problem: TrampProblem, plan: Plan) -> dict[str, Sheet]:
    return {
        "Earnings": _earnings_sheet(problem, plan),
        "Voyages": _voyages_sheet(problem, plan),
        "Cargo carried": _carried_sheet(problem, plan),
        "Cargo left": _left_sheet(problem, plan),
    }


def _earnings_sheet(problem: TrampProblem, plan: Plan) -> Sheet:
    earnings, (tour, ship) = [earnings_of(problem, one) for one in plan.tours], tour_names(plan)
    freights = [one.revenue for one in plan.tours] * bool(plan.revenue)
    by_day = [one.earnings_a_day and round(one.earnings_a_day, 2) for one in earnings]
    return Sheet(
        tour._replace(total="All"),
        ship._replace(heading="Ship"),
        summed_column("Voyages", [len(voyages_of(problem, one)) for one in plan.tours]),
        summed_column(heading("Laden", problem.unit), [one.laden_length for one in earnings]),
        summed_column(heading("Ballast", problem.unit), [one.ballast_length for one in earnings]),
        figures_column("Days", [one.days for one in earnings], 1),
        figures_column("Waiting days", [one.waiting_days for one in earnings], 1),
        summed_column(heading("Freight", problem.currency), freights),
        figures_column(heading("Earnings a day", problem.currency), by_day),
    )


def _voyages_sheet(problem: TrampProblem, plan: Plan) -> Sheet:
    rows = [
        (number, tour, voyage)
        for number, tour in zip(plan.numbers, plan.tours, strict=True)
        for voyage in voyages_of(problem, tour)
    ]
    names = [", ".join(problem.cargo_in(one).name for one in own.cargoes) for *_, own in rows]
    ends = [(tour.calls[own.last].departure, tour.stops[own.last]) for _, tour, own in rows]
    ports = (tour.ports[own.first : own.last + 1] for _, tour, own in rows)
    return Sheet(
        _ships_column([(number, tour.vessel_class) for number, tour, _ in rows]),
        Column("Cargoes", names, numeric=False),
        Column("Voyage", [" > ".join(_without_repeats(own)) for own in ports], numeric=False),
        figures_column(heading("Ballast", problem.unit), [own.ballast for *_, own in rows]),
        figures_column(heading("Laden", problem.unit), [own.laden for *_, own in rows]),
        times_column(problem, "Ends", ends, _DAY_AND_TIME),
    )


def _without_repeats(ports: Sequence[str]) -> Iterator[str]:
    return (port for at, port in enumerate(ports) if not at or port != ports[at - 1])


def _ships_column(ships: Sequence[tuple[int, str]]) -> Column:
    """A ship goes by its name, with the number of its tour if others share that name."""
    tours = dict(ships)
    is_clear = "" not in tours.values() and len({*tours.values()}) == len(tours)
    names = [name if is_clear else heading(f"Tour {tour}", name) for tour, name in ships]
    return Column("Ship", names, numeric=False)


def _cargo_columns(problem: TrampProblem, numbers: Sequence[int], title: str) -> list[Column]:
    cargoes = [problem.cargo_in(number) for number in numbers]
    return [
        Column(title, [one.name for one in cargoes], numeric=False),
        Column("From", [one.origin for one in cargoes], numeric=False),
        Column("To", [one.destination for one in cargoes], numeric=False),
        figures_column(heading("Quantity", problem.cargo_unit), [one.quantity for one in cargoes]),
    ]


def _carried_sheet(problem: TrampProblem, plan: Plan) -> Sheet:
    carried = dict(sorted(fixtures(problem, plan).items()))
    loads = [(one.load, problem.port_of(at)) for at, one in carried.items()]
    discharges = [(one.discharge, problem.port_of(-at)) for at, one in carried.items()]
    return Sheet(
        *_cargo_columns(problem, list(carried), "Cargo"),
        _ships_column([one[:2] for one in carried.values()]),
        times_column(problem, "Loads", loads, _DAY_AND_TIME),
        times_column(problem, "Discharges", discharges, _DAY_AND_TIME),
    )


def _left_sheet(problem: TrampProblem, plan: Plan) -> Sheet:
    reasons = dict(sorted(reasons_for_leaving(problem, plan).items()))
    cargoes = [problem.cargo_in(number) for number in reasons]
    return Sheet(
        *_cargo_columns(problem, list(reasons), "Cargo left"),
        figures_column(
            heading("Spot cost", value_unit(problem)), [one.spot_cost for one in cargoes]
        ),
        Column("Why", [one.words for one in reasons.values()], numeric=False, wraps=True),
        marked=list(map(problem.is_required, cargoes)),
    )


def plan_keys(problem: TrampProblem, plan: Plan) -> dict[str, Any]:
    carried, reasons = fixtures(problem, plan), reasons_for_leaving(problem, plan)
    shipments = []
    for cargo, amount, left, _ in plan.shipments:
        row: dict[str, Any] = {"cargo": cargo.number, "name": cargo.name}
        row |= {"origin": cargo.origin, "destination": cargo.destination}
        row |= {"carried": amount, "left": left, "weighed": True}
        row["required"] = problem.is_required(cargo)
        if fixture := carried.get(cargo.number):
            row |= fixture._asdict()
            row["loads"] = dated(problem, fixture.load, port=problem.port_of(cargo.number))
            row["discharges"] = dated(
                problem, fixture.discharge, port=problem.port_of(-cargo.number)
            )
        else:
            row |= zip(("why", "reason", "gain"), reasons[cargo.number], strict=True)
        shipments.append({key: value for key, value in row.items() if value not in (None, "")})
    keys = {"profit": plan.value, "revenue": plan.revenue} if plan.objective == "profit" else {}
    return {"trade": "tramp", **keys, "spot_cost": plan.forgone, "shipments": shipments}


def tour_keys(problem: TrampProblem, tour: Tour) -> dict[str, Any]:
    activities = [{"cargo": abs(one), "action": action_of(one)} for one in tour.route.calls]
    voyages = [
        {"cargoes": one.cargoes, "ballast_length": one.ballast, "laden_length": one.laden}
        for one in voyages_of(problem, tour)
    ]
    earnings = earnings_of(problem, tour)._asdict()
    return {"activities": activities, "voyages": voyages, "revenue": tour.revenue, **earnings}
