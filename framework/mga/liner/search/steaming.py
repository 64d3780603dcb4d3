"""What one service of a `LinerProblem` costs, in compiled code. `measuring.py` is its model."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from mga.compiling import inlined, kernel
from mga.compiling.records import Ints, Record, Records, new_record, record_type, wide
from mga.extension.bound_rule import BoundRule
from mga.extension.voyage import clock_offset_at, clocks_of
from mga.foundation.limits import Floats
from mga.foundation.openings import DAY, WEEK
from mga.kernel.fitness import outside
from mga.kernel.instance import COUNT, LENGTH, LOAD, TIME, Instance, build_instance
from mga.kernel.judging import judge_stops
from mga.kernel.run import Run
from mga.liner.measuring import MOST_COMBINATIONS
from mga.liner.problem import LinerProblem
from mga.liner.search.network import LONGEST_ROTATION
from mga.model import rates, scales
from mga.model.carbon import carbon_zones, flat_price, zone_price
from mga.model.problem import Problem
from mga.rules import rules_of
from mga.rules.canal_fees import way_of

_FIGURES = "speed", "fuel_at_sea", "fuel_in_port", "daily_cost", "fixed_cost", "cost_per_mile"
_LIMITS = "min_speed", "max_speed", "min_length", "max_length", "max_hours"
_CLASS = record_type(**dict.fromkeys((*_FIGURES, *_LIMITS, "fuel_price", "zone_price"), float))
_TERMS = record_type(period=float, min_calls=float, max_calls=float, cargo_rules=int)
_NO_WAY = 1e9  # stands for the length of a leg that cannot be sailed


class Log(NamedTuple):
    """The service that was priced last, by stop. The rules read it under these names."""

    miles: Floats  # of the leg to the stop
    arrivals: Floats
    departures: Floats
    loads: Floats
    delivered: Floats
    picked_up: Floats
    times_of_day: Floats
    weekdays: Floats
    steaming: Floats  # not by stop: the speed, the fuel, the fuel at sea, the calls and the length
    work: Floats  # not by stop: what `count_work` reads


class Steaming(NamedTuple):
    classes: Records
    distances: Floats
    canals: rates.Canals
    dues: Floats  # by class and port
    hours: Floats  # by port: of a call without moves
    hours_a_move: Floats
    zones: Floats | None  # by port: 1 in the carbon zone
    clocks: Floats
    terms: Record
    log: Log


class Passage(NamedTuple):
    """One round trip by certain ways."""

    cost: float  # of hire, fuel, mileage and canals; negative beyond the last combination of ways
    late: float  # the hours by which it misses its next departure
    off_length: float


def judged_rules(problem: LinerProblem) -> list[BoundRule]:
    """The rules that are called for each service. Those on cargo go last, as it is loaded last."""
    judged = (rule for rule in rules_of(problem) if not rule.judges_a_port)
    return sorted(judged, key=lambda rule: rule.reads_cargo)


def instance_of(problem: LinerProblem) -> Instance:
    """A run needs an instance, but a liner's has only the weights that put breaches in money."""
    instance, ports = build_instance(Problem(np.zeros((3, 3)))), len(problem.ports)
    gaps = np.sort(problem.distances, axis=1)[:, min(4, ports - 1)]
    by_length = scales.mean(rates.length_cost(problem, vessel) for vessel in problem.fleet)
    by_hour = scales.mean(rates.cost_of_an_hour_in_port(problem, one) for one in problem.fleet)
    stay = np.mean([needs.hours for needs in problem.needs])
    call = 2 * scales.mean(gaps) * by_length + np.median(problem.dues) + stay * by_hour
    call += np.mean([vessel.fixed_cost for vessel in problem.fleet]) / 4
    weights = instance.rules.weights
    weights[COUNT], weights[LENGTH], weights[TIME] = call, by_length, by_hour
    weights[LOAD] = call / scales.mean(problem.amounts[:, 0])
    instance.rules.by_cost, instance.rules.hubs = True, 0
    instance.rules.most_stops = LONGEST_ROTATION + 3
    return instance._replace(rule_weights=np.full(len(judged_rules(problem)), call / 2))


def new_log() -> Log:
    return Log(*np.zeros((len(Log._fields), LONGEST_ROTATION + 3)))


def steaming_of(problem: LinerProblem) -> Steaming:
    rows = [
        (
            *(getattr(vessel, key) for key in _FIGURES),
            *vessel.speeds,
            *problem.tour_length.within(vessel.tour_length),
            problem.longest_time_of(vessel),
            flat_price(problem, vessel),
            zone_price(problem, vessel),
        )
        for vessel in problem.fleet
    ]
    no_choices = np.full(problem.distances.shape, None, object)
    canals: Any = rates.canals_of(problem) or rates.canals_of(replace(problem, ways=no_choices))
    terms = new_record(_TERMS, period=problem.service_every)
    terms.min_calls, terms.max_calls = problem.calls_per_tour
    terms.cargo_rules = sum(rule.reads_cargo for rule in judged_rules(problem))
    return Steaming(
        np.array(rows, _CLASS),
        problem.distances.clip(max=_NO_WAY),
        canals,
        problem.dues,
        np.array([needs.hours for needs in problem.needs], float),
        problem.hours_a_move,
        carbon_zones(problem),
        clocks_of(problem),
        terms,
        new_log(),
    )


