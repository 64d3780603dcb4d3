import csv
import math
from pathlib import Path

import numpy as np
import pytest

from mga.errors import InputError
from mga.progress import silent
from mga.sea import PASSAGES, passage_title, sea_legs, sea_paths, sea_table
from mga.sea.mask import cells_of, is_land, load_mask
from mga.sea.passages import OPEN
from mga.sea.sphere import miles, subdivided, to_points

DATA = Path(__file__).parents[2] / "scenarios" / "data"
PORTS = {
    "Amsterdam": (4.9, 52.38),
    "Apia": (-171.76, -13.83),
    "Balboa": (-79.57, 8.95),
    "Belem": (-48.5, -1.45),
    "Chennai": (80.3, 13.1),
    "Chicago": (-87.6, 41.88),
    "Colombo": (79.85, 6.95),
    "Colon": (-79.9, 9.36),
    "Gdynia": (18.55, 54.53),
    "Gresik": (112.65, -7.15),
    "Hamburg": (9.95, 53.54),
    "Jeddah": (39.17, 21.48),
    "Madrid": (-3.7, 40.42),
    "Manaus": (-60.02, -3.14),
    "Montreal": (-73.55, 45.5),
    "Murmansk": (33.05, 68.98),
    "Odesa": (30.75, 46.49),
    "Patras": (21.73, 38.25),
    "Piraeus": (23.63, 37.94),
    "Port Said": (32.31, 31.26),
    "Rotterdam": (4.48, 51.9),
    "Singapore": (103.85, 1.27),
    "Skjolden": (7.6, 61.49),
    "Suez": (32.55, 29.95),
    "Surabaya": (112.73, -7.2),
    "Suva": (178.42, -18.13),
    "Vancouver": (-123.11, 49.29),
    "Yokohama": (139.66, 35.45),
}
NAMES = list(PORTS)


def positions(*names):
    return np.array([PORTS[name] for name in names])


def table(*names, **options):
    return sea_table(names, positions(*names), **options)


def length(path):
    points = to_points(path)
    return miles(points[:-1], points[1:]).sum()


def passed(legs, start, end):
    return {
        name for bit, name in enumerate(legs.passage_names) if legs.passages[start, end] >> bit & 1
    }


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))[1:]


@pytest.fixture(scope="module")
def world():
    return sea_legs(NAMES, positions(*NAMES))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("start", "end", "least", "most"),
    [
        pytest.param("Surabaya", "Gresik", 4, 9, id="neighbours are a few miles apart"),
        pytest.param("Singapore", "Jeddah", 4250, 4500, id="through Bab-el-Mandeb"),
        pytest.param("Yokohama", "Vancouver", 4150, 4400, id="across the Pacific"),
        pytest.param("Suva", "Apia", 620, 680, id="across 180 degrees"),
        pytest.param("Colon", "Balboa", 35, 50, id="through Panama"),
        pytest.param("Port Said", "Suez", 80, 95, id="through Suez"),
        pytest.param("Hamburg", "Gdynia", 400, 480, id="through Kiel"),
        pytest.param("Piraeus", "Odesa", 660, 730, id="into the Black Sea"),
        pytest.param("Piraeus", "Patras", 270, 330, id="not through Corinth"),
        pytest.param("Colombo", "Chennai", 550, 640, id="not over Adam's Bridge"),
        pytest.param("Murmansk", "Yokohama", 12000, 13500, id="not through the Arctic"),
        pytest.param("Amsterdam", "Rotterdam", 50, 85, id="out by the North Sea Canal"),
        pytest.param("Belem", "Manaus", 850, 1150, id="up the Amazon"),
        pytest.param("Montreal", "Chicago", 1000, 1200, id="over the Great Lakes"),
        pytest.param("Skjolden", "Hamburg", 580, 680, id="down the whole Sognefjord"),
    ],
)
def test_ships_go_the_usual_way(world, start, end, least, most):
    assert least < world.distances[NAMES.index(start), NAMES.index(end)] < most


