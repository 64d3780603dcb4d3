"""Every output covers hubs, trips, calls left out, calendars and repeated calls."""

import json

import pytest

PORTS = """\
name,x,y,delivery,prize,window
West,0,0,,,
East,100,0,,,
A,10,0,8,,
B,0,10,8,,08:00-17:00
C,110,0,8,,
Far,50,90,1,7,
"""
SCENARIO = """\
problem:
  ports: p.csv
  hub: [West, East]
  schedule_starts: 2027-01-04 06:00
  windows_repeat: daily
  capacity: 10
  speed: 2
  fleet:
    - {name: shuttle, count: 1, hub: West, trips: 2}
    - {name: tramp, count: 1, end: open}
"""


@pytest.fixture
def scenario(write):
    write("p.csv", PORTS)
    return write("s.yaml", SCENARIO)


@pytest.mark.slow
def test_the_outputs_show_it_all_and_read_back(cli, scenario, tmp_path):
    shown = cli("run", scenario, "--out", "out").out
    plan = json.loads((tmp_path / "out/plan.json").read_bytes())
    tours = {tour["vessel_class"]: tour["ports"] for tour in plan["tours"]}
    assert tours["tramp"] == ["East", "C"] and tours["shuttle"][::2] == ["West"] * 3
    assert (plan["left_out"], plan["forgone"], plan["value"]) == (["Far"], 7, 57)
    assert plan["tours"][0]["calls"][0]["departs"].startswith("2027-01-0")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    for words in ("hubs West and East", "Left out", "Far", "08:00 to 17:00, daily", "Mon 04 Jan"):
        assert words in shown and words in page
    for file in ("plan.json", "plan.csv"):
        checked = cli("check", "out/scenario.yaml", f"out/{file}", "--json").json
        assert (checked["tours"], checked["notes"]) == (plan["tours"], [])


def test_a_papers_ga_is_refused_by_name(cli, scenario):
    ended = cli("run", scenario, "--set", "solver.algorithm=groups-of-8")
    assert ended.status == 2 and "several-hubs" in ended.err


def test_the_checker_words_faults_of_hubs_and_trips(cli, scenario, write):
    rows = ["1,East,shuttle", "1,C,", "1,West,shuttle", "2,West,tramp", "2,A,", "2,West,", "2,B,"]
    write("plan.csv", "\n".join(["tour,port,class", *rows]))
    assert cli("check", scenario, "plan.csv", "--json").json["violations"] == [
        "tour 1 starts at East, but its class starts at West",
        "tour 1 ends at West, but must end at East",
        "tour 2 calls at the hub West in the middle, which makes 2 trips where `trips` allows 1",
    ]


def test_hours_that_do_not_repeat_are_refused_with_the_way_to_repeat_them(cli, write):
    ports = write("p.csv", "name,x,y,opens,closes\nH,0,0,,\nA,30,0,08:00,17:00\n")
    solve = "solve", ports, "--set", "problem.speed=1", "--json"
    assert "`windows_repeat: daily`" in cli(*solve).err
    (tour,) = cli(*solve, "--set", "problem.windows_repeat=daily").json["tours"]
    assert (tour["calls"][1]["arrival"], tour["hours"]) == (32, 60)


def test_a_tour_may_call_at_a_port_on_the_way_out_and_back(cli, write):
    write("p.csv", "name,x,y,delivery,pickup\nH,0,0,0,0\nA,1,0,10,10\nB,2,0,0,5\nC,3,0,5,0\n")
    write("both.csv", "tour,port\n1,A\n1,B\n1,C\n1,A\n")
    write("two.csv", "tour,port\n1,A\n1,B\n2,C\n2,A\n")
    limit = "--set", "problem.capacity=15", "--json"
    (tour,) = cli("check", "p.csv", "both.csv", *limit).json["tours"]
    assert [call["load"] for call in tour["calls"]] == [15, 5, 10, 5, 15, 15]
    assert cli("check", "p.csv", "two.csv", *limit).json["violations"] == ["A is called at 2 times"]
    result = cli("solve", "p.csv", "--start", "both.csv", *limit).json
    assert result["start"]["feasible"] and result["value"] <= result["start"]["value"]
