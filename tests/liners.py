"""Tiny problems of weekly services, and their profits worked out apart from mga."""

import math
from functools import cache
from itertools import combinations_with_replacement, pairwise, permutations, product

import numpy as np
from scipy.optimize import linprog

from mga import PortNeeds, Problem, VesselClass

WEEK = 168


def liner_problem(seed, calls, trips, **changes):
    """Asymmetric, with two classes of which the larger cannot call everywhere."""
    rng, size = np.random.default_rng([seed, calls, trips]), calls + 1
    common = {"min_speed": 9, "max_speed": 16, "fuel_in_port": 2}
    fleet = (
        VesselClass("small", 2, 300, 12, 7, daily_cost=4000, fuel_at_sea=15, **common),
        VesselClass("large", 1, 700, 14, 9, fixed_cost=5000, daily_cost=7000, fuel_at_sea=24),
    )
    needs = [
        PortNeeds(*rng.integers(0, 600, 2).tolist(), rng.choice([8, 10, 10]), rng.integers(6, 30))
        for _ in range(calls)
    ]
    settings = {
        "needs": [PortNeeds(hours=24), *needs],
        "fleet": fleet,
        "port_columns": {
            "revenue": rng.integers(100, 1000, size),
            "handling": rng.integers(0, 200, size),
            "dues": rng.integers(0, 20_000, size),
            "dues_per_capacity": rng.integers(0, 10, size),
        },
        "objective": "profit",
        "fuel_price": 600,
        "trips": trips,
        "service_every": WEEK,
        "rejection_cost": int(rng.choice([0, 200])),
    }
    return Problem(rng.integers(150, 1100, (size, size)).astype(float), **settings | changes)


def weekly_cost(problem, trips, kind, ships):
    """Of a service whose `trips` are tuples of ports; infinite if it cannot be sailed."""
    vessel, columns = problem.fleet[kind], problem.port_columns
    calls = [port for trip in trips for port in (0, *trip)]
    length = sum(problem.distances[leg] for leg in pairwise([*calls, 0]))
    free = WEEK * ships - sum(problem.needs[port].hours for port in calls)
    speed = max(length / free, vessel.min_speed or vessel.speed) if free > 0 else math.inf
    too_deep = any(problem.needs[port].draft < vessel.draft for port in calls)
    if too_deep or speed > (vessel.max_speed or vessel.speed):
        return math.inf
    at_sea = length / speed / 24
    fuel = vessel.fuel_at_sea * (speed / vessel.speed) ** 3 * at_sea
    fuel += vessel.fuel_in_port * (7 * ships - at_sea)
    dues = sum(
        columns["dues"][p] + columns["dues_per_capacity"][p] * vessel.capacity for p in calls
    )
    return vessel.fixed_cost + 7 * vessel.daily_cost * ships + problem.fuel_price * fuel + dues


def margin(problem, port):
    columns = problem.port_columns
    earned = columns["revenue"][port] if problem.objective == "profit" else 0
    return (
        earned + (problem.rejection_cost or 0) - columns["handling"][port] - columns["handling"][0]
    )


def cargo_gain(problem, voyages, most_a_call=None):
    """The best that trips, each with its capacity, can make of the cargo."""
    flows = [
        (at, place, way)
        for at, (trip, _) in enumerate(voyages)
        for place in range(len(trip))
        for way in (0, 1)
    ]
    ports = [voyages[at][0][place] for at, place, _ in flows]
    aboard = [
        [own == at and (place < leg if way else place >= leg) for own, place, way in flows]
        for at, (trip, _) in enumerate(voyages)
        for leg in range(len(trip) + 1)
    ]
    rooms = [capacity for trip, capacity in voyages for _ in range(len(trip) + 1)]
    lots = list(product(range(1, len(problem.ports)), (0, 1)))
    drawn = [[(p, flow[2]) == lot for p, flow in zip(ports, flows, strict=True)] for lot in lots]
    there_is = [problem.needs[port][way] for port, way in lots]
    ashore = (problem.rejection_cost or 0) * sum(there_is)
    if not flows:
        return -ashore if problem.may_reject else -math.inf
    all_of_it = () if problem.may_reject else (drawn, there_is)
    bounds = [(0, None if way else most_a_call) for *_, way in flows]
    costs = [-margin(problem, port) for port in ports]
    found = linprog(costs, aboard + drawn, rooms + there_is, *all_of_it, bounds=bounds)
    return -found.fun - ashore if found.success else -math.inf


def profit_of(problem, services, most_a_call=None):
    """Of services given as (trips, class, ships)."""
    voyages = [
        (trip, problem.fleet[kind].capacity) for trips, kind, _ in services for trip in trips
    ]
    costs = sum(weekly_cost(problem, *service) for service in services)
    return cargo_gain(problem, voyages, most_a_call) - costs


def services_in(plan):
    def trips(stops):
        hubs = [place for place, stop in enumerate(stops) if stop == 0]
        return tuple(stops[start + 1 : end] for start, end in pairwise(hubs))

    return [(trips(tour.stops), tour.route.vessel_class, tour.vessels) for tour in plan.tours]


def best_profit(problem, most_a_call=None, allowed=lambda trips: True):
    """Over all networks, but for those that could not win even with all their ports' cargo."""
    ports = range(1, len(problem.ports))
    single = [trip for size in ports for trip in permutations(ports, size)]
    rotations = [
        own
        for count in range(problem.trips)
        for own in combinations_with_replacement(single, count + 1)
    ]
    cost = cache(lambda service: weekly_cost(problem, *service))

    def networks_of(kind):
        count = problem.fleet[kind].count
        options = product(filter(allowed, rotations), [kind], range(1, count + 1))
        options = [service for service in options if cost(service) < math.inf]
        for size in range(count + 1):
            for own in combinations_with_replacement(options, size):
                yield from [own] if sum(ships for *_, ships in own) <= count else []

    def hope(network):
        gain = -(problem.rejection_cost or 0) * sum(sum(needs[:2]) for needs in problem.needs)
        trips = [(trip, problem.fleet[kind].capacity) for own, kind, _ in network for trip in own]
        for port, way in product(ports, (0, 1)):
            room = sum(capacity for trip, capacity in trips if port in trip)
            if room < problem.needs[port][way] and not problem.may_reject:
                return -math.inf
            gain += max(margin(problem, port), 0) * min(problem.needs[port][way], room)
        return gain - sum(map(cost, network))

    best = -math.inf
    networks = (small + large for small, large in product(*map(networks_of, range(2))))
    for most, network in sorted(((hope(one), one) for one in networks), reverse=True):
        if most <= best:
            break
        best = max(best, profit_of(problem, network, most_a_call))
    return best
