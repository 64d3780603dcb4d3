"""Cargo moves as its rows say, and what is carried and left adds up to them."""

import json
import math
from dataclasses import replace
from itertools import combinations, pairwise, permutations, product

import numpy as np
import openpyxl
import pytest

import mga
from mga import Route, Sailing
from mga.proving import prove
from mga.report import plan_page
from mga.report.comparison.comparing import compare
from mga.report.comparison.stored import as_stored
from mga.report.geojson import geojson_text
from mga.report.tracks import Tracks
from report.sample_results import result_of

PORTS = "name,x,y\nWest,0,0\nEast,100,0\nA,105,0\nB,105,1\nC,0,10\n"
BRIEF = ["solver.stop.generations=8"]


@pytest.fixture
def scenario(write):
    def of(cargo, keys, overrides=(), ports=PORTS):
        write("ports.csv", ports)
        write("cargo.csv", "origin,destination,quantity,revenue\n" + cargo.replace("; ", "\n"))
        text = f"problem: {{ports: ports.csv, cargo: cargo.csv, {keys}}}"
        return mga.load_scenario(write("s.yaml", text), overrides)

    return of


def tours_of(plan):
    return sorted(" ".join(tour.ports) for tour in plan.tours)


@pytest.mark.parametrize("objective", ["total", "longest", "cost", "profit"])
def test_cargo_is_loaded_and_landed_at_the_hub_that_its_row_names(scenario, objective):
    keys = f"hub: [West, East], capacity: 10, cost_per_mile: 1, objective: {objective}"
    found = scenario("West,A,8,900; C,East,8,900", keys, BRIEF)
    assert tours_of(mga.run(found, jobs=1).plan) == ["East C East", "West A West"]
    a, c = map(found.problem.ports.index, "AC")
    nearest = mga.check(found.problem, [Route((1, a, 1)), Route((0, c, 0))])
    assert nearest.cargo_balance.carried == 0
    assert nearest.feasible == (objective == "profit")


def test_a_hub_that_no_cargo_names_is_planned_and_lends_none_of_anothers(scenario):
    keys = "hub: [West, East], capacity: 10, fleet: [{name: ship, count: 1, hub: West, trips: 2}]"
    found = scenario("West,A,8,; West,B,8,", keys)
    assert mga.run(found, jobs=1).plan.value == pytest.approx(420.01, abs=0.005)
    [fault] = mga.check(found.problem, [Route((0, 2, 1, 3, 0))]).violations
    assert "the cargo for B at East" in fault


def test_a_ship_may_sail_empty_to_the_hub_at_which_its_cargo_lies(scenario):
    keys = "hub: [West, East], capacity: 10, fleet: [{name: ship, count: 1, hub: East, trips: 2}]"
    assert tours_of(mga.run(scenario("West,C,8,", keys), jobs=1).plan) == ["East West C East"]


def test_cargo_of_a_hub_without_vessels_is_refused(scenario):
    keys = "hub: [West, East], fleet: [{name: ship, hub: East}]"
    with pytest.raises(mga.InputError, match="cargo of A needs a vessel that starts at West"):
        mga.run(scenario("West,A,8,", keys))


def test_a_port_with_cargo_of_two_hubs_gets_a_call_from_each(scenario):
    found = scenario("West,A,8,; East,A,3,; A,East,2,", "hub: [West, East], capacity: 10")
    plan = mga.run(found, jobs=1).plan
    assert tours_of(plan) == ["East A (for East) East", "West A West"]
    assert [one.carried for one in plan.shipments] == [8, 3, 2]


def test_cargo_that_changes_ship_does_so_at_one_hub(scenario):
    result = mga.run(scenario("C,A,5,", "hub: [West, East], capacity: 10"), jobs=1)
    assert len({tour.ports[0] for tour in result.plan.tours}) == 1
    assert result.plan.cargo_balance == (5, 5, 0, 0)
    assert "hubs at which cargo changes ship" in result.not_varied[0]


