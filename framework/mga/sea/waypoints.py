"""The points of the world's network: along lanes, off capes, and spread over the oceans."""

from typing import NamedTuple

import numpy as np

from mga.foundation.limits import Flags
from mga.model.problem import Floats
from mga.progress import Progress
from mga.sea.cache import cached
from mga.sea.capes import turning_points
from mga.sea.lanes import read_lanes
from mga.sea.mask import Mask, cells_of, is_land
from mga.sea.regions import NORTH_LIMIT, SOUTH_LIMIT, region_of
from mga.sea.sight import in_sight
from mga.sea.sphere import Indices, cosines, miles, to_points

OCEAN_POINTS = 20_000  # over the whole globe: about 85 miles apart


class Waypoints(NamedTuple):
    points: Floats
    regions: Indices  # in rising order
    afloat: Flags
    off_cape: Flags
    lanes: Indices  # pairs of points
    overland: Flags  # which lanes cross land

    def miles_to_nearest(self, places: Floats, among: Flags | None = None) -> Floats:
        points = self.points if among is None else self.points.compress(among, axis=0)
        return miles(places, points[[np.argmax(cosines(points, place)) for place in places]])


def load_waypoints(mask: Mask, progress: Progress) -> Waypoints:
    return Waypoints(*cached("waypoints", lambda: _placed(mask), progress))


def _placed(mask: Mask) -> Waypoints:
    lane_points, lanes = read_lanes()
    lanes = lanes[_ice_free(lane_points)[lanes].all(axis=1)]
    capes = turning_points(mask, SOUTH_LIMIT, NORTH_LIMIT)
    points = np.concatenate([lane_points, capes, _ocean_points()])
    off_cape = np.zeros(len(points), np.bool_)
    off_cape[len(lane_points) :][: len(capes)] = True
    afloat = _ice_free(points) & ~is_land(mask, *cells_of(points))
    kept = np.union1d(np.flatnonzero(afloat), lanes)
    regions = region_of(points)
    kept = kept[np.argsort(regions[kept], kind="stable")]
    renumbered = np.zeros(len(points), np.int32)
    renumbered[kept] = np.arange(len(kept))
    overland = ~in_sight(mask, points, lanes)
    return Waypoints(
        points[kept], regions[kept], afloat[kept], off_cape[kept], renumbered[lanes], overland
    )


def _ice_free(points: Floats) -> Flags:
    latitudes = np.degrees(np.arcsin(points[:, 2]))
    return np.asarray((latitudes >= SOUTH_LIMIT) & (latitudes <= NORTH_LIMIT))


def _ocean_points() -> Floats:
    """Stepping stones across open water, evenly spread on a Fibonacci spiral."""
    index = np.arange(OCEAN_POINTS) + 0.5
    latitudes = np.degrees(np.arcsin(2 * index / OCEAN_POINTS - 1))
    return to_points(np.column_stack([index * 180 * (3 - np.sqrt(5)), latitudes]))
