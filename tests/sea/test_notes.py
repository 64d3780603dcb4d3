import numpy as np
import pytest

from mga.sea import sea_table

PORTS = {
    "Dikson": (80.5, 73.5),
    "Gdynia": (18.55, 54.53),
    "Hamburg": (9.95, 53.54),
    "Jeddah": (39.17, 21.48),
    "Palu": (119.85, -0.71),
    "Parigi": (120.18, -0.81),
    "Patras": (21.73, 38.25),
    "Piraeus": (23.63, 37.94),
    "Poso": (120.75, -1.38),
    "Rotterdam": (4.48, 51.9),
    "Singapore": (103.85, 1.27),
    "Tiksi": (128.87, 71.65),
    "Warsaw": (21.0, 52.23),
    "Yokohama": (139.66, 35.45),
}


def notes(*names, **options):
    return sea_table(names, np.array([PORTS[name] for name in names]), **options).notes


def test_legs_several_times_their_straight_line_share_one_note():
    (note,) = notes("Palu", "Parigi", "Poso")
    assert all(words in note for words in ("Palu to Parigi", "Palu to Poso", "`known_distances`"))
    assert "Parigi to Poso" not in note


@pytest.mark.parametrize("ports", [("Palu", "Parigi"), ("Piraeus", "Patras")])
def test_a_known_leg_gets_no_note(ports):
    assert not notes(*ports, known={(1, 0): 700})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ports", "passage"),
    [(("Dikson", "Tiksi"), "Northeast Passage"), (("Piraeus", "Patras"), "Corinth Canal")],
)
def test_a_passage_that_is_always_closed_is_named_with_the_leg_that_it_lengthens(ports, passage):
    (note,) = notes(*ports)
    assert f"through the {passage} is always closed" in note
    assert " to ".join(ports) in note
    assert "`known_distances`" in note


@pytest.mark.slow
def test_the_ice_is_not_blamed_for_an_ordinary_way_to_asia():
    assert not notes("Rotterdam", "Yokohama")


def test_only_the_avoided_passage_that_lengthens_a_leg_is_named():
    (note,) = notes("Hamburg", "Gdynia", avoid=["kiel", "dover"])
    assert note.startswith("Avoiding the Kiel Canal lengthens legs such as Hamburg to Gdynia")
    assert note.endswith("take kiel out of `avoid`.")


@pytest.mark.slow
def test_two_avoided_passages_on_one_way_are_both_named():
    (note,) = notes("Singapore", "Piraeus", avoid=["suez", "bab-el-mandeb"])
    assert "take bab-el-mandeb and suez out of `avoid`" in note


def test_swapping_is_not_suggested_when_it_would_not_help():
    (note,) = notes("Warsaw", "Gdynia")
    assert "swapped" not in note


@pytest.mark.slow
@pytest.mark.parametrize(("name", "fault"), [("Rotterdam", "open sea"), ("Gdynia", "the sea or")])
def test_swapped_coordinates_are_pointed_out(name, fault):
    (note,) = sea_table([name, "Jeddah"], np.array([PORTS[name][::-1], PORTS["Jeddah"]])).notes
    assert note.startswith(name)
    assert all(words in note for words in (fault, " nm from ", "longitude swapped"))


def test_many_misplaced_ports_make_few_notes():
    adrift = np.array([(-40.0, 30.0 + step) for step in range(6)])
    assert sea_table("ABCDEF", adrift).notes[3:] == ("Also far from any coast: D, E, F.",)
