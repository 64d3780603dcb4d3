"""The squares in which the network is prepared, so that a list of ports pays only for its seas."""

from functools import cache

import numpy as np

from mga.foundation.limits import Flags
from mga.model.problem import Floats
from mga.sea.mask import CELLS_PER_DEGREE, cells_of
from mga.sea.sphere import Indices, miles_between, to_points

SOUTH_LIMIT, NORTH_LIMIT = -60, 80  # beyond lies ice
DEGREES = 8
SIDE = DEGREES * CELLS_PER_DEGREE
FIRST_ROW = (90 - NORTH_LIMIT) * CELLS_PER_DEGREE
DOWN, ACROSS = (NORTH_LIMIT - SOUTH_LIMIT) // DEGREES + 1, 360 // DEGREES
REGIONS = DOWN * ACROSS

# A region is tested at 5 by 5 samples. The margin covers the gaps between them, and no point of a
# region is further from its middle than the radius.
SAMPLES = 5
MARGIN_MILES = 200
RADIUS_MILES = 340


def region_of(points: Floats) -> Indices:
    rows, columns = cells_of(points)
    down = np.clip((rows - FIRST_ROW) // SIDE, 0, DOWN - 1)
    return np.asarray(down * ACROSS + columns // SIDE % ACROSS, np.int32)


def extent(region: int) -> tuple[range, range]:
    """Its rows and columns of the mask."""
    down, across = divmod(region, ACROSS)
    row, column = FIRST_ROW + down * SIDE, across * SIDE
    return range(row, row + SIDE), range(column, column + SIDE)


def within_reach(ports: Floats, lengths: Floats, regions: Flags) -> Flags:
    """Some regions, with all others that a way between two ports could touch at a given length.

    Such a way stays inside an ellipse that has the two ports as its foci.
    """
    regions, lengths = regions.copy(), lengths + MARGIN_MILES
    for region in np.flatnonzero(~regions).tolist():
        regions[region] = _touched(miles_between(_samples(region), ports), lengths)
    return regions


def _touched(away: Floats, lengths: Floats) -> bool:
    """`away` has the miles from each sample of a region to each port."""
    least = away.min(axis=0)
    # Most regions are settled by the legs of the nearest port, and most legs by their least miles.
    nearest = least.argmin()
    if (away[:, nearest, None] + away <= lengths[nearest]).any():
        return True
    if 2 * least[nearest] > lengths.max():
        return False
    starts, ends = np.nonzero(least[:, None] + least <= lengths)
    return any((miles[starts] + miles[ends] <= lengths[starts, ends]).any() for miles in away)


def middle(region: int) -> Floats:
    return np.asarray(_samples(region)[SAMPLES**2 // 2])


@cache
def _samples(region: int) -> Floats:
    down, across = divmod(region, ACROSS)
    east, south = np.mgrid[:SAMPLES, :SAMPLES].reshape(2, -1) / (SAMPLES - 1)
    longitudes, latitudes = (across + east) * DEGREES - 180, NORTH_LIMIT - (down + south) * DEGREES
    return to_points(np.column_stack([longitudes, latitudes]))
