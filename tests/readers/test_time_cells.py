"""Ranges, intervals, Unix times and zones in a port list. Hour 0 is Monday, 4 January 2027."""

import math
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mga import Openings
from mga.model.clock import local_time
from mga.plugin import Calendar, Source, TimeCells, find_columns
from mga.readers.ranges import ranges_in
from mga.scenario.settings.problem import ProblemSettings

START = {"speed": 10, "schedule_starts": "2027-01-04"}
JAN_18 = 14 * 24


def ports(headings, *cells, hub=""):
    rows = (f"P{number}\t{number}\t0\t{cell}\n" for number, cell in enumerate(cells, 1))
    return f"name\tx\ty\t{headings}\nHub\t0\t0\t{hub}\n{''.join(rows)}"


def windows(load, cell, heading="window", **keys):
    return list(load(ports(heading, cell), **START | keys).openings[1].windows)


def days(first, last):
    opens, closes = ((day - date(2027, 1, 4)).days * 24 for day in (first, last))
    return [(opens, closes + 24)]


@pytest.mark.parametrize(
    "cell",
    [
        *("18-22 Jan 2027", "18–22 Jan", "18 — 22 January 2027", "18/22 Jan", "18 / 22 Jan 27"),
        *("18 to 22 Jan", "18 s/d 22 Januari 2027", "18 s.d. 22 Jan", "18 sampai dengan 22 Jan"),
        *("Jan 18-22", "Jan 18–22, 2027", "January 18/22 2027", "Jan. 18 to 22", "JAN18-22"),
        *("18 Jan - 22 Jan", "18 Jan/22 Jan 2027", "Jan 18 - Jan 22, 2027", "18-Jan - 22-Jan"),
        *("18th-22nd Jan", "18-22JAN27", "18-22 Jan '27", "from 18 to 22 Jan", "18s/d22 Jan"),
        *("Mon 18 - Fri 22 Jan", "18-Jan-27 - 22-Jan-27", "18-22/01/2027", "18.-22.01.2027"),
        *(
            "18/01-22/01",
            "18/01 - 22/01/2027",
            "01/18/2027-01/22/2027",
            "18/01/2027 s/d 22/01/2027",
        ),
        *("2027-01-18/2027-01-22", "2027-01-18/22", "2027-01-18/01-22", "2027-01-18--2027-01-22"),
        *("2027-01-18/P5D", "P5D/2027-01-22", "20270118/20270122", "[2027-01-18, 2027-01-22]"),
        *("18 Jan 2027 - 22 Jan", "18\u00a0-\u00a022 Jan", "18-22 Jan (LT)", "18~22 Jan"),
    ],
)
def test_a_range_of_days_holds_all_of_its_days(load, cell):
    assert windows(load, cell) == [(JAN_18, JAN_18 + 5 * 24)]


def test_a_ports_laycan_is_its_window(load, refusal):
    assert windows(load, "18-22 Jan", "Laycan") == [(JAN_18, JAN_18 + 5 * 24)]
    assert "the 'Laycan' of P1 is 'mid Jan'" in refusal(ports("Laycan", "mid Jan"), **START)