@pytest.mark.parametrize(
    ("start", "end", "passages"),
    [
        ("Singapore", "Rotterdam", {"malacca", "bab-el-mandeb", "suez", "gibraltar", "dover"}),
        ("Odesa", "Piraeus", {"bosporus", "dardanelles"}),
        ("Hamburg", "Gdynia", {"kiel"}),
        ("Port Said", "Piraeus", set()),
        ("Suez", "Suez", set()),
    ],
)
def test_a_leg_knows_its_canals_and_straits(world, start, end, passages):
    assert passed(world, NAMES.index(start), NAMES.index(end)) == passages


def test_passages_are_the_same_both_ways_and_go_by_the_names_to_avoid(world):
    assert np.array_equal(world.passages, world.passages.T)
    assert world.passages.dtype == np.uint32
    assert world.passage_names == PASSAGES
    assert passage_title("suez") == "Suez Canal"


def test_a_known_leg_keeps_its_passages():
    assert passed(sea_legs("AB", positions("Colon", "Balboa"), known={(0, 1): 44}), 0, 1) == {
        "panama"
    }


def test_of_real_ports_and_madrid_only_madrid_is_said_to_be_misplaced(world):
    (note,) = [note for note in world.notes if " lies " in note]
    assert note.startswith("Madrid lies about 1")
    assert "nm from the sea" in note


def test_a_table_is_a_metric_and_never_beats_the_great_circle(world):
    distances, points = world.distances, to_points(positions(*NAMES))
    assert np.array_equal(distances, distances.T)
    assert not distances.diagonal().any()
    assert (distances[:, None] <= distances[:, :, None] + distances[None] + 1e-6).all()
    assert (distances >= miles(points[:, None], points) - 1e-6).all()


@pytest.mark.slow
def test_ports_anywhere_on_the_globe_are_reached():
    scattered = np.random.default_rng(1).uniform([-180, -90], [180, 90], (25, 2))
    spots = np.concatenate([scattered, [(0, 90), (0, -90), (180, 0), (-180, 66), (359, 50)]])
    assert np.isfinite(sea_table(list(map(str, spots)), spots).distances).all()


def test_ports_at_one_position_or_on_one_unknown_river_do_not_put_to_sea():
    spots = np.array([PORTS["Gresik"], PORTS["Gresik"], (90.4, 23.7), (90.5, 23.6)])
    distances = sea_table(["A", "B", "Dhaka", "Narayanganj"], spots).distances
    assert distances[0, 1] == 0
    assert distances[2, 3] < 10


def test_a_sound_that_the_mask_closes_is_open():
    little_belt = np.array([(9.75, 55.56), (9.5, 55.49)])
    assert sea_table(["Fredericia", "Kolding"], little_belt).distances[0, 1] < 20


@pytest.mark.slow
def test_a_closure_changes_the_distance_and_is_not_remembered():
    assert table("Singapore", "Jeddah", avoid=["Bab el Mandeb"]).distances[0, 1] == pytest.approx(
        13_400, rel=0.03
    )
    assert table("Singapore", "Jeddah").distances[0, 1] == pytest.approx(4400, rel=0.03)


@pytest.mark.slow
def test_a_closed_sea_is_unreachable_and_said_to_be():
    distances, notes = table("Singapore", "Piraeus", avoid=["suez", "gibraltar"])
    assert distances[0, 1] == math.inf
    assert notes == (
        "Piraeus is unreachable by sea from Singapore while avoiding suez and gibraltar.",
    )


@pytest.mark.slow
def test_ports_along_a_closed_canal_are_no_stepping_stones_through_it():
    along = [(32.35, latitude) for latitude in np.arange(30.4, 30.5, 0.004)]
    spots = np.array([PORTS["Port Said"], PORTS["Suez"], *along])
    distances = sea_table(list(map(str, spots)), spots, avoid=["suez"]).distances
    assert 11_000 < distances[0, 1] <= distances.max() < math.inf


def test_every_gate_runs_from_land_to_land():
    ends = to_points(np.reshape([passage.gate for passage in OPEN.values()], (-1, 2)))
    assert is_land(load_mask(silent), *cells_of(ends)).all()


