"""Ports that are placed by their names."""

import csv
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from mga.sea import gazetteer
from mga.sea.countries import countries_called
from mga.sea.sphere import miles, to_points
from mga.sea.towns import by_water

ROUND = {"distances": "great-circle"}


def is_near(position, latitude, longitude):
    return miles(to_points(position), to_points((longitude, latitude))) < 20


def listing(*names):
    return "port\n" + "\n".join(f'"{name}"' for name in names)


def test_names_and_codes_are_placed_and_shown(load):
    problem = load("Surabaya\nsemarang\nID BPN\nidjkt", **ROUND)
    assert problem.ports == ("Surabaya", "semarang", "ID BPN", "idjkt")
    assert problem.geographic and problem.unit == "nm"
    expected = [[112.7, -7.2], [110.4, -7.0], [116.8, -1.3], [106.8, -6.1]]
    assert problem.positions == pytest.approx(np.array(expected), abs=0.05)
    assert (
        problem.notes[0] == "Surabaya is taken for Surabaya, Indonesia (IDSUB) at 7.20°S 112.73°E"
    )
    assert len(problem.notes) == 4


def test_a_list_in_the_scenario_is_placed_too(load):
    assert load(ports=["Gdansk", "Kiel"], **ROUND).distances[0, 1] == pytest.approx(298, abs=5)


def test_a_stated_position_wins_and_the_rest_are_placed(load):
    problem = load("name,lat,lon\nSurabaya,-7,113\nKalianget,-7.06,113.94\nBitung,,", **ROUND)
    assert problem.positions.round().tolist() == [[113, -7], [114, -7], [125, 1]]
    assert [note.split()[0] for note in problem.notes] == ["Bitung"]


@pytest.mark.parametrize(
    "content",
    [
        'name\nGdansk\n"Portland, United Kingdom"',
        "name\nGdansk\nPortland (GB)",
        "name,country\nGdansk,\nPortland,united kingdom",
        "name,country,lat,lon\nGdansk,PL,59.9,10.7\nPortland,GB,,",
        "name,UN/LOCODE\nGdansk,\nPortland,GB PTL",
        "name,UN/LOCODE\nGdansk,\nOur berth,GBPTL",
    ],
)
def test_a_country_or_a_code_chooses_among_namesakes(load, content):
    problem = load(content, **ROUND)
    assert problem.positions[1] == pytest.approx([-2.44, 50.56], abs=0.01)
    assert not any("not used" in note for note in problem.notes)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Gdansk\nPortland", ["Australia (AUPTJ)", "United Kingdom (GBPTL) at 50.56°N"]),
        ("Semarang\nSurabayya", ["'Surabayya' is not listed; did you mean Surabaya, Indonesia"]),
        ("Manzanillo\nGdansk\nXyzzy", ["'Manzanillo' may be", "'Xyzzy' is not listed."]),
        (
            "name,country\nKiel,\nGdansk,Peru",
            ["only under another country or code: Gdansk, Poland"],
        ),
        ("name,code\nKiel,\nGdansk,PEZZZ", ["only under another country or code"]),
        ("Gdansk\nCNLZH", ["Liuzhou", "Luzhou"]),  # One code is in two places.
        ("Gdansk\nIdsub", ["'Idsub' is not listed"]),  # A word is not a code.
        (
            "name,lat,lon\nGdansk,59,10\nKiel,54,",
            ["no position: its longitude is missing"],
        ),
        ("name,country\nKiel,Narnia\nOslo,", ["The country of 'Kiel', 'Narnia', is not known"]),
        ("Gdansk\nKiel\nBoston (Narnia)", ["'Boston (Narnia)' is not listed"]),
        ("Gdansk\nKiel\nFakfak", ["'Fakfak' is not listed near the other ports"]),
        ("Lisbon\nVigo\nValladolid", ["'Valladolid' is not listed"]),  # It lies inland.
        ("name,x,y\nGdansk,0,0\nKiel,,", ["Kiel has no position"]),
    ],
)
def test_nothing_is_guessed(refusal, content, words):
    message = refusal(content, **ROUND if "x,y" not in content else {})
    assert [word for word in words if word not in message] == []


def test_accents_and_double_entries_do_no_harm():
    assert [entry.code for entry in gazetteer.named("København")] == ["DKCPH"]
    assert [entry.name for entry in gazetteer.named("Jambi")] == ["Jambi"]


def test_a_match_far_from_all_others_is_pointed_out(load):
    notes = load("Surabaya\nSemarang\nJakarta\nGdansk", **ROUND).notes
    assert notes[-1].startswith("Gdansk in Poland is 5,")


