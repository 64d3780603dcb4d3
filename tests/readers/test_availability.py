"""A fleet's start ports and times, as keys and as columns."""

import json
import math
from datetime import date, datetime

import pytest
import xlsxwriter

import mga

X = math.inf
PORTS = "name,x,y\nHub,0,0\nA,100,0\nB,0,100\n"
IN_HOURS = "name,x,y,delivery,latest\nHub,0,0,,\nA,100,0,8,20\nB,0,100,8,20\n"
ON_WEEKDAYS = "name,x,y,earliest\nHub,0,0,\nA,100,0,Tue 08:00\n"
ON_DATES = "name,x,y,earliest\nHub,0,0,\nA,100,0,2027-01-05 08:00\n"
MONDAY = {"schedule_starts": "2027-01-04"}


@pytest.fixture
def ships(load, write):
    def ships(headings, first, second, ports=PORTS, **keys):
        table = write(f"vessel,capacity,{headings}\nMelati,10,{first}\nMawar,10,{second}", "f.csv")
        return load(ports, fleet=table, **{"speed": 10} | keys)

    return ships


def times(problem):
    return [(vessel.available_from, vessel.available_until) for vessel in problem.fleet]


def noted(problem, words):
    return any(words in note for note in problem.notes)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("available_from", (0, 48)),
        ("available (h)", (0, 48)),
        ("available_hrs", (0, 48)),
        ("Available [days]", (0, 2)),
        ("Available (from)", ("", "48:00")),
        ("Available from (days)", ("-", 2)),
        ("Open date", ("prompt", "6 Jan")),
        ("Available", ("2027-01-04", "2027-01-06")),
        ("Free from", ("Mon", "Wed 00:00")),
        ("Tersedia mulai", ("Senin", "Rabu")),
    ],
)
def test_headings_and_forms_of_the_time_at_which_a_ship_comes_free(ships, heading, cells):
    problem = ships(heading, *cells, **MONDAY)
    assert times(problem) == [(0, X), (48, X)]
    assert [vessel.count for vessel in problem.fleet] == [1, 1]
    assert not noted(problem, "not used")


def test_the_last_day_counts_to_its_end(ships):
    problem = ships("available from,available until", "Fri,Mon", ",2027-01-05", **MONDAY)
    assert times(problem) == [(96, 192), (0, 48)]


def test_a_zone_in_a_heading_is_converted(ships):
    problem = ships(
        "Open date (UTC)", "", "2027-01-04 01:00", schedule_starts="2027-01-04 00:00 WIB"
    )
    assert times(problem)[1] == (8, X)


def test_the_first_open_date_starts_a_schedule_that_has_no_other_times(ships):
    problem = ships("open date", "2027-01-06 12:00", "2027-01-04 06:00")
    assert times(problem) == [(60, X), (6, X)]
    assert problem.schedule_starts == datetime(2027, 1, 4)
    assert noted(problem, "hours count from the start of 2027-01-04")


def test_the_dates_of_the_ports_start_the_schedule(ships):
    problem = ships("open date", "2027-01-01", "2027-01-06", ON_DATES)
    assert times(problem) == [(0, X), (24, X)]
    assert noted(problem, "the time before the schedule starts is not used for Melati.")


def test_a_start_port_is_matched_to_a_hub(ships):
    problem = ships("Open port", "hub", "HUB", hub=["Hub", "A"])
    assert [vessel.start_port for vessel in problem.fleet] == ["Hub", "Hub"]
    assert noted(problem, "the hub A is not used")


@pytest.mark.parametrize(
    ("heading", "cells", "keys", "reason"),
    [
        ("available (h)", (0, 48), {"speed": None}, "the vessels have no `speed`"),
        ("available from", (0, 48), {"service_every": 168}, "services repeat"),
        ("open port", ("Hub", "Hub"), {"service_every": 168}, "services repeat"),
        ("open port", ("Hub", "Riga"), {}, "Mawar would start at 'Riga'"),
        ("open date", ("2027-01-04", ""), {"ports": IN_HOURS}, "Set `schedule_starts`"),
        ("open date", ("2027-01-04 08:00 WIB", ""), {"ports": ON_WEEKDAYS}, "hours or weekdays"),
        ("open date", ("2027-01-04", 48), {}, "hours or weekdays"),
        ("available until", ("2027-01-04", "2027-03-01"), {}, "no date tells when"),
        ("available from", (0, "after drydock"), {}, "'after drydock'"),
    ],
)
def test_a_column_that_cannot_be_honoured_is_named_with_the_reason(
    ships, heading, cells, keys, reason
):
    problem = ships(heading, *cells, **keys)
    assert times(problem) == [(0, X)] * 2
    assert not any(vessel.start_port for vessel in problem.fleet)
    assert problem.schedule_starts is None
    assert not noted(problem, "WIB")
    assert noted(problem, f"not used: {heading!r}")
    assert any(f"{heading!r} is not used, since" in one and reason in one for one in problem.notes)