@pytest.mark.parametrize(
    ("cell", "first", "last"),
    [
        ("28 Jan - 3 Feb", date(2027, 1, 28), date(2027, 2, 3)),
        ("28-3 Feb", date(2027, 1, 28), date(2027, 2, 3)),
        ("Jan 28-3", date(2027, 1, 28), date(2027, 2, 3)),
        ("30 Mei s/d 2 Agt 2027", date(2027, 5, 30), date(2027, 8, 2)),
        ("28 Des - 3 Jan 2028", date(2027, 12, 28), date(2028, 1, 3)),
        ("Dec 28, 2027 - Jan 3", date(2027, 12, 28), date(2028, 1, 3)),
        ("30/2 Jan 2028", date(2027, 12, 30), date(2028, 1, 2)),
        ("28 Dec - 6 Jan", date(2027, 1, 4), date(2027, 1, 6)),
        ("5/8 Mar", date(2027, 3, 5), date(2027, 3, 8)),
        ("18 Jan", date(2027, 1, 18), date(2027, 1, 18)),
    ],
)
def test_a_range_may_pass_the_end_of_a_month_or_a_year(load, cell, first, last):
    assert windows(load, cell) == days(first, last)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    st.dates(date(2027, 1, 4), date(2027, 9, 1)),
    st.integers(0, 14),
    st.sampled_from(["-", " – ", "/", " to ", " s/d "]),
    st.sampled_from(
        [("%d", "%d %b"), ("%d %B", "%d %B %Y"), ("%b %d", "%d, %Y"), ("%a %d %b", "%a %d %b %y")]
    ),
)
def test_any_range_that_is_written_reads_back(first, length, dash, forms):
    last = first + timedelta(length)
    cell = f"{first:{forms[0]}}{dash}{last:{forms[1]}}"
    ((opens, closes),) = ranges_in(cell, Calendar(datetime(2027, 1, 4)))
    assert (opens.whole_date, closes.whole_date) == (first, last)


def test_a_date_without_a_year_may_be_in_the_next(load):
    problem = load(ports("window", "3-5 Jan"), speed=1, schedule_starts="2026-12-28")
    assert problem.openings[1].windows == ((144, 216),)
    assert "dates in January without a year are taken to be in 2027" in problem.notes[0]


def test_other_dates_give_the_year_and_without_any_it_is_asked_for(load, refusal):
    problem = load(ports("window", "20 Jan 2027", "18-19 Jan"), speed=1)
    assert problem.schedule_starts == datetime(2027, 1, 18) and problem.needs[2][4:] == (0, 48)
    assert "Add its year, or set `schedule_starts`" in refusal(
        ports("window", "18-22 Jan"), speed=1
    )


@pytest.mark.parametrize(
    "cell",
    [
        "2027-01-18T12:00:00Z/2027-01-18T18:00:00Z",
        "2027-01-18T12:00:00.000Z/PT6H",
        "PT6H/2027-01-18T18:00Z",
        "2027-01-18T19:00+07:00/2027-01-19T01:00+07:00",
        "2027-01-18T07:00-05:00/2027-01-18T13:00-05:00",
        "2027-01-18 07:00:00-05:00/2027-01-18 13:00:00-05:00",
        "2027-01-18T07:00-05:00/13:00",
        "2027-01-18T12:00/18:00",
        "20270118T120000Z/20270118T1800Z",
        "2027-01-18T12Z/2027-01-18T18Z",
        "18 Jan 2027 19:00 - 01:00 WIB",
        "18 Januari 2027 pukul 20.00 s/d 19 Januari 2027 pukul 02.00 WITA",
        "18 Jan 2027, 12:00-18:00",
        "18 Jan 1200-1800 hrs",
        "18 Jan 1200 LT - 18 Jan 1800 LT",
        "18 Jan 12-6pm",
        "2027-01-18 13:00 Europe/Amsterdam to 2027-01-18 19:00 Europe/Amsterdam",
        "1800273600-1800295200",
        "1800273600/1800295200",
        "[1800273600000, 1800295200000]",
    ],
)
def test_intervals_between_two_moments(load, cell):
    found = windows(load, cell, schedule_starts="2027-01-04T00:00Z")
    assert found == [(JAN_18 + 12, JAN_18 + 18)]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("Mo-Tu 08:00-17:00", [(8, 17), (32, 41)]),
        ("Tu, Th 8-17", [(32, 41), (80, 89)]),
        ("08:00-17:00 Tues/Thurs", [(32, 41), (80, 89)]),
        ("Sen s/d Sel 08.00-17.00", [(8, 17), (32, 41)]),
        ("Mo 22:00 - Tu 04:00", [(22, 28)]),
        ("Mon/Thu", [(0, 24), (72, 96)]),
        ("We 8:00-12:00, 13:00-17:00", [(56, 60), (61, 65)]),
        ("Mo 8:00-12:00, Tu 8:00-9:00; Su closed", [(8, 12), (32, 33)]),
        ("weekends 8am-5pm", [(128, 137), (152, 161)]),
        ("5-6 Jan 08:00-17:00", [(32, 41), (56, 65)]),
        ("5 Jan 8:00-12:00; 13:00-17:00", [(32, 36), (37, 41)]),
        ("5-6 Jan, 8-9 Jan", [(24, 72), (96, 144)]),
        ("5 Jan, 7 Jan", [(24, 48), (72, 96)]),
        ("8:00-12:00/13:00-17:00", [(8, 12), (13, 17)]),
        ("Mo 22:00-04:00/Tu 22:00-04:00", [(22, 28), (46, 52)]),
        ("Mo, Th: 8:00-12:00 & Tu 13:00-17:00", [(8, 12), (37, 41), (80, 84)]),
        ("0 - 5 Jan", [(0, 48)]),
        ("1-5pm", [(13, 17)]),
        ("0800-1700 hrs", [(8, 17)]),
        ("1-2 days", [(24, 48)]),
        ("[8, 17]", [(8, 17)]),
        ("from 5 Jan", [(24, math.inf)]),
        ("by 5 Jan 12:00", [(0, 36)]),
        ("2027-01-05/P1W", [(24, 192)]),
    ],
)
def test_days_and_hours_in_one_cell(load, cell, expected):
    assert windows(load, cell) == expected


