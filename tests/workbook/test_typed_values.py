"""Written plans read back in silence, and whatever is typed into them in vain is named."""

import csv
import json
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from deap.tools import Logbook

import mga
from books import editing, move, row_of, workbook
from mga import PortNeeds, Result, Route, VesselClass
from mga.report.plan_json import json_text, result_data
from mga.report.tables import write_plan_table, write_vrplib_solution
from mga.report.workbook import plan_workbook
from mga.scenario.assembly.plans import read_locks, read_plan
from mga.scenario.settings.problem import ProblemSettings
from tiny import line, random_routes
from wide import wide_problem

WEEK = replace(
    line(),
    ports=("Hub", "A", "B", "C", "D"),
    fleet=(VesselClass("S", 2, 50, speed=0.7), VesselClass("L", 1, 50, speed=3)),
    needs=(PortNeeds(), *[PortNeeds(10, 3, hours=1)] * 3, PortNeeds(1, earliest=30, latest=99)),
    schedule_starts=datetime(2027, 1, 4, 6),
)
SERVICES = replace(
    WEEK,
    fleet=(VesselClass("S", 9, 15, 2, daily_cost=1, min_speed=1, max_speed=3),),
    needs=(PortNeeds(), *[PortNeeds(10, 3, hours=1)] * 4),
    service_every=24,
    objective="profit",
    port_columns={"revenue": [None, 9, 9, 9, 9]},
)
ROUTES = [Route((1, 2, 4)), Route((3,))]
FILES = ("plan.json", "plan.csv", "plan.xlsx", "plan.sol")


@pytest.fixture
def save(tmp_path):
    def save(name, problem=WEEK, routes=ROUTES):
        plan, path = mga.check(problem, routes), tmp_path / name
        result = Result(problem, plan, 1, 0, (), Logbook())
        if name == "plan.xlsx":
            path.write_bytes(plan_workbook(result))
        elif name == "plan.json":
            path.write_text(json_text(result_data(result)))
        else:
            (write_plan_table if name == "plan.csv" else write_vrplib_solution)(path, plan, problem)
        return path

    return save


def notes_on(path, problem=WEEK, settings=None):
    read_plan(path, problem, settings, notes := [])
    return " ".join(notes)


def edit_csv(path, change):
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    change(rows)
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


@pytest.mark.slow
@pytest.mark.parametrize("name", FILES)
def test_every_written_plan_reads_back_without_a_note(save, name):
    cases = [(WEEK, ROUTES), (WEEK, []), (SERVICES, ROUTES), (SERVICES, [])]
    for seed in range(20):
        problem = wide_problem(seed, 5)
        cases.append((problem, random_routes(problem, np.random.default_rng(seed))))
    for problem, routes in cases:
        path = save(name, problem, routes)
        if name == "plan.xlsx":
            with editing(path):  # Saving it breaks its seal, so that its cells are compared.
                pass
        again, plan = mga.check(problem, read_plan(path, problem)), mga.check(problem, routes)
        assert [(one.ports, one.vessel_class) for one in again.tours] == [
            (one.ports, one.vessel_class) for one in plan.tours
        ]
        assert again.value == pytest.approx(plan.value)
        assert notes_on(path, problem) == ""


def test_a_solution_with_more_routes_than_numbered_vessels_reads_back(save):
    problem, routes = replace(WEEK, numbered_vessels=(1,)), [Route((1, 2), 1), Route((3, 4), 0)]
    assert read_plan(save("plan.sol", problem, routes), problem) == routes


