"""Planning again: the problem that is left, given `now` and the plan that has been sailed so far.

Each ship of the starting plan becomes a class of its own, with a `Commitment`.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np

from mga.checking.earlier_ships import fixed_route
from mga.errors import InputError, some_of
from mga.foundation.commitments import NO_COMMITMENT, Commitment
from mga.foundation.limits import exceeds
from mga.foundation.openings import WEEK
from mga.model.clock import local_time
from mga.model.delays import commitments_of
from mga.model.lots import DELIVERY, PICKUP
from mga.model.plan import Route, Tour
from mga.model.problem import Problem, VesselClass
from mga.model.rates import positioning_of
from mga.model.wording import time_in_words
from mga.readers.dates import time_in
from mga.scenario.assembly.extra_calls import Settled, shown_cargo, with_cargo_settled
from mga.scenario.assembly.progress import Times, commitment_of, times_of
from mga.scenario.assembly.shown_calls import ShownVoyage, hours_in
from mga.scenario.settings.problem import ProblemSettings
from mga.trades import trade_of
from mga.tramp.problem import TrampProblem

_COSTS = ("move_cost", "slip_cost")


def plans_again(problem: Problem, settings: ProblemSettings | None) -> bool:
    is_asked = settings and (settings.now is not None or settings.move_cost or settings.slip_cost)
    return bool(is_asked and not problem.service_every)


def without_a_plan(problem: Problem, settings: ProblemSettings) -> Problem:
    """With no starting plan, `now` only keeps every ship from starting sooner."""
    stated = [f"`{key}`" for key in ("now", *_COSTS) if getattr(settings, key) is not None]
    if problem.service_every:
        note = f"not used: {', '.join(stated)}, since services repeat and have no start"
        return replace(problem, notes=(*problem.notes, note)) if stated else problem
    if idle := [key for key in stated if key != "`now`"]:
        note = f"not used: {', '.join(idle)}, since there is no starting plan to keep close to"
        problem = replace(problem, notes=(*problem.notes, note))
    if not (now := hour_of_now(problem, settings)):
        return problem
    return replace(problem, fleet=tuple(_not_before(one, now) for one in problem.fleet))


def hour_of_now(problem: Problem, settings: ProblemSettings) -> float:
    if (now := settings.now) is None:
        return 0.0
    if not all(vessel.speed for vessel in problem.fleet):
        raise InputError("`now` needs a `speed` for every vessel class")
    if isinstance(now, float):
        return now
    starts, weekday = local_time(problem, 0), time_in(now, True)
    if weekday and weekday.weekday is not None and not weekday.day:
        hour = 24 * weekday.weekday + (weekday.hours or 0)
        if starts is None:
            return hour
        monday = starts.replace(hour=0, minute=0, tzinfo=None) - timedelta(days=starts.weekday())
        moments = (monday + timedelta(hours=hour + shift) for shift in (0, WEEK))
        now = next(one for one in moments if one >= starts.replace(tzinfo=None)).isoformat()
    hours = {round(hour, 6) for hour in hours_in(problem, now, None) if hour >= 0}
    if not hours or max(hours) - min(hours) > 1:
        if starts is None:
            raise InputError(f"`now` is {now!r}. Give it in hours, or set `schedule_starts`")
        raise InputError(
            f"`now` is {now!r}, which is no clear time from the schedule's start, "
            f"{starts:%Y-%m-%d %H:%M}, on. Write it in that form"
        )
    return min(hours)


def _not_before(vessel: VesselClass, hour: float) -> VesselClass:
    if hour > vessel.available_until:
        return vessel._replace(count=0)
    return vessel._replace(available_from=max(vessel.available_from, hour))


def from_now(
    booked: Problem,
    problem: Problem,
    routes: Sequence[Route],
    shown: Sequence[ShownVoyage],
    settings: ProblemSettings,
) -> tuple[Problem, tuple[Route, ...]]:
    """Return the problem with its ships' commitments, and the routes on those ships.

    `problem` is the `booked` one with the extra calls that the routes make.
    """
    if problem.decides_quantities:
        raise InputError(
            "a feeder's plan cannot be made again from `now`, or with a `move_cost` or a "
            "`slip_cost`, where `profit` or `rejection_cost` lets tours share ports. A `prize` "
            "makes a call optional"
        )
    now, notes = hour_of_now(problem, settings), list(problem.notes)
    pairs = [(route, own) for route, own in zip(routes, shown, strict=True) if route.calls]
    tours = trade_of(problem).check(problem, [route for route, _ in pairs]).tours
    fleet, pools, starts = list(problem.fleet), list(range(len(problem.fleet))), list[Route]()
    planned, settled = Settled(), Settled()
    base = Commitment(0, now, move_cost=settings.move_cost or 0, slip_cost=settings.slip_cost or 0)
    numbers = _numbers([own.number for _, own in pairs])
    for (route, own), tour, number in zip(pairs, tours, numbers, strict=True):
        cargo = shown_cargo(problem, tour, own) if problem.hubs else []
        ship = _ship(problem, tour, own, base._replace(number=number), cargo, notes)
        past, pool = ship.commitment or NO_COMMITMENT, route.vessel_class
        if problem.hubs:
            _settle(problem, tour, cargo, past, planned, settled)
        if fleet[pool].commitment or not fleet[pool].count:
            if past.log:
                cause = f"tour {number} is under way, but the fleet has no ship left for it"
                raise InputError(f"{cause}. To withdraw a ship, give it an `available_until`")
        elif problem.fleet[pool].count == 1:
            fleet[pool] = ship
        else:
            fleet[pool] = fleet[pool]._replace(count=fleet[pool].count - 1)
            route = route._replace(vessel_class=len(fleet))
            fleet, pools = [*fleet, ship], [*pools, pool]
        starts.append(route)
    if problem.hubs:
        problem = with_cargo_settled(booked, problem, planned, settled, notes)
    fleet = [one if one.commitment else _not_before(one, now) for one in fleet]
    problem = _with_fleet(problem, fleet, pools, notes)
    cut = {at: fixed_route(problem, at) for at, one in commitments_of(problem) if one.is_cut_short}
    return problem, tuple(cut.get(route.vessel_class, route) for route in starts)


def _numbers(stated: list[int]) -> list[int]:
    return stated if all(stated) and len({*stated}) == len(stated) else [*range(1, len(stated) + 1)]


def _ship(
    problem: Problem,
    tour: Tour,
    shown: ShownVoyage,
    past: Commitment,
    cargo: Sequence[tuple[float, float]],
    notes: list[str],
) -> VesselClass:
    """The one ship that sails a tour of the starting plan, with what it has done and promised."""
    vessel = problem.fleet[tour.route.vessel_class]._replace(count=1)
    times, work = times_of(problem, tour, shown, past.now), trade_of(problem).duties(problem, tour)
    calls = tour.ports if problem.hubs else (0, *tour.route.calls)
    promises = {
        calls[stop]: times.promised[stop] if times.stops else math.inf
        for stop, duty in enumerate(work)
        if duty.is_work and not (times.stops and times.stops[stop].begins < past.now)
    }
    past = past._replace(promises=tuple(promises.items()))
    if not times.stops:
        return vessel._replace(commitment=past)
    past = commitment_of(problem, tour, times, past, [delivery > 0 for delivery, _ in cargo])
    notes += _remarks(problem, tour, times, past)
    start = times.stops[0].arrival if problem.hubs else times.stops[0].departure or 0.0
    approach = positioning_of(problem, vessel).hours
    if not past.log:
        free = max(past.now, start * (0 in times.typed)) - approach
        return _not_before(vessel, free)._replace(commitment=past)
    vessel = vessel._replace(commitment=past, available_from=max(start - approach, 0.0))
    vessel = vessel._replace(available_until=max(vessel.available_until, vessel.available_from))
    if problem.hubs > 1:
        return vessel._replace(hub=tour.ports[0])
    if not problem.hubs:
        ends = {"end": ""} if past.is_cut_short else {}
        return vessel._replace(start_port=tour.ports[0], hub="", **ends)  # type: ignore[arg-type]
    return vessel


def _remarks(problem: Problem, tour: Tour, times: Times, past: Commitment) -> Iterator[str]:
    settled = max(len(past.log) + bool(past.bound_for), 1)
    if idle := [tour.ports[stop] for stop in sorted(times.typed) if stop >= settled]:
        why = "its ship drops out before" if past.is_cut_short else "later calls are planned anew"
        yield f"not used: the times typed for {some_of(idle)} in tour {past.number}, since {why}"
    if past.bound_for and len(past.log) <= len(tour.route.calls):
        port, hour = past.bound_for
        when = time_in_words(problem, hour, problem.ports.index(port))
        yield f"tour {past.number} reaches {port} {when}, and cannot load there as planned"


def _settle(
    problem: Problem,
    tour: Tour,
    cargo: Sequence[tuple[float, float]],
    past: Commitment,
    planned: Settled,
    settled: Settled,
) -> None:
    """Record the amounts of a feeder's tour, and which of them can no longer change."""
    made = {stop.call for stop in past.log if stop.begins < past.now}
    grown = [
        max(now.picked_up - then[PICKUP], 0) for now, then in zip(tour.cargo, cargo, strict=False)
    ]
    loads = np.cumsum([pickup - delivery for delivery, pickup in cargo]) + sum(
        one[0] for one in cargo
    )
    has_room = not exceeds(
        loads.max() + sum(grown), problem.fleet[tour.route.vessel_class].capacity
    )
    for stop, name in enumerate(tour.ports):
        planned[name, DELIVERY], planned[name, PICKUP] = delivery, pickup = cargo[stop]
        if name in past.own and tour.stops[stop] >= problem.hubs:
            settled[name, DELIVERY] = delivery
            if name in made or (not has_room and grown[stop]):
                settled[name, PICKUP] = pickup
            if past.is_cut_short and name not in made:
                settled[name, PICKUP] = 0.0


