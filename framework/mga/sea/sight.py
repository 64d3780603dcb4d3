"""Which points see each other over water."""

import math

import numpy as np
from numpy.typing import NDArray

from mga.compiling import inlined, kernel, native
from mga.foundation.limits import Flags
from mga.model.problem import Floats
from mga.sea.course import Point, first_land, leeway, passes_clear
from mga.sea.mask import Mask
from mga.sea.sphere import EARTH_RADIUS, Indices

# A point is joined to the nearest one that it sees in each sector of the compass (a Yao graph).
# That keeps the graph sparse, and its paths within a fraction of a percent of straight.
SECTORS = 32
RAYS_PER_SECTOR = 8
RAYS = SECTORS * RAYS_PER_SECTOR
RANGE_MILES = 400
NARROWS_MILES = 15  # a shorter course may shave the shore, or it would not get out of a fjord
NOBODY = -1
UNKNOWN = -1.0


def in_sight(mask: Mask, points: Floats, edges: NDArray[np.integer]) -> Flags:
    """Which edges lie wholly over water, however close to the shore."""
    clear = np.empty(len(edges), np.bool_)
    native(_test_edges)(
        mask, np.array(points, order="C"), np.array(edges, np.int32, order="C"), clear
    )
    return clear


class Lookout:
    """Finds the courses that a ship can steer between points, clear of the shore."""

    def __init__(self, mask: Mask, points: Floats) -> None:
        self._mask = mask
        self._northwards = np.argsort(points[:, 2], kind="stable").astype(np.int32)
        self._points = points[self._northwards]

    def courses_from(self, origins: Indices) -> Indices:
        """Edges from each of some points to those around it."""
        size = len(self._points)
        places = np.empty(size, np.int32)
        places[self._northwards] = np.arange(size)
        latitudes = np.arcsin(self._points[:, 2])
        limits = latitudes[places[origins], None] + np.array([-1, 1]) * RANGE_MILES / EARTH_RADIUS
        seen = np.full((len(origins), SECTORS), NOBODY, np.int32)
        rings = np.full(RANGE_MILES + 1, NOBODY, np.int32), np.empty(size, np.int32)
        native(_look_from_all)(
            self._mask,
            self._points,
            np.full(size, UNKNOWN),
            places[origins],
            np.searchsorted(latitudes, limits),
            *rings,
            np.empty(RAYS),
            seen,
        )
        origin, sector = np.nonzero(seen != NOBODY)
        return np.column_stack([origins[origin], self._northwards[seen[origin, sector]]])


@inlined
def _point(points: Floats, index: int) -> Point:
    return points[index, 0], points[index, 1], points[index, 2]


@kernel
def _test_edges(mask: Mask, points: Floats, edges: Indices, clear: Flags) -> None:
    for edge in range(len(edges)):
        start, end = _point(points, edges[edge, 0]), _point(points, edges[edge, 1])
        clear[edge] = first_land(mask, start, end) == math.inf


@kernel
def _look_from_all(
    mask: Mask,
    points: Floats,
    leeways: Floats,
    origins: Indices,
    bands: Indices,
    rings: Indices,
    next_in_ring: Indices,
    horizon: Floats,
    seen: Indices,
) -> None:
    """Try the points in range, nearest first, unless they lie behind land or a nearer point."""
    for index in range(len(origins)):
        origin = origins[index]
        start = _point(points, origin)
        _sort_into_rings(points, start, bands[index, 0], bands[index, 1], rings, next_in_ring)
        for ray in range(RAYS):
            horizon[ray] = math.inf
        for ring in range(len(rings)):
            while rings[ring] != NOBODY:
                other = rings[ring]
                rings[ring] = next_in_ring[other]
                end = _point(points, other)
                ray = _ray(start, end)
                if ring > horizon[ray] or seen[index, ray // RAYS_PER_SECTOR] != NOBODY:
                    continue
                blocked_at = first_land(mask, start, end)
                if blocked_at < math.inf:
                    horizon[ray] = blocked_at
                elif ring < NARROWS_MILES or passes_clear(
                    mask,
                    start,
                    end,
                    _leeway(mask, points, origin, leeways),
                    _leeway(mask, points, other, leeways),
                ):
                    seen[index, ray // RAYS_PER_SECTOR] = other
                else:
                    horizon[ray] = ring


@inlined
def _sort_into_rings(
    points: Floats, origin: Point, first: int, stop: int, rings: Indices, next_in_ring: Indices
) -> None:
    """Make a linked list of the points at each whole number of miles, from a band of latitude."""
    least_cosine = 1 - (RANGE_MILES / EARTH_RADIUS) ** 2 / 2
    x, y, z = origin
    for other in range(first, stop):
        cosine = x * points[other, 0] + y * points[other, 1] + z * points[other, 2]
        if least_cosine < cosine < 1 - 1e-14:
            ring = int(EARTH_RADIUS * math.sqrt(2 - 2 * cosine))
            next_in_ring[other], rings[ring] = rings[ring], other


@inlined
def _ray(start: Point, end: Point) -> int:
    """Number the directions round a diamond, which is much quicker than round a circle."""
    cosine = start[0] * end[0] + start[1] * end[1] + start[2] * end[2]
    east, north = start[0] * end[1] - start[1] * end[0], end[2] - start[2] * cosine
    quarters = east / (abs(east) + abs(north))
    return int((1 + quarters if north > 0 else 3 - quarters) * RAYS / 4) & RAYS - 1


@inlined
def _leeway(mask: Mask, points: Floats, point: int, leeways: Floats) -> float:
    if leeways[point] == UNKNOWN:
        leeways[point] = leeway(mask, _point(points, point))
    return leeways[point]  # type: ignore[no-any-return]
