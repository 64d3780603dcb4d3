"""Lists of edges, and the sparse matrices that are searched."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from mga.foundation.limits import Flags
from mga.model.problem import Floats
from mga.sea.sphere import Indices, miles

NO_POINTS, NO_EDGES = np.empty((0, 3)), np.empty((0, 2), np.int32)


def as_graph(size: int, edges: Indices, values: NDArray[Any]) -> Any:
    """A sparse matrix that holds every edge both ways."""
    starts, ends = np.concatenate([edges, edges[:, ::-1]]).T
    return csr_array((np.tile(values, 2), (starts, ends)), shape=(size, size))


def distinct(edges: Indices) -> Indices:
    """Each edge once, in order, without loops."""
    keys = np.sort(keys_of(edges)[edges[:, 0] != edges[:, 1]])
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return np.column_stack([keys >> 32, keys & 2**32 - 1]).astype(np.int32)


def among(edges: Indices, ordered: Indices) -> Flags:
    """Which edges are in a list that `distinct` made."""
    keys, listed = keys_of(edges), np.append(keys_of(ordered), -1)
    return np.asarray(listed[np.searchsorted(listed[:-1], keys)] == keys)


def keys_of(edges: Indices) -> NDArray[np.int64]:
    """One number for each edge, the same both ways."""
    starts, ends = edges.T.astype(np.int64)
    return np.asarray(np.minimum(starts, ends) << 32 | np.maximum(starts, ends))


def lengths_of(points: Floats, edges: Indices) -> Floats:
    return miles(points.take(edges[:, 0], axis=0), points.take(edges[:, 1], axis=0))
