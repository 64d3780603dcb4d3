import math
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from mga import InputError, Problem
from mga.foundation.zones import zone_name, zone_named
from mga.model.clock import local_time


def problem(start, *zones):
    columns = {"time_zone": zones} if zones else {}
    return Problem(np.ones((3, 3)), schedule_starts=start, port_columns=columns)


@pytest.mark.parametrize(
    ("name", "hours"),
    [
        *[
            (name, 7)
            for name in ("WIB", "wib", "asia/jakarta", "UTC+7", "GMT +07:00", "+0700", "7")
        ],
        *[("WITA", 8), ("WIT", 9), ("Z", 0), ("UTC−3", -3), ("5.5", 5.5), ("+05:45", 5.75)],
        ("America/New York", -5),
    ],
)
def test_a_zone_is_found_by_its_name_and_by_the_name_that_it_is_given(name, hours):
    zone = zone_named(name)
    assert zone.utcoffset(datetime(2027, 1, 4)) == timedelta(hours=hours)
    assert zone_named(zone_name(zone)) == zone


@pytest.mark.parametrize("name", ["IST", "CST", "EST", "Mars/Olympus", "UTC+25", "", "nan", "None"])
def test_an_unclear_name_is_no_zone(name):
    assert zone_named(name) is None


def test_each_port_has_its_own_clock_and_the_start_is_in_the_hubs_zone():
    ours = problem(datetime(2027, 1, 4, 6), "WIB", "Asia/Jayapura", None)
    times = [local_time(ours, 2.5, port).isoformat() for port in (None, 1, 2)]
    assert [time[11:] for time in times] == ["08:30:00+07:00", "10:30:00+09:00", "08:30:00+07:00"]


def test_a_problem_refuses_an_unknown_zone():
    with pytest.raises(InputError, match="the time_zone of 1 is 'Mars'"):
        problem(datetime(2027, 1, 4), "WIB", "Mars", None)


def test_clocks_go_forward_in_spring():
    ours = problem(datetime(2027, 3, 27, 12, tzinfo=ZoneInfo("Europe/Amsterdam")))
    assert local_time(ours, 24, 1).isoformat() == "2027-03-28T13:00:00+02:00"


def test_times_without_a_zone_or_without_a_start():
    assert local_time(problem(datetime(2027, 1, 4)), 30, 1) == datetime(2027, 1, 5, 6)
    assert local_time(problem(datetime(2027, 1, 4)), math.inf) is None
    assert local_time(problem(None), 30) is None
