"""Turning points off every cape and island: a shortest path by sea bends nowhere else."""

import math

import numpy as np
from numpy.typing import NDArray

from mga.kernel.compiler import compiled, kernel, native
from mga.problem import Floats
from mga.sea.course import BERTH_MILES
from mga.sea.mask import (
    ALL_LAND,
    CELL_MILES,
    CELLS_PER_DEGREE,
    ROWS,
    TILE,
    Mask,
    centres_of,
    is_land,
)

SPACING_MILES = 6.0
DIRECTIONS = 8
# A cape has no land ahead of it within the first distance. Up to the second, more is better.
LEAST_PROMINENCE, FULL_PROMINENCE = 2.0, 12.0


def turning_points(mask: Mask, south: float, north: float) -> Floats:
    """Of the points off capes between two latitudes, that of the boldest cape in each square."""
    corners = np.argwhere(mask.tile_at > ALL_LAND) * TILE
    latitudes = 90 - corners[:, 0] / CELLS_PER_DEGREE
    found = []
    for row in np.unique(corners[(south < latitudes) & (latitudes < north), 0]):
        width = math.sin(math.pi * row / ROWS)
        tiles = np.ascontiguousarray(corners[corners[:, 0] == row])
        found += native(_off_capes)(mask, tiles, _surroundings(width), width)
    rows, columns, _ = np.array(sorted(found, key=lambda cape: -cape[2])).T
    side = SPACING_MILES / CELL_MILES
    bands = rows // side
    squares = bands * 1e6 + columns * np.sin(np.pi * bands * side / ROWS) // side
    _, boldest = np.unique(squares, return_index=True)
    return centres_of(rows[boldest], columns[boldest])


def _surroundings(width: float) -> Floats:
    """Rows down, columns across and miles to nearby cells, nearest first."""
    reach = FULL_PROMINENCE / CELL_MILES
    tall, wide = int(reach), int(reach / width)
    down, across = np.mgrid[-tall : tall + 1, -wide : wide + 1].reshape(2, -1)
    cells = np.column_stack([down, across, np.hypot(down, across * width) * CELL_MILES])
    cells = cells[np.argsort(cells[:, 2], kind="stable")]
    return cells[cells[:, 2] <= FULL_PROMINENCE]


@compiled
def _off_capes(
    mask: Mask, corners: NDArray[np.intp], around: Floats, width: float
) -> list[tuple[int, int, float]]:
    """The cell off each cape of some tiles, and the cape's prominence."""
    found = []
    for tile in range(len(corners)):
        for cell in range(TILE * TILE):
            row, column = corners[tile, 0] + cell // TILE, corners[tile, 1] + cell % TILE
            if not is_land(mask, row, column):
                continue
            for direction in range(DIRECTIONS):
                # Askew of the grid, so that a straight shore has one foremost cell.
                angle = math.tau * (direction + 0.1) / DIRECTIONS
                south, east = math.sin(angle), math.cos(angle)
                prominence = _clear_ahead(mask, row, column, around, south, east * width)
                if prominence >= LEAST_PROMINENCE:
                    off_row, off_column = _stand_off(mask, row, column, around, south, east / width)
                    found.append((off_row, off_column, prominence))
    return found


@kernel
def _clear_ahead(
    mask: Mask, row: int, column: int, around: Floats, south: float, east: float
) -> float:
    """Miles to the nearest land that lies further in a direction; in any, if that is zero."""
    for index in range(1, len(around)):
        down, across = int(around[index, 0]), int(around[index, 1])
        if down * south + across * east >= 0 and is_land(mask, row + down, column + across):
            return float(around[index, 2])
    return FULL_PROMINENCE


@kernel
def _stand_off(
    mask: Mask, row: int, column: int, around: Floats, down: float, across: float
) -> tuple[int, int]:
    """Head out from a cape for a berth, or as far as the room grows."""
    best, most_room = (row, column), 0.0
    for step in range(1, int(BERTH_MILES / CELL_MILES) + 1):
        cell = row + round(step * down), column + round(step * across)
        if is_land(mask, cell[0], cell[1]):
            break
        room = _clear_ahead(mask, cell[0], cell[1], around, 0.0, 0.0)
        if room > most_room:
            best, most_room = cell, room
    return best
