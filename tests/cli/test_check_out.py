"""`mga check --out`."""

import json

import pytest

PORTS = "name,x,y,delivery,latest\nHub,0,0,,\nA,1,0,4,\nB,2,0,4,\nC,10,0,4,9\nD,11,0,4,\n"
SCENARIO = "problem: {ports: p.csv, speed: 1, capacity: 10}\n"


@pytest.fixture(autouse=True)
def files(write):
    write("p.csv", PORTS)
    write("s.yaml", SCENARIO)
    write("mine.csv", "tour,port\n1,A\n1,B\n1,C\n2,A\n")


def test_a_users_plan_is_saved_with_its_broken_rules_marked(cli, tmp_path):
    ended = cli("check", "s.yaml", "mine.csv", "--out", "out", "--json")
    assert ended.status == 3 and not {"runs", "seed"} & ended.json.keys()
    assert json.loads((tmp_path / "out/plan.json").read_bytes()) == ended.json
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    for mark in (
        "2 over capacity",
        "60 minutes late",
        "also on another tour",
        "; must be called at",
    ):
        assert mark in page
    assert 'class="ring"' in page and "offspring" not in page and "Optimal" not in page
    assert "capacity: 10" in page and "solver:" not in page
    assert cli("check", "out/scenario.yaml", "out/plan.csv", "--json").json == ended.json


def test_the_plan_that_is_checked_is_never_replaced(cli, write):
    mine = write("out/plan.csv", "tour,port\n1,A\n")
    ended = cli("check", "s.yaml", mine, "--out", "out")
    assert ended.status == 2 and "would overwrite this input" in ended.err
    assert mine.read_text() == "tour,port\n1,A\n"


def test_without_a_plan_the_scenarios_own_is_checked(cli):
    assert "name a plan to check" in cli("check", "s.yaml").err
    ended = cli("check", "s.yaml", "--set", "solver.start=mine.csv", "--json")
    assert ended.json["total_length"] == 22
