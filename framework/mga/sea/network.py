"""The graph of the world's seas: turning points, and the straight courses between them."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from mga.problem import Floats
from mga.sea.cache import Progress, cached
from mga.sea.capes import turning_points
from mga.sea.lanes import read_lanes
from mga.sea.mask import Mask, cells_of, is_land
from mga.sea.passages import BARRIERS, left_open
from mga.sea.sight import Lookout, in_sight
from mga.sea.sphere import Flags, Indices, miles, subdivided, to_points

SOUTH_LIMIT, NORTH_LIMIT = -60, 80  # beyond lies ice
OCEAN_POINTS = 20_000  # over the whole globe: about 85 miles apart
INLAND_STEP_MILES = 2
# A lane over land is only coarsely drawn if the way round by water is at most this much longer.
COARSE_LANE_DETOUR = 2
MESSAGE = "Preparing the sea network, once"


class Network(NamedTuple):
    points: Floats
    off_cape: Flags
    edges: Indices  # pairs of points, each listed once
    lengths: Floats


def load_network(mask: Mask, progress: Progress) -> Network:
    return Network(*cached("network", lambda: _built(mask, progress), progress))


def as_graph(size: int, edges: Indices, lengths: Floats) -> Any:
    """A sparse matrix that holds every edge both ways."""
    starts, ends = np.concatenate([edges, edges[:, ::-1]]).T
    return csr_array((np.tile(lengths, 2), (starts, ends)), shape=(size, size))


def distinct(edges: Indices) -> Indices:
    """Each edge once, in order, without loops."""
    low, high = np.sort(edges[edges[:, 0] != edges[:, 1]]).astype(np.int64).T
    keys = np.sort(low << 32 | high)
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return np.column_stack(np.divmod(keys, 2**32)).astype(np.int32)


def lengths_of(points: Floats, edges: Indices) -> Floats:
    return miles(points[edges[:, 0]], points[edges[:, 1]])


def _built(mask: Mask, progress: Progress) -> Network:
    lane_points, lanes = read_lanes()
    lanes = lanes[_ice_free(lane_points)[lanes].all(axis=1)]
    capes = turning_points(mask, SOUTH_LIMIT, NORTH_LIMIT)
    progress(MESSAGE, 0.15)
    points = np.concatenate([lane_points, capes, _ocean_points(mask)])
    clear = in_sight(mask, points, lanes)
    by_water = distinct(np.concatenate([lanes[clear], *_courses(mask, points, progress)]))
    points, inland = _with_inland(mask, points, _needed(points, by_water, lanes[~clear]))
    off_cape = np.zeros(len(points), np.bool_)
    off_cape[len(lane_points) :][: len(capes)] = True
    network = _world_ocean(points, off_cape, distinct(np.concatenate([by_water, inland])))
    progress(MESSAGE, 1)
    return network


def _courses(mask: Mask, points: Floats, progress: Progress) -> Iterator[Indices]:
    afloat = np.flatnonzero(_afloat(mask, points)).astype(np.int32)
    lookout = Lookout(mask, points[afloat])
    batches = np.array_split(np.arange(len(afloat), dtype=np.int32), 100)
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        for done, courses in enumerate(threads.map(lookout.courses_from, batches)):
            progress(MESSAGE, 0.3 + 0.6 * done / len(batches))
            yield afloat[courses]


def _ice_free(points: Floats) -> Flags:
    latitudes = np.degrees(np.arcsin(points[:, 2]))
    return np.asarray((latitudes >= SOUTH_LIMIT) & (latitudes <= NORTH_LIMIT))


def _afloat(mask: Mask, points: Floats) -> Flags:
    return np.asarray(_ice_free(points) & ~is_land(mask, *cells_of(points)))


def _ocean_points(mask: Mask) -> Floats:
    """Stepping stones across open water, evenly spread on a Fibonacci spiral."""
    index = np.arange(OCEAN_POINTS) + 0.5
    latitudes = np.degrees(np.arcsin(2 * index / OCEAN_POINTS - 1))
    points = to_points(np.column_stack([index * 180 * (3 - np.sqrt(5)), latitudes]))
    return points[_afloat(mask, points)]


def _needed(points: Floats, by_water: Indices, overland: Indices) -> Indices:
    """The lanes over land that are real waterways, and do not merely cut a corner."""
    graph = as_graph(len(points), by_water, lengths_of(points, by_water))
    limits = COARSE_LANE_DETOUR * lengths_of(points, overland)
    isolated = (np.diff(graph.indptr)[overland] == 0).any(axis=1)
    needed = [
        alone or np.isinf(dijkstra(graph, indices=start, limit=limit)[end])
        for (start, end), limit, alone in zip(overland, limits, isolated, strict=True)
    ]
    return overland[needed]


def _with_inland(mask: Mask, points: Floats, lanes: Indices) -> tuple[Floats, Indices]:
    """Add points along lanes over land, where a port can join one or a ship can leave it."""
    added, edges, size = [], [], len(points)
    for start, end in lanes:
        steps = subdivided(points[[start, end]], INLAND_STEP_MILES)[1:-1]
        dry = np.pad(~_afloat(mask, steps), 1, constant_values=True)
        added.append(steps[dry[:-2] | dry[1:-1] | dry[2:]])
        chain = np.array([start, *range(size, size + len(added[-1])), end], np.int32)
        edges.append(np.column_stack([chain[:-1], chain[1:]]))
        size += len(added[-1])
    everything = np.concatenate([points, *added])
    new = np.arange(len(points), size, dtype=np.int32)
    edges.append(Lookout(mask, everything).courses_from(new[_afloat(mask, everything[new])]))
    return everything, np.concatenate(edges)


def _world_ocean(points: Floats, off_cape: Flags, edges: Indices) -> Network:
    """The part of a graph that ships can reach."""
    edges = edges[left_open(points, edges, BARRIERS.values())]
    lengths = lengths_of(points, edges)
    _, waters = connected_components(as_graph(len(points), edges, lengths), directed=False)
    kept = waters == np.bincount(waters).argmax()
    renumbered = (np.cumsum(kept) - 1).astype(np.int32)
    inside = kept[edges[:, 0]]
    return Network(points[kept], off_cape[kept], renumbered[edges[inside]], lengths[inside])
