"""A planner's workbook, wherever a scenario may stand."""

import math
from datetime import datetime, timedelta

import openpyxl
import pytest

import mga
from books import editing, row_of, workbook
from mga import InputError, Limits, Lock, Route
from mga.study.definition.loading import load_study

PORTS = [
    ["Port", "x", "y", "Delivery"],
    ["Hub", 0, 0],
    ["A", 3, 4, 5],
    ["B", 6, 8, 5],
    ["C", 0, 9, 5],
]
FLEET = [["Class", "Count", "Capacity", "Speed"], ["S", 2, 10, 5], ["L", 1, 20, 5]]
PLAN = [
    ["Tour", "Vessel class", "Port", "Lock"],
    [1, "S", "B", "made"],
    [1, None, "A"],
    [2, "L", "C"],
]


@pytest.fixture
def week(tmp_path):
    def save(*settings, **sheets):
        sheets = {"Ports": PORTS, "Fleet": FLEET} | sheets
        return workbook(
            tmp_path / "in/week.xlsx", Settings=[["Setting", "Value"], *settings], **sheets
        )

    return save


def test_the_example_has_units_and_lists_and_leaves_nothing_unused(cli):
    assert cli("new", "workbook", "week").status == 0
    book = openpyxl.load_workbook("week.xlsx")
    assert book.sheetnames == ["Ports", "Fleet", "Settings", "Cargo", "Distances", "Plan", "Help"]
    lists = {
        str(one.sqref): one.formula1 for one in book["Settings"].data_validations.dataValidation
    }
    assert lists["B3"] == '"cost,total,longest,co2,profit"'
    problem = mga.load_scenario("week.xlsx", ["problem.distances=great-circle"]).problem
    assert (problem.cargo_unit, problem.currency, problem.unit) == ("TEU", "USD", "nm")
    assert (problem.schedule_starts, problem.max_round_trip) == (datetime(2027, 1, 4, 6), 168)
    assert [note for note in problem.notes if "is taken for" not in note] == []
    assert "exists already" in cli("new", "workbook", "week.xlsx").err


def test_every_row_of_the_example_is_a_setting_that_takes_effect(cli):
    cli("new", "workbook")
    values = {"Most vessels": 4, "Max tour length (nm)": 2000, "Most calls": 5, "Trips": 2}
    values |= {"Windows repeat": "weekly", "Split cargo": "yes", "Distances": "great-circle"}
    values |= {"Avoid": "suez", "Together": "Benoa; Kumai", "Apart": "Benoa, Jakarta"}
    values |= {"Before": "Kumai; Benoa", "Time limit (seconds)": 2.5, "Seed": 9}
    values |= {"CO2 price": 80, "Now": "Tue 06:00", "Move cost": 1, "Slip cost": 2, "Late cost": 3}
    with editing("week.xlsx", "Settings") as rows:
        for row in rows:
            row["Value"] = row["Value"] or values.pop(row["Setting"])
    scenario = mga.load_scenario("week.xlsx")
    problem = scenario.problem
    assert (problem.vessels.max, problem.tour_length.max, problem.calls_per_tour.max) == (
        4,
        2000,
        5,
    )
    assert (problem.trips, problem.avoid, problem.openings[3].period) == (2, ("suez",), 168)
    assert problem.together + problem.apart == (("Benoa", "Kumai"), ("Benoa", "Jakarta"))
    assert (problem.before, scenario.source.split_cargo) == ((("Kumai", "Benoa"),), True)
    assert (problem.fleet[0].co2_price, problem.fleet[0].available_from) == (80, 24)
    assert (scenario.source.move_cost, scenario.source.slip_cost) == (1, 2)
    assert problem.port_columns["late_cost"][3] == 3
    assert (scenario.seed, scenario.solver.stop.seconds, values) == (9, 2.5, {})


def test_the_examples_optional_sheets_count_once_they_have_rows(cli):
    cli("new", "workbook")
    with editing("week.xlsx", "Ports") as rows:
        for row in rows:
            row["Delivery (TEU)"] = row["Pickup (TEU)"] = None
    with editing("week.xlsx", "Cargo") as rows:
        rows += [
            {"Origin": "Surabaya", "Destination": port, "Quantity (TEU)": 30}
            for port in ("Kumai", "Benoa")
        ]
    with editing("week.xlsx", "Distances") as rows:
        rows.append({"From": "Benoa", "To": "Kumai", "Distance (nm)": 777})
    with editing("week.xlsx", "Plan") as rows:
        rows.append({"Tour": 1, "Vessel class": "Feeder", "Port": "Kumai", "Lock": "pin"})
    scenario = mga.load_scenario("week.xlsx", ["problem.distances=great-circle"])
    problem = scenario.problem
    assert (problem.ports, problem.distances[1, 2]) == (("Surabaya", "Kumai", "Benoa"), 777)
    assert (problem.needs[1].delivery, scenario.start) == (30, (Route((1,)),))
    assert problem.locks == (Lock("Feeder", pin=("Kumai",)),)


