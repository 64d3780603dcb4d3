"""Every column is used under its right meaning, or named."""

import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mga.errors import InputError
from mga.model.problem import PortNeeds

GREAT_CIRCLE = {"distances": "great-circle"}


def ports(headings, cells):
    return f"name;x;y;{headings}\nH;0;0\nA;1;0;{cells}"


def notes(problem):
    return " | ".join(problem.notes)


@pytest.mark.parametrize(
    ("headings", "needs"),
    [
        ("tw_start;tw_end", {"earliest": 3, "latest": 7}),
        ("Berth window from;Berth window to", {"earliest": 3, "latest": 7}),
        ("start;end", {"earliest": 3, "latest": 7}),
        ("From;To", {"earliest": 3, "latest": 7}),
        ("Jam buka;Jam tutup", {"earliest": 3, "latest": 7}),
        ("timeWindowOpen;timeWindowClose", {"earliest": 3, "latest": 7}),
        ("Discharge;Load", {"delivery": 3, "pickup": 7}),
        ("Bongkar (TEU);Muat (TEU)", {"delivery": 3, "pickup": 7}),
        ("TEU import;TEU export", {"delivery": 3, "pickup": 7}),
        ("Max. permissible draught;Port stay", {"draft": 3, "hours": 7}),
        ("Sarat maksimum;Waktu sandar", {"draft": 3, "hours": 7}),
    ],
)
def test_the_trades_words_are_known(load, headings, needs):
    problem = load(ports(headings, "3;7"), speed=1)
    assert problem.needs[1] == PortNeeds(**needs)
    assert "not used" not in notes(problem)


def test_a_doubtful_word_over_text_is_left_unused(load):
    problem = load(ports("Service;Start", "Baltic loop;2019-04-01"))
    assert problem.needs[1] == PortNeeds()
    assert "not used: 'Start', 'Service' in data.csv" in notes(problem)


def test_one_line_names_all_that_is_unused_with_rules_and_costs_first(load, write):
    fleet = write("class,count,capacity,Flag,DWT\nF,1,5,ID,9000", "f.csv")
    problem = load(ports("Remarks;Port dues;demand;", "new;900;1;stray"), fleet=fleet)
    (line,) = problem.notes
    places = [line.index(name) for name in ("Port dues", "DWT", "Remarks", "column G", "Flag")]
    assert places == sorted(places) and "`columns: {" in line


def test_columns_maps_and_ignores_headings_in_any_file(load, write):
    fleet = write("class,count,Isi,Flag\nF,1,5,ID", "f.csv")
    meanings = {"Turun": "delivery", "isi": "capacity", "Lama": "hours (min)", "Flag": "ignore"}
    problem = load(ports("Turun (TEU);Lama", "4;90"), fleet=fleet, columns=meanings, speed=1)
    assert (problem.needs[1], problem.fleet[0].capacity) == (PortNeeds(4, hours=1.5), 5)
    assert not problem.notes


def test_a_slip_in_columns_is_named(load, refusal):
    assert "Did you mean 'delivery'" in refusal(ports("Turun", "4"), columns={"Turun": "delivry"})
    assert "`columns`: 'Trun'" in notes(load(ports("Turun", "4"), columns={"Trun": "delivery"}))


@pytest.mark.parametrize("headings", ["Import;Demand", "draft;Max draught", "Muat (kg);pickup (t)"])
def test_two_columns_for_one_value_are_refused_until_one_is_chosen(load, refusal, headings):
    first, second = headings.split(";")
    message = refusal(ports(headings, "8;1"))
    assert repr(first) in message and repr(second) in message and "ignore" in message
    needs = load(ports(headings, "8;1"), columns={second: "ignore"}).needs[1]
    assert 8 in needs and 1 not in needs


def test_a_surer_column_or_a_stated_one_wins_and_the_other_is_named(load):
    problem = load(ports("Depth;Draft", "12;9"))
    assert problem.needs[1].draft == 9 and "'Depth'" in notes(problem)
    assert load(ports("Depth;Draft", "12;9"), columns={"Depth": "draft"}).needs[1].draft == 12


def test_a_refusal_names_the_columns_that_were_not_understood(refusal):
    assert "Did you mean 'latitude' for 'Latitdue'" in refusal("name,Latitdue,lon\nA,1,2\nB,3,4")


