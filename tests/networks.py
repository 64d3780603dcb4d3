"""Tiny liner problems, and their profits worked out apart from mga: all paths, and all networks."""

import math
from functools import cache
from itertools import combinations_with_replacement, pairwise, permutations, product

import numpy as np
from scipy.optimize import linprog

from mga import Cargo, LinerProblem, PortNeeds, VesselClass

WEEK = 168


def network_problem(seed, ports=4, *, timed=False, counts=(2, 1), **changes):
    """Asymmetric, with two classes of which the larger cannot call at the last port."""
    rng = np.random.default_rng([seed, ports])
    common = {"min_speed": 9, "max_speed": 17, "fuel_in_port": 2}
    fleet = (
        VesselClass("small", counts[0], 300, 12, 7, daily_cost=4000, fuel_at_sea=15, **common),
        VesselClass("large", counts[1], 700, 14, 9, daily_cost=7000, fuel_at_sea=24, **common),
    )
    names = "ABCDEFGHIJKLMNOP"[:ports]
    cargoes = [
        Cargo(*ends, int(rng.integers(20, 500)), int(rng.integers(300, 1200)))._replace(
            max_transit=float(rng.integers(60, 300)) if timed else math.inf
        )
        for ends in permutations(names, 2)
        if rng.random() < 0.7
    ]
    drafts = [10] * (ports - 1) + [8]
    settings = {
        "ports": tuple(names),
        "needs": [PortNeeds(draft=draft, hours=int(rng.integers(6, 24))) for draft in drafts],
        "fleet": fleet,
        "cargoes": cargoes,
        "port_columns": {
            "handling": rng.integers(0, 150, ports),
            "dues": rng.integers(0, 20_000, ports),
            "transshipment": rng.integers(10, 200, ports),
        },
        "fuel_price": 600,
        "rejection_cost": int(rng.choice([0, 200])),
        "transfer_hours": 24,
        "repeated_calls": 0,
    }
    table = rng.integers(200, 900, (ports, ports)).astype(float)
    return LinerProblem(table, **settings | changes)


def legs_of(calls):
    return list(pairwise((*calls, calls[0])))


def weekly_cost(problem, calls, kind, ships, every=WEEK):
    """Infinite if the service cannot be sailed."""
    vessel = problem.fleet[kind]
    length = sum(problem.distances[leg] for leg in legs_of(calls))
    free = every * ships - sum(problem.needs[port].hours for port in calls)
    speed = max(length / free, vessel.min_speed) if free > 0 else math.inf
    if speed > vessel.max_speed or any(problem.needs[p].draft < vessel.draft for p in calls):
        return math.inf
    days = length / speed / 24
    fuel = vessel.fuel_at_sea * (speed / vessel.speed) ** 3 * days
    fuel += vessel.fuel_in_port * (every / 24 * ships - days)
    voyage = problem.fuel_price * fuel + sum(problem.port_columns["dues"][p] for p in calls)
    return 7 * vessel.daily_cost * ships + voyage * WEEK / every


def rides_of(problem, services):
    """Every ride: its two ports, its legs as (service, leg), and its hours."""
    for at, (calls, _, ships, *every) in enumerate(services):
        lengths = [problem.distances[leg] for leg in legs_of(calls)]
        stays = [problem.needs[port].hours for port in calls]
        pace = ((every or [WEEK])[0] * ships - sum(stays)) / sum(lengths)
        for on, count in product(range(len(calls)), range(1, len(calls))):
            legs = [(on + step) % len(calls) for step in range(count)]
            hours = sum(pace * lengths[leg] + stays[leg] for leg in legs) - stays[on]
            yield calls[on], calls[(on + count) % len(calls)], [(at, leg) for leg in legs], hours


def paths_of(problem, rides, cargo):
    """Each path that changes ship at no port twice: its legs and its cost of transshipment."""
    origin, destination = map(problem.ports.index, cargo[:2])
    most = problem.max_transshipments
    partial = [((origin,), [], -problem.transfer_hours, 0)]
    for ports, legs, hours, cost in partial:
        for on, off, own, more in rides:
            total = hours + problem.transfer_hours + more
            if on == ports[-1] and off not in ports and total <= cargo.max_transit + 1e-9:
                change = problem.port_columns["transshipment"][off]
                if off == destination:
                    yield legs + own, cost
                elif change < math.inf and (most is None or len(ports) <= most):
                    partial.append(((*ports, off), legs + own, total, cost + change))


def margin_of(problem, cargo):
    handling = sum(problem.port_columns["handling"][problem.ports.index(end)] for end in cargo[:2])
    revenue = cargo.revenue if problem.objective == "profit" else 0
    return revenue + (problem.rejection_cost or 0) - handling


def cargo_gain(problem, services, more_room=None):
    """The best that services, each (calls, class, ships[, every]), can make of the cargo."""
    rides = list(rides_of(problem, services))
    columns = [(one, *path) for one in problem.cargoes for path in paths_of(problem, rides, one)]
    rooms = {
        (at, leg): problem.fleet[kind].capacity * WEEK / (every or [WEEK])[0]
        for at, (calls, kind, _, *every) in enumerate(services)
        for leg in range(len(calls))
    }
    rooms |= {more_room: rooms[more_room] + 1} if more_room else {}
    due = [one for one in problem.cargoes if problem.is_required(one)]
    ashore = (problem.rejection_cost or 0) * sum(one.quantity for one in problem.cargoes)
    if not columns:
        return -math.inf if due else -ashore

    def drawn(cargoes):
        rows = [[own is one for own, *_ in columns] for one in cargoes]
        return rows, [one.quantity for one in cargoes]

    aboard = [[legs.count(leg) for _, legs, _ in columns] for leg in rooms]
    costs = [cost - margin_of(problem, one) for one, _, cost in columns]
    rows, limits = drawn(problem.cargoes)
    found = linprog(costs, aboard + rows, [*rooms.values(), *limits], *(drawn(due) if due else ()))
    return -found.fun - ashore if found.success else -math.inf


def profit_of(problem, services):
    return cargo_gain(problem, services) - sum(weekly_cost(problem, *one) for one in services)


def services_in(plan):
    return [(*tour.route, tour.vessels, tour.every) for tour in plan.tours]


def best_profit(problem, allowed=lambda calls: True):
    """Over all networks without a repeated call, except those that lose even with all cargo."""
    ports = range(len(problem.ports))
    rotations = [
        calls
        for size in ports[1:]
        for calls in permutations(ports, size + 1)
        if calls[0] == min(calls) and allowed(calls)
    ]
    cost = cache(lambda service: weekly_cost(problem, *service))

    def networks_of(kind):
        count = problem.fleet[kind].count
        options = product(rotations, [kind], range(1, count + 1), problem.intervals)
        options = [service for service in options if cost(service) < math.inf]
        for size in range(count + 1):
            for own in combinations_with_replacement(options, size):
                yield from [own] if sum(service[2] for service in own) <= count else []

    def hope(network):
        gain = -sum(map(cost, network))
        for cargo in problem.cargoes:
            ends = map(problem.ports.index, cargo[:2])
            room = min(
                sum(problem.fleet[k].capacity for c, k, *_ in network if p in c) for p in ends
            )
            gain += max(margin_of(problem, cargo), 0) * min(cargo.quantity, room)
            gain -= (problem.rejection_cost or 0) * cargo.quantity
        return gain

    best = -math.inf
    networks = (small + large for small, large in product(*map(networks_of, range(2))))
    for most, network in sorted(((hope(one), one) for one in networks), reverse=True):
        if most <= best:
            break
        best = max(best, profit_of(problem, network))
    return best
