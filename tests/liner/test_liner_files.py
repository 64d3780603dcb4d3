import json
import re
import subprocess
import sys

import openpyxl
import pytest

import mga
from mga import InputError

PORTS = """Port,x,y,Transshipment,Earliest
North,0,600,no,
Middle,0,0,40,5
South,0,-600,,
East,700,0,25,
"""
CARGO = """Origin,Destination,Quantity (TEU),Revenue,Max transit (days),Required
North,South,80,900,12,yes
South,East,60,700,,
East,North,30,800,1,no
"""
SCENARIO = """problem:
  trade: liner
  ports: ports.csv
  cargo: cargo.csv
  fleet: [{name: Ship, count: 4, capacity: 100, speed: 12, max_speed: 15, daily_cost: 900}]
  port_hours: 12
solver: {stop: {generations: 2}}
"""
TODAY = "tour,port\n1,North\n1,Middle\n2,Middle\n2,South\n2,Middle\n"


@pytest.fixture
def scenario(write):
    write("ports.csv", PORTS)
    write("cargo.csv", CARGO + "Middle,North,10,300,,\n")
    return write("liner.yaml", SCENARIO)


def test_the_trades_columns_and_keys_are_read_or_named(scenario):
    changes = ["problem.transshipment=15", "problem.hub=Middle", "problem.service_every=[336, 168]"]
    problem = mga.load_scenario(scenario, changes).problem
    costs = dict(zip(problem.ports, problem.transfer_costs, strict=True))
    assert costs == {"North": float("inf"), "Middle": 40, "South": 15, "East": 25}
    assert [one.max_transit for one in problem.cargoes][::2] == [288, 24]
    assert problem.must_carry.tolist() == [True, False, False, False]
    assert (problem.objective, problem.intervals) == ("profit", (168, 336))
    notes = "\n".join(problem.notes)
    assert "not used under `trade: liner`: `hub`" in notes
    assert "not used: 'Earliest'" in notes and "connections are not timetabled" in notes
    only = mga.load_scenario(scenario, ["problem.transshipment_ports=[east]"]).problem
    assert [cost < float("inf") for cost in only.transfer_costs] == [False, False, False, True]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("North,Nowhere,5,1,,", "line 5, column 'Destination'.*'Nowhere'"),
        ("North,South,many,1,,", "line 5.*'many', not a number"),
        ("North,South,5,1,0,", "line 5.*no time in transit"),
        ("North,South,5,1,,maybe", "line 5.*'maybe'"),
        ("North,North,5,1,,", "line 5.*to the same port"),
    ],
)
def test_a_bad_cell_is_named(scenario, write, row, words):
    write("cargo.csv", CARGO + row)
    with pytest.raises(InputError, match=words):
        mga.load_scenario(scenario)


def test_a_liners_keys_are_named_as_unused_in_another_trade(scenario):
    changes = ["problem.trade=feeder", "problem.transfer_hours=24"]
    assert (
        "not used without `trade: liner`: `transfer_hours`"
        in mga.load_scenario(scenario, changes).problem.notes
    )


@pytest.mark.slow
def test_every_saved_plan_checks_to_the_same_profit(scenario, cli, tmp_path):
    out = tmp_path / "out"
    profit = cli("run", scenario, "--out", out, "--json").json["profit"]
    for name in ("plan.json", "plan.csv", "plan.xlsx", "plan.sol"):
        ended = cli("check", out / "scenario.yaml", out / name, "--json")
        assert ended.status == 0 and ended.json["profit"] == pytest.approx(profit)
    sheets = openpyxl.load_workbook(out / "plan.xlsx").sheetnames
    assert {"Services", "Paths", "Cargo left", "Port moves", "Fullest legs"} <= {*sheets}
    page = (out / "report.html").read_text()
    ridden = re.search(r'<option class="on-(\d+-\d+) [^>]*>North to South: 80 of 80 TEU', page)
    assert f'class="ridden leg-{ridden[1]}"' in page


def test_plan_json_has_the_flows_and_states_them_until_a_service_is_edited(scenario, cli, write):
    plan = cli("check", scenario, write("today.csv", TODAY), "--json").json
    rides = [{"tour": 1, "on": 0, "off": 1}, {"tour": 2, "on": 0, "off": 1}]
    assert (plan["trade"], plan["flows"][0]["rides"]) == ("liner", rides)
    assert [one.get("why") for one in plan["shipments"]] == [
        None,
        "not called at",
        "not called at",
        None,
    ]
    plan["flows"][0]["quantity"] = 70
    ended = cli("check", scenario, write("plan.json", json.dumps(plan)), "--json")
    assert ended.status == 3 and "10 TEU of cargo 1" in ended.json["violations"][0]
    plan["tours"][1]["ports"].insert(2, "East")
    plan["tours"][1] |= {"vessels": None, "speed": None}
    ended = cli("check", scenario, write("plan.json", json.dumps(plan)), "--json")
    assert ended.status == 0 and any('"flows" is not used' in note for note in ended.json["notes"])


