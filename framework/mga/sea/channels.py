"""The straits and sounds that are too narrow or too winding for straight courses between waypoints.

Each cell of water belongs to the waypoint that is nearest by water. Any way by sea passes from one
waypoint's water into the next one's. So if the graph joins each two such neighbours about as
shortly as the mask does, it has no gap that could make a detour.
"""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from mga.foundation.limits import Flags
from mga.model.problem import Floats
from mga.sea.flood import NOWHERE, WALL, Flood, Ground, Window
from mga.sea.graph import NO_EDGES, NO_POINTS, among, as_graph, distinct, keys_of, lengths_of
from mga.sea.mask import ALL_SEA, COLUMNS, TILE, Mask, cells_of
from mga.sea.regions import extent
from mga.sea.sphere import Indices
from mga.sea.trails import as_edges, tolerated

MARGIN_MILES = 30  # round a region, for the channels that leave it
SEARCHES_AT_ONCE = 256


def find_channels(
    mask: Mask, region: int, points: Floats, own: Flags, courses: Indices
) -> tuple[Floats, Indices]:
    """The turns and edges that a region's own points need besides their courses.

    `points` are those afloat in and around the region, and the turns are numbered after them.
    """
    window = Window(mask, *extent(region), MARGIN_MILES)
    if not window.dry.any():
        return NO_POINTS, NO_EDGES
    inside, cells = window.find(cells_of(points))
    flood = Flood(window, _coastal_water(mask, window, cells), cells)
    borders = _borders(flood, len(window.columns))
    ends = inside[flood.source[borders]]
    # Of two neighbours in different regions, the first one's region sees to the pair.
    ours = own[ends.min(axis=1)]
    borders, ends = borders[ours], ends[ours]
    lacking = _lacking(points, courses, ends, flood.miles_to(borders).sum(axis=1))
    borders, ends = borders[lacking], ends[lacking]
    ways = np.hstack([flood.ways_back(borders[:, 0])[:, ::-1], flood.ways_back(borders[:, 1])])
    return as_edges(mask, points, ends, [window.centres(way[way != NOWHERE]) for way in ways])


def _coastal_water(mask: Mask, window: Window, sources: Indices) -> Ground:
    """Wall off the open sea, which has no channels: the tiles that hold no land and no source."""
    rows, columns = np.array(window.rows) // TILE, np.array(window.columns) // TILE
    tiles = np.ix_(np.unique(rows), np.unique(columns) % (COLUMNS // TILE))
    rows, columns = rows - rows[0], columns - columns[0]
    open_sea = mask.tile_at[tiles] == ALL_SEA
    open_sea[rows[sources // len(columns)], columns[sources % len(columns)]] = False
    ground = window.ground(land=WALL)
    np.putmask(ground, open_sea[:, columns][rows], WALL)
    return ground


def _borders(flood: Flood, row_length: int) -> Indices:
    """For each two sources whose waters touch, the two cells on the shortest way between them."""
    source, reached, found = flood.source, flood.source != NOWHERE, []
    for step in (1, row_length):
        (cells,) = np.nonzero((source[:-step] != source[step:]) & reached[:-step] & reached[step:])
        found.append(np.column_stack([cells, cells + step]))
    borders = np.concatenate(found).astype(np.int32)
    pairs = keys_of(source[borders])
    order = np.lexsort([flood.costs[borders].sum(axis=1), pairs])
    return borders[order[np.diff(pairs[order], prepend=-1) > 0]]


def _lacking(points: Floats, courses: Indices, ends: Indices, by_mask: Floats) -> Flags:
    """Which pairs of points the courses do not join within what is tolerated."""
    courses, limits = distinct(courses), tolerated(by_mask)
    graph = as_graph(len(points), courses, lengths_of(points, courses))
    lacking = ~among(ends, courses)
    doubtful = np.flatnonzero(lacking)
    doubtful = doubtful[np.argsort(limits[doubtful], kind="stable")]
    for first in range(0, len(doubtful), SEARCHES_AT_ONCE):
        pairs = doubtful[first : first + SEARCHES_AT_ONCE]
        reached = dijkstra(graph, indices=ends[pairs, 0], limit=limits[pairs].max())
        lacking[pairs] = reached[np.arange(len(pairs)), ends[pairs, 1]] > limits[pairs]
    return lacking
