import csv

import numpy as np
import pytest

from mga.progress import silent
from mga.sea import PASSAGES, sea_legs, sea_paths, sea_table
from mga.sea.mask import cells_of, is_land, load_mask
from mga.sea.sphere import miles, subdivided, to_points

PORTS = {
    "Kalabahi": (124.5164, -8.2197),
    "Kolonodale": (121.3333, -1.9833),
    "Larantuka": (122.98, -8.35),
    "Lewoleba": (123.4056, -8.3699),
    "Lirung": (126.6905, 3.9328),
    "Luwuk": (122.8, -0.95),
    "Maumere": (122.2144, -8.6147),
    "Melonguane": (126.6728, 4.0069),
    "Moa": (127.9444, -8.183),
}
# West, south, east, north.
ARCHIPELAGOS = {
    "Aegean": (24, 36, 28, 39),
    "Bali": (112, -9.2, 117, -6.8),
    "Visayas": (122, 9, 126, 13),
}


def ashore(points):
    return is_land(load_mask(silent), *cells_of(points))


def miles_over_land(path):
    points = subdivided(to_points(path), 0.05)
    return miles(points[:-1], points[1:]) @ ashore(points[:-1])


def shore_spots(name, count):
    """Seeded positions on the water, with land close to the north."""
    spots = np.random.default_rng(1).uniform(*np.reshape(ARCHIPELAGOS[name], (2, 2)), (9000, 2))
    return spots[~ashore(to_points(spots)) & ashore(to_points(spots + np.array([0, 0.01])))][:count]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("start", "end", "by_mask"),
    [
        pytest.param("Kalabahi", "Lewoleba", 85, id="out of a strait by its other end"),
        pytest.param("Kalabahi", "Moa", 234, id="on from there"),
        pytest.param("Larantuka", "Maumere", 116, id="through a winding sound"),
        pytest.param("Lirung", "Melonguane", 6, id="across a sound"),
        pytest.param("Kolonodale", "Luwuk", 120, id="out of a closed bay"),
    ],
)
def test_a_short_leg_is_about_as_long_as_its_way_over_the_mask(start, end, by_mask):
    distances, notes = sea_table([start, end], np.array([PORTS[start], PORTS[end]]))
    assert 0.9 * by_mask < distances[0, 1] < 1.25 * by_mask + 5
    assert not notes


def test_a_closed_bay_is_left_over_the_least_land():
    (path,) = sea_paths(np.array([PORTS["Kolonodale"], PORTS["Luwuk"]]), [(0, 1)])
    assert miles_over_land(path) < 4


def test_a_short_leg_threads_the_bali_strait_and_a_long_one_goes_round():
    south, north, far_north = (114.5, -8.6), (114.6, -7.9), (116.8, -1.3)
    assert sea_table("AB", np.array([south, north])).distances[0, 1] < 55
    legs = sea_legs("AB", np.array([(109.0, -7.9), far_north]))
    assert legs.passages[0, 1] == 1 << PASSAGES.index("lombok")


@pytest.mark.slow
@pytest.mark.parametrize("name", ARCHIPELAGOS)
def test_among_islands_the_table_is_a_metric_of_the_paths_that_are_drawn(name):
    spots = shore_spots(name, 20)
    distances = sea_table(list(map(str, spots)), spots).distances
    assert np.array_equal(distances, distances.T)
    assert (distances[:, None] <= distances[:, :, None] + distances[None] + 1e-6).all()
    legs = list(np.ndindex(distances.shape))
    for leg, path in zip(legs, sea_paths(spots, legs), strict=True):
        points = to_points(path)
        assert miles(points[:-1], points[1:]).sum() == pytest.approx(distances[leg], abs=1e-5)


def test_no_path_among_islands_crosses_more_than_a_corner_of_land():
    spots = shore_spots("Bali", 20)
    paths = sea_paths(spots, [(port, port + 1) for port in range(len(spots) - 1)])
    assert max(map(miles_over_land, paths)) < 2


@pytest.mark.slow
def test_a_closure_shortens_no_leg_by_sending_it_through_narrows():
    spots = np.concatenate([shore_spots("Bali", 12), [(109.0, -7.9), (116.8, -1.3)]])
    for listed in (spots, np.array([(109.0, -7.75), (112.73, -7.2)])):
        usual, closed = (sea_table([""] * len(listed), listed, avoid) for avoid in ([], ["lombok"]))
        assert (closed.distances >= usual.distances - 1e-6).all()
        assert (closed.distances > usual.distances + 10).any()


@pytest.mark.slow
def test_at_most_one_in_a_hundred_listed_short_legs_is_a_detour(shared):
    with (shared / "data" / "sea" / "short_legs.csv").open(encoding="utf-8") as file:
        legs = list(csv.DictReader(file))
    ends = [(leg[f"{end}_lon"], leg[f"{end}_lat"]) for leg in legs for end in ("from", "to")]
    spots, ports = np.unique(np.array(ends, float), axis=0, return_inverse=True)
    distances = sea_table([""] * len(spots), spots).distances[*ports.reshape(-1, 2).T]
    by_mask = np.array([leg["mask_miles"] for leg in legs], float)
    assert np.mean(distances > 1.25 * by_mask + 5) <= 0.01
