"""The graph of the seas in some regions of the world.

Its points are waypoints. Its edges are straight courses, winding channels through narrow water,
and known lanes along the canals and rivers that the mask shows as land.
"""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from mga.foundation.limits import Flags
from mga.model.problem import Floats
from mga.progress import Progress, silent
from mga.sea.cache import Arrays, cached, saved
from mga.sea.channels import find_channels
from mga.sea.graph import NO_EDGES, among, as_graph, distinct, lengths_of
from mga.sea.mask import Mask, cells_of, is_land
from mga.sea.narrows import tolls_of
from mga.sea.regions import RADIUS_MILES, middle
from mga.sea.sight import RANGE_MILES, Lookout
from mga.sea.sphere import EARTH_RADIUS, Indices, cosines, subdivided
from mga.sea.waypoints import Waypoints

MOST_THREADS = 4  # Each thread holds a search of a whole region's cells in memory.
STEP_MILES = 2  # between the points at which a ship may join or leave an inland waterway
# A lane over land is taken to be a coarsely drawn sea lane, and not a canal or river, if the way
# round by water is at most this many times as long.
COARSE_LANE_DETOUR = 2


class Region(NamedTuple):
    """What is prepared once for a region, and kept in the cache."""

    turns: Floats  # the points at which its channels bend, numbered after all waypoints
    courses: Indices
    channels: Indices
    tolls: Floats  # for each edge of its channels, the penalty in miles for narrow water


class SeaGraph(NamedTuple):
    points: Floats
    cells: Indices  # the rows and the columns of the mask in which the points lie
    in_channel: Flags
    edges: Indices  # pairs of points, each listed once
    lengths: Floats
    tolls: Floats


def load_network(mask: Mask, waypoints: Waypoints, regions: Flags, progress: Progress) -> SeaGraph:
    loaded = regions[waypoints.regions]
    lanes, overland = waypoints.lanes, waypoints.overland
    turns, courses = [waypoints.points], [lanes[~overland & loaded[lanes].any(axis=1)]]
    channels, channel_tolls, added = [NO_EDGES], [np.zeros(0)], 0
    for region in map(Region._make, load_regions(mask, waypoints, regions, progress)):
        turns.append(region.turns)
        courses.append(region.courses)
        channels.append(region.channels + (region.channels >= len(loaded)) * np.int32(added))
        channel_tolls.append(region.tolls)
        added += len(region.turns)
    points, straight = np.concatenate(turns), distinct(np.concatenate(courses))
    winding = np.concatenate(channels)
    new = ~among(winding, straight)  # A neighbouring region may list the edge as a course.
    by_water = np.concatenate([winding[new], straight])
    lengths = lengths_of(points, by_water)
    # A lane that ends in a sea that is not loaded is skipped: a way round it could not be found.
    judged = loaded[lanes].any(axis=1) & (loaded | ~waypoints.afloat)[lanes].all(axis=1)
    waterways, fairways = _real_waterways(points, by_water, lengths, lanes[overland & judged])
    # Ships are known to pass along a lane, so it has no toll however narrow it is in the mask.
    tolls = np.concatenate(channel_tolls)[new] * ~among(winding[new], fairways)
    points, inland = _with_inland_points(mask, points, waterways)
    in_channel = np.zeros(len(points), np.bool_)
    in_channel[len(loaded) :][:added] = True
    whole = SeaGraph(
        points,
        cells_of(points).astype(np.int32),
        in_channel,
        np.concatenate([by_water, inland]),
        np.concatenate([lengths, lengths_of(points, inland)]),
        np.pad(tolls, (0, len(straight) + len(inland))),
    )
    return _open_waters(whole, ~loaded)


