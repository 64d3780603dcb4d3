"""Which points see each other over water."""

import math

import numpy as np
from numpy.typing import NDArray

from mga.kernel.compiler import compiled, inlined, kernel, native
from mga.problem import Floats
from mga.sea.course import Point, first_land, leeway, miles_apart, passes_clear
from mga.sea.mask import Mask
from mga.sea.sphere import EARTH_RADIUS, Flags, Indices

# A point is joined to the nearest one that it sees in each sector of the compass (a Yao graph).
# That keeps the graph sparse, and its paths within a fraction of a percent of straight.
SECTORS = 32
RAYS_PER_SECTOR = 8
RAYS = SECTORS * RAYS_PER_SECTOR
RANGES = (15.0, 45.0, 135.0, 400.0)  # miles, searched in turn
NARROWS_MILES = 15  # a shorter course may shave the shore, or it would not get out of a fjord
NOBODY = -1

_NEARBY = np.dtype([("point", np.int32), ("ray", np.int32), ("miles", np.float64)], align=True)
Records = NDArray[np.void]


def in_sight(mask: Mask, points: Floats, edges: Indices) -> Flags:
    """Which edges lie wholly over water, however close to the shore."""
    return np.asarray(
        np.isinf(native(_first_lands)(mask, points[edges[:, 0]], points[edges[:, 1]]))
    )


class Lookout:
    """Finds the courses that a ship can steer between points, clear of the shore."""

    def __init__(self, mask: Mask, points: Floats) -> None:
        self._mask = mask
        self._latitudes = np.arcsin(points[:, 2])
        self._northwards = np.argsort(self._latitudes, kind="stable").astype(np.int32)
        self._places = np.argsort(self._northwards).astype(np.int32)
        self._points = points[self._northwards]
        self._leeways = native(_leeways)(mask, self._points)

    def courses_from(self, origins: Indices) -> Indices:
        """Edges from each of some points to those around it."""
        reach = np.array([-1, 1]) * RANGES[-1] / EARTH_RADIUS
        limits = self._latitudes[origins, None] + reach
        bands = np.searchsorted(self._latitudes[self._northwards], limits)
        seen = np.full((len(origins), SECTORS), NOBODY, np.int32)
        native(_look_from_all)(
            self._mask, self._points, self._leeways, self._places[origins], bands, seen
        )
        origin, sector = np.nonzero(seen != NOBODY)
        return np.column_stack([origins[origin], self._northwards[seen[origin, sector]]])


@inlined
def _point(points: Floats, index: int) -> Point:
    return points[index, 0], points[index, 1], points[index, 2]


@compiled
def _first_lands(mask: Mask, starts: Floats, ends: Floats) -> Floats:
    found = np.empty(len(starts))
    for index in range(len(starts)):
        found[index] = first_land(mask, _point(starts, index), _point(ends, index))
    return found


@compiled
def _leeways(mask: Mask, points: Floats) -> Floats:
    found = np.empty(len(points))
    for index in range(len(points)):
        found[index] = leeway(mask, _point(points, index))
    return found


@compiled
def _look_from_all(
    mask: Mask, points: Floats, leeways: Floats, origins: Indices, bands: Indices, seen: Indices
) -> None:
    nearby = np.empty(len(points), _NEARBY)
    for index in range(len(origins)):
        origin = origins[index]
        count = _list_nearby(points, _point(points, origin), bands[index], nearby)
        horizon = np.full((SECTORS, RAYS_PER_SECTOR), math.inf)
        _look_from(mask, points, leeways, origin, nearby[:count], horizon, seen[index])


@kernel
def _list_nearby(points: Floats, origin: Point, band: Indices, nearby: Records) -> int:
    """List the points in range, from a band of latitude. Returns how many there are."""
    x, y, z = origin
    least_cosine = math.cos(RANGES[-1] / EARTH_RADIUS)
    count = 0
    for other in range(band[0], band[1]):
        point = _point(points, other)
        cosine = x * point[0] + y * point[1] + z * point[2]
        if least_cosine < cosine < 1 - 1e-14:
            nearby[count]["point"] = other
            nearby[count]["ray"] = _ray(x * point[1] - y * point[0], point[2] - z * cosine)
            nearby[count]["miles"] = miles_apart(origin, point)
            count += 1
    return count


@inlined
def _ray(east: float, north: float) -> int:
    """Number the directions round a diamond, which is much quicker than round a circle."""
    quarters = east / (abs(east) + abs(north))
    return int((1 + quarters if north > 0 else 3 - quarters) * RAYS / 4) % RAYS


@kernel
def _look_from(
    mask: Mask,
    points: Floats,
    leeways: Floats,
    origin: int,
    nearby: Records,
    horizon: Floats,
    seen: Indices,
) -> None:
    """Nothing past the horizon of a ray is tested: it lies behind land or a nearer point."""
    start, searched = _point(points, origin), 0.0
    for reach in RANGES:
        for row in range(len(nearby)):
            entry = nearby[row]
            other, distance = entry["point"], entry["miles"]
            sector, ray = entry["ray"] // RAYS_PER_SECTOR, entry["ray"] % RAYS_PER_SECTOR
            if distance <= searched or distance > reach or distance > horizon[sector, ray]:
                continue
            end = _point(points, other)
            blocked_at = first_land(mask, start, end)
            if blocked_at < math.inf:
                horizon[sector, ray] = blocked_at
            elif distance < NARROWS_MILES or passes_clear(
                mask, start, end, leeways[origin], leeways[other]
            ):
                seen[sector] = other
                for beside in range(RAYS_PER_SECTOR):
                    horizon[sector, beside] = min(horizon[sector, beside], distance)
            else:
                horizon[sector, ray] = distance
        searched = reach
