"""One straight course, followed cell by cell over the mask."""

import math

from mga.kernel.compiler import inlined, kernel
from mga.sea.mask import ALL_SEA, CELL_MILES, CELLS_PER_DEGREE, COLUMNS, ROWS, TILE, Mask, is_land
from mga.sea.sphere import EARTH_RADIUS

Point = tuple[float, float, float]

# Ships keep this far off the shore, and to the middle of a channel that has no room for that.
BERTH_MILES = 6.0
# The share of the room at its ends that a course between two points must keep on both sides.
LEEWAY = 0.5
STRAIGHT_MILES = 25  # over which a great circle is a straight line on the mask

inlined(is_land)


@kernel
def leeway(mask: Mask, point: Point) -> float:
    """How many miles a course through a point should have free on each side."""
    row, column = _cell_of(point)
    tall = BERTH_MILES / CELL_MILES
    wide = tall / max(math.sin(math.pi * row / ROWS), 0.1)
    row, share = min(max(row, tall + 1), ROWS - tall - 1), 1.0
    for direction in range(16):
        angle = math.tau * direction / 16
        down, across = tall * math.sin(angle), wide * math.cos(angle)
        share = min(share, _share_before_land(mask, row, column, down, across))
    return max(LEEWAY * BERTH_MILES * share - CELL_MILES, 0.0)


@kernel
def passes_clear(mask: Mask, start: Point, end: Point, at_start: float, at_end: float) -> bool:
    """Whether there is water some miles abeam, on both sides, all the way."""
    abeam = (
        start[1] * end[2] - start[2] * end[1],
        start[2] * end[0] - start[0] * end[2],
        start[0] * end[1] - start[1] * end[0],
    )
    length = miles_apart(start, end)
    for side in (-1 / length, 1 / length):
        beside = _moved(start, abeam, side * at_start), _moved(end, abeam, side * at_end)
        if first_land(mask, beside[0], beside[1]) < math.inf:
            return False
    return True


@kernel
def first_land(mask: Mask, start: Point, end: Point) -> float:
    """About how many miles along a great circle land is met; infinite if it is not."""
    length = miles_apart(start, end)
    pieces = int(length / STRAIGHT_MILES) + 1
    chord = _moved(end, start, -1.0)
    row, column = _cell_of(start)
    for piece in range(pieces):
        next_row, next_column = _cell_of(_moved(start, chord, (piece + 1) / pieces))
        across = (next_column - column + COLUMNS / 2) % COLUMNS - COLUMNS / 2
        share = _share_before_land(mask, row, column, next_row - row, across)
        if share <= 1:
            return length * (piece + share) / pieces
        row, column = next_row, next_column
    return math.inf


@kernel
def miles_apart(start: Point, end: Point) -> float:
    """Along the chord: as good as the great circle over a few hundred miles."""
    x, y, z = _moved(start, end, -1.0)
    return EARTH_RADIUS * math.sqrt(x * x + y * y + z * z)


@kernel
def _share_before_land(mask: Mask, row: float, column: float, down: float, across: float) -> float:
    column += COLUMNS  # keeps it positive, so that `int` rounds down
    if _open_sea(mask, row, row + down, column, column + across):
        return math.inf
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


@inlined
def _open_sea(mask: Mask, row: float, to_row: float, column: float, to_column: float) -> bool:
    """Whether no tile that a rectangle touches has any land."""
    west, east = int(min(column, to_column)) // TILE, int(max(column, to_column)) // TILE
    for tile_row in range(int(min(row, to_row)) // TILE, int(max(row, to_row)) // TILE + 1):
        for tile_column in range(west, east + 1):
            if mask.tile_at[tile_row, tile_column % (COLUMNS // TILE)] != ALL_SEA:
                return False
    return True


@kernel
def _cell_of(point: Point) -> tuple[float, float]:
    x, y, z = point
    row = (90 - math.degrees(math.atan2(z, math.sqrt(x * x + y * y)))) * CELLS_PER_DEGREE
    return min(row, ROWS - 0.5), (math.degrees(math.atan2(y, x)) + 180) * CELLS_PER_DEGREE


@kernel
def _moved(point: Point, by: Point, times: float) -> Point:
    return point[0] + times * by[0], point[1] + times * by[1], point[2] + times * by[2]