def test_ports_are_still_skipped_on_request(load):
    skipping = {"skip_incomplete": True, **ROUND}
    assert load("name,lat,lon\nA,1,1\nB,2,2\nGdansk,,", **skipping).ports == ("A", "B")
    assert load("Gdansk\nKiel\nManzanillo", **skipping).ports == ("Gdansk", "Kiel")


def test_known_distances_for_every_pair_need_no_positions(load, refusal, write):
    legs = "from,to,distance (km)\nAa,Bb,1\nAa,Cc,2\n"
    problem = load("Aa\nBb\nCc", known_distances=write(f"{legs}Cc,Bb,3", "legs.csv"))
    assert (problem.distances[1, 2], problem.unit, problem.positions) == (3, "km", None)
    assert "no positions" in refusal("Aa\nBb\nCc", known_distances=write(legs, "legs.csv"))


@pytest.mark.parametrize(
    ("names", "latitude", "longitude"),
    [
        (["Busan", "Pusan", "부산", "Port of Busan", "Busan, Korea, Republic of"], 35.1, 129.0),
        (["Antwerp", "Antwerpen", "Anvers", "Amberes", "Antwerp Belgium"], 51.3, 4.4),
        (["Genoa", "Genova", "Gênes", "Porto di Genova"], 44.4, 8.9),
        (["Tanjung Perak", "Tg. Perak", "Pelabuhan Tanjung Perak"], -7.2, 112.7),
        (["Surabaya (Tanjung Perak)", "Tanjung Perak, Jawa Timur"], -7.2, 112.7),
        (["Nhava Sheva", "JNPT", "Nhava Sheva/JNPT"], 18.9, 72.9),
        (["Ningbo", "宁波港", "CNNBO"], 29.9, 121.7),
        (["Portland, Maine", "Portland ME", "Portland, ME, USA"], 43.7, -70.2),
        (["Portland, OR", "Portland Oregon", "USPDX"], 45.6, -122.7),
        (["Visby", "SEVBY"], 57.6, 18.3),  # searoute has it on the wrong coast.
    ],
)
def test_a_port_has_many_names(names, latitude, longitude):
    for name in names:
        entry, *_ = gazetteer.named(name)
        assert is_near((entry.longitude, entry.latitude), latitude, longitude), name


@pytest.mark.parametrize(
    ("letters", "names"),
    [
        ("US", ["USA", "U.S.A.", "United States of America", "Amerika Serikat"]),
        ("GB", ["UK", "Scotland", "GBR", "Royaume-Uni"]),
        ("KR", ["Korea", "Korea, Rep. of", "South Korea", "Korea (South)"]),
        ("TT", ["Trinidad & Tobago", "Trinidad and Tobago"]),
        ("TR", ["Turkey", "Türkiye"]),
        ("IS", ["Iceland", "Island"]),
        ("NL", ["Holland", "The Netherlands", "Belanda"]),
    ],
)
def test_a_country_has_many_names(letters, names):
    assert [name for name in names if letters not in countries_called(name)] == []


def test_a_column_of_countries_may_use_everyday_names(load):
    problem = load("port,country\nSavannah,USA\nBoston,UK\nPusan,Korea", **ROUND)
    assert problem.positions.round().tolist() == [[-81, 32], [0, 53], [129, 35]]


def test_small_towns_on_a_coast_are_placed_and_called_towns(load):
    problem = load("Sorong\nFakfak\nNabire\nTual", **ROUND)
    assert is_near(problem.positions[1], -2.9, 132.3)
    assert problem.notes[1].startswith("Fakfak is taken for the town of Fakfak, Indonesia at 2.9")


@pytest.mark.parametrize(
    ("name", "others", "latitude", "longitude"),
    [
        ("St Petersburg", ["Helsinki", "Tallinn"], 59.9, 30.2),
        ("St Petersburg", ["Tampa", "Rotterdam", "Bremerhaven"], 27.8, -82.6),
        ("Sydney", ["Halifax", "Charlottetown"], 46.1, -60.2),
        ("Sydney", ["Rotterdam", "Singapore"], -33.9, 151.2),  # Neither is near, and one is major.
        ("Naples", ["Genoa", "Palermo"], 40.8, 14.3),
        ("Naples", ["Miami", "Tampa"], 26.1, -81.8),
        ("Portland", ["Seattle", "Tacoma"], 45.6, -122.7),
        ("Cartagena", ["Barranquilla", "Santa Marta", "Maracaibo", "Almeria"], 10.4, -75.5),
        ("Port Douglas", ["Cairns", "Townsville"], -16.5, 145.5),
        ("Hastings", ["Le Havre", "Felixstowe"], 50.9, 0.6),  # Only Australia's is a listed port.
    ],
)
def test_the_rest_of_the_list_settles_namesakes(load, name, others, latitude, longitude):
    for names in ([name, *others], [*others, name]):
        problem = load(listing(*names), **ROUND)
        assert is_near(problem.positions[problem.ports.index(name)], latitude, longitude)
        assert any(note.startswith(f"{name} has namesakes") for note in problem.notes)


