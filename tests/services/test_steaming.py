"""Speeds, dues, handling and canals, each of use without services."""

import math
from itertools import pairwise, permutations, product

import numpy as np
import pytest

import mga
from mga import PortNeeds, Problem, Route, VesselClass
from mga.plugin import Way, ways_by_leg

SHIP = VesselClass("ship", 1, speed=14, daily_cost=9600, fuel_at_sea=24, min_speed=8, max_speed=20)
THRIFTY = (400 / (2 * 500 / 14**3)) ** (1 / 3)  # where hire and fuel for a mile are least together


def shuttle(port=None, **changes):
    settings = {"fleet": [SHIP], "objective": "cost", "fuel_price": 500} | changes
    needs = [PortNeeds(), port or PortNeeds()]
    problem = Problem(np.array([[0, 600.0], [600, 0]]), needs=needs, **settings)
    return mga.check(problem, [Route((1,))])


@pytest.mark.parametrize(
    ("changes", "speed"),
    [
        ({}, THRIFTY),
        ({"fuel_price": 5000}, 8),
        ({"fuel_price": 10}, 20),
        ({"max_round_trip": 80}, 15),
        ({"port": PortNeeds(latest=37.5)}, 16),
    ],
)
def test_a_tour_steams_at_the_cheapest_speed_that_keeps_its_times(changes, speed):
    plan = shuttle(**changes)
    fuel = changes.get("fuel_price", 500) * (speed / 14) ** 3
    assert plan.feasible
    assert plan.tours[0].speed == pytest.approx(speed)
    assert plan.value == pytest.approx((400 + fuel) * 1200 / speed)


def test_a_window_that_even_full_speed_misses_is_a_fault():
    plan = shuttle(PortNeeds(latest=20))
    assert plan.tours[0].speed == pytest.approx(20)
    assert "reaches 1 at hour 30" in plan.violations[0]


def tariff_problem(seed):
    rng, size = np.random.default_rng(seed), 5
    table = rng.integers(200, 1500, (size, size)).astype(float)
    ways = [
        (leg, way)
        for leg in [(0, 1), (1, 0), (2, 3), (4, 0)]
        for way in (Way(table[leg], ("suez",), 9), Way(table[leg] + rng.integers(100, 900), ()))
    ]
    return Problem(
        table,
        needs=[PortNeeds(*rng.integers(0, 90, 2).tolist(), hours=10) for _ in range(size)],
        fleet=[
            SHIP._replace(count=2, capacity=150, draft=8),
            SHIP._replace(name="deep", capacity=400, draft=10, daily_cost=12_000),
        ],
        port_columns={
            key: rng.integers(0, most, size)
            for key, most in {"dues": 9000, "dues_per_capacity": 20, "handling": 90}.items()
        },
        class_columns={"suez_fee": rng.integers(5000, 50_000, 2)},
        ways=ways_by_leg(size, ways),
        max_round_trip=260,
        objective="cost",
        fuel_price=500,
    )


