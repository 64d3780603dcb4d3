"""The cheapest ways over a window of the mask, cell by cell."""

import math

import numpy as np
from numpy.typing import NDArray

from mga.compiling import kernel, native
from mga.foundation.limits import Flags
from mga.model.problem import Floats
from mga.sea.mask import CELL_MILES, COLUMNS, ROWS, Mask, centres_of, land_in
from mga.sea.sphere import Indices

# What a cell costs to enter. Land is so dear that a way takes the least of it, however long.
WATER, LAND, WALL = 1, 200, 255
STEP = 12  # the cost of one cell of water from north to south: costs are whole numbers
BUCKETS = 4096  # a power of two, above the cost of any step
UNREACHED = 2**31 - 1
NOWHERE = -1

Ground = NDArray[np.uint8]


class Window:
    """A rectangle of the mask inside a wall. Its cells are numbered row by row."""

    def __init__(self, mask: Mask, rows: range, columns: range, margin_miles: float) -> None:
        width = max(math.sin(math.pi * (rows.start + rows.stop) / 2 / ROWS), 0.15)
        tall, wide = int(margin_miles / CELL_MILES), int(margin_miles / CELL_MILES / width)
        self.rows = range(max(rows.start - tall, 0), min(rows.stop + tall, ROWS))
        self.columns = range(columns.start - wide, columns.stop + wide)
        self.dry = land_in(mask, self.rows, self.columns)
        down, across = np.delete(np.mgrid[-1:2, -1:2].reshape(2, -1), 4, axis=1)
        costs = np.rint(STEP * np.hypot(down, across * width))
        self.moves = np.column_stack([down * len(self.columns), across, costs]).astype(np.int32)

    def ground(self, land: int) -> Ground:
        """The cost of each cell, with land as LAND or as WALL."""
        ground = self.dry.view(np.uint8) * np.uint8(land - WATER) + np.uint8(WATER)
        ground[[0, -1]] = ground[:, [0, -1]] = WALL
        return ground

    def find(self, cells: NDArray[np.integer]) -> tuple[Indices, Indices]:
        """Which of some rows and columns of the mask lie inside the wall, and as which cells."""
        down = cells[0] - self.rows.start
        (level,) = np.nonzero((down > 0) & (down < len(self.rows) - 1))
        across = (cells[1][level] - self.columns.start) % COLUMNS
        inside = (across > 0) & (across < len(self.columns) - 1)
        numbers = down[level] * len(self.columns) + across
        return level[inside].astype(np.int32), numbers[inside].astype(np.int32)

    def centres(self, cells: Indices) -> Floats:
        down, across = np.divmod(cells, len(self.columns))
        return centres_of(down + self.rows.start, across + self.columns.start)


class Flood:
    """Dijkstra's search from some cells at once, for so many miles or up to the first goal."""

    def __init__(
        self,
        window: Window,
        ground: Ground,
        sources: Indices,
        goals: Indices | None = None,
        miles: float = math.inf,
    ) -> None:
        self.costs = np.full(ground.size, UNREACHED, np.int32)
        self.came_from = np.full(ground.size, NOWHERE, np.int32)
        self.source = np.full(ground.size, NOWHERE, np.int32)  # the nearest, by its place
        self.costs[sources], self.source[sources] = 0, np.arange(len(sources))
        is_goal = np.zeros(ground.size, np.bool_)
        if goals is not None:
            is_goal[goals] = True
        # A cell is queued at most once for each move, and memory that is never written is free.
        queue = np.empty((len(window.moves) * ground.size + len(sources), 2), np.int32)
        queue[: len(sources)] = np.column_stack([sources, np.arange(len(sources)) - 1])
        buckets = np.full(BUCKETS, NOWHERE, np.int32)
        buckets[0] = len(sources) - 1
        limit = int(min(miles / CELL_MILES * STEP, UNREACHED - BUCKETS))
        found = self.costs, self.came_from, self.source
        self.goal = native(_spread)(
            ground.ravel(), is_goal, window.moves, limit, buckets, queue, *found
        )

    def miles_to(self, cells: Indices) -> Floats:
        """Over water, and infinite where the flood has not come."""
        costs = self.costs[cells]
        return np.where(costs == UNREACHED, math.inf, costs * (CELL_MILES / STEP))

    def ways_back(self, cells: Indices) -> Indices:
        """A row for each of some cells: the way back to its source, padded with NOWHERE."""
        steps = [cells]
        # The last cell is in the wall, so the way on from NOWHERE leads nowhere.
        while (back := self.came_from[steps[-1]]).max(initial=NOWHERE) != NOWHERE:
            steps.append(back)
        return np.column_stack(steps)


@kernel
def _spread(
    ground: Ground,
    is_goal: Flags,
    moves: Indices,
    limit: int,
    buckets: Indices,
    queue: Indices,
    costs: Indices,
    came_from: Indices,
    source: Indices,
) -> int:
    """Dial's queue: for each cost, a list of entries that hold a cell and the next entry."""
    queued = waiting = buckets[0] + 1
    cost = 0
    while waiting > 0 and cost <= limit:
        entry = buckets[cost & BUCKETS - 1]
        if entry == NOWHERE:
            cost += 1
            continue
        cell, buckets[cost & BUCKETS - 1] = queue[entry, 0], queue[entry, 1]
        waiting -= 1
        if costs[cell] < cost:
            continue
        if is_goal[cell]:
            return cell  # type: ignore[no-any-return]
        for move in range(len(moves)):
            down, across = moves[move, 0], moves[move, 1]
            to = cell + down + across
            rate = ground[to]
            if down != 0 and across != 0 and rate == WATER and ground[cell + down] != WATER:
                rate = ground[cell + across]  # two cells of land that touch at a corner are a wall
            total = cost + rate * moves[move, 2]
            if rate != WALL and total < costs[to]:
                costs[to], came_from[to], source[to] = total, cell, source[cell]
                queue[queued, 0], queue[queued, 1] = to, buckets[total & BUCKETS - 1]
                buckets[total & BUCKETS - 1] = queued
                queued, waiting = queued + 1, waiting + 1
    return NOWHERE
