"""Small problems with hubs, trips, prizes and rules, and an oracle that shares no code with mga."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np

from mga import Limits, Openings, PortNeeds, Problem, VesselClass
from mga.plugin import charge, compiled, excess, rule

X = math.inf


@rule("reefers", ports={"reefers": 0}, classes={"plugs": X, "plug_fee": 0})
@compiled
def reefers(tour, ports, vessel):
    """No more refrigerated boxes than the vessel has plugs."""
    boxes = ports.reefers[tour].sum()
    return charge(boxes * vessel.plug_fee, excess(boxes - vessel.plugs))


def ruled_problem(seed, calls, hubs=1):
    """Asymmetric, with a plugin's rule and some of the built-in ones."""
    rng = np.random.default_rng([seed, calls, hubs])
    size, names = hubs + calls, [f"P{port}" for port in range(hubs + calls)]

    def maybe(value, otherwise=None, chance=0.35):
        return value if rng.random() < chance else otherwise

    def pair():
        return maybe([rng.choice(names[hubs:], 2, replace=False).tolist()], (), 0.3)

    def column(draw):
        return [None] * hubs + [draw() for _ in range(calls)]

    fleet = [
        VesselClass(name, int(rng.integers(1, 3)), int(rng.integers(8, 20)), 10, draft)._replace(
            fixed_cost=int(rng.integers(30)), cost_per_mile=int(rng.integers(1, 3))
        )
        for name, draft in (("shallow", 7), ("deep", 9))
    ]
    ports = {"reefers": column(lambda: int(rng.integers(4)))}
    classes = {"plugs": rng.integers(4, 10, 2), "plug_fee": rng.integers(0, 5, 2)}
    ports |= maybe({"classes": column(lambda: maybe([rng.choice(["shallow", "deep"])]))}, {})
    if maybe(True):
        ports["delivery (t)"] = column(lambda: int(rng.integers(50)))
        classes["capacity (t)"] = rng.integers(60, 120, 2)
    needs = column(lambda: PortNeeds(*rng.integers(0, 6, 2).tolist(), maybe(8, X, 0.15), 1))
    return Problem(
        rng.integers(5, 100, (size, size)).astype(float),
        tuple(names),
        calls_per_tour=Limits(maybe(2, 0, 0.15), maybe(3, X, 0.2)),
        objective=maybe("cost", "total", 0.5),
        fleet=fleet,
        needs=[one or PortNeeds() for one in needs],
        hubs=hubs,
        together=pair(),
        apart=pair(),
        before=pair(),
        own_rules=(reefers,),
        port_columns=ports,
        class_columns=classes,
    )


def wide_problem(seed, calls):
    """That, with some of: hubs, open ends, trips, prizes, cargo that is late, and windows."""
    rng = np.random.default_rng([seed, calls])
    problem = ruled_problem(seed, calls, hubs=int(rng.integers(1, 3)))
    hubs, columns = problem.hub_names, dict(problem.port_columns)

    def windows():
        opens = int(rng.integers(12))
        return Openings(((opens, opens + 3), (opens + 8, opens + 12)), rng.choice([0, 24]))

    draws = {"prize": lambda: int(rng.integers(150)), "cargo_ready": lambda: int(rng.integers(12))}
    for key, draw in (draws | {"openings": windows}).items():
        if rng.random() < 0.4:
            values = [draw() if rng.random() < 0.5 else None for _ in range(calls)]
            columns[key] = [None] * len(hubs) + values
    fleet = [
        vessel._replace(
            hub=str(rng.choice(["", *hubs])),
            end=str(rng.choice(["", "", "open", hubs[-1]])),
            trips=int(rng.choice([1, 1, 2, 3])),
            capacity=vessel.capacity - 3,
        )
        for vessel in problem.fleet
    ]
    return replace(problem, fleet=fleet, port_columns=columns)


def _column(problem, key, default):
    values = problem.port_columns.get(key, [None] * len(problem.ports))
    return [default if value is None else value for value in values]


