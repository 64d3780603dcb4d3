"""What a rule can learn of a voyage: its speed, its fuel, and the local time of each call."""

from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import mga
from mga import Lock, PortNeeds, Problem, Route, VesselClass
from mga.plugin import charge, check_rule, compiled, rule

SHIP = VesselClass(speed=20, min_speed=10, fuel_at_sea=48, fuel_in_port=2.4)


@rule(
    "all-of-it", figures=lambda times_of_day, weekdays: {"at": times_of_day[0], "on": weekdays[0]}
)
@compiled
def all_of_it(sailed_speed, fuel_burnt, fuel_burnt_at_sea, times_of_day, weekdays):
    clock = times_of_day.sum() + 100 * weekdays.sum()
    return charge(1e6 * sailed_speed + 1000 * fuel_burnt + 10 * fuel_burnt_at_sea, clock)


def shuttle(**changes):
    settings = {"fleet": [SHIP], "objective": "cost", "fuel_price": 1, "own_rules": [all_of_it]}
    needs = [PortNeeds(), PortNeeds(hours=10)]
    return Problem(np.array([[0, 240.0], [240, 0]]), needs=needs, **settings | changes)


@pytest.mark.slow
@pytest.mark.parametrize(("period", "in_port"), [(0, 1), (168, 12)])
def test_a_rule_sees_the_chosen_speed_and_the_fuel_that_it_burns(period, in_port):
    problem = shuttle(service_every=period)
    cost = mga.check(problem, [Route((1,))]).cost
    assert cost.fuel_tonnes == pytest.approx(12 + in_port)  # an eighth of 48 t, for two days
    assert cost.other["all-of-it"] == pytest.approx(1e7 + 1000 * (12 + in_port) + 120)
    check_rule(all_of_it, problem)


@pytest.mark.parametrize(
    ("starts", "zone", "time_of_day", "weekday"),
    [
        (None, None, 0, 1),
        (datetime(2027, 1, 10, 6, 30), None, 6.5, 0),
        (datetime(2027, 1, 4, 23, tzinfo=ZoneInfo("Asia/Jakarta")), "Asia/Jayapura", 1, 2),
        (datetime(2027, 3, 27, 12, tzinfo=ZoneInfo("Europe/Berlin")), None, 13, 6),
    ],
)
def test_a_rule_sees_the_clock_of_each_port(starts, zone, time_of_day, weekday):
    columns = {"time_zone": [None, zone]} if zone else {}
    problem = shuttle(schedule_starts=starts, port_columns=columns)
    figures = mga.check(problem, [Route((1,))]).tours[0].figures
    assert figures == {"at": pytest.approx(time_of_day), "on": weekday}
    check_rule(all_of_it, problem)


def test_an_older_rule_keeps_a_parameter_with_one_of_the_new_names():
    @rule("older")
    def older(length, weekdays: int = 5):
        return charge(weekdays)

    problem = Problem(np.ones((2, 2)), own_rules=[older.configure({"weekdays": 6})])
    assert mga.solve(problem).plan.cost.other == {"older": 6}


def late_problem(**changes):
    needs = [PortNeeds(), PortNeeds(), PortNeeds(latest=19)]
    fleet = [VesselClass(speed=10, fuel_at_sea=24)]
    table = np.full((3, 3), 100.0)
    return Problem(table, tuple("HAB"), needs=needs, fleet=fleet, fuel_price=1, **changes)


def test_advice_prices_more_speed_by_the_cube_law():
    problem = late_problem(objective="cost", locks=[Lock(tour=("A", "B"))])
    [faster] = (s for s in mga.advise(problem).suggestions if s.changes[0].limit == "speed")
    speed = faster.problem.fleet[0].speed
    assert faster.plan.value == pytest.approx((speed / 10) ** 3 * 300 / speed)


@pytest.mark.slow
@pytest.mark.parametrize("rest", [{"pin": ("B",)}, {"tour": ("A", "B")}])
def test_advice_never_undoes_a_call_that_is_made(rest):
    problem = late_problem(locks=[Lock(made=("A",), **rest)])
    [freed] = (s for s in mga.advise(problem).suggestions if s.changes[0].limit == "locks")
    assert freed.problem.locks == (Lock(made=("A",)),)
    all_made = replace(problem, locks=[Lock(made=("A", "B"))])
    assert all(s.problem.locks == all_made.locks for s in mga.advise(all_made).suggestions)
