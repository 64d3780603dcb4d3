"""Doing ahead of time what sea problems and their maps would do on first use."""

import numpy as np

from mga.progress import Progress, silent
from mga.sea.distances import sea_table
from mga.sea.mask import load_mask
from mga.sea.regions import REGIONS


def prepare_sea(progress: Progress | None = None) -> None:
    """Prepare the whole world's network and compile the router. Safe to run twice at once."""
    from mga.sea.network import load_regions  # loads numba and scipy
    from mga.sea.waypoints import load_waypoints

    progress = progress or silent
    mask = load_mask(progress)
    load_regions(mask, load_waypoints(mask, progress), np.ones(REGIONS, np.bool_), progress)
    # The network may be older than the compiled code, and any one table calls all of that.
    sea_table(["Dover", "Calais"], np.array([(1.33, 51.12), (1.85, 50.97)]))