def test_a_file_that_only_picks_or_counts_says_what_else_it_holds(load, write):
    only = write("name,draft\nH,3\nA,3", "only.csv")
    assert "`only` does not use 'draft'" in notes(load(ports("", ""), only=only))
    counts = write("class,count,speed\nF,2,14", "counts.csv")
    problem = load(ports("", ""), fleet=[{"name": "F"}], fleet_counts=counts)
    assert "'speed' in counts.csv" in notes(problem)


WORLD_PORT_INDEX = """\
World Port Index Number,Main Port Name,Alternate Port Name,UN/LOCODE,Channel Depth (m),\
Maximum Vessel Draft (m),Latitude,Longitude
1,Surabaya,Tanjung Perak; Soerabaja,ID SUB,9.4,0,-7.2,112.73
2,Ujung Pandang,Makassar,ID UPG,11,10.5,-5.13,119.4
3,Benoa, ,ID BOA,0,0,-8.75,115.2
4,Benoa,Sangkulirang, ,0,0,0.98,117.97
5,Slip, , ,0,0,12 75N,117.97
"""


def test_the_world_port_index_is_read_as_published(load, refusal):
    problem = load(WORLD_PORT_INDEX, only=["Soerabaja", "idupg", "Sangkulirang"], **GREAT_CIRCLE)
    assert problem.ports == ("Soerabaja", "ID UPG", "Sangkulirang")
    assert [needs.draft for needs in problem.needs] == [math.inf, 10.5, math.inf]
    assert "by its code" in refusal(WORLD_PORT_INDEX, only=["Surabaya", "Benoa"])
    assert "minutes under 60" in refusal(WORLD_PORT_INDEX, only=["Surabaya", "Slip"])
    assert load(ports("draft", "0")).needs[1].draft == 0


UN_LOCODE = """\
,"ID",,".INDONESIA",,,,,,,,
"=","ID",,"Djakarta = Jakarta","Djakarta = Jakarta",,,,,,,""
,"ID","SUB","Surabaya","Surabaya","JI","1--4----","AI","9601",,"0712S 11245E",
"#","ID","UPG","Ujung Pandang","Ujung Pandang","SN","1--4----","AI","9601",,"0506S 11924E",
"""
HEADED = (
    "Change,Country,Location,Name,NameWoDiacritics,Subdivision,Function,Status,Date,IATA,"
    "Coordinates,Remarks\n"
)


@pytest.mark.parametrize("header", ["", HEADED])
def test_un_locode_is_read_as_published(load, header):
    problem = load(header + UN_LOCODE, hub="IDUPG", **GREAT_CIRCLE)
    assert problem.ports == ("Ujung Pandang", "Surabaya")
    assert problem.positions.tolist() == [[119.4, -5.1], [112.75, -7.2]]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("lat;N/S;lon;E/W", "3.5;S;128.25;W"),
        ("lat;;lon;Hemisphere", "3.5;South;128.25;west"),
        ("Latitude (S);Longitude (W)", "3.5;128.25"),
        ("Lintang;Bujur", "3°30' LS;128°15' BB"),
        ("LAT_DEG;LAT_MIN;LAT_HEMI;LONG_DEG;LONG_MIN;LONG_HEMI", "3;30;S;128;15;W"),
        ("LATITUDE;LONGITUDE;LAT_DEG;LAT_MIN", "-3.5;-128.25;3;30"),
        ("latitudes;longitudes", "-3.5;-128.25"),
        ("Coordinates", "0330S 12815W"),
        ("Position", "-3.5, -128.25"),
        ("Position", "-3.5,-128.25"),
        ("Koordinat", "-3,5 -128,25"),
        ("Lon/Lat", "-128.25 -3.5"),
        ("GPS", "W 128°15' S 3°30'"),
        ("WKT", "POINT (-128.25 -3.5)"),
    ],
)
def test_positions_in_their_usual_columns(load, headings, cells):
    problem = load(f"name;{headings}\nA;{cells}\nB;{cells}", **GREAT_CIRCLE)
    assert problem.positions[0].tolist() == [-128.25, -3.5]


