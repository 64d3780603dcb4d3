"""The network with one list of ports joined to it."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from mga.model.problem import Floats
from mga.progress import Progress
from mga.sea.approach import find_approach
from mga.sea.graph import among, as_graph, distinct, lengths_of
from mga.sea.mask import Mask
from mga.sea.narrows import tolls_of
from mga.sea.network import SeaGraph
from mga.sea.passages import ALWAYS_CLOSED, Bits, gates_crossed
from mga.sea.shortcuts import find_shortcuts
from mga.sea.sight import Lookout
from mga.sea.sphere import Indices, miles

HARBOUR_MILES = 1.0
LAST_RESORT_TOLL_MILES = 10_000.0
SHORTCUT_TOLL_MILES = 20  # A shortcut hugs the shore, so a long leg takes it only to save more.


class Chart:
    """The points and edges of the sea graph and of the ports' approaches.

    A gate is a line across a canal or strait. A toll is a penalty in miles that steers the search
    but is no part of a distance. Edges through closed gates are kept: `graph` bars them.
    """

    def __init__(self, mask: Mask, network: SeaGraph, ports: Floats, progress: Progress) -> None:
        self.approaches = []
        for done, port in enumerate(ports):
            progress("Finding the way out of each port", done / len(ports))
            self.approaches.append(find_approach(mask, network, port))
        turns = [approach.points for approach in self.approaches]
        self.points = np.concatenate([network.points, *turns])
        self.ports = np.cumsum([len(network.points), *map(len, turns[:-1])], dtype=np.int32)
        self._join(mask, network)

    def graph(self, closed: int, toll_factor: float) -> Any:
        """Return the edges' costs as a sparse matrix, with the `closed` passages barred."""
        costs = np.where(self._gates & closed, np.inf, self._lengths + toll_factor * self._tolls)
        order = self._order
        return csr_array((costs[order.data], order.indices, order.indptr), shape=order.shape)

    def on_arrival(self, before: Indices) -> tuple[Bits, Floats]:
        """Return, for each point, the gates and the toll of the edge from its predecessor."""
        gates, tolls = np.zeros(len(before), np.uint32), np.zeros(len(before))
        for starts, ends in (self._marked_ends, self._marked_ends[::-1]):
            sailed = before[ends] == starts
            edges, points = self._marked[sailed], ends[sailed]
            gates[points], tolls[points] = self._gates[edges], self._tolls[edges]
        return gates, tolls

    def gate_points(self, passage: int) -> Indices:
        """Return the ends of the edges that cross a passage's gate."""
        return np.unique(self._marked_ends[:, self._gates[self._marked] & passage != 0])

    def _join(self, mask: Mask, network: SeaGraph) -> None:
        chains, afloat = [], []
        for port, approach in zip(self.ports, self.approaches, strict=True):
            chain = np.array([*range(port, port + len(approach.points)), approach.joins], np.int32)
            chains.append(np.column_stack([chain[:-1], chain[1:]]))
            afloat.append(chain[approach.afloat_from : -1])
        size, lookouts = len(network.points), np.concatenate(afloat)
        # Only turns in open water get straight courses. Others would let ships cross land.
        visible = np.concatenate([np.arange(size, dtype=np.int32), lookouts])
        origins = np.arange(size, len(visible), dtype=np.int32)
        seen = visible[Lookout(mask, self.points[visible]).courses_from(origins)]
        self._edges, self._lengths, self._tolls = network.edges, network.lengths, network.tolls
        self._gates = gates_crossed(network.points, network.edges)
        # A straight course down narrows would dodge their toll, so it is made a last resort.
        narrow = tolls_of(mask, self.points, seen, HARBOUR_MILES) > 0
        free = distinct(np.concatenate([seen[~narrow], self.ports[self._neighbours()], *chains]))
        added = distinct(np.concatenate([free, seen[narrow]]))
        # If a port's first step crosses a gate, the port counts as lying on the gate's far side.
        sides = np.zeros(len(self.points), np.uint32)
        sides[self.ports] = gates_crossed(self.points, np.array([chain[0] for chain in chains]))
        gates = gates_crossed(self.points, added) ^ sides[added[:, 0]] ^ sides[added[:, 1]]
        self._add(added, gates, np.where(among(added, free), 0, LAST_RESORT_TOLL_MILES))
        self._add_shortcuts(mask, np.concatenate([turns[:1] for turns in afloat]), size)

    def _add_shortcuts(self, mask: Mask, mouths: Indices, network_size: int) -> None:
        graph = self.graph(ALWAYS_CLOSED, toll_factor=0)
        turns, edges = find_shortcuts(mask, self.points, graph, mouths, network_size)
        self.points = np.concatenate([self.points, turns])
        gates = gates_crossed(self.points, edges)
        # A shortcut through a gate that is always closed is useless, and may duplicate an edge.
        usable = gates & ALWAYS_CLOSED == 0
        edges, gates = edges[usable], gates[usable]
        leaves_port = np.isin(edges[:, 1], mouths)
        tolls = tolls_of(mask, self.points, edges) + SHORTCUT_TOLL_MILES * leaves_port
        self._add(edges, gates, tolls)

    def _add(self, edges: Indices, gates: Bits, tolls: Floats) -> None:
        self._edges = np.concatenate([self._edges, edges])
        self._lengths = np.concatenate([self._lengths, lengths_of(self.points, edges)])
        self._gates = np.concatenate([self._gates, gates])
        self._tolls = np.concatenate([self._tolls, tolls])
        (self._marked,) = np.nonzero((self._gates != 0) | (self._tolls != 0))
        self._marked_ends = np.array(self._edges[self._marked].T, np.intp, order="C")
        numbers = np.arange(len(self._edges), dtype=np.int32)
        self._order = as_graph(len(self.points), self._edges, numbers)

    def _neighbours(self) -> Indices:
        """Return the pairs of ports that share a harbour or river, and need not put to sea."""
        ports = self.points[self.ports]
        mouths = np.array([approach.mouth for approach in self.approaches])
        pairs = []
        for port, upstream in enumerate(np.maximum(miles(ports, mouths), HARBOUR_MILES)):
            apart = np.maximum(miles(ports, ports[port]), miles(mouths, mouths[port]))
            pairs += [(port, other) for other in np.flatnonzero(apart <= upstream)]
        return np.array(pairs, np.int32)
