"""The geography: ports, the legs between them, and the ways in which a leg can be sailed."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mga.foundation.limits import Floats

Leg = tuple[int, int]  # the numbers of the ports at its ends


class Way(NamedTuple):
    """One of several ways to sail a leg, such as through a canal or round it."""

    length: float
    passages: tuple[str, ...] = ()
    draft: float = math.inf  # the greatest draft that this way allows


@dataclass(frozen=True, eq=False)
class Geography:
    """Where the ports are and how they are linked. The work at a port belongs to a trade."""

    ports: tuple[str, ...]
    aliases: Mapping[str, str]  # maps a port's code or other name to its name
    positions: Floats | None  # rows of x, y or, if `geographic`, of longitude, latitude
    geographic: bool
    time_zones: tuple[str, ...]  # by port; empty for one that has none of its own
    distances: Floats  # by the shortest way; infinite where a leg is forbidden
    unit: str
    ways: NDArray[Any] | None  # by leg: a tuple of its ways, or None if there is no choice
    passages: NDArray[Any] | None  # by leg: a bit mask of the `passage_names` on its shortest way
    passage_names: tuple[str, ...]
    avoid: tuple[str, ...]  # the passages that are closed

    def ways_of(self, leg: Leg) -> tuple[Way, ...]:
        """The ways of a leg, the shortest first. The result is empty if there is no choice."""
        return () if self.ways is None else tuple(sorted(self.ways[leg] or ()))

    def gone_round(self, leg: Leg, way: Way | None) -> list[str]:
        """The canals that shorter ways of the leg pass, but that this way avoids."""
        shorter = (one for one in self.ways_of(leg) if way and one < way)
        avoided = {name for one in shorter for name in one.passages}
        return sorted(avoided - {*way.passages}) if way else []

    def passages_on(self, leg: Leg, way: Way | None) -> list[str]:
        """The canals and straits that a vessel passes if it sails the leg by this way."""
        if way and (self.passages is None or self.gone_round(leg, way)):
            return list(way.passages)
        bits = 0 if self.passages is None else int(self.passages[leg])
        return [name for bit, name in enumerate(self.passage_names) if bits >> bit & 1]


def ways_by_leg(size: int, ways: Iterable[tuple[Leg, Way]]) -> NDArray[Any]:
    """Build the table `Geography.ways` from (leg, way) pairs.

    Of the ways with the same passages and draft, only the shortest is kept. A leg whose ways have
    neither a passage nor a draft limit gets None.
    """
    found = defaultdict[Leg, dict[Any, Way]](dict)
    for leg, way in ways:
        if way.length < math.inf and leg[0] != leg[1]:
            found[leg][way[1:]] = min(found[leg].get(way[1:], way), way)
    table = np.full((size, size), None, object)
    for leg, own in found.items():
        if any(way.passages or way.draft < math.inf for way in own.values()):
            table[leg] = tuple(sorted(own.values()))
    return table


def shortest_from_hubs(distances: Floats, hubs: int) -> Floats:
    """The length of the shortest path to each port from any hub. The hubs are the first ports."""
    return shortest_from(distances, distances[:hubs].min(axis=0))


def shortest_from(distances: Floats, direct: Floats) -> Floats:
    """The length of the shortest path to each port, given that of the direct leg to each.

    A path by way of other ports can beat the direct leg, since a table need not obey the triangle
    inequality. This is Dijkstra's method on the dense table, which SciPy would copy several times.
    """
    reach = direct.copy()
    is_open = np.ones(len(distances), bool)
    for _ in range(len(distances)):
        port = int(np.where(is_open, reach, np.inf).argmin())
        is_open[port] = False
        np.minimum(reach, reach[port] + distances[port], out=reach)
    return reach