def test_a_sign_that_contradicts_a_column_of_hemispheres_is_refused(refusal):
    assert "contradicts" in refusal("name,lat,NS,lon\nA,-3,N,5\nB,4,N,6", **GREAT_CIRCLE)


RECORDS = [
    {"name": "H", "lat": 1, "lon": 2, "Remark": "hub"},
    {"Name": "A", "lat": 3.5, "lon": 4, "Draft (ft)": 20, "Bongkar": "7"},
]
POINTS = [
    {"geometry": {"type": "Point", "coordinates": [port["lon"], port["lat"]]}, "properties": port}
    for port in RECORDS
]
DOCUMENTS = {
    "records": json.dumps(RECORDS),
    "lines": "\n".join(map(json.dumps, RECORDS)),
    "under a key": json.dumps({"ports": RECORDS}, indent=1),
    "geojson": json.dumps({"features": POINTS, "crs": {"name": "EPSG::4269"}}),
}


@pytest.mark.parametrize("form", DOCUMENTS)
def test_json_has_the_same_vocabulary(load, form):
    problem = load(DOCUMENTS[form], **GREAT_CIRCLE)
    assert (problem.ports, problem.positions.tolist()) == (("H", "A"), [[2, 1], [4, 3.5]])
    assert problem.needs[1] == PortNeeds(7, draft=6.096)
    assert "'Remark'" in notes(problem)


def test_faults_in_json_name_the_record(refusal):
    assert "in record 2, the 'demand' of A" in refusal(
        json.dumps([{"name": "H", "x": 0, "y": 0}, {"name": "A", "x": 0, "y": 1, "demand": "lots"}])
    )
    assert "projected" in refusal(json.dumps({"features": POINTS, "crs": {"name": "EPSG:3857"}}))


@pytest.mark.parametrize("heading", ["ship", "Vessel", "vessel name", "IMO", "Nama kapal"])
def test_named_ships_are_one_vessel_each(load, write, heading):
    fleet = write(f"{heading},type,capacity\n9100001,Feeder,10\n9100002,Feeder,10", "f.csv")
    problem = load(ports("demand", "1"), fleet=fleet)
    assert [vessel[:2] for vessel in problem.fleet] == [("9100001", 1), ("9100002", 1)]
    assert not problem.notes


@pytest.mark.parametrize("heading", ["class", "type", "name"])
def test_a_class_without_a_count_is_unlimited_and_noted(load, write, heading):
    problem = load(ports("demand", "1"), fleet=write(f"{heading},capacity\nF,10", "f.csv"))
    assert problem.fleet[0].count == math.inf and "unlimited: F" in notes(problem)


FILES = {
    "ports": "name,x,y,delivery,pickup,draft,hours,earliest,latest\n"
    "H,0,0,0,0,12,1,0,90\nA,3,0,4,2,9,2,5,30\nB,0,4,5,3,8,3,6,40",
    "fleet": "vessel,capacity,speed,draft,max length,fixed cost,daily cost\n"
    "Wren,9,2,7,50,10,24\nLark,8,3,6,60,20,48",
    "known_distances": "to,from,distance\nH,A,7\nA,H,8\nB,A,9",
}
HEADINGS = [
    (key, place)
    for key, text in FILES.items()
    for place in range(text.split("\n")[0].count(",") + 1)
]


def rules_of(problem):
    fleet = [vessel._replace(name="") for vessel in problem.fleet]
    return problem.distances.tolist(), problem.needs, fleet


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=300)
@given(
    st.sampled_from(HEADINGS),
    st.sampled_from(["{1}", "{0}{1}", "{0} {1}", "{1} {0}", "{0} ({1})", "{0}_2"]),
    st.text("bcfgjqvwz", min_size=3, max_size=6),
)
def test_a_renamed_column_keeps_the_rules_or_is_named(load, write, column, form, word):
    def problem_of(files):
        return load(**{key: write(text, f"{key}.csv") for key, text in files.items()})

    key, place = column
    header, body = FILES[key].split("\n", 1)
    headings = header.split(",")
    renamed = headings[place] = form.format(headings[place], word)
    expected = rules_of(problem_of(FILES))
    try:
        problem = problem_of(FILES | {key: f"{','.join(headings)}\n{body}"})
    except InputError as error:
        assert renamed in str(error)
    else:
        assert rules_of(problem) == expected or renamed in notes(problem)