@pytest.mark.parametrize(
    "cell",
    [
        *("soon", "18-22 Foo", "18-32 Jan", "30-31 Feb", "22-18 Jan", "22 Feb - 18 Jan"),
        *("18, 22 Jan", "18 & 22 Jan", "18 Jan-22", "18/01/27", "5-8/01/2027", "18-22-26 Jan"),
        *("Tue 18 - Fri 22 Jan", "18-22 Jan or later", "18 Jan 12:00", "2027-01-18/P1M", "8/17"),
        "2027-01-18T12:00-05:00",
        *("2027-01-18T08:00:00-05:00", "8:00-17:00 IST", "8:00-17:00 Mars/Olympus", "18/22"),
        *("7-Jan-27, 5:30 pm", "5 Jan, 7 Jan 8:00-12:00", "18 - 22 - 2027"),
        *("8:00-17:00; ask the agent", "Mo-Su 8:00-17:00; Su closed", "18 Jan 0800 - 22 Jan 2200"),
    ],
)
def test_a_window_that_is_not_clear_as_a_whole_is_refused(refusal, cell):
    message = refusal(ports("window", cell), **START)
    assert "line 3" in message and f"the 'window' of P1 is {cell!r}" in message


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Opening hours", "mornings"),
        ("earliest", "18-22 Jan"),
        ("earliest", "2027-01-18 08:00-12:00"),
        ("due", "next week"),
        ("Cargo ready", "18 Foo"),
        ("Depth", "9-11 m"),
        ("Drafts", "deep"),
        ("Load", "a few"),
        ("Hours", "about 4"),
        ("Service", "4 hrz"),
        ("Time zone", "Mars/Olympus"),
        ("Time zone", "CST"),
    ],
)
def test_a_known_heading_over_unreadable_cells_is_refused_and_can_be_ignored(
    load, refusal, heading, cell
):
    text = ports(heading, cell)
    assert f"line 3: the {heading!r} of P1 is {cell!r}" in refusal(text, **START)
    assert not load(text, columns={heading: "ignore"}, **START).notes


def test_coordinates_that_cannot_be_read_are_refused(refusal):
    message = refusal("name,Coordinates\nSurabaya,south\nMakassar,east\n")
    assert "line 2: the position of Surabaya is 'south'" in message


@pytest.mark.parametrize("cell", ["2027-01-18 03:00-09:00", "202701181200", "18 Jan 19.00 WIB"])
def test_one_moment(load, cell):
    found = windows(load, cell, "earliest", schedule_starts="2027-01-04 UTC")
    assert found == [(JAN_18 + 12, math.inf)]


