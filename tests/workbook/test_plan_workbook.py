"""plan.xlsx: what it shows, and how it is read after a planner has edited it."""

import zipfile
from dataclasses import replace
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from deap.tools import Logbook

import mga
from books import editing, move, row_of, table, workbook
from mga import InputError, Limits, Lock, PortNeeds, Result, Route, VesselClass
from mga.model.advice import Advice
from mga.report.workbook import plan_workbook
from mga.report.workbook_seal import replaceable
from mga.scenario.assembly.locks import read_start
from mga.scenario.assembly.plans import read_plan
from tiny import line, random_routes
from wide import wide_problem

FLEET = (
    VesselClass("S", 2, 30, speed=2, fixed_cost=100),
    VesselClass("L", 1, 50, 2, daily_cost=240),
)
WEEK = replace(
    line(),
    ports=("Hub", "A", "B", "C", "D"),
    fleet=FLEET,
    needs=(PortNeeds(), *[PortNeeds(10, 3, hours=1)] * 4),
    schedule_starts=datetime(2027, 1, 4, 6),
    cargo_unit="TEU",
    currency="USD",
    unit="nm",
    notes=("a remark",),
)
ROUTES = [Route((1, 2), 0), Route((3, 4), 1)]


@pytest.fixture
def save(tmp_path):
    def save(problem=WEEK, routes=ROUTES):
        result = Result(problem, mga.check(problem, routes), 1, 0, (), Logbook())
        (path := tmp_path / "plan.xlsx").write_bytes(plan_workbook(result))
        return path

    return save


def test_figures_are_numbers_and_times_are_dates(save):
    path = save()
    assert openpyxl.load_workbook(path).sheetnames == [
        "Summary",
        "Calls",
        "Tours",
        "Costs",
        "Notes",
    ]
    call = row_of(table(path, "Calls"), "C")
    assert (call["Tour"], call["Call"], call["Leg (nm)"], call["Load (TEU)"]) == (2, 1, 10, 13)
    assert (call["Arrival"], call["Departure"].hour) == (datetime(2027, 1, 4, 11), 12)
    assert openpyxl.load_workbook(path)["Calls"]["H3"].number_format == "ddd d mmm yyyy hh:mm"
    summary = {row["Summary"]: row["Value"] for row in table(path, "Summary")}
    assert (summary["Plan"], summary["Total length (nm)"], summary["Cost (USD)"]) == (
        "Feasible",
        26,
        230,
    )
    assert [row["Total (USD)"] for row in table(path, "Costs")] == [100, 130, 230]
    assert table(path, "Notes") == [{"Kind": "Note", "Note": "a remark"}]


def test_broken_rules_are_marked(save):
    path = save(replace(WEEK, tour_length=Limits(max=20)), [Route((1, 2, 4))])
    start, first, *_ = table(path, "Calls")
    assert "tour 1 has a length of 22" in start["Broken rules"] and not first["Broken rules"]
    calls = openpyxl.load_workbook(path)["Calls"]
    assert calls["E2"].fill.fgColor.rgb == "FFFDE7E5" != calls["E3"].fill.fgColor.rgb
    assert table(path, "Left out") == [{"Port": "C", "Broken rules": "must be called at"}]
    assert [row["Kind"] for row in table(path, "Notes")] == ["Broken rule"] * 2 + ["Note"]


@pytest.mark.parametrize(
    "names",
    [
        ("=1+1", "+A", "@x", "007", "1e3"),
        ("{=A1}", "http://a.b", "#N/A", "'=A", "TRUE"),
        ("start", "end", "東京\x1b[2J", "<r>a&b</r>", "_x0041_"),
        ("Total", "Port", "# 1", "Tour", "2027-01-04"),
    ],
)
def test_names_stay_text_and_are_read_back(save, names):
    fleet = [vessel._replace(name=name) for vessel, name in zip(FLEET, names, strict=False)]
    problem = replace(WEEK, ports=names, name=names[0], notes=names, fleet=fleet)
    path = save(problem)
    with zipfile.ZipFile(path) as archive:
        sheets = b"".join(archive.read(part) for part in archive.namelist() if "sheets/" in part)
    assert b"<f>" not in sheets and b"<f " not in sheets and b"hyperlink" not in sheets
    assert b'"=1+1' not in sheets
    assert read_plan(path, problem) == ROUTES


@pytest.mark.parametrize("cell", [110, "lots"])
def test_cargo_that_is_typed_into_a_plan_is_named_as_unused(save, cell):
    path, notes = save(routes=[Route((1, 2, 1), 0), Route((3, 4), 1)]), []
    read_plan(path, WEEK, notes=notes)
    assert not notes
    with editing(path) as rows:
        row_of(rows, "B")["Delivery (TEU)"] = cell
    read_plan(path, WEEK, notes=notes)
    (note,) = notes
    assert "'Delivery (TEU)' differs from the port list's at B. Only the port list's" in note


def test_a_port_that_is_gone_is_refused_with_the_remedy(save):
    with pytest.raises(InputError, match=r"'D' is not one of the ports.*delete this row"):
        read_plan(save(), WEEK.taking([0, 1, 2, 3]))


