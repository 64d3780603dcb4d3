"""The ways from a port to all others, and which of them a ship takes."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from mga.foundation.limits import Flags
from mga.model.problem import Floats
from mga.sea.chart import Chart
from mga.sea.passages import ALWAYS_CLOSED, Bits
from mga.sea.sphere import Indices
from mga.sea.trails import tolerated

# A feeder threads narrows to cut a short leg. On a long one it keeps to the open fairway, as
# published tables do, unless the narrows save it more than their toll.
SHORT_LEG_MILES = 400
PROHIBITIVE_TOLLS = 100  # times the usual
MOST_COST = 1e9  # searches stop here, short of the infinite cost of a closed edge
ROUNDING_MILES = 1e-7


class Tree(NamedTuple):
    """What one search found, cut down to the points on the ways to ports."""

    points: Indices  # in rising order
    before: Indices

    def way_to(self, point: int) -> list[int]:
        way = [point]
        while (before := self.before[np.searchsorted(self.points, way[-1])]) >= 0:
            way.append(before)
        return way[::-1]


class Ways(NamedTuple):
    """From one port to each port."""

    miles: Floats
    costs: Floats  # of the fairway: its miles and tolls
    passages: Bits
    trees: list[Tree]

    def take(self, other: "Ways", ports: Flags) -> None:
        """Go to some ports by the ways of another search."""
        self.miles[ports], self.passages[ports] = other.miles[ports], other.passages[ports]
        for port in np.flatnonzero(ports):
            self.trees[port] = other.trees[port]


class Router:
    """Searches a chart with some passages closed."""

    def __init__(self, chart: Chart, closed: int) -> None:
        self.chart, self.closed = chart, closed
        self.shortest = chart.graph(closed, toll_factor=0)
        self._fairways = chart.graph(closed, toll_factor=1)

    def ways_from(self, origin: int, most_cost: float = MOST_COST) -> Ways:
        usual = ways = self._search(self._fairways, 1, origin, min(most_cost, MOST_COST))
        short = self._search(self.shortest, 0, origin, SHORT_LEG_MILES)
        is_short, tolled = np.isfinite(short.miles), ways.costs > ways.miles
        if self.closed != ALWAYS_CLOSED:
            # Avoiding a passage must not shorten a leg, by sending it through narrows instead.
            limit = ways.costs[is_short | tolled].max() + 1
            usual = self._search(self._usual_fairways, 1, origin, min(limit, MOST_COST))
            if (gained := tolled & (ways.miles + ROUNDING_MILES < usual.miles)).any():
                roomiest = self._search(self._roomiest, PROHIBITIVE_TOLLS, origin, MOST_COST)
                ways.take(roomiest, gained)
        # For the same reason, a short leg that usually has a passage is always cut.
        worth_cutting = (ways.miles > tolerated(short.miles)) | (usual.passages != 0)
        ways.take(short, is_short & worth_cutting)
        return ways

    @cached_property
    def _usual_fairways(self) -> Any:
        return self.chart.graph(ALWAYS_CLOSED, toll_factor=1)

    @cached_property
    def _roomiest(self) -> Any:
        return self.chart.graph(self.closed, PROHIBITIVE_TOLLS)

    def _search(self, graph: Any, toll_factor: float, origin: int, limit: float) -> Ways:
        ports = self.chart.ports
        costs, before = dijkstra(
            graph, indices=ports[origin], limit=limit, return_predecessors=True
        )
        steps = [ports]
        while (back := np.where(steps[-1] < 0, -1, before.take(steps[-1], mode="clip"))).max() >= 0:
            steps.append(back)
        ways = np.array(steps)
        gates, tolls = (each.take(ways, mode="clip") for each in self.chart.on_arrival(before))
        miles = costs[ports] - toll_factor * tolls.sum(axis=0, where=ways >= 0)
        # To cross a gate and come back is not to pass it.
        passages = np.bitwise_xor.reduce(gates, where=ways >= 0)
        on_a_way = np.zeros(len(before), np.bool_)
        on_a_way[ways[ways >= 0]] = True
        points = np.flatnonzero(on_a_way).astype(np.int32)
        return Ways(miles, costs[ports], passages, [Tree(points, before[points])] * len(ports))
