import math

import pytest

from mga.scenario.assembly.loading import describe

TABLE = "Distance ({}),H,A\nH,0,185.2\nA,185.2,0"


def port(heading, cell):
    return f"name;x;y;{heading}\nH;0;0\nA;1;0;{cell}"


@pytest.mark.parametrize(
    ("heading", "cell", "need", "value"),
    [
        ("Service time (mins)", "30", "hours", 0.5),
        ("service_time_s", "1800", "hours", 0.5),
        ("Stay in days", "1,5", "hours", 36),
        ("Days in port", "2", "hours", 48),
        ("stay", "45 min", "hours", 0.75),
        ("stay (min)", "2 h", "hours", 2),
        ("stay (min)", "1:30", "hours", 1.5),
        ("stay", "1 d 4 h", "hours", 28),
        ("stay", "2 days, 4:30:00", "hours", 52.5),
        ("latest", "PT36H30M", "latest", 36.5),
        ("latest", "5:30 PM", "latest", 17.5),
        ("Draft [ft]", "25", "draft", 7.62),
        ("draft", "25'6\"", "draft", 7.7724),
        ("draft (ft)", "9.5 m", "draft", 9.5),
    ],
)
def test_a_heading_or_a_cell_states_the_unit(load, heading, cell, need, value):
    assert getattr(load(port(heading, cell), speed=1).needs[1], need) == pytest.approx(value)


@pytest.mark.parametrize(("stated", "shown"), [("usd", "USD"), ("Rp", "IDR"), ("NGN", "NGN")])
def test_a_scenario_states_its_currency(load, stated, shown):
    assert load(port("stay", "2"), speed=1, currency=stated).currency == shown


def test_a_stated_currency_holds_for_the_files(load, refusal, write):
    fleet = write("class;count;fixed cost\nF;1;$900", "f.csv")
    assert load(port("delivery", "2"), fleet=fleet, currency="SGD").currency == "SGD"
    assert "but `currency` in EUR" in refusal(port("delivery", "2"), fleet=fleet, currency="EUR")
    assert "cannot scale" in refusal(port("delivery", "2"), currency="USD '000")


def test_a_row_states_the_units(load):
    problem = load("name,x,y,stay,draft\n,,,[min],ft\nH,0,0\nA,1,0,30,10", speed=1)
    assert problem.ports == ("H", "A")
    assert (problem.needs[1].hours, problem.needs[1].draft) == (0.5, 3.048)
    assert "feet to metres, 'stay' of data.csv from minutes to hours" in describe(problem)


def test_an_unknown_unit_is_named(load):
    assert "'shifts' is no known unit" in load(port("stay (shifts)", "2"), speed=1).notes[0]


@pytest.mark.parametrize(
    ("headings", "cells", "window"),
    [
        ("opens;closes", "0830;1700", (8.5, 17)),
        ("opens;closes", "08.30;17.45", (8.5, 17.75)),
        ("opens (hhmm);closes", "830;1700", (8.5, 17)),
        ("opens;closes", "8.30;17.45", (8.3, 17.45)),
        ("opens;closes", "22:00;04:00", (22, 28)),
        ("opens;closes", "8:00;0:00", (8, 24)),
        ("Berth window", "08:30 - 17:00", (8.5, 17)),
        ("Berth window", "24/7", (0, math.inf)),
    ],
)
def test_windows_by_the_clock(load, headings, cells, window):
    needs = load(port(headings, cells), speed=1).needs[1]
    assert (needs.earliest, needs.latest) == window


def test_hours_that_may_be_clock_times_are_not_guessed(load, refusal):
    assert "ambiguous" in refusal(port("opens;closes", "0830;17"), speed=1)
    assert "write a colon" in load(port("opens;closes", "830;1700"), speed=1).notes[0]


@pytest.mark.parametrize(
    ("table", "speed", "keys", "length", "hours"),
    [
        ("km", "Speed (knots)\nF,1,10", {}, 185.2, 10),
        ("km", "speed\nF,1,10 kn", {"unit": "nm"}, 100, 10),
        ("nm", "Speed km/h\nF,1,18.52", {}, 185.2, 18.52),
        ("miles", "speed (mph)\nF,1,10", {"unit": "km"}, 298.0505, 18.52),
    ],
)
def test_lengths_and_speeds_are_brought_to_one_unit(load, write, table, speed, keys, length, hours):
    problem = load(TABLE.format(table), fleet=write(f"class,count,{speed}", "f.csv"), **keys)
    assert problem.distances[0, 1] == pytest.approx(length)
    assert problem.distances[0, 1] / problem.fleet[0].speed == pytest.approx(hours)
    assert "converted" in describe(problem)


