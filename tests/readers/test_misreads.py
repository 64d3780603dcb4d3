"""Files that could be taken for something else: each is read rightly, noted or refused."""

import json
import math

import numpy as np
import pytest

from mga.readers.rows import with_single_tabs

PORTS = "name,x,y,delivery\nHub,0,0,\nA,10,0,300\n"
TRIANGLE = [[0, 30, 40], [30, 0, 50], [40, 50, 0]]


@pytest.fixture
def with_fleet(load, write):
    return lambda text, ports=PORTS, **keys: load(ports, fleet=write(text, "fleet.csv"), **keys)


def counts(problem):
    return [vessel.count for vessel in problem.fleet]


@pytest.mark.parametrize(
    ("names", "heading", "cells"),
    [
        ("vessel", "available (h)", (0, 48)),
        ("vessel", "Available [days]", (1, 2)),
        ("vessel", "available_hrs", (0, 1)),
        ("vessel", "Available (from)", (3, 5)),
        ("vessel", "available", (0, 48)),
        ("ship name", "Available", (2, 3)),
        ("vessel", "Number", (1, 2)),
        ("vessel", "Quantity (t)", (900, 700)),
    ],
)
def test_a_named_ship_is_one_ship(with_fleet, names, heading, cells):
    problem = with_fleet(f"{names},capacity,{heading}\nMelati,400,{cells[0]}\nMawar,400,{cells[1]}")
    assert counts(problem) == [1, 1]
    assert f"not used: {heading!r}" in problem.notes[0]


def test_a_column_with_a_unit_is_no_count_of_a_class(with_fleet):
    assert counts(with_fleet("class,capacity,available (h)\nS,400,48")) == [math.inf]
    assert counts(with_fleet("class,capacity,available\n,TEU,h\nS,400,48")) == [math.inf]
    assert counts(with_fleet("class,capacity,Quantity (t),count\nS,400,48,2")) == [2]


@pytest.mark.parametrize(
    ("headings", "cells", "keys"),
    [
        ("class,available", (0, 48), {}),
        ("class,Available (vessels)", (2, 3), {}),
        ("class,Number of ships", (1, 2), {}),
        ("vessel,count", (2, 30), {}),
        ("vessel,available", (3, 2), {}),
        ("vessel name,available", (0, 1), {}),
        ("vessel,available", (0, 48), {"columns": {"available": "count"}}),
    ],
)
def test_counts_are_still_counts(with_fleet, headings, cells, keys):
    problem = with_fleet(f"{headings},capacity\nS,{cells[0]},400\nL,{cells[1]},800", **keys)
    assert counts(problem) == list(cells)


@pytest.mark.parametrize(
    "headings",
    [
        "pax_capacity,cargo_capacity_ton",
        "Capacity (persons),Capacity (t)",
        "Capacity (m3),Capacity (t)",
        "Capacity (t),Capacity (TEU)",
    ],
)
def test_cargo_without_a_unit_cannot_choose_between_capacities(refusal, write, headings):
    fleet = write(f"ship,{headings}\nSatu,1200,50", "fleet.csv")
    assert "which is meant. State it in the cargo's heading" in refusal(PORTS, fleet=fleet)


def test_the_cargos_unit_chooses_its_capacity(with_fleet, refusal):
    fleet = "ship,pax_capacity,cargo_capacity_ton\nSatu,1200,50"
    for problem in (
        with_fleet(fleet, PORTS.replace("delivery", "delivery (t)")),
        with_fleet(fleet, PORTS.replace("300", "300 t")),
        with_fleet(fleet, columns={"delivery": "delivery (tonnes)"}),
        with_fleet(fleet, columns={"pax_capacity": "ignore"}),
    ):
        assert (problem.fleet[0].capacity, problem.cargo_unit) == (50, "tonnes")
    assert "which is meant" in refusal(PORTS, capacity={"pax": 1200, "t": 50})


@pytest.mark.parametrize(
    ("headings", "unit"),
    [("Capacity (TEU),Capacity (t)", "TEU"), ("pax_capacity,deadweight", "passengers")],
)
def test_a_unit_that_the_cargo_takes_from_the_fleet_is_noted(with_fleet, headings, unit):
    problem = with_fleet(f"ship,{headings}\nSatu,400,5000")
    assert problem.fleet[0].capacity == 400
    assert any(f"the cargo has no unit, and is taken as {unit}" in note for note in problem.notes)


@pytest.mark.parametrize(
    ("key", "written"),
    [
        ("coordinates", lambda x, y: [x, y]),
        ("coords", lambda x, y: [str(x), str(y)]),
        ("location", lambda x, y: [x, y, 0]),
        ("latLng", lambda x, y: [y, x]),
        ("lon_lat", lambda x, y: [x, y]),
        ("geometry", lambda x, y: {"type": "Point", "coordinates": [x, y]}),
        ("gps", lambda x, y: {"latitude": y, "longitude": x}),
        ("position", lambda x, y: {"lat": y, "lng": x}),
    ],
)
@pytest.mark.parametrize("wrapped", [False, True])
def test_json_gives_its_own_positions_and_its_keys_are_codes(load, key, written, wrapped):
    places = {"XXONE": ("Genova", 8.92, 44.41), "XXTWO": ("Naples", 14.27, 40.84)}
    ports = {code: {"name": name, key: written(*at)} for code, (name, *at) in places.items()}
    text = json.dumps({"ports": ports} if wrapped else ports)
    problem = load(text, distances="great-circle", hub="XXTWO")
    assert problem.ports == ("Naples", "Genova")
    assert problem.positions.tolist() == [[14.27, 40.84], [8.92, 44.41]]


