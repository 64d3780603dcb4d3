"""Small problems under every rule, and their optima by showing the checker every tour."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np

from mga import Limits, Lock, Openings, PortNeeds, Problem, Route, VesselClass
from mga.checking.measuring import measure
from mga.checking.tour_faults import tour_faults
from mga.foundation.geography import Way
from mga.plugin import charge, rule
from mga.trades import check

X = math.inf


@rule("zigzag")
def zigzag(tour, vessel):
    """Depends on the order and the class, and eases with more calls."""
    falls = sum(a > b for a, b in pairwise(tour.tolist()))
    return charge(40 * falls / len(tour) + 9 * vessel.number, float(tour[0] % 3 == len(tour) % 3))


@rule("odd-calls")
def odd_calls(calls, vessel):
    return charge(60 / calls, float(calls == 2 + vessel.number))


@rule("shunned")
def shunned(port, vessel):
    return float((port + vessel.number) % 5 == 4)


@rule("comes-home")
def comes_home(stops, ports):
    return charge(0 if ports.is_hub[stops[-1]] else 150)


def _table(rng, size):
    places = 100 * rng.random((size, 2))
    plane = np.linalg.norm(places[:, None] - places, axis=-1)
    drawn = rng.integers(1, 100, (size, size)).astype(float)
    table = [plane, plane.round(), drawn, drawn // 34 * 40][rng.integers(4)]
    if rng.random() < 0.3:
        table[rng.random(table.shape) < 0.25] = rng.choice([X, X, 0, 1e9, 1e14])
    return table


def any_problem(seed, calls):
    """Some rules are in force in one, nearly all in another. Many have no plan."""
    rng = np.random.default_rng([seed, calls, 18])
    often = rng.choice([0.08, 0.2, 0.4])

    def maybe(value, otherwise=None, more=0):
        return value if rng.random() < often + more else otherwise

    def whole(low, high):
        return int(rng.integers(low, high))

    hubs = maybe(2, 1)
    names = [f"P{port}" for port in range(hubs + calls)]
    has_cargo, has_windows, has_speeds, has_trips = (
        maybe(True, more=m) for m in (0.3, 0, 0, -0.05)
    )

    def needs(port):
        opens = whole(0, 25) if has_windows and rng.random() < 0.5 else 0
        closes = (
            opens + whole(6, 30) + 30 * (port < hubs) if has_windows and maybe(1, 0, 0.3) else X
        )
        cargo = (whole(0, 6), whole(0, 6)) if has_cargo else (0, 0)
        return PortNeeds(*cargo, maybe(8, X, -0.05), whole(0, 3), opens, closes)

    def vessel(name):
        costs = dict.fromkeys(("fixed_cost", "daily_cost", "fuel_at_sea", "fuel_in_port"), 60)
        return VesselClass(
            name,
            maybe(X, whole(1, 4)),
            whole(6, 20),
            whole(8, 16),
            maybe(9, 7),
            Limits(maybe(whole(60, 200), 0, -0.05), maybe(whole(200, 300), X)),
            **{key: maybe(whole(0, most), 0, 0.4) for key, most in costs.items()},
            cost_per_mile=maybe(rng.random(), 0, 0.4),
            max_round_trip=maybe(whole(18, 40), X),
            hub=maybe(str(rng.choice(names[:hubs])), ""),
            end=maybe(str(rng.choice(["open", names[hubs - 1]])), ""),
            trips=rng.choice([1, 2, X]) if has_trips else None,
            min_speed=6 if has_speeds else None,
        )

    def column(draw, share=0.5):
        return [draw() if rng.random() < share else None for _ in names]

    def pair():
        return maybe([rng.choice(names[hubs:], 2, replace=False).tolist()], (), -0.05)

    def windows():
        opens = whole(0, 12)
        spans = (opens, opens + 3), (opens + 8, opens + 12)
        return Openings(spans, rng.choice([0, 24]), bool(rng.integers(2)))

    fleet = [vessel(name) for name in "abc"[: whole(1, 4)]]
    fleet += maybe([fleet[0]._replace(name="sister", count=1)], [])
    ports = {
        "prize": column(lambda: whole(0, 150), rng.choice([0.4, 1])),
        "classes": column(lambda: [str(rng.choice([one.name for one in fleet]))], 0.3),
        "cargo_ready": column(lambda: whole(0, 12)),
        "openings": column(windows, 0.3),
        "dues": column(lambda: whole(-5, 40)),
        "dues_per_capacity": column(rng.random),
        "handling": column(lambda: whole(0, 9)),
        "delivery (t)": column(lambda: whole(0, 50)),
        "pickup (t)": column(lambda: whole(0, 50)),
    }
    classes = {key: rng.integers(40, 120, len(fleet)) for key in ("capacity (t)", "suez_fee")}
    table, most = _table(rng, len(names)), whole(1, 5)
    ways = np.full(table.shape, None)
    for leg in zip(*np.nonzero(np.isfinite(table) & (rng.random(table.shape) < 0.2)), strict=True):
        ways[leg] = Way(table[leg], ("suez",), rng.choice([8, X])), Way(table[leg] + whole(1, 60))
    np.fill_diagonal(ways, None)
    return Problem(
        table,
        tuple(names),
        vessels=Limits(maybe(whole(1, most + 1), 0), maybe(X, most)),
        tour_length=Limits(maybe(whole(80, 220), 0), maybe(whole(220, 330), X)),
        calls_per_tour=Limits(maybe(2, 0), maybe(whole(2, 5), X)),
        objective=str(rng.choice(["total", "longest", "cost"])),
        fleet=fleet,
        needs=[needs(port) for port in range(len(names))],
        fuel_price=3,
        hubs=hubs,
        together=pair(),
        apart=pair(),
        before=pair(),
        own_rules=[one for one in (zigzag, odd_calls, shunned, comes_home) if maybe(1, 0, -0.07)],
        port_columns={key: values for key, values in ports.items() if maybe(True, more=-0.03)},
        class_columns=classes,
        ways=maybe(ways, None, -0.1),
    )


def with_locks(problem, seed):
    """On one vessel or two, at times from a stated hub or with a reload."""
    rng = np.random.default_rng([seed, 19])
    ports, locks = rng.permutation(problem.ports[problem.hubs :]).tolist(), []
    for vessel in (str(rng.choice(["", "a"])), "")[: rng.integers(1, 3)]:
        calls = [ports.pop() for _ in range(min(rng.integers(1, 3), len(ports)))]
        order = [str(rng.choice(problem.hub_names))] * int(rng.integers(2)) + calls
        if "trips" in problem.rules and rng.random() < 0.4:
            order.insert(len(order) - len(calls) + 1, str(rng.choice(problem.hub_names)))
        kinds = {"tour": order}, {"made": order}, {"pin": calls}
        kinds += ({"made": calls[:1], "pin": calls[1:]},)
        locks.append(Lock(vessel, **kinds[rng.integers(4)]))
    return replace(problem, locks=locks)


def scaled(problem, factor):
    """In other units of length, for a problem with no times or costs."""
    limits = Limits(*(factor * limit for limit in problem.tour_length))
    return replace(problem, distances=problem.distances * factor, tour_length=limits)


def _routes(problem, number, ports):
    vessel, hubs = problem.fleet[number], [(hub,) for hub in range(problem.hubs)]
    starts = hubs if problem.hubs > 1 else [()]
    ends = [(), *hubs] if problem.is_open_ended(vessel) else [()]
    between = [(), *hubs] if problem.trips_of(vessel) > 1 else [()]
    for order, start, end in product(permutations(ports), starts, ends):
        for reloads in product(between, repeat=len(order) - 1):
            pairs = zip(order, (*reloads, end), strict=True)
            yield Route((*start, *(stop for port, then in pairs for stop in (port, *then))), number)


def plans_by_brute_force(problem):
    """The routes of every plan whose tours are in their best orders, the best plan first."""

    @cache
    def best_tour(number, ports):
        tours = (measure(problem, route) for route in _routes(problem, number, ports))
        valued = sorted(((_value(problem, tour), tour) for tour in tours), key=lambda pair: pair[0])
        able = ((value, t.route) for value, t in valued if not any(tour_faults(problem, t)))
        return next(able, None)

    def plans(ports, idle):
        if not ports:
            yield (), 0
            return
        first, *others = ports
        if problem.prizes[first] < X:
            yield from ((t, lost + problem.prizes[first]) for t, lost in plans(others, idle))
        for number, size in product(range(len(idle)), range(len(ports))):
            left = [count - (other == number) for other, count in enumerate(idle)]
            for company in combinations(others, size) if idle[number] >= 1 else ():
                if tour := best_tour(number, (first, *company)):
                    rest = [port for port in others if port not in company]
                    yield from (((tour, *tours), lost) for tours, lost in plans(rest, left))

    def value(plan):
        values = [0, *(value for value, _ in plan[0])]
        return plan[1] + (max(values) if problem.objective == "longest" else sum(values))

    every = plans(range(problem.hubs, len(problem.ports)), [one.count for one in problem.fleet])
    allowed = (plan for plan in every if problem.vessels.min <= len(plan[0]) <= problem.vessels.max)
    return [[route for _, route in tours] for tours, _ in sorted(allowed, key=value)]


def _value(problem, tour):
    return (tour.cost.total if tour.cost else 0) if problem.counts_money else tour.length


def optimum(problem):
    """The least value of a feasible plan, which is infinite if there is none."""
    plans = plans_by_brute_force(problem)
    return check(problem, plans[0]).value if plans else X


def optimum_and_incumbents(problem):
    """The least value; and no plan, the best, a slightly worse one and the worst."""
    plans = plans_by_brute_force(problem)
    if not plans:
        return X, [None]
    checked = (check(problem, routes) for routes in plans)
    best = next(checked)
    worse = next((plan for plan in checked if plan.value > best.value), best)
    assert best.feasible
    return best.value, [None, best, worse, check(problem, plans[-1])]
