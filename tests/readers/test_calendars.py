import math
from datetime import datetime

import pytest

import mga
from mga import Openings


def ports(*cells, headings="earliest,latest"):
    rows = (f"P{number},{number},0,{cell}\n" for number, cell in enumerate(cells, 1))
    return f"name,x,y,{headings}\nHub,0,0\n{''.join(rows)}"


@pytest.mark.parametrize(
    "cells",
    [
        "2027-01-05 06:00,2027-01-06 18:00",
        "2027-01-05T07:00+01:00,2027-01-06T18:00:00Z",
        "5 Jan 2027 6am,Wed 6 January 2027 18:00",
        "05.01.2027 06:00,06.01.2027 18:00",
        "Tue 06:00,Wednesday 18:00",
        "Selasa 06:00,Rabu 18:00",
        "30,66",
    ],
)
def test_dates_and_weekdays_are_hours_from_the_start(load, cells):
    problem = load(ports(cells), speed=1, schedule_starts="2027-01-04")
    assert problem.needs[1][4:] == (30, 66) and not problem.has_calendar


def test_the_schedule_starts_on_the_first_date_unless_it_is_stated(load):
    problem = load(ports("13/01/2027 08:00,17:00", "01/02/2027,01/02/2027"), speed=1)
    assert problem.schedule_starts == datetime(2027, 1, 13)
    assert [needs[4:] for needs in problem.needs[1:]] == [(8, 17), (19 * 24, 20 * 24)]
    assert "hours count from the start of 2027-01-13" in problem.notes[0]


def test_clock_times_and_weekdays_follow_the_start(load):
    cells = "08:00,17:00", "02:00,05:00", "Mon 06:00,Mon 07:00", "4,5"
    problem = load(ports(*cells), speed=1, schedule_starts="2027-01-06 06:00")
    assert [needs[4:] for needs in problem.needs[1:]] == [(2, 11), (20, 23), (120, 121), (4, 5)]


@pytest.mark.parametrize(
    ("headings", "cells", "repeat", "expected"),
    [
        ("window", "8:00-12:00; 13:00-17:00", None, Openings(((8, 12), (13, 17)))),
        ("window,window 2", "8-12,13-17", None, Openings(((8, 12), (13, 17)))),
        ("opens,closes", "8;13,12;17", None, Openings(((8, 12), (13, 17)))),
        ("opens 1,closes 1,opens 2,closes 2", "8,12,13,17", None, Openings(((8, 12), (13, 17)))),
        ("opens,closes", "22:00,04:00", "daily", Openings(((22, 28),), 24)),
        ("opens,closes", "08:00,", "daily", Openings(((8, 24),), 24)),
        ("window", "Mon-Tue 8:00-17:00", "daily", Openings(((8, 17), (32, 41)), 168)),
        ("window", "Sat 20:00 - Mon 06:00", "weekly", Openings(((140, 174),), 168)),
        ("window", "Thu", "weekly", Openings(((72, 96),), 168)),
    ],
)
def test_several_windows_and_windows_that_repeat(load, headings, cells, repeat, expected):
    problem = load(ports(cells, headings=headings), speed=1, windows_repeat=repeat)
    assert problem.openings[1] == expected


def test_a_hubs_slot_before_the_other_windows_is_for_setting_out(load):
    text = ports("Tue 06:00,Wed 18:00").replace("Hub,0,0", "Hub,0,0,Mon 06:00,Mon 22:00")
    problem = load(text, speed=1)
    assert problem.openings[0] == Openings(((6, 22),), only_at_the_start=True)
    assert problem.needs[0].latest == math.inf and "with the return free" in problem.notes[1]
    (tour,) = mga.check(problem, [mga.Route((1,))]).tours
    assert [call.departure for call in tour.calls] == [22, 30, 31]


def test_cargo_may_be_ready_on_a_date(load):
    problem = load(ports("2027-01-05 12:00", "", headings="Cargo ready"), speed=1)
    assert problem.cargo_ready.tolist() == [0, 12, 0]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("04/01/2027,", "line 3: the 'earliest' of P1 is '04/01/2027', which is no clear time"),
        ("2027-02-30,", "no clear time"),
        ("Tue 2027-01-04,", "no clear time"),
        ("2027-01-06,2027-01-04", "P1 opens after it closes. Its 'latest' is '2027-01-04'"),
        (",2027-01-02", "P1 closes before the schedule starts"),
        ("1;2,3", "P1 has 2 opening and 1 closing times"),
    ],
)
def test_a_bad_time_is_refused_at_its_cell(refusal, cells, message):
    assert message in refusal(ports(cells), speed=1, schedule_starts="2027-01-04")


def test_a_spreadsheets_day_numbers_are_pointed_out(load):
    (note,) = load(ports("46401.25,46402.5"), speed=1).notes
    assert "If they are a spreadsheet's dates" in note
    (note,) = load(ports("46401.25", headings="Cargo ready"), speed=1).notes
    assert "times of readiness such as 46401.2 are read as hours" in note
