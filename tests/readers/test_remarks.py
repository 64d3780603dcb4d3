"""Input that is solved as it stands, with a note that it may not be what was meant."""

import numpy as np
import pandas as pd
import pytest

import mga
from mga.plan_notes import plan_notes
from mga.readers import blocks
from mga.trades import check

TSP = (
    "TYPE: TSP\nDIMENSION: 3\n{}EDGE_WEIGHT_TYPE: {}\nNODE_COORD_SECTION\n# hub\n1 0 0\n2 {}\n3 {}"
)
PLANE = "name,x,y\nH,0,0\nA,30,0"


@pytest.mark.parametrize(
    ("content", "keys", "note"),
    [
        (",A,B,C\nA,0,5,0\nB,5,0,9\nC,0,9,0", {}, "2 legs between different ports are 0"),
        ("name,x,y\nOslo,10.75,59.9\nKiel,10.14,54.32", {}, "look like degrees"),
        (TSP.format("", "EUC_2D", "0.3 0", "0.3 0.4"), {}, "rounding leaves only 0 and 1"),
        (TSP.format("OPTIMUM: 12\n", "EUC_2D", "3 0", "3 4"), {}, "the key 'OPTIMUM'"),
        (PLANE, {"draft": 9}, "no port has a `draft`"),
        (PLANE, {"fuel_price": 600}, "`fuel_price` is not used"),
        (PLANE, {"speed": 9, "fleet": [{"speed": 12}]}, "`speed` is not used"),
        (PLANE, {"sheet": "Ports"}, "`sheet` is not used"),
        ("name,x,y,dues\nH,0,0,1\nA,30,0,2", {"dues": 5, "use": "dues"}, "`dues` is not used"),
        (PLANE, {"daily_cost": 9}, "charter and fuel are not counted"),
        ("origin,destination,quantity\nA,B,4", {}, "'quantity' is taken for the distance"),
    ],
)
def test_what_is_implausible_or_idle_gets_one_note(load, content, keys, note):
    (only,) = load(content, **keys).notes
    assert note in only


def test_a_sheet_of_a_text_file_is_named_as_unused(load, write):
    (note,) = load(ports=f"{write(PLANE)}#Ports").notes
    assert "#Ports is not used" in note


def test_ordinary_points_get_no_note(load):
    points = np.random.default_rng(0).uniform(0, 80, (20, 2))
    assert not load("x,y\n" + "".join(f"{x:.2f},{y:.2f}\n" for x, y in points)).notes


@pytest.mark.parametrize(
    ("far", "noted"), [(999999, True), (1e4, True), (123456789, True), (900, False)]
)
def test_a_stand_in_for_no_leg_is_noted_when_it_is_sailed(far, noted):
    problem = mga.Problem([[0, 5, 6], [5, 0, far], [6, far, 0]])
    assert bool(plan_notes(problem, check(problem, [mga.Route((1, 2))]))) == noted
    assert not plan_notes(problem, check(problem, [mga.Route((1,)), mga.Route((2,))]))


def test_lkhs_keys(load):
    problem = load(TSP.format("SALESMEN : 2\n", "EXACT_2D", "1 0", "1 1"))
    assert (problem.vessels, problem.distances[0, 2]) == ((2, 2), 2**0.5)


@pytest.mark.parametrize("key", ["VEHICLES", "SALESMEN"])
def test_half_a_vehicle_is_refused(refusal, key):
    content = TSP.format(f"{key}: 1.5\n", "EUC_2D", "3 0", "3 4")
    assert f"line 3: {key} must be a whole number" in refusal(content)


def test_an_iso_month_is_not_taken_for_a_minute(load, refusal):
    content = "name,x,y,stay\nH,0,0,0\nA,30,0,{}"
    assert load(content.format("PT30M")).needs[1].hours == 0.5
    assert "'P1M', not a number or a time" in refusal(content.format("P1M"))