def test_a_doubtful_heading_gives_way_to_one_that_can_be_read(load):
    problem = load(ports("Depth\tWater depth\tZone", "deep\t9\tNorth"), draft=5, **START)
    assert problem.needs[1].draft == 9 and "'Depth', 'Zone'" in problem.notes[0]


@pytest.mark.parametrize("headings", ["Start\tEnd", "Ready\tDue", "Mulai\tSelesai"])
def test_dates_count_under_doubtful_headings(load, headings):
    assert windows(load, "18 Jan\t22 Jan", headings) == [(JAN_18, JAN_18 + 120)]


@pytest.mark.parametrize("cells", ["1800273600\t1800295200", "1800273600000\t1800295200000.0"])
def test_unix_times_are_in_utc(load, cells):
    problem = load(ports("earliest (s)\tlatest", cells), speed=1)
    assert problem.schedule_starts.isoformat() == "2027-01-18T00:00:00+00:00"
    assert problem.needs[1][4:] == (12, 18)


@pytest.mark.parametrize("hours", [10**9, 2**31 - 1, 9_999_999_999])
def test_a_huge_number_for_no_limit_is_no_unix_time(load, hours):
    problem = load(ports("latest", hours), speed=1)
    assert problem.needs[1].latest == hours and problem.schedule_starts is None


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("08:00-17:00", Openings(((20, 29),), 24)),
        ("22:00-04:00", Openings(((10, 16),), 24)),
        ("from 14:00", Openings(((2, 12),), 24)),
        ("36:00-40:00", Openings(((24, 28),), 168)),
        ("8-17", Openings(((8, 17),), 168)),
    ],
)
def test_clock_hours_hold_every_day_of_a_week(load, cell, expected):
    keys = {"schedule_starts": "2027-01-05 12:00", "windows_repeat": "weekly"}
    assert load(ports("window", cell), speed=1, **keys).openings[1] == expected


def test_clock_hours_beside_a_weekday_hold_every_day(load):
    found = windows(load, "Tue 6:00-7:00; 8:00-9:00", windows_repeat="weekly")
    assert found == sorted([(30, 31), *((8 + 24 * day, 9 + 24 * day) for day in range(7))])


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("window", "10:00-14:00 WIT"),
        ("window", "10.00-14.00 (WIT)"),
        ("window", "Mon 01:00Z-05:00Z"),
        ("window", "10:00-14:00 UTC+9"),
        ("window (WIT)", "10:00-14:00"),
        ("Window (Asia/Jayapura)", "1000-1400"),
        ("Window UTC+9", "10:00-14:00"),
        ("earliest_utc\tlatest_utc", "01:00\t05:00"),
        ("opens\tcloses", "09:00 WITA\t13:00"),
        ("window\tTime zone", "10:00-14:00\tAsia/Jayapura"),
        ("window (LT)\tZona waktu", "10:00-14:00\tWIT (UTC+9)"),
        ("window\tUTC offset", "10:00-14:00\t9"),
        ("window\tZone", "10:00-14:00\tWIT"),
        ("window (UTC)\ttz", "01:00-05:00\tWIT"),
        ("window (UTC)\ttz", "09:00-13:00 WITA\tWIT"),
    ],
)
def test_a_zone_may_stand_in_a_cell_a_heading_or_a_column(load, headings, cells):
    problem = load(ports(headings, cells), speed=1, schedule_starts="2027-01-04 06:00 WIB")
    assert problem.needs[1][4:] == (2, 6)
    assert not [note for note in problem.notes if "not used" in note or "no known unit" in note]


def test_a_start_without_a_zone_is_in_that_of_the_hub(load):
    text = ports("window\ttime_zone", "\tWIT", "08:00-12:00\tWITA", hub="\tWIB")
    for hub, opens, zone in (("Hub", 7, "WIB"), ("P1", 9, "WIT")):
        problem = load(text, hub=hub, **START)
        assert problem.needs[2].earliest == opens and problem.schedule_starts.tzname() == zone
        assert f"taken in {zone}, the zone of {hub}" in problem.notes[0]