@pytest.mark.parametrize(
    ("settings", "key", "value"),
    [
        ([["Max round trip (days)", 2]], "max_round_trip", 48),
        ([["max_round_trip", "1 d 4 h"]], "max_round_trip", 28),
        ([["Maximum round trip:", timedelta(hours=30)]], "max_round_trip", 30),
        ([["Unit", "nm"], ["Max length (km)", 1852]], "tour_length", Limits(0, 1000)),
        ([["Max length (km)", 1852]], "unit", "km"),
        ([["Vessels", 3], ["Fewest vessels", "2"]], "vessels", Limits(2, 3)),
        ([["problem.vessels.min", 2]], "vessels", Limits(2)),
        ([["Vessels", "{min: 2, max: 3}"]], "vessels", Limits(2, 3)),
        ([["Hubs", "c; a"]], "hub_names", ("C", "A")),
        ([["Hub", "C"], ["Hub", "A"]], "hub_names", ("C", "A")),
        ([["Apart", "A, B"], ["Apart", "B; C"]], "apart", (("A", "B"), ("B", "C"))),
        ([["Schedule starts", "5 Jan 2027 7:30"]], "schedule_starts", datetime(2027, 1, 5, 7, 30)),
        ([["Fuel price", "612,5"]], "fuel_price", 612.5),
        ([["Only", "Hub; B"]], "ports", ("Hub", "B")),
        ([["Trips", "Unlimited"]], "trips", math.inf),
        ([["Objective", "Total; longest"]], "second_objective", "longest"),
        ([["Name", 2027]], "name", "2027"),
        ([["columns.Delivery", "ignore"]], "has_cargo", False),
        ([["Locks", "[{pin: [a]}]"]], "locks", (Lock(pin=("A",)),)),
    ],
)
def test_settings_are_read_in_a_planners_words(week, settings, key, value):
    assert getattr(mga.load_scenario(week(*settings)).problem, key) == value


def changed(rows, line, column, value):
    rows = [[*row, *[None] * (len(rows[0]) - len(row))] for row in rows]
    rows[line - 1]["ABCD".index(column)] = value
    return rows


@pytest.mark.parametrize(
    ("settings", "sheets", "message"),
    [
        ([["Max vesels", 3]], {}, "A2 of 'Settings': 'Max vesels' is not a setting. Did you mean"),
        ([["Seed", 1], ["Most vessels", "many"]], {}, "B3 of 'Settings'"),
        ([["Most vessels", 1], ["Min vessels", 2]], {}, "B3 of 'Settings': .*minimum 2"),
        (
            [["Seed", 1], ["Seed", 2]],
            {},
            "B3 of 'Settings': this setting is already given in row 2",
        ),
        ([[None, 5]], {}, "A2 of 'Settings': the value '5' has no setting"),
        ([["Objective", "cheap"]], {}, "B2 of 'Settings'"),
        ([["Seed", 1], ["Hub", "Hob"]], {}, "B3 of 'Settings': the hub 'Hob'"),
        ([["Together", "A; Z"]], {}, "B2 of 'Settings': `together` names 'Z'"),
        ([["Together", "A and B"]], {}, "B2 of 'Settings': 'A and B' is no group"),
        ([["Algorithm", "hybird"]], {}, "B2 of 'Settings'"),
        ([["Max round trip (nm)", 5]], {}, "B2 of 'Settings': nm is no unit"),
        ([["Schedule starts", "01/02/2027"]], {}, "B2 of 'Settings': .* no clear date"),
        ([["Fuel price", "1.500"]], {}, "B2 of 'Settings': .* may be 1.5 or 1500"),
        ([["Fuel price", "#REF!"]], {}, "B2 of 'Settings' holds the error"),
        ([["Avoid", "[suez"]], {}, "B2 of 'Settings': is not valid YAML"),
        ([], {"Ports": changed(PORTS, 3, "D", "lots")}, "D3 of 'Ports'"),
        ([], {"Ports": changed(PORTS, 4, "C", "north")}, "C4 of 'Ports'"),
        ([], {"Ports": changed(PORTS, 4, "A", "a")}, "A4 of 'Ports': two ports"),
        ([], {"Fleet": changed(FLEET, 3, "C", 0)}, "C3 of 'Fleet': L has a capacity of 0"),
        ([], {"Fleet": changed(FLEET, 3, "D", None)}, "D3 of 'Fleet': L has no speed"),
        ([], {"Fleet": changed(FLEET, 3, "A", "s")}, "A3 of 'Fleet': two vessel classes"),
        ([], {"Distances": [["From", "To", "Distance"], ["A", "B", -1]]}, "C2 of 'Distances'"),
        ([], {"Cargo": [["From", "To", "Quantity"], ["Hub", "B"]]}, "C2 of 'Cargo'"),
        ([], {"Plan": changed(PLAN, 3, "C", "Z")}, "C3 of 'Plan': 'Z' is not one of the ports"),
        ([], {"Plan": changed(PLAN, 4, "B", "XL")}, "B4 of 'Plan': 'XL' is not a vessel class"),
        ([], {"Plan": changed(PLAN, 4, "D", "yes")}, "D4 of 'Plan': 'yes' is not a lock. Choose"),
    ],
)
def test_a_fault_is_given_by_cell(week, settings, sheets, message):
    with pytest.raises(InputError, match=f"week.xlsx: cell {message}"):
        mga.load_scenario(week(*settings, **sheets))


