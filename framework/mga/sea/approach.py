"""The way from a port out to the network: down its fjord or river, and over land if it must."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from mga.kernel.compiler import compiled, native
from mga.problem import Floats
from mga.sea.mask import CELL_MILES, COLUMNS, ROWS, Mask, cells_of, centres_of, is_land
from mga.sea.sight import in_sight
from mga.sea.sphere import Flags, Indices, miles

# The mask closes harbour mouths and rivers, so land can be crossed: at this many times the cost.
LAND_COST = 20.0
SEARCH_MILES = 60  # beyond the nearest point of the network
FAR_MILES = 120  # from where no search is made


class Approach(NamedTuple):
    points: Floats  # the turns from the port on, without the last
    joins: int  # the point of the network at which it ends
    afloat_from: int  # the first turn with only water ahead
    mouth: Floats  # that turn, or the end
    inland_miles: float  # to the first water


def find_approach(mask: Mask, network: Floats, cells: Indices, port: Floats) -> Approach:
    """`cells` are the rows and columns of the network's points."""
    nearest = int(np.argmax(network @ port))
    distance = float(miles(port, network[nearest]))
    if distance > FAR_MILES:
        ashore = is_land(mask, *cells_of(port))
        return Approach(port[None], nearest, 1, network[nearest], distance if ashore else 0)
    trail, joins = _trail(mask, cells, port, distance + SEARCH_MILES)
    trail = np.concatenate([[port], trail, [network[joins]]])
    dry = is_land(mask, *cells_of(trail))
    turns = _turns(mask, trail, dry)
    last_dry = max(np.flatnonzero(dry), default=0)
    first_wet = min(np.flatnonzero(~dry), default=-1)
    afloat_from = int(np.searchsorted(turns, last_dry, side="right"))
    mouth = trail[turns[min(afloat_from, len(turns) - 1)]]
    inland_miles = float(miles(port, trail[first_wet]))
    return Approach(trail[turns[:-1]], joins, afloat_from, mouth, inland_miles)


def _trail(mask: Mask, cells: Indices, port: Floats, reach: float) -> tuple[Floats, int]:
    """The centres of the cells on the cheapest way to the network, and the point reached."""
    row, column = cells_of(port)
    width = max(math.sin(math.pi * row / ROWS), 0.15)
    tall, wide = int(reach / CELL_MILES), int(reach / CELL_MILES / width)
    rows = np.arange(max(row - tall, 0), min(row + tall + 1, ROWS))
    columns = np.arange(column - wide, column + wide + 1)
    down, across = cells[0] - rows[0], (cells[1] - columns[0]) % COLUMNS
    within = np.flatnonzero((down >= 0) & (down < len(rows)) & (across < len(columns)))
    point_at = np.full((len(rows), len(columns)), -1, np.int32)
    point_at[down[within], across[within]] = within
    dry = is_land(mask, rows[:, None], columns)
    way = np.array(native(_flood)(dry, point_at >= 0, (int(row - rows[0]), wide), width))[::-1]
    return centres_of(rows[way[:, 0]], columns[way[:, 1]]), int(point_at[tuple(way[-1])])


@compiled
def _flood(dry: Flags, goal: Flags, start: tuple[int, int], width: float) -> list[tuple[int, int]]:
    """Dijkstra's search over cells, to the first goal. Returns the way back from there."""
    costs = np.full(dry.shape, math.inf)
    came_from = np.empty((*dry.shape, 2), np.int64)
    costs[start] = 0
    frontier = [(0.0, start[0], start[1])]
    while True:
        cost, row, column = heapq.heappop(frontier)
        if goal[row, column]:
            break
        if cost > costs[row, column]:
            continue
        for to_row in range(max(row - 1, 0), min(row + 2, dry.shape[0])):
            for to_column in range(max(column - 1, 0), min(column + 2, dry.shape[1])):
                step = math.hypot(to_row - row, (to_column - column) * width)
                if dry[to_row, to_column] or (dry[row, to_column] and dry[to_row, column]):
                    step *= LAND_COST
                if cost + step < costs[to_row, to_column]:
                    costs[to_row, to_column] = cost + step
                    came_from[to_row, to_column, 0], came_from[to_row, to_column, 1] = row, column
                    heapq.heappush(frontier, (cost + step, to_row, to_column))
    way = [(row, column)]
    while way[-1] != start:
        row, column = way[-1]
        way.append((came_from[row, column, 0], came_from[row, column, 1]))
    return way


def _turns(mask: Mask, trail: Floats, dry: Flags) -> list[int]:
    """Pull a trail taut: straight over each stretch of land, and as far as can be seen at sea."""
    turns, last = [0], len(trail) - 1
    while (here := turns[-1]) < last:
        ahead = np.arange(here + 1, last + 1, dtype=np.int32)
        if dry[here] or dry[here + 1]:
            turns.append(int(min(ahead[~dry[ahead]], default=last)))
        elif here == 0:
            turns.append(1)  # the port itself stays a dead end
        else:
            edges = np.column_stack([np.full_like(ahead, here), ahead])
            turns.append(int(max(ahead[in_sight(mask, trail, edges)], default=here + 1)))
    return turns