def test_a_column_whose_meaning_is_stated_is_refused_instead(ships):
    with pytest.raises(mga.InputError, match=r"line 3.*Mawar would start at 'Riga'"):
        ships("lies", "Hub", "Riga", columns={"lies": "start_port"})


@pytest.mark.parametrize("fleet", ["f.csv", [{"start_port": "Riga", "available_from": 48}]])
def test_a_rule_keeps_the_columns_that_it_declares(tmp_path, fleet):
    (tmp_path / "own.py").write_text(
        "from mga.plugin import hookimpl, rule\n"
        "@rule('own', classes={'start_port': '', 'available_from': 0})\n"
        "def own(calls, vessel):\n"
        "    return 0.0\n"
        "@hookimpl\n"
        "def mga_rules():\n"
        "    return [own]\n"
    )
    (tmp_path / "p.csv").write_text(PORTS)
    (tmp_path / "f.csv").write_text("class,count,start_port,available_from\nS,2,Riga,48")
    keys = {"ports": "p.csv", "fleet": fleet, "rules": ["own"]}
    (tmp_path / "s.yaml").write_text(json.dumps({"problem": keys}))
    problem = mga.load_scenario(tmp_path / "s.yaml", plugins=[tmp_path / "own.py"]).problem
    columns = {key: list(values) for key, values in problem.class_columns.items()}
    assert columns == {"start_port": ["Riga"], "available_from": [48]}
    assert times(problem) == [(0, X)]


def test_a_length_of_time_is_not_taken_for_a_moment(ships):
    problem = ships("Available days", 350, 340)
    assert times(problem) == [(0, X)] * 2
    assert noted(problem, "not used: 'Available days'")


@pytest.mark.parametrize(
    ("given", "hours"),
    [
        (1200, 1200),
        (1.125, 1.125),
        ("36:30", 36.5),
        ("2 days", 48),
        ("Wed 06:00", 54),
        ("2027-01-06", 48),
        (date(2027, 1, 6), 48),
        (datetime(2027, 1, 6, 6), 54),
    ],
)
def test_keys_take_the_same_forms(load, given, hours):
    problem = load(PORTS, speed=10, fleet=[{}, {"available_from": given}], **MONDAY)
    assert times(problem) == [(0, X), (hours, X)]
    assert not problem.notes


@pytest.mark.parametrize(
    ("vessel", "keys", "cause"),
    [
        ({"available_from": -1}, {}, "should be hours from 0"),
        ({"available_from": True}, {}, "should be hours from 0"),
        ({"available_from": "soon"}, {}, "'available_from' of class 1 is 'soon'"),
        ({"available_from": 9, "available_until": 8}, {}, "hour 9, after"),
        ({"available_from": 9}, {"speed": None}, "no `speed`"),
        ({"available_until": 9}, {"service_every": 168}, "services repeat"),
        ({"available_from": "2027-01-04"}, {}, "Set `schedule_starts`"),
        ({"start_port": "Riga"}, {}, "'Riga'"),
    ],
)
def test_a_key_that_cannot_be_honoured_is_refused(refusal, vessel, keys, cause):
    assert cause in refusal(IN_HOURS, fleet=[vessel], **{"speed": 10} | keys)


def test_a_workbook_has_dates_in_its_fleet_sheet(tmp_path):
    sheets = {
        "Ports": [("name", "x", "y"), ("Hub", 0, 0), ("A", 100, 0)],
        "Fleet": [
            ("Vessel", "Speed", "Open port", "Open date", "Available until"),
            ("Melati", 10, "Hub", datetime(2027, 1, 4, 6), datetime(2027, 1, 8, 12)),
        ],
    }
    with xlsxwriter.Workbook(tmp_path / "b.xlsx", {"default_date_format": "d/m/yy hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for line, cells in enumerate(rows):
                sheet.write_row(line, 0, cells)
    problem = mga.load_scenario(tmp_path / "b.xlsx").problem
    assert (times(problem), problem.fleet[0].start_port) == ([(6, 108)], "Hub")


@pytest.mark.slow
def test_a_late_ship_leaves_no_plan_and_more_of_the_early_one_would_help(cli, tmp_path):
    """Each ship has room for one call, and Mawar comes free after both ports have closed."""
    fleet = [
        {"name": "Mawar", "count": 1, "start_port": "Hub", "available_from": "Wed"},
        {"name": "Melati", "count": 1, "available_from": 2, "available_until": "2027-01-05"},
    ]
    keys = {"ports": "p.csv", "speed": 10, "capacity": 10, "fleet": fleet, **MONDAY}
    (tmp_path / "p.csv").write_text(IN_HOURS)
    (tmp_path / "s.yaml").write_text(json.dumps({"problem": keys}))
    ended = cli("run", "s.yaml", "--out", "out")
    assert ended.status == 3
    assert "1 more vessel for Melati" in ended.out + ended.err
    assert "more vessel for Mawar" not in ended.out + ended.err
    saved = mga.load_scenario(tmp_path / "out" / "scenario.yaml").problem
    assert times(saved) == [(48, X), (2, 48)]
    assert saved.fleet[0].start_port == "Hub"
