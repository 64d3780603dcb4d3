"""The charge for CO2, by hand, and CO2 as an objective."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import mga
from brute_force import any_problem
from networks import network_problem
from replans import SEARCH, feeder_week, planned, tramp_book
from tramps import random_book

pytestmark = pytest.mark.slow


def triangle(zones=None, **keys):
    """Legs of 3, 4 and 5 days at 10 t a day, and a day in each port at 2 t."""
    places = ("Hub", 0, 0), ("A", 720, 0), ("B", 720, 960)
    ports = [{"name": name, "x": x, "y": y} for name, x, y in places]
    if zones:
        ports = [port | {"carbon_zone": zone} for port, zone in zip(ports, zones, strict=True)]
    ship = {"name": "Anna", "count": 2, "capacity": 100, "speed": 10, "fuel_at_sea": 10}
    ship |= {"fuel_in_port": 2, "fuel_price": 500, "co2_per_tonne": 3}
    usual = {"port_hours": 24, "fuel_price": 1, "co2_price": 80, "objective": "cost"}
    return usual | {"ports": ports, "fleet": [ship]} | keys


@pytest.mark.parametrize(
    ("zones", "charged"),
    [
        (None, 120 + 6),
        (("yes", "yes", "no"), 30 + 40 / 2 + 50 / 2 + 4),
        (("no", "no", "yes"), 40 / 2 + 50 / 2 + 2),
        (("no", "no", "no"), 0),
    ],
)
def test_a_feeder_pays_in_full_inside_the_zone_and_half_across_its_border(zones, charged, tmp_path):
    result = planned(tmp_path, triangle(zones, vessels={"max": 1}))
    cost = result.plan.cost
    assert (cost.fuel, cost.co2_tonnes) == pytest.approx((126 * 500, 126 * 3))
    assert cost.other.get("carbon", 0) == pytest.approx(charged * 3 * 80)
    assert result.logbook[-1]["best"] == pytest.approx(cost.total)


def test_a_tramp_and_a_liner_pay_in_the_same_way(tmp_path):
    cargo = [{"origin": "A", "destination": "B", "quantity": 50}]
    book = triangle(("yes", "yes", "no"), trade="tramp", cargo=cargo)
    book["fleet"][0] |= {"count": 1, "start_port": "Hub"}
    tramp = planned(tmp_path / "tramp", book).plan
    assert tramp.cost.other["carbon"] == pytest.approx((30 + 2 + 40 / 2) * 3 * 80)

    # Two ships sail 8 days and lie 6, all but one of them at their first port.
    line = triangle(("no", "yes", "yes"), trade="liner", cargo=cargo)
    liner = planned(tmp_path / "liner", line, solver={"stop": {"generations": 5}}).plan
    assert liner.cost.other["carbon"] == pytest.approx((80 + 6 * 2) * 3 * 80)


@pytest.mark.parametrize(("zones", "share"), [(None, 1), (("yes",) * 3, 1), (("no",) * 3, 0)])
def test_the_charge_slows_a_ship_down(zones, share, tmp_path):
    week = triangle(zones, vessels={"max": 1}, min_speed=5, max_speed=20, daily_cost=15_000)
    week["fleet"][0]["fuel_in_port"] = 0
    [tour] = planned(tmp_path, week).plan.tours
    best = 10 * (15_000 / (2 * 10 * (500 + share * 3 * 80))) ** (1 / 3)
    assert tour.speed == pytest.approx(best, rel=1e-3)


def with_carbon(problem, seed):
    rng = np.random.default_rng(seed)
    fleet = [
        one._replace(co2_price=2, co2_per_tonne=1 + 2 * rng.random(), fuel_price=9 * rng.random())
        for one in problem.fleet
    ]
    zones = {"carbon_zone": rng.integers(0, 2, len(problem.ports))} if seed % 3 else {}
    return replace(problem, fleet=fleet, port_columns={**problem.port_columns, **zones})


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("trade", ["feeder", "tramp"])
def test_the_search_charges_carbon_as_the_checker_does(trade, seed):
    if trade == "tramp":
        problem = replace(random_book(seed), objective="cost", locks=())
        cargoes = [one._replace(required=False, aboard="") for one in problem.cargoes]
        problem = replace(problem, cargoes=[one._replace(spot_cost=900) for one in cargoes])
    else:
        problem = replace(any_problem(seed, 5), own_rules=(), objective="cost")
        columns = {**problem.port_columns, "prize": [900] * len(problem.ports)}
        free = {"vessels": mga.Limits(0, 4), "before": (), "together": ()}
        problem = replace(problem, port_columns=columns, **free)
    result = mga.solve(with_carbon(problem, seed), solver=SEARCH, jobs=1)
    assert result.plan.feasible
    assert result.logbook[-1]["best"] == pytest.approx(result.plan.value)


def steaming(trade):
    if trade == "liner":
        return network_problem(1, counts=(6, 4), objective="cost", rejection_cost=None)
    return {"feeder": feeder_week, "tramp": tramp_book}[trade](
        1, fuel_at_sea=20, fuel_price=9, min_speed=6, max_speed=14
    )


@pytest.mark.parametrize("trade", ["feeder", "tramp", "liner"])
def test_cost_and_co2_give_a_front_between_their_own_best_plans(trade, tmp_path):
    def solve(objective):
        problem = steaming(trade)
        if trade == "liner":
            solver = {"stop": {"generations": 40}}
            return mga.solve(problem, objective=objective, solver=solver, jobs=1)
        problem["fleet"] = [one | {"daily_cost": 900} for one in problem["fleet"]]
        for cargo in problem.get("cargo", []):
            del cargo["spot_cost"]
        return planned(tmp_path, problem | {"objective": objective})

    cheapest, cleanest, both = map(solve, ("cost", "co2", ["cost", "co2"]))
    assert cleanest.plan.value == cleanest.plan.cost.co2_tonnes < cheapest.plan.cost.co2_tonnes
    points = [(plan.cost.total, plan.cost.co2_tonnes) for plan in both.front]
    assert len(points) > 2 and all(plan.feasible for plan in both.front)
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(points))
    assert points[0][0] == pytest.approx(cheapest.plan.value, rel=0.02)
    assert points[-1][1] == pytest.approx(cleanest.plan.value, rel=0.02)


@pytest.mark.parametrize(
    "objectives", [["co2", "total"], ["longest", "cost"], ["cost", "longest"], ["total", "cost"]]
)
def test_any_two_objectives_give_a_front(objectives, tmp_path):
    result = planned(tmp_path, steaming("feeder") | {"objective": objectives})
    points = [tuple(map(plan.loss_under, objectives)) for plan in result.front]
    assert points and result.plan.loss_under(objectives[0]) == min(points)[0]
    assert not any(a[0] <= b[0] and a[1] <= b[1] for a in points for b in points if a is not b)