def _with_fleet(
    problem: Problem, fleet: list[VesselClass], pools: list[int], notes: list[str]
) -> Problem:
    """`pools` has for each class the number of the stated one from which it is split."""
    columns = {key: [own[pool] for pool in pools] for key, own in problem.class_columns.items()}
    changes: dict[str, Any] = {"class_columns": columns, "numbered_vessels": ()}
    if isinstance(problem, TrampProblem):
        changes["class_tables"] = [problem.class_tables[pool] for pool in pools]
    # A tour that has ended can no longer keep to the longest round trip.
    taken = [_hours_taken(one.commitment or NO_COMMITMENT) for one in fleet]
    limits = [max(problem.longest_time_of(one), own) for one, own in zip(fleet, taken, strict=True)]
    if limits != list(map(problem.longest_time_of, fleet)):
        fleet = [one._replace(max_round_trip=own) for one, own in zip(fleet, limits, strict=True)]
        changes["max_round_trip"] = math.inf
    return replace(problem, fleet=tuple(fleet), notes=tuple(notes), **changes)


def _hours_taken(past: Commitment) -> float:
    if not past.log or past.aboard:
        return 0.0
    ends = past.bound_for[1] if past.bound_for else past.log[-1].departure or past.log[-1].arrival
    return (ends - past.log[0].arrival) * (ends < past.now)


def on_their_ships(
    problem: Problem, routes: Sequence[Route], numbers: Sequence[int]
) -> list[Route]:
    """Give each route that was read the ship of the earlier plan with its number and its name."""
    ships = {(problem.fleet[at].name, one.number): at for at, one in commitments_of(problem)}
    names = [problem.fleet[route.vessel_class].name for route in routes]
    keys = list(zip(names, _numbers(list(numbers)), strict=True))
    taken = [ships[key] for key in keys if key in ships]

    def ship_for(name: str, number: int) -> int:
        if (name, number) in ships:
            return ships[name, number]
        alike = [at for at, one in enumerate(problem.fleet) if one.name == name]
        idle = (at for at in alike if taken.count(at) < problem.fleet[at].count)
        taken.append(next(idle, alike[0]))
        return taken[-1]

    return [
        one._replace(vessel_class=ship_for(*key)) if one.calls else one
        for one, key in zip(routes, keys, strict=True)
    ]
