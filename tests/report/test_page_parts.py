"""Timelines, loads and the marks of broken rules."""

from dataclasses import replace

import pytest

from mga.foundation.openings import Openings
from mga.model.problem import PortNeeds
from mga.report.faults import faults_by_port, faults_by_stop
from mga.report.gauges import gauges
from mga.report.loads import loads_along
from mga.report.timeline import fleet_timeline, tour_timeline
from mga.report.tour_sheets import windows_in_words
from report.sample_pages import calendar, hostile
from report.sample_results import cut_off, freight, line, result_of


def test_a_tours_timeline_has_its_windows_and_its_waiting_by_the_calendar():
    tour = result_of(calendar()).plan.tours[1]
    ticks, lanes, _ = tour_timeline(calendar(), tour, 1)
    assert [bar.words for bar in lanes[2].bars] == [
        "C is open: Mon 04 Jan 15:00 to Mon 04 Jan 17:00",
        "To C: Mon 04 Jan 08:00 to Mon 04 Jan 12:00",
        "Waiting at C: Mon 04 Jan 12:00 to Mon 04 Jan 15:00",
        "C: Mon 04 Jan 15:00 to Mon 04 Jan 16:00",
    ]
    wait, at = lanes[2].bars[2], {words: percent for percent, words in ticks}
    assert (wait.left, wait.left + wait.width) == pytest.approx((at["Mon 12:00"], at["Mon 15:00"]))


def test_ticks_fall_on_midnights_when_tours_take_days():
    problem = calendar(fleet=(freight().fleet[0]._replace(speed=0.2),))
    ticks = fleet_timeline(problem, result_of(problem).plan).ticks
    assert [words for _, words in ticks[:2]] == ["Tue 05 Jan", "Wed 06 Jan"]


@pytest.mark.parametrize("speed", [1e-6, 1e6])
def test_any_span_of_time_gets_a_few_ticks(speed):
    problem = line(fleet=(freight().fleet[0]._replace(speed=speed),))
    assert 3 <= len(fleet_timeline(problem, result_of(problem).plan).ticks) <= 9


def test_there_is_no_timeline_without_a_speed():
    assert fleet_timeline(line(), result_of(line()).plan) is None


def test_loads_stand_against_the_capacity():
    result = hostile()
    loads = loads_along(result.problem, result.plan.tours[0])
    assert [(leg.load, leg.is_over) for leg in loads.legs[:2]] == [(30, True), (23, False)]
    assert (loads.legs[0].height, loads.capacity_height, loads.capacity) == (100, 83.3, "25 TEU")


def test_each_fault_is_marked_at_its_stop():
    result = hostile()
    assert faults_by_stop(result.plan) == [["5 over capacity", "", "", "13 hours late", ""]]
    shallow = replace(
        cut_off(),
        fleet=(freight().fleet[0]._replace(draft=9),),
        needs=(*[PortNeeds()] * 4, PortNeeds(draft=8)),
    )
    assert faults_by_port(result_of(shallow, [(2, 3, 4)]).plan) == {
        1: "must be called at",
        3: "forbidden leg",
        4: "barred by draft",
    }


def test_each_measure_of_cargo_stands_beside_its_own_capacity():
    columns = {
        "port_columns": {"delivery (t)": [0, 7, 7, 7, 7]},
        "class_columns": {"capacity (t)": [20]},
    }
    problem = replace(freight(), cargo_unit="TEU", **columns)
    *_, boxes, tonnes = gauges(problem, result_of(problem).plan.tours[1])
    assert (boxes.name, boxes.value, boxes.limits.max) == ("Peak load (TEU)", 30, 50)
    assert (tonnes.name, tonnes.value, tonnes.limits.max) == ("Peak load (t)", 21, 20)


@pytest.mark.parametrize(("period", "words"), [(24, "daily"), (24.8, "every 24.8 h")])
def test_only_a_period_of_exactly_a_day_is_called_daily(period, words):
    tides = Openings(((2, 6),), period)
    problem = replace(freight(), port_columns={"openings": [None, tides, None, None, None]})
    assert windows_in_words(problem, problem.openings[1], 1) == f"2 to 6, {words}"
