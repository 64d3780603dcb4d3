"""The network with one list of ports joined to it, and the shortest ways between them."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from mga.problem import Floats
from mga.sea.approach import Approach, find_approach
from mga.sea.cache import Progress
from mga.sea.mask import cells_of, is_land, load_mask
from mga.sea.network import as_graph, distinct, lengths_of, load_network
from mga.sea.passages import BARRIERS, Gate, left_open
from mga.sea.sight import Lookout
from mga.sea.sphere import EARTH_RADIUS, Indices, miles, to_points

SAME_HARBOUR_MILES = 1.0


class Chart:
    """Every distance is a shortest path in one graph, so the triangle inequality holds."""

    def __init__(self, positions: Floats, closed: Sequence[Gate], progress: Progress) -> None:
        self._progress = progress
        self._mask = load_mask(progress)
        self._network = network = load_network(self._mask, progress)
        self._cells = cells_of(network.points).astype(np.int32)
        self.approaches = []
        for done, port in enumerate(to_points(positions)):
            progress("Finding the way out of each port", done / len(positions))
            self.approaches.append(self.approach(port))
        turns = [approach.points for approach in self.approaches]
        self.points = np.concatenate([network.points, *turns])
        self.ports = np.cumsum([len(network.points), *map(len, turns[:-1])], dtype=np.int32)
        self._graph = self._joined(closed)

    def approach(self, port: Floats) -> Approach:
        return find_approach(self._mask, self._network.points, self._cells, port)

    def miles_offshore(self, point: Floats) -> float:
        """About how far out to sea a point lies."""
        if is_land(self._mask, *cells_of(point)):
            return 0
        capes = self._network.points[self._network.off_cape]
        return float(miles(point, capes[np.argmax(capes @ point)]))

    def search(self, origins: Sequence[int]) -> Iterator[tuple[Floats, Indices]]:
        """For each origin, the miles to every port and each point's predecessor on the way."""
        first = dijkstra(self._graph, indices=self.ports[0])[self.ports]
        for done, origin in enumerate(origins):
            self._progress("Measuring sea distances", (done + 1) / len(origins))
            # No port is further than by way of the first, so a regional list searches its region.
            limit = first[origin] + first[np.isfinite(first)].max() + 1
            reached, before = dijkstra(
                self._graph, indices=self.ports[origin], limit=limit, return_predecessors=True
            )
            yield reached[self.ports], before

    def _joined(self, closed: Sequence[Gate]) -> Any:
        network, points = self._network, self.points
        chains, afloat = [], []
        for port, approach in zip(self.ports, self.approaches, strict=True):
            chain = np.array([*range(port, port + len(approach.points)), approach.joins], np.int32)
            chains.append(np.column_stack([chain[:-1], chain[1:]]))
            afloat.append(chain[approach.afloat_from : -1])
        lookouts = np.concatenate(afloat)
        # Only turns in the open sea may be seen: others would be bridges over land.
        visible = np.concatenate([np.arange(len(network.points), dtype=np.int32), lookouts])
        origins = np.arange(len(network.points), len(visible), dtype=np.int32)
        seen = visible[Lookout(self._mask, points[visible]).courses_from(origins)]
        gates = [*closed, *BARRIERS.values()]
        # A port whose first step crosses a gate keeps that step, and is no way through for others.
        first_steps, neighbours = np.array([chain[0] for chain in chains]), self._neighbours()
        neighbours = neighbours[left_open(points, first_steps, gates)[neighbours].all(axis=1)]
        added = np.concatenate([seen, self.ports[neighbours], *(chain[1:] for chain in chains)])
        added = distinct(np.concatenate([first_steps, added[left_open(points, added, gates)]]))
        usable = left_open(points, network.edges, closed)
        edges = np.concatenate([network.edges[usable], added])
        lengths = np.concatenate([network.lengths[usable], lengths_of(points, added)])
        return as_graph(len(points), edges, lengths)

    def _neighbours(self) -> Indices:
        """Pairs of ports that share a harbour, lagoon or river, and need not put to sea."""
        ports = self.points[self.ports]
        mouths = np.array([approach.mouth for approach in self.approaches])
        upstream = np.maximum(miles(ports, mouths), SAME_HARBOUR_MILES)
        near = KDTree(ports).query_ball_point(ports, upstream / EARTH_RADIUS)
        pairs = np.array([(port, other) for port, others in enumerate(near) for other in others])
        same_mouth = lengths_of(mouths, pairs) <= upstream[pairs[:, 0]]
        return np.asarray(pairs[same_mouth])
