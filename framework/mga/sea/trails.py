"""Ways that were found cell by cell, pulled taut and made into edges."""

from collections.abc import Sequence

import numpy as np

from mga.foundation.limits import Flags
from mga.model.problem import Floats
from mga.sea.graph import NO_EDGES, NO_POINTS
from mga.sea.mask import Mask, cells_of, is_land
from mga.sea.sight import in_sight
from mga.sea.sphere import Indices

# A way over the mask is added to the graph if the graph's own is longer than this allows.
SLACK_SHARE, SLACK_MILES = 0.1, 2.0


def tolerated(miles: Floats | float) -> Floats:
    """How long the graph's way may be, for a way over the mask of so many miles."""
    return np.asarray(miles * (1 + SLACK_SHARE) + SLACK_MILES)


def turns_of(mask: Mask, points: Floats, sizes: Sequence[int]) -> Flags:
    """Where trails, listed one after another, start, turn and end.

    They go straight over each stretch of land, and as far as can be seen at sea.
    """
    last = np.cumsum(sizes) - 1
    here = last - sizes + 1
    may_turn = ~is_land(mask, *cells_of(points))
    may_turn[last] = True
    afloat = np.flatnonzero(may_turn)
    turns = np.zeros(len(points), np.bool_)
    turns[here] = turns[last] = True
    while (going := here < last).any():
        here, last = here[going], last[going]
        counts = last - here
        firsts = np.cumsum(counts) - counts
        ahead = np.arange(counts.sum()) + np.repeat(here + 1 - firsts, counts)
        seen = in_sight(mask, points, np.column_stack([np.repeat(here, counts), ahead]))
        furthest = np.maximum.reduceat(ahead * seen, firsts)
        here = np.maximum(furthest, afloat[np.searchsorted(afloat, here, side="right")])
        turns[here] = True
    return turns


def as_edges(
    mask: Mask, points: Floats, ends: Indices, trails: Sequence[Floats]
) -> tuple[Floats, Indices]:
    """The turns and edges of trails between pairs of points. The turns are numbered after them."""
    if not len(ends):
        return NO_POINTS, NO_EDGES
    sizes = [len(trail) + 2 for trail in trails]
    listed = np.concatenate(
        [
            part
            for (start, end), trail in zip(ends, trails, strict=True)
            for part in (points[start, None], trail, points[end, None])
        ]
    )
    turns = turns_of(mask, listed, sizes)
    last = np.cumsum(sizes) - 1
    first = last - sizes + 1
    new = turns.copy()
    new[first] = new[last] = False
    numbers = (len(points) + np.cumsum(new) - 1).astype(np.int32)
    numbers[first], numbers[last] = ends.T
    (order,) = np.nonzero(turns)
    edges = np.column_stack([numbers[order[:-1]], numbers[order[1:]]])
    return listed[new], edges[~np.isin(order[:-1], last)]
