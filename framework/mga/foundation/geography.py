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
    draft: float = math.inf  # the deepest vessel that may take it


@dataclass(frozen=True, eq=False)
class Geography:
    """Ports are places and nothing more. What is to be done at them belongs to a trade."""

    ports: tuple[str, ...]
    aliases: Mapping[str, str]  # the ports' names, by their codes and other names
    positions: Floats | None  # rows of x, y or, if `geographic`, of longitude, latitude
    geographic: bool
    time_zones: tuple[str, ...]  # by port; empty for one that has none of its own
    distances: Floats  # by the shortest way; infinite where a leg is forbidden
    unit: str
    ways: NDArray[Any] | None  # by leg: its ways, or None if it has no choice
    passages: NDArray[Any] | None  # by leg: a bit for each of `passage_names` on its shortest way
    passage_names: tuple[str, ...]
    avoid: tuple[str, ...]  # the passages that are closed

    def ways_of(self, leg: Leg) -> tuple[Way, ...]:
        """The ways of a leg, the shortest first. It has none if there is no choice."""
        return () if self.ways is None else tuple(sorted(self.ways[leg] or ()))

    def gone_round(self, leg: Leg, way: Way | None) -> list[str]:
        """The canals that this way does without, though they would shorten the leg."""
        shorter = (one for one in self.ways_of(leg) if way and one < way)
        avoided = {name for one in shorter for name in one.passages}
        return sorted(avoided - {*way.passages}) if way else []

    def passages_on(self, leg: Leg, way: Way | None) -> list[str]:
        """The canals and straits that a leg passes by this way."""
        if way and (self.passages is None or self.gone_round(leg, way)):
            return list(way.passages)
        bits = 0 if self.passages is None else int(self.passages[leg])
        return [name for bit, name in enumerate(self.passage_names) if bits >> bit & 1]


def ways_by_leg(size: int, ways: Iterable[tuple[Leg, Way]]) -> NDArray[Any]:
    """Make a table of `ways`: for each leg that passes a canal, the shortest through each set."""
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
    """The shortest path to each port from any of the first `hubs`, by way of other ports.

    A table need not obey the triangle inequality. This is Dijkstra's method on the dense table,
    since SciPy's would copy it several times.
    """
    reach: Floats = distances[:hubs].min(axis=0)
    is_open = np.ones(len(distances), bool)
    for _ in range(len(distances)):
        port = int(np.where(is_open, reach, np.inf).argmin())
        is_open[port] = False
        np.minimum(reach, reach[port] + distances[port], out=reach)
    return reach
