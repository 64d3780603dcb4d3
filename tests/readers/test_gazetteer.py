"""Ports that are placed by their names."""

import numpy as np
import pytest

from mga.sea import gazetteer

ROUND = {"distances": "great-circle"}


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
        ("Gdansk\nSurabaja", ["'Surabaja' is not listed; did you mean Surabaya, Indonesia"]),
        ("Sydney\nGdansk\nXyzzy", ["'Sydney' may be", "'Xyzzy' is not listed."]),
        (
            "name,country\nKiel,\nGdansk,Peru",
            ["only under another country or code: Gdansk, Poland"],
        ),
        ("name,code\nKiel,\nGdansk,PEZZZ", ["only under another country or code"]),
        ("Gdansk\nCNLZH", ["Liuzhou", "Luzhou"]),  # one code, in two places
        ("Gdansk\nIdsub", ["'Idsub' is not listed"]),  # a word is no code
        (
            "name,lat,lon\nGdansk,59,10\nKiel,54,",
            ["no position: its longitude is missing"],
        ),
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
    assert load("Gdansk\nKiel\nPortland", **skipping).ports == ("Gdansk", "Kiel")


def test_known_distances_for_every_pair_need_no_positions(load, refusal, write):
    legs = "from,to,distance (km)\nAa,Bb,1\nAa,Cc,2\n"
    problem = load("Aa\nBb\nCc", known_distances=write(f"{legs}Cc,Bb,3", "legs.csv"))
    assert (problem.distances[1, 2], problem.unit, problem.positions) == (3, "km", None)
    assert "no positions" in refusal("Aa\nBb\nCc", known_distances=write(legs, "legs.csv"))
