"""The graph of the seas in some regions: waypoints, and the courses and channels between them."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from mga.foundation.limits import Flags
from mga.model.problem import Floats
from mga.progress import Progress, silent
from mga.sea.cache import Arrays, cached, saved
from mga.sea.channels import find_channels
from mga.sea.graph import NO_EDGES, among, distinct, lengths_of
from mga.sea.inland import judge_lanes, with_steps
from mga.sea.mask import Mask, cells_of
from mga.sea.narrows import tolls_of
from mga.sea.regions import RADIUS_MILES, middle
from mga.sea.sight import RANGE_MILES, Lookout
from mga.sea.sphere import EARTH_RADIUS, Indices, cosines
from mga.sea.waypoints import Waypoints

MOST_THREADS = 4  # each holds a region's flood in memory


class Region(NamedTuple):
    turns: Floats  # of its channels, numbered after all waypoints
    courses: Indices
    channels: Indices
    tolls: Floats  # of its channels


class Network(NamedTuple):
    points: Floats
    cells: Indices  # the rows, and the columns, in which they lie
    in_channel: Flags
    edges: Indices  # pairs of points, each listed once
    lengths: Floats
    tolls: Floats


def load_network(mask: Mask, waypoints: Waypoints, regions: Flags, progress: Progress) -> Network:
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
    new = ~among(winding, straight)  # the region next door may have the same edge as a course
    by_water = np.concatenate([winding[new], straight])
    lengths = lengths_of(points, by_water)
    # Whether there is a way round a lane cannot be told if it ends in a sea that is not loaded.
    judged = loaded[lanes].any(axis=1) & (loaded | ~waypoints.afloat)[lanes].all(axis=1)
    waterways, fairways = judge_lanes(points, by_water, lengths, lanes[overland & judged])
    # Ships are known to pass where a lane does, however narrow the mask has it.
    tolls = np.concatenate(channel_tolls)[new] * ~among(winding[new], fairways)
    points, inland = with_steps(mask, points, waterways)
    in_channel = np.zeros(len(points), np.bool_)
    in_channel[len(loaded) :][:added] = True
    whole = Network(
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
    """What is saved of each region that has waypoints, prepared if need be."""
    wanted = np.intersect1d(np.flatnonzero(regions), waypoints.regions[waypoints.afloat]).tolist()
    found = {region: saved(f"region-{region}") for region in wanted}
    missing = [region for region in wanted if not found[region]]

    def prepare(region: int) -> Arrays:
        return cached(f"region-{region}", partial(_surveyed, mask, waypoints, region), silent)

    with ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_THREADS)) as threads:
        for done, arrays in enumerate(threads.map(prepare, missing)):
            progress("Preparing the sea network, once", (done + 1) / len(missing))
            found[missing[done]] = arrays
    return list(found.values())


def _surveyed(mask: Mask, waypoints: Waypoints, region: int) -> Region:
    in_range = math.cos((RADIUS_MILES + RANGE_MILES) / EARTH_RADIUS)
    (near,) = np.nonzero(waypoints.afloat & (cosines(waypoints.points, middle(region)) > in_range))
    points, own = waypoints.points[near], waypoints.regions[near] == region
    courses = Lookout(mask, points).courses_from(np.flatnonzero(own).astype(np.int32))
    turns, channels = find_channels(mask, region, points, own, courses)
    numbers = np.append(near, len(waypoints.points) + np.arange(len(turns))).astype(np.int32)
    tolls = tolls_of(mask, np.concatenate([points, turns]), channels)
    return Region(turns, distinct(numbers[courses]), numbers[channels], tolls)


def _open_waters(network: Network, beyond: Flags) -> Network:
    """The part of a network that ships can reach: the largest, and any that leads beyond it."""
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
    return Network(
        points[kept], cells[:, kept], in_channel[kept], edges, lengths[inside], tolls[inside]
    )