def test_a_bare_speed_beside_kilometres_gets_a_note(load):
    assert "`unit: nm`" in load(TABLE.format("km"), speed=10).notes[0]


def test_computed_and_known_distances_are_converted(load, write):
    keys = {"distances": "great-circle", "unit": "km"}
    known = write("from,to,nm\nA,C,100", "known.csv")
    problem = load("name,lat,lon\nA,0,0\nB,0,1\nC,0,2", known_distances=known, **keys)
    assert problem.distances[0].tolist() == pytest.approx([0, 111.195, 185.2], abs=1e-3)


@pytest.mark.parametrize(
    ("content", "legs", "unit"),
    [
        ("Asal;Tujuan;Jarak\nH;A;3 km\nA;B;4 km\nH;B;1 nm", [3, 1.852], "km"),
        (",H,A,B\nH,0,3 nm,18.52 km\nA,3 nm,0,4 nm\nB,10 nm,4 nm,0", [3, 10], "nm"),
        (",H,A,B\nH,0:00,1:30,2:30\nA,1:30,0:00,2:00\nB,2:30,2:00,0:00", [1.5, 2.5], "h"),
    ],
)
def test_a_tables_cells_may_carry_units(load, content, legs, unit):
    problem = load(content)
    assert (problem.distances[0, 1:].tolist(), problem.unit) == (pytest.approx(legs), unit)


@pytest.mark.parametrize(
    ("heading", "cell", "field", "value"),
    [
        ("Capacity (TEU)", "100", "capacity", 50),
        ("capacity", "30 FEU", "capacity", 30),
        ("fixed cost", "$5,000", "fixed_cost", 5000),
        ("fixed cost", "5.000,50 €", "fixed_cost", 5000.5),
        ("fixed cost", "Rp 5.000.000,-", "fixed_cost", 5e6),
        ("fixed cost (USD '000)", "5", "fixed_cost", 5000),
        ("Hire (USD/week)", "$7,000", "daily_cost", 1000),
        ("Hire", "EUR 100 per hour", "daily_cost", 2400),
        ("Consumption (kg/h)", "500", "fuel_at_sea", 12),
    ],
)
def test_a_fleets_units(load, write, heading, cell, field, value):
    fleet = write(f"class;count;{heading}\nF;1;{cell}", "f.csv")
    assert getattr(load(port("Demand (FFE)", "4"), fleet=fleet).fleet[0], field) == pytest.approx(
        value
    )


@pytest.mark.parametrize(
    ("fleet", "words"),
    [
        ("Capacity (t)\nF;1;900", ("tonnes", "FFE")),
        ("fixed cost (EUR);hire\nF;1;900;$5", ("EUR", "$")),
        ("fixed cost\nF;1;€5\nG;1;£5", ("EUR", "GBP")),
        ("fixed cost (USD/day)\nF;1;5", ("USD/day", "cannot be converted")),
        ("fuel (l/h)\nF;1;5", ("l/h", "cannot be converted")),
        ("speed (kn);range (km)\nF;1;5;900", ("knots", "km", "`unit`")),
    ],
)
def test_units_that_cannot_be_reconciled_are_refused(refusal, write, fleet, words):
    message = refusal(port("Demand (FFE)", "4"), fleet=write(f"class;count;{fleet}", "f.csv"))
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    ("heading", "cell", "column"),
    [
        ("Handling (USD/FFE)", "90", "handling"),
        ("Handling (USD/TEU)", "90 USD/FFE", "handling"),
        ("Handling (USD/FFE)", "45 USD/TEU", "handling"),
        ("Handling per FFE", "$90", "handling"),
        ("Import freight rate", "45", "delivery_revenue"),
    ],
)
def test_a_tariff_is_for_the_cargo_that_its_cell_or_else_its_heading_names(
    load, heading, cell, column
):
    ports = port(f"Delivery (TEU);Revenue;{heading}", f"4;1;{cell}")
    assert load(ports, objective="profit").port_columns[column][1] == 45


def test_a_canals_fee_may_be_by_the_transit(load, write):
    fleet = write("class;count;Suez fee (USD/transit)\nF;1;900", "f.csv")
    problem = load(port("Delivery", "4"), fleet=fleet, use=["canal_fees"])
    assert list(problem.class_columns["suez_fee"]) == [900]


def test_a_range_of_speeds_without_the_one_for_the_fuel_is_refused_by_row(refusal, write):
    fleet = write("class;count;speed;max speed;fuel\nF;1;12;14;9\nG;1;;14;9", "f.csv")
    message = refusal(port("Delivery", "4"), fleet=fleet, use=["speeds"])
    assert "f.csv, line 3: G needs the `speed`" in message