@kernel
def _by_ways(
    steaming: Steaming, stops: Ints, number: int, hours: float, stay: float, combination: int
) -> Passage:
    """Sail a round trip of so many hours, and write its lengths, speed and fuel to the log."""
    vessel, canals, log = steaming.classes[number], steaming.canals, steaming.log
    length, fees, digits = 0.0, 0.0, combination
    for stop in range(1, len(stops)):
        start, end = wide(stops[stop - 1]), wide(stops[stop])
        miles = steaming.distances[start, end]
        if canals.ways[start, end]:
            way, digits = way_of(canals, start, end, number, digits)
            fee = canals.fees[number, way]
            miles, fees = (
                (miles + canals.detours[way], fees + fee) if fee < math.inf else (_NO_WAY, fees)
            )
        log.miles[stop], length = miles, length + miles
    if digits:
        return Passage(-1.0, 0.0, 0.0)
    speed = min(max(length / max(hours - stay, 1e-9), vessel.min_speed), vessel.max_speed)
    at_sea = length / speed
    burnt = vessel.fuel_at_sea * (speed / vessel.speed) ** 3 * at_sea / DAY
    tonnes = burnt + vessel.fuel_in_port * max(hours - at_sea, 0.0) / DAY
    log.steaming[0], log.steaming[1], log.steaming[2], log.steaming[4] = (
        speed,
        tonnes,
        burnt,
        length,
    )
    cost = vessel.fixed_cost + vessel.daily_cost * hours / DAY + vessel.cost_per_mile * length
    if steaming.zones is not None:
        at_ends, in_port = _charged(steaming, stops, length, stay, max(hours - at_sea - stay, 0.0))
        cost += vessel.zone_price * (burnt * at_ends + vessel.fuel_in_port * in_port / DAY)
    late = stay + at_sea - hours
    return Passage(
        cost + fees + tonnes * vessel.fuel_price,
        late if late > 1e-9 else 0.0,
        outside(length, vessel.min_length, vessel.max_length),
    )


@inlined
def _charged(
    steaming: Steaming, stops: Ints, length: float, stay: float, spare: float
) -> tuple[float, float]:
    """The share of the fuel at sea, and the hours in port, that a carbon zone charges.

    The hours of handling are taken to be the same at each call.
    """
    zones: Any = steaming.zones
    share = hours = inside = 0.0
    for stop in range(1, len(stops)):
        port, part = stops[stop], steaming.log.miles[stop] / max(length, 1e-9)
        share += part * (zones[stops[stop - 1]] + zones[port]) / 2
        hours += zones[port] * (steaming.hours[port] + spare * part)
        stay, inside = stay - steaming.hours[port], inside + zones[port]
    return share, hours + stay * inside / (len(stops) - 1)


@kernel
def price_round_trip(
    run: Run, steaming: Steaming, stops: Ints, service: Record, every: float, is_laden: bool
) -> tuple[float, float, float]:
    """Return a service's cost in one period, its weighted breach, and the hours that it is late.

    `stops` end with the return to the first. If `is_laden`, the log holds the cargo of each stop.
    """
    calls, log, terms, hours = len(stops) - 1, steaming.log, steaming.terms, service.ships * every
    stay = dues = moves = 0.0
    for stop in range(1, calls + 1):
        port = stops[stop]
        stay, dues = stay + steaming.hours[port], dues + steaming.dues[service.vessel, port]
        moves += (log.delivered[stop] + log.picked_up[stop]) * steaming.hours_a_move[port]
    if is_laden:
        service.handling_hours = moves
    stay += service.handling_hours
    best, chosen = _by_ways(steaming, stops, service.vessel, hours, stay, 0), 0
    for combination in range(1, MOST_COMBINATIONS if not best.late else 0):
        tried = _by_ways(steaming, stops, service.vessel, hours, stay, combination)
        if tried.cost < 0:
            break
        is_cheaper = tried.off_length == best.off_length and tried.cost < best.cost
        if not tried.late and (tried.off_length < best.off_length or is_cheaper):
            best, chosen = tried, combination
    _by_ways(steaming, stops, service.vessel, hours, stay, chosen)
    weights, run.status.added = run.instance.rules.weights, 0.0
    overtime = best.late + max(hours - steaming.classes[service.vessel].max_hours - 1e-9, 0.0)
    breach = weights[TIME] * overtime + weights[LENGTH] * best.off_length
    breach += weights[COUNT] * outside(calls * 1.0, terms.min_calls, terms.max_calls)
    rules = len(run.instance.rule_weights) - (0 if is_laden else terms.cargo_rules)
    if rules:
        _write_times(run, steaming, stops, hours - stay, service.handling_hours, is_laden)
    for rule in range(rules):
        breach += judge_stops(run, calls + 1, calls + 1, service.vessel, service.ships, rule)
    return (best.cost + dues + run.status.added) * terms.period / every, breach, best.late


@inlined
def _write_times(
    run: Run, steaming: Steaming, stops: Ints, outside_port: float, handling: float, is_laden: bool
) -> None:
    log, calls, clock = steaming.log, len(stops) - 1, 0.0
    log.steaming[3], length = calls, log.steaming[4]
    for stop in range(calls + 1):
        port, place = wide(stops[stop]), stop if stop else calls
        moves = (log.delivered[place] + log.picked_up[place]) * steaming.hours_a_move[port]
        run.stops[stop], log.arrivals[stop] = port, clock + log.miles[stop] / log.steaming[0]
        clock += outside_port * (log.miles[stop] / length if length else (stop > 0) / calls)
        clock += steaming.hours[port] + (moves if is_laden else handling / calls)
        log.departures[stop] = clock
        if len(steaming.clocks):
            local = log.arrivals[stop] + clock_offset_at(steaming.clocks, port, log.arrivals[stop])
            log.times_of_day[stop], log.weekdays[stop] = local % DAY, local % WEEK // DAY