def test_only_what_is_brought_to_the_hub_goes_on_from_there(scenario):
    keys = "hub: West, capacity: 10, cost_per_mile: 1, objective: cost, rejection_cost: 7"
    problem = scenario("West,C,1,; C,A,5,", keys).problem
    delivery_alone = mga.check(problem, [Route((problem.ports.index("A"),))])
    assert (delivery_alone.cargo_balance.carried, delivery_alone.rejection) == (0, 6 * 7)
    stated = Sailing((problem.ports.index("A"),), cargo=[(5, 0)])
    assert not mga.check(problem, [stated]).feasible


@pytest.mark.parametrize("objective", ["total", "profit"])
def test_an_open_tour_sails_on_to_land_cargo_that_names_the_hub(scenario, objective):
    keys = f"hub: West, capacity: 10, cost_per_mile: 1, end: open, objective: {objective}"
    overrides = ["solver.prove=false", "solver.stop.generations=30"]
    found = scenario("C,West,8,50", keys, overrides)
    assert tours_of(mga.run(found, jobs=1).plan) == ["West C West"]
    stranded = mga.check(found.problem, [Route((1,))])
    assert (stranded.revenue, stranded.cargo_balance.carried) == (0, 0)
    assert not mga.check(
        found.problem, [Sailing((1,), cargo=[(0, 8)] if stranded.cargo else None)]
    ).feasible


def test_pickups_that_name_no_hub_may_stay_aboard_with_a_note():
    needs = [mga.PortNeeds(), mga.PortNeeds(pickup=5), mga.PortNeeds(pickup=5)]
    table = np.abs(np.arange(3.0)[:, None] - np.arange(3))
    problem = mga.Problem(table, tuple("HAB"), needs=needs, fleet=[mga.VesselClass(end="open")])
    result = mga.solve(problem)
    assert result.plan.feasible
    assert "tour 1 ends at B with 10 units on board, which reach no hub" in result.notes


@pytest.mark.parametrize("seed", range(10))
def test_the_proof_heeds_the_hubs_that_cargo_names(scenario, seed):
    rng, hubs = np.random.default_rng(seed), ("West", "East")
    places = {name: rng.integers(0, 99, 2) for name in (*hubs, *"ABC")}
    ties = {name: (rng.integers(2), rng.integers(2)) for name in "ABC"}  # a direction and a hub
    rows = [(name, hubs[hub]) if way else (hubs[hub], name) for name, (way, hub) in ties.items()]
    ports = "name,x,y\n" + "".join(f"{name},{x},{y}\n" for name, (x, y) in places.items())
    end = ("", "open")[seed % 2]
    keys = "hub: [West, East], capacity: 2" + ", end: open" * bool(end)
    problem = scenario("; ".join(f"{a},{b},1," for a, b in rows), keys, ports=ports).problem

    def length(calls):
        options = [math.inf]
        for order, start, last in product(permutations(calls), (0, 1), (0, 1, None)):
            loads = np.cumsum(
                [sum(not ties[c][0] for c in order), *(ties[c][0] * 2 - 1 for c in order)]
            )
            is_tied = all((start, last)[ties[name][0]] == ties[name][1] for name in order)
            if is_tied and max(loads) <= 2 and (end or last == start):
                stops = [hubs[start], *order, *([] if last is None else [hubs[last]])]
                options.append(sum(math.dist(places[a], places[b]) for a, b in pairwise(stops)))
        return min(options)

    pairs = (length(pair) + length({*"ABC"} - {*pair}) for pair in combinations("ABC", 2))
    best = min(length("ABC"), sum(map(length, "ABC")), *pairs)
    assert prove(problem).lower_bound == pytest.approx(best)


@pytest.mark.slow
@pytest.mark.parametrize("keys", ["objective: profit", "objective: cost, split_cargo: 3"])
def test_every_output_starts_with_all_the_cargo_of_the_file(scenario, cli, tmp_path, keys):
    cargo = "West,C,8,90; West,East,4,90; C,A,2,90; West,Atlantis,1,90"
    common = "only: [West, East, A, C], hub: [West, East], capacity: 10, cost_per_mile: 1"
    scenario(cargo, f"{common}, {keys}")
    ended = cli("run", "s.yaml", "--out", "out", "--jobs", "1", "--set", *BRIEF)
    carried, unweighed = (8, 7) if "profit" in keys else (10, 5)
    line = f"Cargo: {carried} of 15 carried, {unweighed} left, of which {unweighed} not weighed"
    assert ended.status == 0
    assert ended.out.splitlines()[1] == line
    assert f"The plan leaves out {unweighed} of the cargo" in " ".join(ended.out.split())
    assert line in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    data = json.loads((tmp_path / "out/plan.json").read_text())
    assert [*data["cargo_balance"].values()] == [15, carried, unweighed, unweighed]
    assert [row["destination"] for row in data["shipments"]] == ["C", "East", "A", "Atlantis"]
    summary = {row[0]: row[1] for row in openpyxl.load_workbook("out/plan.xlsx")["Summary"].values}
    assert [summary[key] for key in ("Cargo", "Carried", "Left")] == [15, carried, unweighed]