def test_what_is_not_used_is_named(week, write):
    write("in/other.csv", "class,count,capacity\nX,3,50")
    settings = [["Fleet", "other.csv", "as agreed"], ["Fuel price (EUR/t)", 5]]
    book = week(*settings, Tides=[["Port", "Hour"], ["A", 4]], Cargo=[["From", "To", "Quantity"]])
    problem = mga.load_scenario(book).problem
    assert problem.fleet[0].name == "X"
    notes = " ".join(problem.notes)
    assert "not used: the sheet 'Fleet', the sheet 'Tides' in week.xlsx." in notes
    assert "'column C'" in notes and "cell B3 of 'Settings' is read as it is" in notes


def test_flags_and_overrides_take_the_place_of_settings(cli, week, write):
    week(["Most vessels", 1], ["Fewest vessels", 1], ["Hub", "Hob"], Plan=PLAN)
    assert "cell B4" in cli("check", "in/week.xlsx").err
    checked = cli("check", "in/week.xlsx", "--hub", "Hub", "--json")
    assert checked.json["violations"] == [
        "the number of vessels that sail is 2, over the maximum of 1"
    ]
    assert cli("check", "in/week.xlsx", "--hub", "Hub", "--vessels", 2).status == 0
    assert (
        cli("check", "in/week.xlsx", "--set=problem.hub=Hub", "--set=problem.vessels=2").status == 0
    )
    assert "cell" not in cli("check", "in/week.xlsx", "--hub", "Z").err


def test_run_and_solve_agree_and_the_saved_scenario_repeats_them(cli, week, monkeypatch):
    week(["Seed", 4], ["stop.generations", 30], Plan=PLAN)
    solved = cli("solve", "in/week.xlsx", "--out", "out", "--json").json
    assert solved["tours"][0]["ports"][1] == "B" and solved["seed"] == 4
    assert cli("run", "in/week.xlsx", "--json").json["tours"] == solved["tours"]
    monkeypatch.chdir("in")
    again = cli("run", "../out/scenario.yaml", "--json").json
    assert (again["tours"], again["notes"]) == (solved["tours"], solved["notes"])


def test_a_scenario_or_a_study_may_name_it_as_its_problem(week, write):
    week(["Most vessels", 2], ["Seed", 5])
    scenario = mga.load_scenario(write("s.yaml", "problem: in/week.xlsx"), ["problem.hub=A"])
    assert (scenario.problem.vessels.max, scenario.problem.hub, scenario.seed) == (2, "A", 1)
    assert (
        "in/week.xlsx gives only the problem, so its `seed` is not used" in scenario.problem.notes
    )
    study = write("t.yaml", "experiments: {one: {problems: {ours: in/week.xlsx}}}")
    (cell,) = load_study(study).experiments[0].cells
    assert (cell.source.first.vessels.max, len(cell.source.first.fleet)) == (2, 2)
    with pytest.raises(InputError, match=r"line 1: 's\.yaml' is no workbook"):
        mga.load_scenario(write("u.yaml", "problem: s.yaml"))


def test_a_plain_workbook_is_read_as_before(cli, week, tmp_path, write):
    plan = write("plan.csv", "tour,port\n1,A\n1,B\n1,C")
    workbook(tmp_path / "list.xlsx", Ports=PORTS, Settings=[["Most calls", 1]])
    week(["Most calls", 1])
    for file, *flags in (
        ["list.xlsx"],
        ["in/week.xlsx", "--sheet", "Ports"],
        ["in/week.xlsx#Ports"],
    ):
        ended = cli("check", file, plan, *flags)
        assert ended.status == 0 and "the sheet 'Settings'" in ended.err


def test_distances_alone_can_name_the_ports(tmp_path):
    square = [[None, "H", "A"], ["H", 0, 7], ["A", 7, 0]]
    book = workbook(tmp_path / "w.xlsx", Distances=square, Settings=[["Hub", "A"], ["Seed", 2]])
    assert mga.load_scenario(book).problem.ports == ("A", "H")


def test_a_row_may_be_deleted_from_the_examples_ports(cli):
    cli("new", "workbook")
    with editing("week.xlsx", "Ports") as rows:
        rows.remove(row_of(rows, "Kumai"))
        row_of(rows, "Balikpapan")["Port"] = "Portland"
    assert "cell A8 of 'Ports': Portland has no position" in cli("solve", "week.xlsx").err