def test_stated_positions_settle_namesakes_too(load):
    problem = load("name,lat,lon\nQuay,44.6,-63.5\nSydney,,", **ROUND)
    assert is_near(problem.positions[1], 46.1, -60.2)


@pytest.mark.parametrize(
    ("names", "country"),
    [
        (["Southampton", "New York", "Baltimore", "Philadelphia"], "United Kingdom"),
        (["Goa", "Manila", "Rotterdam", "Durban"], "India"),
    ],
)
def test_a_port_is_not_given_up_for_a_town_that_happens_to_be_near(load, names, country):
    assert f", {country} (" in load(listing(*names), **ROUND).notes[0]


@pytest.mark.parametrize(
    ("name", "latitude", "longitude"), [("Shanghai", 31.3, 121.5), ("Sanshan", 31.3, 118.2)]
)
def test_the_name_chooses_between_the_ports_of_one_code(load, name, latitude, longitude):
    problem = load(f"port,UN/LOCODE\nNingbo,CNNGB\n{name},CNSHG", **ROUND)
    assert is_near(problem.positions[1], latitude, longitude)
    assert len(problem.notes) == 2


@pytest.mark.parametrize(
    ("row", "disagree"),
    [
        ("Rotterdam,DEHAM", True),
        ("Fakfak,IDBPN", True),
        ("Jakarta,IDTPP", False),
        ("Our berth,DEHAM", False),
    ],
)
def test_a_name_and_a_code_that_disagree_are_noted(load, row, disagree):
    problem = load(f"port,UN/LOCODE\nKiel,\n{row}", **ROUND)
    assert f"({row[-5:]})" in problem.notes[1]
    assert any("disagree" in note for note in problem.notes) == disagree


def test_a_code_that_is_not_listed_may_match_an_airport_code(load):
    problem = load("Turku\nAXMHQ", **ROUND)
    assert is_near(problem.positions[1], 60.1, 19.9)
    assert "AXMHQ is not listed, and was matched by the airport code" in problem.notes[-1]


def test_one_port_under_two_names_is_noted(load):
    notes = load("Surabaya\nSemarang\nTanjung Perak", **ROUND).notes
    assert "Surabaya and Tanjung Perak are taken for the same port" in notes


@pytest.mark.parametrize(
    ("name", "suggestion"),
    [("Tanjung Perk", "Surabaya"), ("Tanjung Prabu", None), ("Rotterdm", None)],
)
def test_only_a_near_port_with_a_like_name_is_suggested(refusal, name, suggestion):
    message = refusal(listing("Semarang", "Jakarta", name), **ROUND)
    ending = f"; did you mean {suggestion}" if suggestion else "."
    assert f"{name!r} is not listed{ending}" in message


@pytest.mark.slow
def test_our_harbours_lie_by_the_water_and_are_found():
    lines = Path(gazetteer.__file__).with_name("harbours.csv").read_text("utf-8").splitlines()
    rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
    positions = np.array([(row["longitude"], row["latitude"]) for row in rows], float)
    is_wet = by_water(positions, np.full(len(rows), 40.0))  # Some are far up rivers.
    assert [row["names"] for row, wet in zip(rows, is_wet, strict=True) if not wet] == []
    for row, position in zip(rows, positions, strict=True):
        for name in row["names"].split("|"):
            found = [(entry.longitude, entry.latitude) for entry in gazetteer.named(name)]
            assert miles(to_points(found), to_points(position)).min() < 30, name


@pytest.mark.slow
def test_listed_ports_need_neither_the_towns_nor_pycountry():
    script = """
import sys
from mga.readers.contents import Contents
from mga.scenario.assembly.placing import with_gazetteer
from mga.sea import towns

names = ["Surabaya", "Tanjung Perak", "Portland (GB)", "Savannah", "IDBPN", "Gdansk"]
ports = Contents(names, countries=["Indonesia", "", "", "USA", "", ""])
with_gazetteer(ports, [], must_place=True)
print(towns._index.cache_info().misses, "pycountry" in sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["0", "False"], done.stderr


@pytest.mark.parametrize(
    ("name", "latitude", "longitude"),
    [("USPWM", 43.66, -70.25), ("USPDX", 45.6, -122.7), ("St Petersburg (USA)", 27.8, -82.6)],
)
def test_a_code_that_searoute_gives_to_two_places_means_its_own_port(
    load, name, latitude, longitude
):
    problem = load(listing("Seattle", name), **ROUND)
    assert is_near(problem.positions[1], latitude, longitude)
    assert not any("namesakes" in note for note in problem.notes)