def load_regions(
    mask: Mask, waypoints: Waypoints, regions: Flags, progress: Progress
) -> list[Arrays]:
    """Return the cached arrays of each region that has waypoints, preparing any that lack them."""
    wanted = np.intersect1d(np.flatnonzero(regions), waypoints.regions[waypoints.afloat]).tolist()
    found = {region: saved(f"region-{region}") for region in wanted}
    missing = [region for region in wanted if not found[region]]

    def prepare(region: int) -> Arrays:
        return cached(f"region-{region}", partial(_prepare_region, mask, waypoints, region), silent)

    with ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_THREADS)) as threads:
        for done, arrays in enumerate(threads.map(prepare, missing)):
            progress("Preparing the sea network, once", (done + 1) / len(missing))
            found[missing[done]] = arrays
    return list(found.values())


def _prepare_region(mask: Mask, waypoints: Waypoints, region: int) -> Region:
    in_range = math.cos((RADIUS_MILES + RANGE_MILES) / EARTH_RADIUS)
    (near,) = np.nonzero(waypoints.afloat & (cosines(waypoints.points, middle(region)) > in_range))
    points, own = waypoints.points[near], waypoints.regions[near] == region
    courses = Lookout(mask, points).courses_from(np.flatnonzero(own).astype(np.int32))
    turns, channels = find_channels(mask, region, points, own, courses)
    numbers = np.append(near, len(waypoints.points) + np.arange(len(turns))).astype(np.int32)
    tolls = tolls_of(mask, np.concatenate([points, turns]), channels)
    return Region(turns, distinct(numbers[courses]), numbers[channels], tolls)


def _open_waters(network: SeaGraph, beyond: Flags) -> SeaGraph:
    """Keep the largest connected part of the graph, and any part that leads out of its regions."""
    points, cells, in_channel, edges, lengths, tolls = network
    graph = csr_array((np.ones(len(edges), np.bool_), edges.T), shape=(len(points),) * 2)
    _, waters = connected_components(graph, directed=False)
    sizes = np.bincount(waters)
    is_open = sizes == sizes.max()
    is_open[waters[: len(beyond)][beyond]] = True
    kept = (is_open & (sizes > 1))[waters]
    renumbered = (np.cumsum(kept) - 1).astype(np.int32)
    inside = kept[edges[:, 0]]
    edges = renumbered[edges.compress(inside, axis=0)]
    return SeaGraph(
        points[kept], cells[:, kept], in_channel[kept], edges, lengths[inside], tolls[inside]
    )


def _real_waterways(
    points: Floats, by_water: Indices, lengths: Floats, lanes: Indices
) -> tuple[Indices, Indices]:
    """Tell real canals and rivers from sea lanes that only cut a corner of land.

    Return the real ones, and the edges of the ways by water round the others.
    """
    graph = as_graph(len(points), by_water, lengths)
    limits = COARSE_LANE_DETOUR * lengths_of(points, lanes)
    real, ways_round = np.ones(len(lanes), np.bool_), []
    for lane in np.flatnonzero(np.diff(graph.indptr)[lanes].all(axis=1)):
        start, point = lanes[lane]
        _, before = dijkstra(graph, indices=start, limit=limits[lane], return_predecessors=True)
        real[lane] = before[point] < 0
        while before[point] >= 0:
            ways_round.append((before[point], point))
            point = before[point]
    return lanes[real], distinct(np.array(ways_round, np.int32).reshape(-1, 2))


def _with_inland_points(mask: Mask, points: Floats, lanes: Indices) -> tuple[Floats, Indices]:
    """Add points along the lanes where they cross land. Return all points, and the new edges."""
    added, edges, size = [], [NO_EDGES], len(points)
    for start, end in lanes:
        steps = subdivided(points[[start, end]], STEP_MILES)[1:-1]
        dry = np.concatenate([[True], is_land(mask, *cells_of(steps)), [True]])
        added.append(steps[dry[:-2] | dry[1:-1] | dry[2:]])
        chain = np.array([start, *range(size, size + len(added[-1])), end], np.int32)
        edges.append(np.column_stack([chain[:-1], chain[1:]]))
        size += len(added[-1])
    everything = np.concatenate([points, *added])
    new = np.arange(len(points), size, dtype=np.int32)
    afloat = new[~is_land(mask, *cells_of(everything[new]))]
    edges.append(Lookout(mask, everything).courses_from(afloat))
    return everything, distinct(np.concatenate(edges))