@pytest.mark.parametrize("name", FILES)
def test_an_untouched_plan_earns_no_note_at_another_speed(save, name):
    faster = replace(WEEK, fleet=[vessel._replace(speed=5) for vessel in WEEK.fleet])
    assert notes_on(save(name), faster) == ""


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_loads_are_not_taken_for_typed_when_the_cargo_has_changed(save, name):
    path = save(name)
    if name == "plan.xlsx":
        with editing(path) as rows:
            row_of(rows, "A")["Lock"] = "pin"
    needs = (*WEEK.needs[:2], PortNeeds(15, 3, hours=1), *WEEK.needs[3:])
    assert "not used" not in notes_on(path, replace(WEEK, needs=needs))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Arrival", datetime(2027, 1, 9, 14, 41)),
        ("Departure", datetime(2027, 1, 9, 14, 41)),
        ("Departure", "after lunch"),
        ("Leg", 77),
        ("Load", 2),
        ("Waits (h)", 6),
        ("Window", "Tue 05 Jan 08:00 to Tue 05 Jan 12:00"),
    ],
)
@pytest.mark.parametrize("port", ["B", "D"])
def test_a_value_typed_into_the_workbook_is_named(save, heading, cell, port):
    problem = replace(WEEK, needs=(PortNeeds(), PortNeeds(latest=2), *WEEK.needs[2:]))
    with editing(path := save("plan.xlsx", problem)) as rows:
        row_of(rows, port)[heading] = cell
    assert f"not used: {heading!r} at {port}. These" in notes_on(path, problem)
    ignoring = ProblemSettings(ports="p.csv", columns={heading: "ignore"})
    assert notes_on(path, problem, ignoring) == ""


def test_a_delay_of_a_whole_tour_is_named_in_a_file_of_locks_too(save):
    with editing(path := save("plan.xlsx")) as rows:
        for row in rows[:4]:
            row["Departure"] += timedelta(minutes=5)
    read_locks(path, WEEK, ProblemSettings(ports="p.csv"), notes := [])
    assert "'Departure' at Hub, A, B, D" in notes[0] and "give its port a window" in notes[0]


@pytest.mark.parametrize(
    "edit",
    [
        lambda rows: move(rows, "D", below="C"),
        lambda rows: rows.remove(row_of(rows, "D")),
        lambda rows: rows.insert(1, {"Port": "C"}),
        lambda rows: rows[0].update({"Vessel class": "L"}),
    ],
)
def test_a_typed_time_is_told_from_those_that_an_edit_leaves_behind(save, edit):
    with editing(path := save("plan.xlsx")) as rows:
        edit(rows)
    assert "not used" not in notes_on(path)
    with editing(path) as rows:
        for heading in ("Arrival", "Departure"):
            row_of(rows, "B")[heading] += timedelta(hours=3)
    assert "not used: 'Arrival' at" in notes_on(path)


@pytest.mark.parametrize(
    ("problem", "heading", "cell"),
    [
        (WEEK, "arrival", "50"),
        (WEEK, "departs", "2027-01-09 10:00"),
        (WEEK, "vessel_class", "L"),
        (SERVICES, "speed", "2.9"),
        (SERVICES, "vessels", "7"),
    ],
)
def test_a_value_typed_into_the_table_is_named(save, problem, heading, cell):
    path = edit_csv(save("plan.csv", problem), lambda rows: rows[2].update({heading: cell}))
    assert f"not used: {heading!r} at B." in notes_on(path, problem)


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%y %H:%M"])
def test_a_table_that_a_spreadsheet_has_saved_earns_no_note(save, form):
    def resave(rows):
        for row in rows:
            row["arrives"] = f"{datetime.fromisoformat(row['arrives']):{form}}"
            row["arrival"] = f"{float(row['arrival']):.2f}"

    assert notes_on(edit_csv(save("plan.csv"), resave)) == ""


def test_a_table_of_ones_own_has_its_times_and_cargo_named(tmp_path):
    rows = [["Tour", "Class", "Port", "Arrival", "Delivery"], [1, "S", "A", "Tue 06:00", 4]]
    notes = notes_on(workbook(tmp_path / "own.xlsx", Mine=rows))
    assert "not used: 'Arrival' at A" in notes and "'Delivery' differs" in notes


def test_call_numbers_that_are_typed_into_the_table_are_named(save):
    path = edit_csv(save("plan.csv"), lambda rows: rows[1].update(call="3"))
    assert "tour 1 is read in the order of its rows" in notes_on(path)


def test_values_and_keys_typed_into_json_are_named(save):
    data = json.loads((path := save("plan.json")).read_text())
    data["tours"][0]["calls"][2] |= {"arrival": 50, "eta": "Tue"}
    data["tours"][1]["leaves"] = 8
    path.write_text(json.dumps(data))
    notes = notes_on(path)
    assert "not used: 'arrival' at B." in notes and "the keys 'leaves', 'eta'" in notes