def tour_cost(problem, calls, kind):
    vessel, columns, needs = problem.fleet[kind], problem.port_columns, problem.needs
    loads = np.cumsum(
        [
            sum(needs[p].delivery for p in calls),
            *(needs[p].pickup - needs[p].delivery for p in calls),
        ]
    )
    legs, best = list(pairwise((0, *calls, 0))), math.inf
    stay = 10 * (len(calls) + 1)
    for ways in product(*(problem.ways[leg] or [Way(problem.distances[leg], ())] for leg in legs)):
        length = sum(way.length for way in ways)
        thrifty = (vessel.daily_cost / 24 / (2 * 500 / 14**3)) ** (1 / 3)
        speed = max(thrifty, 8, length / (260 - stay))
        if (
            speed <= 20
            and max(loads) <= vessel.capacity
            and all(w.draft >= vessel.draft for w in ways)
        ):
            fees = problem.class_columns["suez_fee"][kind] * sum(len(way.passages) for way in ways)
            hire = vessel.daily_cost / 24 * (length / speed + stay)
            best = min(best, fees + hire + 500 * (speed / 14) ** 3 * length / speed)
    dues = sum(
        columns["dues"][p] + columns["dues_per_capacity"][p] * vessel.capacity for p in (0, *calls)
    )
    handling = sum(
        sum(needs[p][:2]) * (columns["handling"][p] + columns["handling"][0]) for p in calls
    )
    return best + dues + handling


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_the_least_cost_under_all_four_is_that_of_brute_force(seed):
    problem = tariff_problem(seed)
    best = min(
        sum(
            tour_cost(problem, calls, kind)
            for calls, kind in ((order[:one], 0), (order[one:two], 0), (order[two:], 1))
            if calls
        )
        for order in permutations(range(1, 5))
        for one in range(5)
        for two in range(one, 5)
    )
    plan = mga.solve(problem, solver={"prove": False, "stop": {"generations": 150}}, jobs=1).plan
    assert plan.feasible
    assert plan.value == pytest.approx(best)


@pytest.mark.parametrize(
    ("fee", "draft", "length"), [(1000, 8, 600), (90_000, 8, 900), (0, 10, 900)]
)
def test_a_leg_goes_round_a_canal_that_is_dear_or_shallow(fee, draft, length):
    ways = ways_by_leg(2, [((0, 1), Way(600, ("suez",), 9)), ((0, 1), Way(900, ()))])
    plan = shuttle(ways=ways, class_columns={"suez_fee": [fee]}, fleet=[SHIP._replace(draft=draft)])
    assert plan.tours[0].calls[1].leg == length
    assert plan.cost.other.get("canal-fees", 0) == (fee if length == 600 else 0)


LINERLIB = """
problem:
  ports: {0}/ports.csv
  distances: {0}/dist_dense.csv
  cargo: {0}/Demand_Baltic.csv
  fleet: {0}/fleet_data.csv
  fleet_counts: {0}/fleet_Baltic.csv
  port_hours: 24
  fuel_price: 600
"""


def test_a_files_speeds_and_tariffs_count_only_when_asked_for(shared, write):
    text = LINERLIB.format(shared / "data/linerlib") + "  split_cargo: 450\n  objective: cost\n"
    plain = mga.load_scenario(write("plain.yaml", text)).problem
    assert not (plain.chooses_speeds or plain.has_tariffs)
    assert any("`use" in note for note in plain.notes)
    used = mga.load_scenario(write("used.yaml", text + "  use: [speeds, dues]\n")).problem
    parts = mga.check(used, [Route((1,))]).cost.other
    assert used.chooses_speeds
    assert "dues" in parts
    assert "handling" not in parts


@pytest.mark.slow
def test_linerlibs_fleet_files_give_the_fleet_of_its_case(shared, write):
    text = LINERLIB.format(shared / "data/linerlib")
    text += "  objective: profit\n  trips: 2\n  service_every: 168\n  rejection_cost: 1000\n"
    from_files = mga.load_scenario(write("files.yaml", text)).problem
    assert (
        from_files.fleet
        == mga.load_scenario(shared / "cases/services/baltic-base.yaml").problem.fleet
    )


def test_cargo_between_two_feeder_ports_is_left_out_of_a_profit(write):
    write("ports.csv", "name,x,y\nHub,0,0\nA,100,0\nB,0,100\n")
    write("cargo.csv", "origin,destination,quantity,revenue\nHub,A,10,50\nB,Hub,20,30\nA,B,5,999\n")
    text = "problem: {ports: ports.csv, cargo: cargo.csv, cost_per_mile: 1, objective: profit}"
    result = mga.run(mga.load_scenario(write("s.yaml", text), ["solver.stop.generations=3"]))
    assert result.plan.revenue == 10 * 50 + 20 * 30
    assert any("left out" in note and "hub" in note for note in result.notes)
