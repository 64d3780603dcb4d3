"""`mga compare`."""

import json
import shutil

import pytest

from mga.model.plan import Route
from mga.report.plan_json import json_text, result_data
from mga.report.tables import write_plan_table, write_vrplib_solution
from mga.scenario.loading import load_scenario
from report.sample_results import result_of
from tiny import ROOT

LINE = "name,x,y\nHub,0,0\nA,1,0\nB,2,0\nC,10,0\nD,11,1\n"
SCENARIO = "problem: {ports: ../p.csv, rounding: nearest}\n"
MOVED = [
    {"port": "B", "change": "vessel", "a": {"tour": 2, "call": 1}, "b": {"tour": 2, "call": 2}}
]


@pytest.fixture(autouse=True)
def results(write, tmp_path):
    """The data files of two results, in which B changes vessel and the tours change places."""
    write("p.csv", LINE)
    for name, tours in (("old", [(1,), (2, 3, 4)]), ("new", [(3, 4), (1, 2)])):
        problem = load_scenario(write(f"{name}/scenario.yaml", SCENARIO)).problem
        result = result_of(problem, map(Route, tours))
        write(f"{name}/plan.json", json_text(result_data(result)))
        write_plan_table(tmp_path / name / "plan.csv", result.plan)
        write_vrplib_solution(tmp_path / name / "plan.sol", result.plan)


def lengths(ended):
    (total,) = (one for one in ended.json["totals"] if one["name"] == "Total length")
    return total["a"]["value"], total["b"]["value"], total["difference"]


@pytest.mark.parametrize("b", ["new", "new/plan.json", "new/plan.csv", "new/plan.sol"])
def test_a_folder_is_compared_with_a_plan_in_any_form(cli, b):
    ended = cli("compare", "old", b, "--json")
    assert (ended.status, ended.json["calls"], lengths(ended)) == (0, MOVED, (24, 26, 2))


def test_the_terminal_and_the_page_show_totals_moves_and_a_map(cli, tmp_path):
    shown = cli("compare", "old", "new", "--out", "both").out
    page = (tmp_path / "both/comparison.html").read_text(encoding="utf-8")
    for words in ("+8.3%", "1 call changed vessel", "tour B2, after A"):
        assert words in shown and words in page
    assert 'class="track track-a"' in page and "<title>B: changed vessel</title>" in page
    assert (tmp_path / "both/comparison.png").read_bytes().startswith(b"\x89PNG")


def test_results_are_compared_as_stored_when_their_inputs_are_gone(cli, tmp_path, write):
    (tmp_path / "p.csv").unlink()
    stale = write("both/comparison.png", "")
    ended = cli("compare", "old", "new/plan.json", "--out", "both", "--json")
    assert lengths(ended) == (24, 26, 2) and "there is no map" in ended.json["notes"][0]
    assert not stale.exists()


def test_an_edited_plan_json_is_measured_anew(cli, tmp_path, write):
    plan = json.loads((tmp_path / "new/plan.json").read_bytes())
    plan["tours"] = [plan["tours"][0] | {"ports": ["Hub", *"ABCD", "Hub"]}]
    ended = cli("compare", "old", write("new/plan.json", json.dumps(plan)), "--json")
    assert lengths(ended) == (24, 22, -2) and "measured anew" in ended.json["notes"][0]


def test_a_bare_plan_takes_the_other_sides_scenario_or_asks_for_one(cli, write):
    mine = write("mine.csv", "tour,port\n1,A\n1,B\n1,C\n1,D\n")
    assert lengths(cli("compare", mine, "old", "--json")) == (22, 24, 2)
    ended = cli("compare", mine, mine)
    assert ended.status == 2 and "--scenario" in ended.err
    flags = "--scenario", "p.csv", "--max-length", 5, "--json"
    same = cli("compare", mine, mine, *flags).json
    assert same["same_tours"] and not same["a"]["feasible"]


def test_a_scenario_that_measures_nothing_is_named_as_unused(cli):
    assert (
        "no scenario or setting is used" in cli("compare", "old", "new", "--scenario", "p.csv").out
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [({"format": 2}, "Upgrade mga"), ({"tours": [{"ports": 3}]}, "tours.0.ports: input should")],
)
def test_a_plan_that_cannot_be_read_is_one_message(cli, tmp_path, write, change, message):
    write(
        "new/plan.json", json.dumps(json.loads((tmp_path / "new/plan.json").read_bytes()) | change)
    )
    ended = cli("compare", "old", "new")
    assert ended.status == 2 and message in ended.err


@pytest.mark.parametrize(("b", "message"), [(".", "has no plan.json"), ("nwe", "no such file")])
def test_what_is_no_result_is_refused(cli, b, message):
    assert message in cli("compare", "old", b).err


def test_a_folder_of_the_first_release_is_compared(cli, tmp_path):
    shutil.copytree(ROOT / "tests/released/first", tmp_path / "first")
    plugin = "--plugin", ROOT / "tests/released/first/plugin.py"
    ended = cli("compare", "first", "first/plan.csv", *plugin, "--json")
    assert ended.json["same_tours"]
    assert {total["difference"] for total in ended.json["totals"]} == {0}
    assert ended.json["totals"][0]["name"] == "Broken rules", "that release stored no cargo"
