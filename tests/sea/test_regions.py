import subprocess
import sys

import numpy as np
import pytest

from mga.sea import prepare_sea, sea_table
from mga.sea.regions import REGIONS, region_of, within_reach
from mga.sea.sphere import miles, subdivided, to_points


@pytest.mark.slow
def test_every_region_on_a_way_is_within_reach_of_its_length():
    rng = np.random.default_rng(1)
    for _ in range(20):
        way = to_points(rng.uniform([-180, -40], [180, 60]) + rng.uniform(-15, 15, (4, 2)))
        lengths = miles(way[:-1], way[1:]).sum() * (1 - np.eye(2))
        regions = within_reach(way[[0, -1]], lengths, np.zeros(REGIONS, np.bool_))
        assert regions[region_of(subdivided(way, 10))].all()
        assert not regions.all()


@pytest.mark.slow
@pytest.mark.parametrize(
    "ports",
    [
        pytest.param([(100.6, 7.23), (98.4, 7.82)], id="round a long peninsula"),
        pytest.param([(178.42, -18.13), (-171.76, -13.83)], id="across 180 degrees"),
        pytest.param([(30.75, 46.49), (23.63, 37.94), (32.55, 29.95)], id="by lanes over land"),
    ],
)
def test_a_few_regions_give_what_the_whole_world_does(ports, monkeypatch):
    regional = sea_table([""] * len(ports), np.array(ports)).distances
    monkeypatch.setattr("mga.sea.survey._widened", lambda regions, *_: np.ones_like(regions))
    assert sea_table([""] * len(ports), np.array(ports)).distances == pytest.approx(regional)


@pytest.mark.slow
def test_once_prepared_a_new_process_prepares_and_compiles_nothing():
    prepare_sea()
    script = """
from numba.core.event import install_recorder
from mga.sea import land, sea_paths, sea_table

def progress(message, _):
    assert not message.startswith("Preparing")

ports = [(4.48, 51.9), (-60.02, -3.14), (124.52, -8.22), (0, -90)]
with install_recorder("numba:compile") as compiled:
    sea_table("ABCD", ports, ["suez"], progress=progress)
    sea_paths(ports[:1], [(0, 0)], progress=progress)
    land(0, 10, 50, 60, 100, progress)
assert not compiled.buffer
"""
    subprocess.run([sys.executable, "-c", script], check=True)