def test_a_start_without_a_zone_is_in_the_only_zone_that_is_stated(load):
    problem = load(ports("window", "2027-01-05T08:00+07:00/PT1H", "8:00-9:00"), **START)
    assert [needs.earliest for needs in problem.needs[1:]] == [32, 8]
    assert "taken in UTC+07:00, the only zone" in problem.notes[0]


@pytest.mark.parametrize(
    ("stated", "moment", "zone"),
    [
        ("2027-01-04T06:00:00+07:00", "2027-01-04T06:00:00+07:00", "UTC+07:00"),
        ("2027-01-04 06:00-05:00", "2027-01-04T06:00:00-05:00", "UTC-05:00"),
        ("2027-01-04 00:00-05:00", "2027-01-04T00:00:00-05:00", "UTC-05:00"),
        ("4 Jan 2027 06:00 WITA", "2027-01-04T06:00:00+08:00", "WITA"),
        ("2027-07-04 Europe/Amsterdam", "2027-07-04T00:00:00+02:00", "Europe/Amsterdam"),
        ("2027-10-31T02:30+01:00[Europe/Rome]", "2027-10-31T02:30:00+01:00", "Europe/Rome"),
        (1800273600, "2027-01-18T12:00:00+00:00", "UTC"),
        (
            datetime(2027, 1, 4, tzinfo=ZoneInfo("Asia/Dili")),
            "2027-01-04T00:00:00+09:00",
            "Asia/Dili",
        ),
        ("2027-01-04T06:00:30.5", "2027-01-04T06:00:30.500000", "None"),
        (date(2027, 1, 4), "2027-01-04T00:00:00", "None"),
    ],
)
def test_the_start_keeps_its_zone_when_it_is_saved(stated, moment, zone):
    first = ProblemSettings(ports="ports.csv", schedule_starts=stated)
    again = ProblemSettings.model_validate(first.model_dump(mode="json", exclude_defaults=True))
    for start in (first.schedule_starts, again.schedule_starts):
        assert (start.isoformat(), str(start.tzinfo)) == (moment, zone)


def test_a_date_after_clocks_change_is_an_hour_nearer(load):
    start = "2027-03-27 00:00 Europe/Amsterdam"
    assert windows(load, "28-29 Mar", schedule_starts=start) == [(24, 71)]


@pytest.mark.parametrize("start", ["2027-03-25 12:00", "2027-10-28 12:00"])
@pytest.mark.parametrize("repeat", ["daily", "weekly"])
def test_repeating_windows_follow_their_ports_clocks(load, start, repeat):
    text = ports("window\ttz", "08:00-17:00\tEurope/London", "08:00-17:00 UTC\tEurope/London")
    problem = load(text, speed=10, schedule_starts=f"{start} UTC", windows_repeat=repeat)
    later = problem.openings[1].windows[1:]
    clocks = {tuple(f"{local_time(problem, hour, 1):%H:%M}" for hour in one) for one in later}
    assert clocks == {("08:00", "17:00")} and len(later) > 14
    assert problem.openings[2] == Openings(((20, 29),), 24)
    assert {*problem.port_columns} == {"openings", "time_zone"}


def test_any_table_can_read_its_times(tmp_path):
    (tmp_path / "cargo.csv").write_text("cargo,laycan,open\nRice,18/22 Jan 2027,17 Jan 06:00\n")
    headings = {"name": "cargo", "laycan": "laycan", "open": "open"}
    columns = find_columns(Source(tmp_path / "cargo.csv"), headings, bool)
    owners = [(row, "Rice") for row in columns.rows()]
    cells = TimeCells(columns, owners, moments=["open"], windows=["laycan"])
    assert cells.moment(0, "open") == 6 and cells.windows(0, "laycan")[0][:2] == (24, 144)
