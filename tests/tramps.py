"""Small tramp books that mix every feature, and a referee and a brute force for them."""

import math
from collections import Counter
from functools import cache
from itertools import pairwise, product

import numpy as np

import mga
from mga import (
    Cargo,
    ClassTables,
    Limits,
    Lock,
    Openings,
    PortNeeds,
    Route,
    TrampProblem,
    VesselClass,
)
from mga.foundation.geography import Way, ways_by_leg
from mga.plugin import charge, compiled, rule
from mga.tramp.checker import cost_if_feasible

X = math.inf
PORTS = tuple("ABCDE")


@rule("segregate", cargo={"goods": ""})
@compiled
def segregate(activities, cargo):
    """Cleaning the hold between different goods costs 7, and food may not follow coal."""
    cleanings, spoilt, last = 0, 0, -1
    for activity in activities:
        if activity.is_load:
            goods = cargo.goods[activity.cargo]
            cleanings += last >= 0 and goods != last
            spoilt += last == 1 and goods == 2
            last = goods
    return charge(7.0 * cleanings, 1.0 * spoilt)


def coast(*cargoes, fleet=None, **rules):
    """Five ports on a line, 10 apart, and by default one ship at the first with a speed of 1."""
    miles = 10.0 * np.arange(len(PORTS))
    fleet = fleet or [ship()]
    rules.setdefault("objective", "cost")
    return TrampProblem(abs(miles[:, None] - miles), PORTS, fleet=fleet, cargoes=cargoes, **rules)


def ship(name="Anna", **fields):
    usual = {"count": 1, "capacity": 10, "speed": 1, "cost_per_mile": 1, "start_port": "A"}
    return VesselClass(name, **usual | fields)


def random_book(seed, size=3, chooses=True):
    """Each feature is in force about a third of the time. `chooses` allows speeds and canals."""
    rng = np.random.default_rng([seed, size])

    def sometimes(chance=0.33):
        return rng.random() < chance

    def whole(low, high):
        return int(rng.integers(low, high))

    def port():
        return PORTS[whole(0, len(PORTS))]

    places = 100 * rng.random((len(PORTS), 2))
    table = np.linalg.norm(places[:, None] - places, axis=-1).round() + 1 - np.eye(len(PORTS))
    if sometimes():
        table = rng.integers(1, 100, table.shape) * (1.0 - np.eye(len(PORTS)))  # not metric
    if sometimes(0.15):
        table[rng.random(table.shape) < 0.15] = X
    has_speeds, has_volume = chooses and sometimes(), sometimes()
    fleet = [
        VesselClass(
            name,
            count=1 if name == "Anna" else whole(1, 3),
            capacity=whole(8, 16),
            speed=10,
            draft=whole(5, 9),
            tour_length=Limits(max=whole(200, 400) if sometimes(0.15) else X),
            fixed_cost=whole(0, 40) * sometimes(),
            daily_cost=whole(0, 60),
            fuel_at_sea=whole(5, 20),
            fuel_in_port=whole(0, 3),
            cost_per_mile=0.1 * sometimes(),
            min_speed=6 if has_speeds else None,
            max_speed=13 if has_speeds else None,
            start_port=port() if name == "Anna" or not sometimes(0.2) else "",
            end=port() if sometimes() else "",
            available_from=whole(0, 10),
            available_until=whole(50, 90) if sometimes() else X,
        )
        for name in ("Anna", "Berta")
    ]

    def cargo(number):
        origin, destination = rng.choice(PORTS, 2, replace=False).tolist()
        opens = whole(0, 30)
        return Cargo(
            origin,
            destination,
            whole(2, 9),
            revenue=whole(0, 30),
            others=(("m3", whole(1, 9)),) * has_volume,
            name=f"C{number}",
            load_window=Limits(opens, opens + whole(8, 30)) if sometimes(0.7) else Limits(),
            discharge_window=Limits(opens + 5, opens + whole(25, 60)) if sometimes() else Limits(),
            load_hours=whole(0, 4),
            discharge_hours=whole(0, 4),
            lump_sum=whole(0, 50) * sometimes(),
            required=(None, True, False)[whole(0, 3)],
            spot_cost=whole(20, 300) if sometimes(0.5) else None,
            classes=("Berta",) if sometimes(0.15) and number > 1 else None,
            aboard="Anna" * (number == 1 and sometimes()),
        )

    cargoes = [cargo(number) for number in range(1, size + 1)]
    rules = {
        "needs": [PortNeeds(draft=7 if sometimes(0.1) else X, hours=whole(0, 4)) for _ in PORTS],
        "objective": ("cost", "profit", "profit", "total")[whole(0, 4)],
        "port_columns": {"dues": rng.integers(0, 15, 5), "handling": rng.integers(0, 2, 5)},
        "class_columns": {"capacity (m3)": [whole(8, 14), whole(8, 14)]} if has_volume else {},
        "fuel_price": 5,
        "vessels": Limits(max=2) if sometimes(0.2) else Limits(),
        "calls_per_tour": Limits(max=4) if sometimes(0.15) else Limits(),
    }
    if sometimes():
        daily = Openings(((6, 18),), 24)
        rules["port_columns"]["openings"] = [daily if sometimes(0.5) else None for _ in PORTS]
    if chooses and sometimes() and table[0, 1] < X:
        ways = Way(table[0, 1], ("suez",), 7.5), Way(table[0, 1] + 30)
        rules["ways"] = ways_by_leg(5, [((0, 1), way) for way in ways])
        rules["class_columns"]["suez_fee"] = [whole(0, 40), whole(0, 40)]
    if sometimes():
        lengths = np.where(rng.random((5, 5)) < 0.5, rng.integers(1, 100, (5, 5)), np.nan)
        own = ClassTables(lengths, rng.integers(0, 9, (5, 5)), *rng.integers(0, 5, (2, size, 2)))
        rules["class_tables"] = ClassTables(), own
    if sometimes():
        rules["own_rules"] = (segregate,)
        rules["cargo_columns"] = {"goods": ["coal", *rng.choice(["coal", "rice"], size - 1)]}
    if sometimes():
        last = f"C{size}"
        locks = Lock("Berta", pin=(last,)), Lock("Berta", made=(last,)), Lock("Berta", (last, last))
        rules["locks"] = (locks[whole(0, 3)],)
    return TrampProblem(table, PORTS, fleet=fleet, cargoes=cargoes, **rules)


