"""The sheet of plan.xlsx that a planner edits: a row for each stop."""

from collections.abc import Iterator
from itertools import count

from mga.liner.problem import LinerProblem
from mga.model.plan import START, Plan, Tour
from mga.model.problem import Problem
from mga.model.wording import heading
from mga.readers.vocabulary import KEEP, LOCK_WORDS, MADE, PIN
from mga.report.cargo_figures import stranded_rows
from mga.report.faults import faults_by_stop, violations_by_tour
from mga.report.legs import moment_of, passage_titles, passages_of, waiting_of, zone_of
from mga.report.tour_sheets import windows_in_words
from mga.report.workbook_grid import TEXT, Book, Field, Value
from mga.trades import trade_of
from mga.tramp.locks import activities_in
from mga.tramp.problem import DISCHARGE, LOAD, TrampProblem

_TOUR_HINT = "To give a call to another vessel, move its row there or change this number."
_TIME_HINT = "Type the actual time over the planned one. It counts when you plan again, with `now`."
_LOCK_HINT = (
    f"{KEEP}: all of this tour stays. {MADE}: this call and those above it are made. "
    f"{PIN}: this port or cargo stays with this vessel."
)


def add_calls(book: Book, problem: Problem, plan: Plan) -> None:
    rows: list[dict[str, Value]] = []
    tours = zip(
        plan.numbers, plan.tours, faults_by_stop(plan), violations_by_tour(plan), strict=True
    )
    for number, tour, faults, violations in tours:
        stops = list(_stops(problem, tour))
        broken = ["; ".join(violations) or faults[0], *faults[1:]]
        rows += (
            {"tour": number, "broken": words, **stop}
            for stop, words in zip(stops, broken, strict=True)
        )
        rows += ({"tour": number, "broken": "", **row} for row in stranded_rows(problem, tour))
    book.add(
        "Calls",
        list(_fields(problem, rows)),
        strong={at for at, row in enumerate(rows) if row["call"] == START},
        alarming={at for at, row in enumerate(rows) if row["broken"]},
    )


def _fields(problem: Problem, rows: list[dict[str, Value]]) -> Iterator[Field]:
    def field(key: str, title: str, unit: str = "") -> Field:
        return Field(heading(title, unit), [row.get(key) for row in rows])

    unit, is_decided = problem.cargo_unit, "cargo" in trade_of(problem).choices(problem)
    yield field("tour", "Tour")._replace(hint=_TOUR_HINT)
    yield field("tour", "Written in tour")._replace(hidden=True)
    if all(classes := [vessel.name for vessel in problem.fleet]):
        yield field("class", "Vessel class")._replace(form=TEXT, choices=classes)
    yield field("call", "Call")._replace(form="0", derived=True)
    is_tramp = isinstance(problem, TrampProblem)
    yield field("port", "Port")._replace(form=TEXT, derived=is_tramp)
    if is_tramp:
        yield field("cargo", "Cargo")._replace(form=TEXT)
        yield field("action", "Action")._replace(form=TEXT, choices=[LOAD, DISCHARGE])
    yield field("lock", "Lock")._replace(
        form=TEXT, width=13, choices=[*LOCK_WORDS], hint=_LOCK_HINT
    )
    hours, is_timed = "" if problem.schedule_starts else "h", not problem.service_every
    figures = [
        (field("ships", "Ships"), True),
        (field("every", "Every", "h"), True),
        (field("speed", "Speed"), True),
        (field("leg", "Leg", problem.unit), False),
        (field("arrival", "Arrival", hours)._replace(hint=_TIME_HINT), is_timed),
        (field("waits", "Waits", "h"), False),
        (field("departure", "Departure", hours)._replace(hint=_TIME_HINT), is_timed),
        (field("time_zone", "Time zone"), False),
        (field("delivered", "Delivered" if is_decided else "Delivery", unit), is_decided),
        (field("picked_up", "Picked up" if is_decided else "Pickup", unit), is_decided),
        (field("load", "Load", unit), False),
        (field("window", "Window"), False),
        (field("passages", "Passages"), False),
        (field("broken", "Broken rules"), False),
    ]
    yield from (one._replace(derived=not is_read) for one, is_read in figures if not one.is_empty)
    # These tell a time that a planner has typed from the one that was planned.
    written = (
        field(f"hour of {key}", f"Written {key}") for key in ("arrival", "departure") * is_timed
    )
    yield from (one._replace(hidden=True) for one in written if not one.is_empty)


