"""All legs between the ports of a chart."""

import numpy as np

from mga.model.problem import Floats
from mga.progress import Progress
from mga.sea.routing import ROUNDING_MILES, Router, Ways

DIRECT = -1
MESSAGE = "Measuring sea distances"


class Table:
    """Symmetric, and true to the triangle inequality."""

    def __init__(self, router: Router, progress: Progress) -> None:
        size = len(router.chart.ports)
        self.router, self._ways = router, _searched(router, progress)
        # A leg is measured from whichever of its ports was searched first.
        turns = np.argsort(list(self._ways))
        self._outward = turns[:, None] <= turns
        miles = np.array([self._ways[port].miles for port in range(size)])
        passages = np.array([self._ways[port].passages for port in range(size)])
        self.distances = np.where(self._outward, miles, miles.T)
        self.passages = np.where(self._outward, passages, passages.T)
        self._via = np.full((size, size), DIRECT, np.int32)
        for port in range(size):
            self._call_at(port)

    def path(self, start: int, end: int) -> Floats:
        """The points of a leg as it was measured; only its ends if there is no way."""
        if not self._outward[start, end]:
            return self.path(end, start)[::-1]
        if (via := self._via[start, end]) != DIRECT:
            return np.concatenate([self.path(start, via), self.path(via, end)])
        chart, tree = self.router.chart, self._ways[start].trees[end]
        return np.asarray(chart.points[[chart.ports[start], *tree.way_to(chart.ports[end])]])

    def _call_at(self, port: int) -> None:
        """Short legs through narrows may add up to less than a long one round them."""
        by_port = self.distances[port, :, None] + self.distances[port]
        starts, ends = legs = np.nonzero(by_port + ROUNDING_MILES < self.distances)
        self.distances[legs], self._via[legs] = by_port[legs], port
        self.passages[legs] = self.passages[port, starts] ^ self.passages[port, ends]


def _searched(router: Router, progress: Progress) -> dict[int, Ways]:
    """The ways from each port to those after it. Outlying ports go early, so searches shrink."""
    points = router.chart.points[router.chart.ports]
    middle = int(np.argmax(points @ points.sum(axis=0)))
    found = {middle: router.ways_from(middle)}
    order = [
        port for port in np.argsort(-found[middle].costs, stable=True).tolist() if port != middle
    ]
    costs = np.full((len(points),) * 2, np.inf)
    costs[middle] = found[middle].costs
    for done, port in enumerate(order):
        progress(MESSAGE, (done + 1) / len(points))
        # No way costs more than that by a port which has been searched.
        by_others = costs[[middle, int(costs[:, port].argmin())]]
        most = (by_others[:, port, None] + by_others[:, order[done:]]).min(axis=0).max()
        found[port] = router.ways_from(port, most + 1)
        costs[port] = found[port].costs
    progress(MESSAGE, 1)
    return found