def test_a_placeholder_is_ignored_on_the_diagonal_and_named_elsewhere(load, refusal):
    assert load(",H,A\nH,NaN,3\nA,3,NA").distances.tolist() == [[0, 3], [3, 0]]
    gaps = ",A,B,C,D\nA,0,none,none,none\nB,none,0,1,none\nC,none,1,0,none\nD,none,none,none,0"
    assert "row A, column B is 'none', not a number. To forbid a leg, write x" in refusal(gaps)


def test_a_negative_demand_points_to_pickups(refusal):
    assert "pickup column" in refusal("name,x,y,demand\nH,0,0,0\nA,1,0,-5")


@pytest.mark.parametrize(
    "odd", ["", "# a remark", "from,to,nm", '"P1","P0",1', "P1 , P0 , 1", '"P0","P1","x"', ",,"]
)
def test_long_lists_are_read_in_blocks_like_short_ones(load, refusal, monkeypatch, odd):
    monkeypatch.setattr(blocks, "_CHARACTERS", 40)
    legs = [f"P{a},P{b},{abs(a - b)}" for a in range(8) for b in range(8)]
    problem = load("\n".join(["from,to,nm", *legs[:30], odd, *legs[30:]]))
    assert (problem.distances == abs(np.arange(8) - np.arange(8)[:, None])).all()
    assert "line 67: the distance" in refusal("\n".join(["from,to,nm", odd, *legs, "P1,P2,far"]))


ONE_WAY = pd.DataFrame([[0, 1, 9], [9, 0, 1], [1, 9, 0]], [*"HAB"], [*"HAB"])


@pytest.mark.parametrize(
    "frame",
    [
        ONE_WAY[[*"BHA"]],
        ONE_WAY.reset_index(drop=True),
        ONE_WAY[[*"BHA"]].reset_index(names="port"),
        ONE_WAY.stack().rename_axis(["from", "to"]).reset_index(name="nm")[["nm", "to", "from"]],
    ],
    ids=["other order", "columns alone", "names in a column", "legs"],
)
def test_a_frame_is_read_by_its_labels(frame):
    plan = mga.solve(frame, vessels=1).plan
    assert (plan.value, plan.tours[0].ports) == (3, (*"HABH",))


def test_a_frame_of_ports_is_a_port_list_and_its_notes_reach_the_result():
    frame = pd.DataFrame({"y": [0, 4], "Dues": [None, 5], "x": [0, 3]}, ["H", "A"])
    result = mga.solve(frame)
    assert (result.plan.value, result.problem.ports) == (10, ("H", "A"))
    assert "'Dues'" in result.notes[0]


def test_labels_that_do_not_match_are_refused():
    with pytest.raises(mga.InputError, match="the row 'B' has no column"):
        mga.Problem(ONE_WAY.rename(columns={"B": "C"}))


@pytest.mark.slow
def test_of_equal_plans_the_cheaper_vessel_wins():
    fleet = [
        mga.VesselClass(name, 1, fixed_cost=cost)
        for name, cost in zip("LSM", (9, 1, 5), strict=True)
    ]
    plan = mga.solve(mga.Problem(ONE_WAY, fleet=tuple(fleet))).plan
    assert ([tour.vessel_class for tour in plan.tours], plan.cost.total) == (["S"], 1)


def test_notes_travel_with_the_plan_and_the_verdict_names_its_rules(cli, tmp_path):
    (tmp_path / "p.csv").write_text("name,x,y,demand,Dues\nH,0,0,0,1\nA,30,0,4,2")
    ended = cli("solve", "p.csv", "--set", "problem.capacity=5", "--out", "out")
    assert "Feasible: checked one call at each port and capacity" in ended.out
    assert ended.err.count("'Dues'") == 1
    assert all(
        "Dues" in (tmp_path / "out" / name).read_text("utf-8")
        for name in ("plan.json", "report.html")
    )