def renumber(rows, port, tour, **cells):
    row_of(rows, port).update({"Tour": tour, **cells})


def moved_and_renumbered(rows):
    move(rows, "A", below="C")
    renumber(rows, "A", 2)


def cleared(rows):
    row = row_of(rows, "B")
    row.update(dict.fromkeys(row.keys() - {"Written in tour"}))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edit", "tours", "note"),
    [
        (lambda rows: move(rows, "A", below="B"), [(2, 1), (3, 4)], "in the order of its rows"),
        (
            lambda rows: move(rows, "A", below="C"),
            [(2,), (3, 1, 4)],
            "A, in row 7, is read as stop 2",
        ),
        (lambda rows: move(rows, "D", below="A"), [(1, 4, 2), (3,)], "stop 2 of tour 1"),
        (moved_and_renumbered, [(2,), (3, 1, 4)], None),
        (lambda rows: renumber(rows, "B", 2), [(1,), (2, 3, 4)], "stop 1 of tour 2"),
        (lambda rows: renumber(rows, "C", 1), [(1, 2, 3), (4,)], "stop 3 of tour 1"),
        (lambda rows: rows.remove(row_of(rows, "C")), [(1, 2), (4,)], None),
        (cleared, [(1,), (3, 4)], None),
        (lambda rows: rows.insert(2, {"Port": "d"}), [(1, 4, 2), (3, 4)], None),
        (lambda rows: rows.sort(key=lambda row: row["Arrival"]), [(1, 2), (3, 4)], None),
        (lambda rows: rows.sort(key=lambda row: row["Port"]), [(1, 2), (3, 4)], ""),
    ],
)
def test_rows_are_read_as_they_now_stand(save, edit, tours, note):
    with editing(path := save()) as rows:
        edit(rows)
    assert read_plan(path, WEEK, notes=(notes := [])) == [Route(tours[0], 0), Route(tours[1], 1)]
    assert notes == [] if note is None else note in " ".join(notes)


def test_a_tour_takes_another_vessel_and_a_new_number_makes_a_tour(save):
    with editing(path := save()) as rows:
        row_of(rows, "L", "Vessel class")["Vessel class"] = "S"
        renumber(rows, "B", 3, **{"Vessel class": "L"})
    assert read_plan(path, WEEK) == [Route((1,), 0), Route((2,), 1), Route((3, 4), 0)]


def test_a_class_beside_one_call_is_refused_by_cell(save):
    with editing(path := save()) as rows:
        row_of(rows, "B")["Vessel class"] = "L"
    with pytest.raises(InputError, match=r"cell C4 of 'Calls': .* change its tour"):
        read_plan(path, WEEK)


def test_a_tour_may_be_named_after_its_ship(tmp_path):
    path = workbook(tmp_path / "own.xlsx", Mine=[["Vessel", "Port"], ["l", "C"], ["S", "A"]])
    assert read_plan(path, WEEK) == [Route((3,), 1), Route((1,), 0)]


@pytest.mark.slow
def test_plans_with_hubs_trips_prizes_and_calendars_come_back_whole(save):
    seen = set()
    for seed in range(25):
        problem, rng = wide_problem(seed, 5), np.random.default_rng(seed)
        first, *others = random_routes(problem, rng)
        routes = [first._replace(calls=(*first.calls[:1], 0, *first.calls[1:])), *others[1:]]
        routes = routes if len(first.calls) > 1 else [first, *others]
        plan, path = mga.check(problem, routes), save(problem, routes)
        assert mga.check(problem, read_plan(path, problem, notes=(notes := []))) == plan
        assert notes == []
        seen |= {*table(path, "Tours")[0], *(row["Call"] for row in table(path, "Calls"))}
        seen |= {*openpyxl.load_workbook(path).sheetnames}
    assert seen >= {"Peak load (t)", "Trips", "reload", "Left out"}


def test_a_services_ships_speed_and_cargo_are_shown_and_read(save):
    fleet = (VesselClass("S", 4, 15, 2, daily_cost=1, min_speed=1, max_speed=3),)
    columns = {"revenue": [None, 9, 9, 9, 9]}
    problem = replace(WEEK, fleet=fleet, service_every=24, objective="profit", port_columns=columns)
    routes = [Route((1, 2)), Route((3, 4))]
    path, plan = save(problem, routes), mga.check(problem, routes)
    assert mga.check(problem, read_plan(path, problem)).value == pytest.approx(plan.value)
    assert row_of(table(path, "Carried"), "All")["Not delivered (TEU)"] == pytest.approx(10)
    assert row_of(table(path, "Summary"), "Profit (USD)", "Summary")["Value"] == pytest.approx(
        plan.value
    )
    with editing(path) as rows:
        rows[0].update({"Ships": 2, "Speed": 2.5})
        row_of(rows, "A")["Delivered (TEU)"] = 1
    tour = mga.check(problem, read_plan(path, problem)).tours[0]
    assert (tour.vessels, tour.speed, tour.cargo[1].delivered) == (2, 2.5, 1)