def orders(waiting, aboard):
    """Every order of work that discharges what is aboard, and carries any of the others."""
    if not aboard:
        yield ()
    for cargo in waiting:
        yield from ((cargo, *rest) for rest in orders(waiting - {cargo}, aboard | {cargo}))
    for cargo in aboard:
        yield from ((-cargo, *rest) for rest in orders(waiting, aboard - {cargo}))


def routes_of(problem, number):
    aboard = {cargo.number for cargo in problem.aboard_of(problem.fleet[number])}
    waiting = {cargo.number for cargo in problem.cargoes if not cargo.aboard}
    return [Route(order, number) for order in orders(waiting, aboard) if order]


@cache
def best_loss(seed, size=3):
    """By trying every route of every ship in every combination. Infinite if no plan passes."""
    problem, choices = random_book(seed, size), []
    for number, vessel in enumerate(problem.fleet):
        cheapest = {frozenset(): (0, Route((), number))}
        for route in routes_of(problem, number):
            # A lock on the order of work goes by a route's beginning.
            cargoes, cost = frozenset(map(abs, route.calls)), cost_if_feasible(problem, route)
            key = cargoes, route.calls[0]
            cheapest[key] = min(cheapest.get(key, (X, route)), (cost, route))
        choices += [[route for cost, route in cheapest.values() if cost < X]] * int(vessel.count)
    apart = (
        routes
        for routes in product(*choices)
        if max(Counter(one for route in routes for one in route.calls).values(), default=1) == 1
    )
    plans = (mga.check(problem, routes) for routes in apart)
    return min((plan.loss for plan in plans if plan.feasible), default=X)


def refereed(problem, route, speed=None):
    """A route's money, without the canals and the rules, worked out apart from the product's code.

    It is infinite if the route breaks a limit.
    """
    vessel, own = problem.fleet[route.vessel_class], problem.class_tables[route.vessel_class]
    number, speed = problem.ports.index, speed or vessel.speed
    cargoes = [problem.cargoes[abs(one) - 1] for one in route.calls]
    ports = [
        number(cargo.origin if one > 0 else cargo.destination)
        for one, cargo in zip(route.calls, cargoes, strict=True)
    ]
    path = [number(vessel.start_port) if vessel.start_port else ports[0], *ports]
    path += [number(vessel.end)] if vessel.end else []
    aboard = [cargo for cargo in problem.cargoes if cargo.aboard == vessel.name]
    volume = problem.class_columns.get("capacity (m3)", [X, X])[route.vessel_class]
    clock, money, miles, calls = vessel.available_from, vessel.fixed_cost, 0, 0
    for step, (origin, port) in enumerate(pairwise(path)):
        if origin != port:
            leg = problem.distances[origin, port]
            if own.lengths is not None:
                leg = leg if np.isnan(own.lengths[origin, port]) else own.lengths[origin, port]
                money += own.leg_costs[origin, port]
            clock, miles = clock + leg / speed, miles + leg
        if clock == X or problem.needs[port].draft < vessel.draft:
            return X
        if step == len(ports):
            break
        cargo, loads = cargoes[step], route.calls[step] > 0
        opens, closes = cargo.load_window if loads else cargo.discharge_window
        clock = max(clock, opens)
        if problem.openings[port].period and not 6 <= clock % 24 <= 18 + 1e-9:
            clock += (6 - clock) % 24
        aboard = [*aboard, cargo] if loads else [one for one in aboard if one is not cargo]
        is_overloaded = sum(one.quantity for one in aboard) > vessel.capacity
        is_overloaded |= sum(dict(one.others).get("m3", 0) for one in aboard) > volume
        if (
            clock > closes + 1e-7
            or is_overloaded
            or vessel.name not in (cargo.classes or vessel.name)
        ):
            return X
        money += cargo.quantity * problem.port_columns["handling"][port]
        if own.handling_hours is None:
            clock += cargo.load_hours if loads else cargo.discharge_hours
        else:
            clock += own.handling_hours[cargo.number - 1, int(not loads)]
            money += own.handling_costs[cargo.number - 1, int(not loads)]
        if ports[step + 1 : step + 2] != [port]:
            clock, calls = clock + problem.needs[port].hours, calls + 1
            money += problem.port_columns["dues"][port]
    if clock > vessel.available_until + 1e-7 or miles > vessel.tour_length.max:
        return X
    days, at_sea = (clock - vessel.available_from) / 24, miles / speed / 24
    fuel = at_sea * vessel.fuel_at_sea * (speed / 10) ** 3 + (days - at_sea) * vessel.fuel_in_port
    money += days * vessel.daily_cost + fuel * problem.fuel_price + miles * vessel.cost_per_mile
    return money if calls <= problem.calls_per_tour.max else X
