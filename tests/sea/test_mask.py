import subprocess
import sys

import numpy as np
import pytest

from mga.progress import silent
from mga.sea import land
from mga.sea.mask import COLUMNS, is_land, land_in, load_mask


def test_a_window_has_north_at_the_top_and_west_on_the_left():
    spain = land(-12, 0, 38, 46, max_cells=10_000)
    assert spain[-1, spain.shape[1] // 2]
    assert not spain[0, spain.shape[1] // 2]
    assert not spain[:, 0].any()


def test_a_window_is_thinned_but_never_finer_than_the_mask():
    assert land(-180, 180, -90, 90, max_cells=20_000).shape == (100, 200)
    assert land(112, 113, -8, -7, max_cells=10**9).shape == (120, 120)
    assert land(-180, 180, -90, 90, max_cells=20_000).mean() == pytest.approx(1 / 3, abs=0.02)


def test_a_window_may_span_180_degrees():
    fiji = land(177, 183, -19, -16, max_cells=10**6)
    halves = [land(west, west + 3, -19, -16, max_cells=10**6) for west in (177, -180)]
    assert all(half.any() for half in halves)
    assert np.array_equal(fiji, np.hstack(halves))


@pytest.mark.parametrize("west", [-77, COLUMNS - 77])
def test_a_rectangle_read_by_words_agrees_with_its_cells_across_180_degrees(west):
    mask, rows, columns = load_mask(silent), range(12_750, 12_850), range(west, west + 150)
    fiji = is_land(mask, np.array(rows)[:, None], np.array(columns))
    assert fiji.any()
    assert np.array_equal(land_in(mask, rows, columns), fiji)


def test_importing_loads_nothing_heavy():
    heavy = "{'global_land_mask', 'numba', 'scipy', 'searoute'}"
    script = f"import sys, mga.sea; assert not {heavy} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