def test_the_order_in_an_array_is_shown_by_its_range_or_else_noted(load):
    def read(*pairs):
        ports = [{"name": f"P{at}", "coordinates": pair} for at, pair in enumerate(pairs)]
        return load(json.dumps(ports), distances="great-circle")

    for pairs in ([-7.2, 112.7], [6.9, 79.8]), ([112.7, -7.2], [79.8, 6.9]):
        problem = read(*pairs)
        assert problem.positions.tolist() == [[112.7, -7.2], [79.8, 6.9]] and not problem.notes
    assert "is read as [longitude, latitude]" in read([8, 44], [14, 40]).notes[0]


@pytest.mark.parametrize(
    "headings",
    [
        "origin_port_id,dest_port_id,distance_nm",
        "FromPortCode,ToPortCode,Route distance",
        "src,dst,dist_nm",
        "Port A,Port B,Distance",
        "Port of departure,Port of arrival,Nautical miles",
        "source_node,target_node,length",
        "port_id_from,port_id_to,nm",
        "Start port name,End port name,Distance",
    ],
)
def test_the_ends_of_a_leg_have_many_headings(load, headings):
    problem = load(f"route_id,{headings}\nR1,A,B,30\nR2,B,C,50\nR3,A,C,40")
    assert (problem.ports, problem.distances.tolist()) == (("A", "B", "C"), TRIANGLE)


def test_both_ends_of_a_leg_are_read_from_the_same_kind_of_column(load):
    problem = load("dest_port_id,orig_port_name,orig_port_id,dest_port_name,nm\n2,A,1,B,30")
    assert problem.ports == ("A", "B")


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("code,port,AAA,BBB,CCC", "{code},{name}"),
        ("port,code,AAA,BBB,CCC", "{name},{code}"),
        ("code,port,Alfa,Bravo,Carli", "{code},{name}"),
        (",,AAA,BBB,CCC", "{code},{name}"),
        (",,AAA,BBB,CCC", "{name},{code}"),
        ("No,Country,Name,UN/LOCODE,AAA,BBB,CCC", "{number},ID,{name},{code}"),
        ("id,name,1,2,3", "{number},{name}"),
        (",,AAA,BBB,CCC\ncode,port,Alfa,Bravo,Carli", "{code},{name}"),
    ],
)
@pytest.mark.parametrize("key", ["distances", "known_distances"])
def test_a_square_table_may_give_each_port_a_code_and_a_name(load, write, header, labels, key):
    names = ("Alfa", "Bravo", "Carli")
    rows = [
        ",".join((labels.format(code=name[0] * 3, name=name, number=at + 1), *map(str, row)))
        for at, (name, row) in enumerate(zip(names, TRIANGLE, strict=True))
    ]
    table = write("\n".join((header, *rows)), "table.csv")
    problem = load("port,delivery\nAlfa,\nBravo,3\nCarli,4", capacity=9, **{key: table})
    assert (problem.ports, problem.distances.tolist()) == (names, TRIANGLE)
    assert bool(problem.notes) == ("Country" in header)
    assert load(distances=table, hub="Bravo").distances[0].tolist() == [0, 30, 50]


@pytest.mark.parametrize(
    "text",
    [
        "Ship\t\tCapacity\nSmall\t\t1000\nMiddleweight\t2000\nLarge\t\t7000\n",
        "Our ships\nShip\t\t\tCapacity\nSmall\t\t\t1000\nMiddleweight\t2000\nLarge\t\t\t7000\n",
        "Ship\tCapacity\nSmall\t\t1000\nMiddleweight\t2000\nLarge\t\t\t7000\n",
        "Ship\t\tDraft\tCapacity\nSmall\t\t\t1000\nMiddleweight\t\t2000\nLarge\t\t9\t7000\n",
    ],
)
def test_runs_of_tabs_may_line_columns_up(with_fleet, text):
    assert [vessel.capacity for vessel in with_fleet(text).fleet] == [1000, 2000, 7000]


def test_a_square_table_may_be_lined_up_with_tabs(load):
    text = "\t\tA\tB\tCarli Bay\nA\t\t\t30\t40\nB\t\t30\t\t50\nCarli Bay\t40\t50\n"
    assert load(text).distances.tolist() == TRIANGLE


@pytest.mark.parametrize(
    "text",
    [
        "name\tdelivery\tpickup\nA\t\t5\nB\t3\t\n",
        "\tA\tB\tC\nA\t\t1\t2\nB\t1\t\t3\nC\t2\t3\t\n",
        "A\t\t1\t2\nB\t1\t\t3\nC\t2\t3\n",
        "name\t\tx\ty\nA\tremark\t1\t2\nB\t\t3\t4\n",
    ],
)
def test_two_tabs_still_enclose_an_empty_cell(text):
    assert with_single_tabs(text) == text


def test_vehicles_without_depots_are_noted(load):
    text = (
        "TYPE: MDVRP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXACT_2D\nVEHICLES: 1\n"
        "NODE_COORD_SECTION\n1 0 0\n2 9 0\n3 9 1\nDEPOT_SECTION\n1\n2\n-1\n"
    )
    assert "each may start at any depot" in load(text).notes[0]
    assert "any depot" not in " ".join(load(text + "VEHICLES_DEPOT_SECTION\n1 1\n").notes)


@pytest.mark.parametrize(
    ("speed", "length"), [("knots", "nautical miles"), ("km/h", "km"), ("mph", "statute miles")]
)
def test_distances_take_the_length_in_a_speeds_unit(with_fleet, speed, length):
    problem = with_fleet(f"ship,capacity,Speed ({speed})\nSatu,400,10")
    assert f"are taken as {length} to suit" in problem.notes[0]
    assert np.array_equal(problem.distances, [[0, 10], [10, 0]])