def test_the_picture_the_geojson_and_a_comparison_state_the_cargo_too(scenario, monkeypatch):
    keys = "hub: [West, East], capacity: 10, cost_per_mile: 1, objective: profit"
    problem = replace(scenario("West,C,8,90; West,East,4,90", keys).problem, cargo_unit="TEU")
    idle, plan = (mga.check(problem, routes) for routes in ([], [Route((2,))]))

    monkeypatch.setattr(plan_page, "png", lambda figure: figure.axes[0].get_title("left"))
    title = plan_page.plan_picture(result_of(problem, [(2,)]), None)
    assert title.splitlines()[1] == "Cargo: 8 of 12 TEU carried, 4 left, of which 4 not weighed"

    paths = [problem.positions[[0, 2]], problem.positions[[2, 0]]]
    collection = json.loads(geojson_text(problem, plan, Tracks(problem.positions, [paths])))
    assert [*collection["cargo_balance"].values(), collection["cargo_unit"]] == [12, 8, 4, 4, "TEU"]

    totals = compare(as_stored(problem, idle), as_stored(problem, plan)).totals
    assert [(total.name, total.b, total.difference) for total in totals[:4]] == [
        ("Cargo in all", (12, "TEU"), 0),
        ("Cargo carried", (8, "TEU"), 8),
        ("Cargo not carried", (4, "TEU"), -8),
        ("Cargo not weighed", (4, "TEU"), 0),
    ]


def test_no_other_service_calls_at_a_locked_port(scenario):
    keys = (
        "hub: West, capacity: 100, speed: 12, daily_cost: 9, service_every: 168, objective: profit"
    )
    found = scenario("West,A,300,500", keys + ", locks: [{tour: [A]}]", BRIEF)
    assert tours_of(mga.run(found, jobs=1).plan) == ["West A West"]
    [fault] = mga.check(found.problem, [Route((1,))] * 2).violations
    assert "locked" in fault


@pytest.mark.slow
@pytest.mark.parametrize("file", ["plan.csv", "plan.json", "plan.xlsx", "plan.sol"])
def test_a_tour_from_hub_to_hub_counts_and_is_read_back(cli, write, file):
    write("p.csv", "name,x,y\nW,0,0\nE,100,0\nA,0,10\n")
    write("s.yaml", "problem: {ports: p.csv, hub: [W, E], end: E}")
    write("own.csv", "tour,port\n1,E\n1,A\n1,E\n2,W\n2,E\n")
    assert cli("check", "s.yaml", "own.csv", "--out", "out").status == 0
    again = cli("check", "s.yaml", f"out/{file}", "--json").json
    assert [tour["ports"] for tour in again["tours"]] == [["E", "A", "E"], ["W", "E"]]
    assert cli("run", "s.yaml", "--start", f"out/{file}").status == 0


@pytest.mark.parametrize("cost", [1e15, 1e20, 1e30])
def test_a_huge_cost_of_rejection_still_fills_the_ship(scenario, cost):
    keys = f"hub: West, capacity: 10, cost_per_mile: 1, objective: cost, rejection_cost: {cost:.1e}"
    plan = mga.check(scenario("West,A,30,", keys).problem, [Route((1,))])
    assert plan.cargo_balance.carried == 10


def test_a_quantity_that_highs_takes_for_infinite_gets_a_message(scenario):
    problem = scenario("West,A,1e25,1", "hub: West, objective: profit").problem
    with pytest.raises(mga.InputError, match="quantities could not be chosen"):
        mga.check(problem, [Route((1,))])