def _may_share_a_tour(problem, number, order):
    names, vessel = [problem.ports[port] for port in order], problem.fleet[number]
    allowed = _column(problem, "classes", [vessel.name])
    return (
        problem.calls_per_tour.min <= len(order) <= problem.calls_per_tour.max
        and all(vessel.draft <= problem.needs[p].draft and vessel.name in allowed[p] for p in order)
        and all((a in names) == (b in names) for a, b in (*problem.together, *problem.before))
        and not any(a in names and b in names for a, b in problem.apart)
        and all(names.index(a) < names.index(b) for a, b in problem.before if a in names)
    )


def _trips_of(problem, stops):
    trips = []
    for stop in stops:
        trips.append([]) if stop < problem.hubs else trips[-1].append(stop)
    return trips


def _fits(problem, number, stops):
    tonnes = _column(problem, "delivery (t)", 0)
    for trip in _trips_of(problem, stops):
        needs = [problem.needs[port] for port in trip]
        loads = (
            sum(n.pickup for n in needs[:at]) + sum(n.delivery for n in needs[at:])
            for at in range(len(trip) + 1)
        )
        weight = sum(tonnes[port] for port in trip)
        if max(loads) > problem.fleet[number].capacity:
            return False
        if weight > problem.class_columns.get("capacity (t)", [X, X])[number]:
            return False
    return True


def _is_in_time(problem, vessel, stops):
    """Hour by tenth of an hour, from the earliest start."""
    ready, openings = _column(problem, "cargo_ready", 0), _column(problem, "openings", None)
    trips, tenths = iter(_trips_of(problem, stops)), 10 * vessel.available_from
    for last, stop in pairwise([stops[0], *stops]):
        tenths += int(problem.distances[last, stop])
        if stop < problem.hubs:
            tenths = max([tenths, *(10 * ready[port] for port in next(trips))])
            continue
        if own := openings[stop]:
            days = range(0, 2400, 24) if own.period else [0]
            spans = [(10 * (a + day), 10 * (b + day)) for a, b in own.windows for day in days]
            tenths = min((max(a, tenths) for a, b in spans if tenths <= b), default=X)
        tenths += 10
    return tenths < X and tenths <= 10 * vessel.available_until


def _ways_through(problem, vessel, order):
    hubs = range(problem.hubs)
    home = vessel.hub or vessel.start_port
    for start in [problem.ports.index(home)] if home else hubs:
        end = (
            []
            if vessel.end == "open"
            else [problem.ports.index(vessel.end or problem.ports[start])]
        )
        for reloads in product([[], *([hub] for hub in hubs)], repeat=len(order) - 1):
            if sum(map(len, reloads)) < (vessel.trips or 1):
                pairs = zip(order, [*reloads, end], strict=True)
                yield [start, *(stop for port, then in pairs for stop in (port, *then))]


def _best_tour(problem, number, ports):
    vessel, columns = problem.fleet[number], problem.class_columns
    boxes = sum(_column(problem, "reefers", 0)[port] for port in ports)
    orders = (order for order in permutations(ports) if _may_share_a_tour(problem, number, order))
    ways = (stops for order in orders for stops in _ways_through(problem, vessel, order))
    lengths = sorted((sum(problem.distances[leg] for leg in pairwise(s)), s) for s in ways)
    fitting = ((n, stops) for n, stops in lengths if _fits(problem, number, stops))
    able = (n for n, stops in fitting if _is_in_time(problem, vessel, stops))
    length = X if boxes > columns["plugs"][number] else next(able, X)
    cost = vessel.fixed_cost + vessel.cost_per_mile * length + boxes * columns["plug_fee"][number]
    return cost if problem.objective == "cost" else length


def optimum(problem):
    """Try every way through every set of ports in every class, and every way to combine sets."""
    best_tour, prizes = cache(lambda *key: _best_tour(problem, *key)), _column(problem, "prize", X)

    @cache
    def best_plan(ports, idle):
        if not ports:
            return 0
        first, *others = ports
        values = [prizes[first] + best_plan(tuple(others), idle)]
        for number, size in product(range(len(idle)), range(len(ports))):
            left = tuple(count - (other == number) for other, count in enumerate(idle))
            for company in combinations(others, size) if idle[number] else ():
                rest = tuple(port for port in others if port not in company)
                values.append(best_tour(number, (first, *company)) + best_plan(rest, left))
        return min(values)

    calls = tuple(range(problem.hubs, len(problem.ports)))
    return best_plan(calls, tuple(vessel.count for vessel in problem.fleet))