def _stops(problem: Problem, tour: Tour) -> Iterator[dict[str, Value]]:
    """A row for each stop. Values of the whole tour are in the first, so the others can move."""
    numbers, last = count(1), len(tour.stops) - 1
    locks, passages = lock_marks(problem, tour), passages_of(problem, tour)
    waits = dict(enumerate(waiting_of(problem, tour)))
    stops = zip(tour.stops, tour.calls, trade_of(problem).duties(problem, tour), strict=True)
    for place, (stop, call, duty) in enumerate(stops):
        is_call = duty.is_work
        row: dict[str, Value] = {
            "call": next(numbers) if is_call else duty.kind,
            "port": call.port,
            "cargo": duty.cargo,
            "action": duty.cargo and duty.kind,
            "lock": locks[place],
            "leg": call.leg if place else None,
            "arrival": _time(problem, call.arrival, stop),
            "time_zone": zone_of(problem, stop) if call.arrival is not None else None,
            "window": (
                windows_in_words(problem, duty.openings, stop, call.arrival) if is_call else None
            ),
            "waits": waits.get(place) or None,
            "departure": _time(problem, call.departure, stop) if is_call or place < last else None,
            "load": call.load,
            "passages": passage_titles(passages[place]),
        }
        row["hour of arrival"] = call.arrival
        row["hour of departure"] = None if row["departure"] is None else call.departure
        if place == 0:
            row |= {"class": tour.vessel_class, "speed": tour.speed}
            row["ships"] = tour.vessels if problem.service_every else None
            row["every"] = tour.every if "every" in trade_of(problem).choices(problem) else None
        yield row | (tour.cargo[place]._asdict() if tour.cargo and (is_call or tour.every) else {})


def _time(problem: Problem, hour: float | None, port: int) -> Value:
    return moment_of(problem, hour, port) or hour


def lock_marks(problem: Problem, tour: Tour) -> list[str]:
    """Mark the locks that the tour meets, so that they also hold in a search from this sheet."""
    if isinstance(problem, TrampProblem):
        return _marks_on_cargo(problem, tour)
    marks, ports = [""] * len(tour.stops), tour.ports
    if isinstance(problem, LinerProblem):
        return [KEEP * any(problem.keeps(tour.route, lock) for lock in problem.locks), *marks[1:]]
    for lock in problem.locks:
        order = lock.tour or lock.made
        first = 0 if order and order[0] in problem.hub_names else 1
        if not {*lock.ports} <= {*ports} or ports[first : first + len(order)] != order:
            continue
        if lock.tour and tour.calls_made == len(lock.calls(problem.hub_names)):
            marks[0] = KEEP
        for place in range(1, first + len(lock.made)):
            marks[place] = MADE
        for name in lock.pin:
            marks[ports.index(name)] = PIN
    return marks


def _marks_on_cargo(problem: TrampProblem, tour: Tour) -> list[str]:
    marks, activities = [""] * len(tour.stops), tour.route.calls
    names = [problem.cargo_in(activity).name for activity in activities]
    for lock in problem.locks:
        made, kept = (activities_in(own, problem.cargoes) for own in (lock.made, lock.tour))
        if {*lock.ports} <= {*names} and activities[: len(made)] == made:
            marks[0] = KEEP if kept == activities else ""
            marks[1 : len(made) + 1] = [MADE] * len(made)
            for name in lock.pin:
                marks[1 + names.index(name)] = PIN
    return marks
