"""Great circles. A position is longitude, latitude; a point is a unit vector, which has no seam."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mga.model.problem import Floats

Indices = NDArray[np.int32]

EARTH_RADIUS = 3440.065  # nautical miles


def to_points(positions: ArrayLike) -> Floats:
    longitude, latitude = np.radians(np.asarray(positions, dtype=np.float64)).T
    across = np.cos(latitude)
    return np.stack([across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)], -1)


def to_positions(points: Floats) -> Floats:
    x, y, z = points.T
    return np.asarray(np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T)


def cosines(starts: Floats, ends: Floats) -> Floats:
    """Dot products. `@` would wake the threads of BLAS, which then spin for longer than it took."""
    return np.asarray(np.einsum("...i,...i", starts, ends))


def miles(starts: Floats, ends: Floats) -> Floats:
    chords = np.linalg.norm(starts - ends, axis=-1)
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.minimum(chords / 2, 1)))


def miles_between(starts: Floats, ends: Floats) -> Floats:
    """A table from each of some points to each of others, to within a few inches."""
    return np.asarray(EARTH_RADIUS * np.arccos(np.clip(cosines(starts[:, None], ends), -1, 1)))


def subdivided(path: Floats, step: float) -> Floats:
    """The same path with points about `step` miles apart, or closer."""
    pieces = [
        np.linspace(start, end, math.ceil(length / step), endpoint=False)
        for start, end, length in zip(path, path[1:], miles(path[:-1], path[1:]), strict=False)
    ]
    points = np.concatenate([*pieces, path[-1:]])
    return np.asarray(points / np.linalg.norm(points, axis=1, keepdims=True))


def crossings(points: Floats, edges: Indices, lines: Floats) -> NDArray[np.uint32]:
    """For edges between points, bit k is set if the edge crosses line k, which is two points."""
    bits = np.uint32(1) << np.arange(len(lines), dtype=np.uint32)
    left = (cosines(points[:, None], np.cross(lines[:, 0], lines[:, 1])) > 0) @ bits
    crossed = np.asarray(left[edges[:, 0]] ^ left[edges[:, 1]], np.uint32)
    (doubtful,) = np.nonzero(crossed)
    for bit, line in zip(bits, lines, strict=True):
        across = doubtful[crossed[doubtful] & bit != 0]
        starts, ends = points[edges[across].T]
        straddled = cosines(np.cross(starts, ends)[:, None], line).prod(axis=1) <= 0
        # Two great circles meet twice, and the meeting on the far side of the Earth does not count.
        crossed[across[~straddled | (cosines(starts + ends, line.sum(axis=0)) <= 0)]] ^= bit
    return crossed