SIDES = {
    "bab-el-mandeb": [(42.5, 13.8), (44.5, 12.2)],
    "bosporus": [(28.8, 40.8), (29.2, 41.5)],
    "cape-horn": [(-70, -56.5), (-65, -56.5)],
    "cape-of-good-hope": [(18, -35.5), (22, -35.5)],
    "dardanelles": [(25.8, 40), (27.8, 40.8)],
    "dover": [(0.5, 50.5), (2.2, 51.5)],
    "gibraltar": [(-6.5, 36), (-4.5, 36)],
    "hormuz": [(55.5, 26.2), (57.2, 25.2)],
    "kiel": [(8, 54), (10.5, 54.55)],
    "lombok": [(115.9, -8), (115.8, -9.1)],
    "magellan": [(-70.7, -53.2), (-68, -52.5)],
    "malacca": [(100, 3.8), (103, 1.5)],
    "messina": [(15.6, 38.45), (15.5, 37.8)],
    "oresund": [(12.3, 56.3), (12.7, 55.8)],
    "panama": [PORTS["Colon"], PORTS["Balboa"]],
    "suez": [PORTS["Port Said"], PORTS["Suez"]],
    "sunda": [(106.2, -5.5), (105.2, -6.3)],
    "torres": [(141, -10.7), (144, -9.6)],
}


@pytest.mark.slow
@pytest.mark.parametrize("passage", PASSAGES)
def test_no_path_slips_through_a_closed_passage(passage):
    sides = np.array(SIDES[passage])
    through, around = (sea_legs("AB", sides, avoid) for avoid in ([], [passage]))
    assert through.distances[0, 1] < 1.5 * length(sides)
    assert around.distances[0, 1] > 2 * through.distances[0, 1]
    assert passed(through, 0, 1) == {passage}
    assert passage not in passed(around, 0, 1)


def test_an_unknown_passage_is_refused_with_the_nearest_name():
    with pytest.raises(InputError, match=r"'ormuz' is not a passage.*'hormuz'"):
        table("Suva", "Apia", avoid=["ormuz"])


@pytest.mark.parametrize("position", [(-7.2, 112.73), (math.nan, 0), (500, 0)])
def test_a_position_off_the_globe_is_refused_by_name(position):
    with pytest.raises(InputError, match="Lost is not on the globe"):
        sea_table(["Suva", "Lost"], np.array([PORTS["Suva"], position]))


def test_known_distances_win_both_ways_unless_both_are_given():
    known = {(0, 1): 7.25, (0, 2): 100, (2, 0): 200}
    distances = table("Surabaya", "Gresik", "Singapore", known=known).distances
    assert distances[0].tolist() == [0, 7.25, 100]
    assert distances[:, 0].tolist() == [0, 7.25, 200]
    assert 700 < distances[1, 2] < 800


@pytest.mark.slow
def test_paths_are_as_long_as_the_table_says_and_unbroken_at_180_degrees(world):
    legs = [(port, (port + 1) % len(NAMES)) for port in range(len(NAMES))]
    legs += [(NAMES.index("Suva"), NAMES.index("Apia")), (0, 0)]
    spots = positions(*NAMES)
    for leg, path in zip(legs, sea_paths(spots, legs), strict=True):
        assert length(path) == pytest.approx(world.distances[leg])
        assert path[0].tolist() == spots[leg[0]].tolist()
        assert to_points(path[-1]) == pytest.approx(to_points(spots[leg[1]]))
        assert abs(np.diff(path, axis=0)).max() < 3


def test_a_path_keeps_off_the_land_and_out_of_a_closed_strait():
    ends = np.array([(112.0, -6.0), (80.0, 5.0)])
    (path,) = sea_paths(ends, [(0, 1)], avoid=["sunda", "malacca"])
    assert is_land(load_mask(silent), *cells_of(subdivided(to_points(path), 0.2))).mean() < 0.001
    assert path[:, 0].max() > 114


def test_progress_runs_to_the_end():
    reports = []
    table("Surabaya", "Gresik", progress=lambda *report: reports.append(report))
    assert reports[-1] == ("Measuring sea distances", 1)


def test_the_bundled_ports_are_near_paper_4s_published_legs_and_get_no_note():
    ports = rows(DATA / "indonesia-ports.csv")
    names = [port[0] for port in ports]
    computed, notes = sea_table(names, np.array([port[:0:-1] for port in ports], float))
    errors = [
        abs(computed[names.index(start), names.index(end)] / float(distance) - 1)
        for start, end, distance in rows(DATA / "indonesia-published.csv")
    ]
    assert np.median(errors) < 0.015
    assert np.mean(errors) < 0.02
    assert not notes