@pytest.mark.parametrize(
    "locks",
    [
        (Lock("S", tour=("A", "B")), Lock("L", made=("C",), pin=("D",))),
        (Lock("S", pin=("B",)), Lock("L", made=("C", "D"))),
    ],
)
def test_locks_are_marked_and_read_back(save, locks):
    path = save(replace(WEEK, locks=locks))
    read_plan(path, WEEK, locks=(found := []))
    assert tuple(found) == locks
    assert read_start(path, WEEK)[0].locks == locks


@pytest.mark.parametrize(
    ("marks", "locks", "idle"),
    [
        (["pin"] * 4, [Lock("S", pin=("A", "B"))], 0),
        (["made"] * 2, [Lock("S", made=("A",))], 0),
        (["made"] * 4, [Lock("S", tour=("A", "B"), made=("A", "B"))], 0),
        (["made", None, "pin"], [Lock("S", pin=("B",))], 1),
        (["pin"], [], 1),
    ],
)
def test_marks_may_stand_in_a_hubs_rows_too(save, marks, locks, idle):
    with editing(path := save()) as rows:
        for row, mark in zip(rows, marks, strict=False):
            row["Lock"] = mark
    read_plan(path, WEEK, notes=(notes := []), locks=(found := []))
    assert found == locks
    assert ["cell F2 of 'Calls' locks nothing" in note for note in notes] == [True] * idle


def test_the_wrong_file_is_refused_with_the_right_one(cli, save, write):
    assert "holds a plan, but not its problem" in cli("solve", save()).err
    assert "Name the plan in it" in cli("check", write("p.csv", "x,y\n0,0\n1,1"), ".").err


def test_a_check_carries_the_marks_on_unless_they_clash(cli, write):
    write("p.csv", "name,x,y\nH,0,0\nA,0,1\nB,1,1")
    write("mine.csv", "tour,port,lock\n1,A,made\n1,B,")
    assert cli("check", "p.csv", "mine.csv", "--out", "out").status == 0
    assert [row["Lock"] for row in table("out/plan.xlsx", "Calls")] == [None, "made", None, None]
    clash = cli("check", "p.csv", "mine.csv", "--set", "problem.locks=[{tour: [B, A]}]")
    assert clash.status == 3 and "marks are not used, since the locks contradict" in clash.err


def test_windows_and_waiting_stand_beside_a_call(save):
    needs = (PortNeeds(), PortNeeds(latest=1), PortNeeds(earliest=4, latest=6), *WEEK.needs[3:])
    path = save(problem := replace(WEEK, needs=needs))
    call = row_of(table(path, "Calls"), "B")
    assert (call["Window"], call["Waits (h)"]) == ("Mon 04 Jan 10:00 to Mon 04 Jan 12:00", 2.5)
    assert read_plan(path, problem, notes=(notes := [])) == ROUTES and notes == []


def test_a_front_and_advice_are_shown(tmp_path):
    plans = tuple(mga.check(WEEK, routes) for routes in (ROUTES, [Route((1, 2, 3, 4), 1)]))
    result = Result(WEEK, plans[1], 1, 0, (), Logbook(), front=plans, advice=Advice(()))
    (path := tmp_path / "plan.xlsx").write_bytes(plan_workbook(result))
    assert [row["Total length (nm)"] for row in table(path, "Front")] == [26, 22]
    assert "No change" in row_of(table(path, "Notes"), "Advice", "Kind")["Note"]


@pytest.mark.parametrize("sign", ["~$plan.xlsx", ".~lock.plan.xlsx#"])
def test_a_workbook_that_is_open_is_not_replaced(save, sign):
    (path := save()).with_name(sign).touch()
    assert replaceable(path).name == "plan-2.xlsx"


@pytest.mark.slow
def test_only_a_workbook_that_nobody_has_saved_is_replaced(cli, tmp_path):
    ports = [["name", "x", "y"], ["H", 0, 0], ["A", 0, 1], ["B", 1, 1]]
    before = workbook(tmp_path / "plan.xlsx", Ports=ports).read_bytes()

    def solve():
        assert cli("solve", "plan.xlsx", "--out", ".").status == 0
        return sorted(path.name for path in tmp_path.glob("*.xlsx"))

    assert solve() == solve() == ["plan-2.xlsx", "plan.xlsx"]
    with editing("plan-2.xlsx") as rows:
        row_of(rows, "A")["Lock"] = "pin"
    assert solve() == ["plan-2.xlsx", "plan-3.xlsx", "plan.xlsx"]
    assert row_of(table("plan-2.xlsx", "Calls"), "A")["Lock"] == "pin"
    assert (tmp_path / "plan.xlsx").read_bytes() == before


def test_a_plan_without_tours_is_written_too(save):
    assert read_plan(save(routes=[]), WEEK) == []


def test_a_tour_with_a_forbidden_leg_is_not_shown_as_free(save):
    distances = WEEK.distances.copy()
    distances[3, 4] = np.inf
    costs = table(save(replace(WEEK, distances=distances)), "Costs")
    assert [row["Total (USD)"] for row in costs] == [100, "inf", "inf"]
