"""Which points see each other over water."""

import math

import numpy as np

from mga.kernel.compiler import compiled, inlined, kernel, native
from mga.problem import Floats
from mga.sea.mask import CELLS_PER_DEGREE, COLUMNS, ROWS, Mask, is_land
from mga.sea.sphere import EARTH_RADIUS, Flags, Indices

# A point is joined to the nearest one that it sees in each sector of the compass (a Yao graph).
# That keeps the graph sparse, and its paths within a fraction of a percent of straight.
SECTORS = 32
RAYS_PER_SECTOR = 8
RANGES = (10.0, 25.0, 60.0, 150.0, 450.0)  # miles, searched in turn
STRAIGHT_MILES = 25  # over which a great circle is a straight line on the mask
NOBODY = -1

inlined(is_land)


def in_sight(mask: Mask, points: Floats, edges: Indices) -> Flags:
    """Which edges lie wholly over water."""
    return np.isinf(native(_first_lands)(mask, points[edges[:, 0]], points[edges[:, 1]]))


def sightlines(mask: Mask, points: Floats, origins: Indices) -> Indices:
    """Edges from each of the origins to the points around it."""
    northwards = np.argsort(points[:, 2], kind="stable").astype(np.int32)
    latitudes = np.arcsin(points[:, 2])
    reach = np.array([-1, 1]) * RANGES[-1] / EARTH_RADIUS
    bands = np.searchsorted(latitudes[northwards], latitudes[origins, None] + reach)
    seen = np.full((len(origins), SECTORS), NOBODY, np.int32)
    native(_look_from_all)(mask, points[northwards], points[origins], bands, seen)
    origin, sector = np.nonzero(seen != NOBODY)
    return np.column_stack([origins[origin], northwards[seen[origin, sector]]])


@compiled
def _first_lands(mask: Mask, starts: Floats, ends: Floats) -> Floats:
    found = np.empty(len(starts))
    for index in range(len(starts)):
        found[index] = _first_land(mask, starts[index], ends[index])
    return found


@compiled
def _look_from_all(
    mask: Mask, points: Floats, origins: Floats, bands: Indices, seen: Indices
) -> None:
    nearby = np.empty((len(points), 3))
    nearest, horizon = np.empty(SECTORS), np.empty(SECTORS * RAYS_PER_SECTOR)
    for index in range(len(origins)):
        count = _list_nearby(points, origins[index], bands[index], nearby)
        _look_from(mask, points, origins[index], nearby[:count], nearest, horizon, seen[index])


@kernel
def _list_nearby(points: Floats, origin: Floats, band: Indices, nearby: Floats) -> int:
    """Fill rows with the index, the distance and the ray of each point in range."""
    x, y, z = origin[0], origin[1], origin[2]
    least_cosine = math.cos(RANGES[-1] / EARTH_RADIUS)
    count = 0
    for other in range(band[0], band[1]):
        cosine = x * points[other, 0] + y * points[other, 1] + z * points[other, 2]
        if cosine > least_cosine:
            east, north = x * points[other, 1] - y * points[other, 0], points[other, 2] - z * cosine
            turn = math.atan2(east, north) / math.tau + 0.5
            nearby[count, 0] = other
            nearby[count, 1] = _chord_miles(origin, points[other])
            nearby[count, 2] = int(turn * SECTORS * RAYS_PER_SECTOR) % (SECTORS * RAYS_PER_SECTOR)
            count += 1
    return count


@kernel
def _look_from(
    mask: Mask,
    points: Floats,
    origin: Floats,
    nearby: Floats,
    nearest: Floats,
    horizon: Floats,
    seen: Indices,
) -> None:
    nearest[:] = math.inf
    horizon[:] = math.inf  # land met along a ray hides all behind it, which saves most tests
    searched = 0.0
    for reach in RANGES:
        for row in range(len(nearby)):
            other, distance, ray = int(nearby[row, 0]), nearby[row, 1], int(nearby[row, 2])
            sector = ray // RAYS_PER_SECTOR
            if searched < distance <= reach and distance < min(nearest[sector], horizon[ray]):
                blocked_at = _first_land(mask, origin, points[other])
                if blocked_at == math.inf:
                    nearest[sector], seen[sector] = distance, other
                else:
                    horizon[ray] = blocked_at
        searched = reach


@kernel
def _first_land(mask: Mask, start: Floats, end: Floats) -> float:
    """About how many miles along a great circle land is met; infinite if it is not."""
    length = _chord_miles(start, end)
    pieces = int(length / STRAIGHT_MILES) + 1
    row, column = _cell_between(start, end, 0.0)
    for piece in range(pieces):
        next_row, next_column = _cell_between(start, end, (piece + 1) / pieces)
        across = (next_column - column + COLUMNS / 2) % COLUMNS - COLUMNS / 2
        share = _share_before_land(mask, row, column + COLUMNS, next_row - row, across)
        if share <= 1:
            return length * (piece + share) / pieces
        row, column = next_row, next_column
    return math.inf


@kernel
def _share_before_land(mask: Mask, row: float, column: float, down: float, across: float) -> float:
    steps = int(max(abs(down), abs(across))) + 1
    row_step, column_step = down / steps, across / steps
    last_row, last_column = int(row), int(column)
    for step in range(steps + 1):
        this_row, this_column = int(row + step * row_step), int(column + step * column_step)
        # Two cells of land that touch at a corner are a wall.
        if is_land(mask, this_row, this_column) or (
            is_land(mask, last_row, this_column) and is_land(mask, this_row, last_column)
        ):
            return step / steps
        last_row, last_column = this_row, this_column
    return math.inf


@kernel
def _cell_between(start: Floats, end: Floats, share: float) -> tuple[float, float]:
    x = start[0] + share * (end[0] - start[0])
    y = start[1] + share * (end[1] - start[1])
    z = start[2] + share * (end[2] - start[2])
    row = (90 - math.degrees(math.atan2(z, math.sqrt(x * x + y * y)))) * CELLS_PER_DEGREE
    return min(row, ROWS - 0.5), (math.degrees(math.atan2(y, x)) + 180) * CELLS_PER_DEGREE


@inlined
def _chord_miles(start: Floats, end: Floats) -> float:
    x, y, z = start[0] - end[0], start[1] - end[1], start[2] - end[2]
    return EARTH_RADIUS * math.sqrt(x * x + y * y + z * z)