@pytest.mark.parametrize(
    "flows",
    [
        7,
        [7],
        [{"cargo": 1}],
        [{"cargo": 9, "quantity": 1, "rides": [{"tour": 1, "on": 0, "off": 1}]}],
        [{"cargo": 1, "quantity": 1, "rides": [{"tour": 3, "on": 0, "off": 1}]}],
    ],
)
def test_flows_that_make_no_sense_are_refused(scenario, cli, write, flows):
    plan = {"tours": [{"ports": ["North", "South", "North"]}], "flows": flows}
    ended = cli("check", scenario, write("plan.json", json.dumps(plan)))
    assert ended.status == 2 and "flow" in ended.err


def test_a_marked_service_is_kept_and_a_comparison_knows_a_rotation(scenario, cli, write):
    marked = write("today.csv", "tour,port,lock\n1,North,keep tour\n1,East,\n1,Middle,\n")
    tours = cli("run", scenario, "--start", marked, "--json").json["tours"]
    assert any("North East Middle" in " ".join(tour["ports"][:-1] * 2) for tour in tours)
    turned = write("turned.csv", "tour,port\n1,East\n1,Middle\n1,North\n")
    assert cli("compare", marked, turned, "--scenario", scenario, "--json").json["same_tours"]
    pinned = write("pinned.csv", "tour,port,lock\n1,North,pin\n1,East,\n")
    assert "locked as a whole" in cli("run", scenario, "--start", pinned).err


@pytest.mark.slow
def test_the_example_workbook_gives_a_network(cli, tmp_path):
    cli("new", "workbook", tmp_path / "net", "--trade", "liner")
    plan = cli("solve", tmp_path / "net.xlsx", "--set", "solver.stop.generations=2", "--json").json
    assert plan["feasible"] and plan["profit"] > 0
    assert any(len(flow["rides"]) > 1 for flow in plan["flows"])
    assert not any("not used" in note for note in plan["notes"])


@pytest.mark.slow
def test_a_study_compares_moves(scenario, cli, write, tmp_path):
    study = "problems: liner.y*l\ntrials: 2\nsolver: {stop: {evaluations: 3000}}\nvariants:\n"
    study += "  all: {}\n  few: {recipes: [[open-service], [add-call]]}\n"
    assert cli("study", write("study.yaml", study), "--out", tmp_path / "out").status == 0


@pytest.mark.parametrize(
    ("case", "network", "profit"),
    [("baltic", "baltic", 244_769), ("waf", "waf", 5_588_568), ("waf-timed", "waf", 4_999_034)],
)
def test_liner_libs_networks_check_to_their_values(shared, cli, write, case, network, profit):
    cases = shared / "cases/liner"
    plan = cli("check", cases / f"{case}.yaml", cases / f"{network}-published.csv", "--json").json
    assert plan["feasible"] and plan["profit"] == pytest.approx(profit, abs=1)
    command = (
        sys.executable,
        cases / "referee.py",
        cases / f"{case}.yaml",
        write("p.json", json.dumps(plan)),
    )
    verdict = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert verdict["profit"] == pytest.approx(profit, abs=1)


def test_the_mediterranean_network_has_too_few_ships(shared, cli):
    cases = shared / "cases/liner"
    ended = cli("check", cases / "med.yaml", cases / "med-published.csv", "--json")
    assert ended.status == 3
    assert re.match("tour 2 takes .* with 1 of its class", *ended.json["violations"])


@pytest.mark.slow
def test_cargo_stays_aboard_through_a_former_hub_and_all_flows_are_weighed(shared, cli):
    folder, liner = shared / "faults/through-second-hub", ("--set", "problem.trade=liner", "--json")
    plan = cli("check", folder / "s.yaml", folder / "plan.csv", *liner).json
    assert plan["tours"][0]["calls"][0]["load"] == 500
    folder = shared / "faults/left-ashore"
    plan = cli("check", folder / "profit.yaml", folder / "today.csv", *liner).json
    assert (plan["cargo_balance"]["total"], plan["cargo_balance"]["not_weighed"]) == (4730, 0)
    assert "not used under `trade: liner`: `hub`, `trips`" in plan["notes"]
