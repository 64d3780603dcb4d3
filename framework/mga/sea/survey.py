"""Measuring all legs between ports, on as much of the world's network as could shorten any."""

import numpy as np

from mga.foundation.limits import Flags
from mga.model.problem import Floats
from mga.progress import Progress
from mga.sea.chart import Chart
from mga.sea.mask import load_mask
from mga.sea.network import load_network
from mga.sea.regions import REGIONS, within_reach
from mga.sea.routing import ROUNDING_MILES, Router, Ways
from mga.sea.sphere import miles_between
from mga.sea.waypoints import load_waypoints

DIRECT = -1  # marks a leg that passes no other port
MESSAGE = "Measuring sea distances"
# A leg's length is first guessed from its straight line, to choose the regions that are loaded.
# If a guess proves too low, more regions are loaded and the legs are measured again.
GUESS_FACTOR, GUESS_MILES = 1.1, 200
TRIAL_PORTS = 8  # The legs of about so many ports are measured first, to detect low guesses early.


class Table:
    """All legs between a chart's ports. They are symmetric and obey the triangle inequality."""

    def __init__(self, router: Router, progress: Progress) -> None:
        size = len(router.chart.ports)
        self.router, self._ways = router, _ways_from_each_port(router, progress)
        # A leg is measured from whichever of its ports was searched first.
        turns = np.argsort(list(self._ways))
        self._outward = turns[:, None] <= turns
        miles = np.array([self._ways[port].miles for port in range(size)])
        passages = np.array([self._ways[port].passages for port in range(size)])
        self.distances = np.where(self._outward, miles, miles.T)
        self.passages = np.where(self._outward, passages, passages.T)
        self._via = np.full((size, size), DIRECT, np.int32)
        for port in range(size):
            self._shorten_via(port)

    def path(self, start: int, end: int) -> Floats:
        """Return the points of a leg as it was measured, or only its ends if there is no way."""
        if not self._outward[start, end]:
            return self.path(end, start)[::-1]
        if (via := self._via[start, end]) != DIRECT:
            return np.concatenate([self.path(start, via), self.path(via, end)])
        chart, tree = self.router.chart, self._ways[start].trees[end]
        return np.asarray(chart.points[[chart.ports[start], *tree.way_to(chart.ports[end])]])

    def _shorten_via(self, port: int) -> None:
        """Route legs by way of this port wherever that is shorter.

        A long leg avoids narrows that short legs take, so two short legs may add up to less.
        """
        by_port = self.distances[port, :, None] + self.distances[port]
        starts, ends = legs = np.nonzero(by_port + ROUNDING_MILES < self.distances)
        self.distances[legs], self._via[legs] = by_port[legs], port
        self.passages[legs] = self.passages[port, starts] ^ self.passages[port, ends]


def _ways_from_each_port(router: Router, progress: Progress) -> dict[int, Ways]:
    """Search from each port to the ports that have not been searched yet.

    After one central port, the outlying ones go first, so that later searches cover less sea.
    """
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
        # A detour by a port that was already searched gives an upper limit for this search.
        by_others = costs[[middle, int(costs[:, port].argmin())]]
        most = (by_others[:, port, None] + by_others[:, order[done:]]).min(axis=0).max()
        found[port] = router.ways_from(port, most + 1)
        costs[port] = found[port].costs
    progress(MESSAGE, 1)
    return found


def survey(ports: Floats, closed: int, progress: Progress) -> Table:
    """Measure the legs between ports, with the passages whose bits are in `closed` barred.

    The regions that are loaded depend only on the ports and the closures, so the result never
    depends on what the cache holds.
    """
    mask = load_mask(progress)
    waypoints = load_waypoints(mask, progress)
    lengths = GUESS_FACTOR * miles_between(ports, ports) + GUESS_MILES
    np.fill_diagonal(lengths, 2 * waypoints.miles_to_nearest(ports))
    regions = _widened(np.zeros(REGIONS, np.bool_), ports, lengths)
    trial = range(0, len(ports), len(ports) // TRIAL_PORTS + 1)
    while True:
        network = load_network(mask, waypoints, regions, progress)
        router = Router(Chart(mask, network, ports, progress), closed)
        if regions.all():
            return Table(router, progress)
        measured = np.zeros_like(lengths)
        measured[trial] = [router.ways_from(origin).miles for origin in trial]
        if _suffice(regions, ports, measured):
            table = Table(router, progress)
            if _suffice(regions, ports, measured := table.distances):
                return table
        further = 2 * lengths.max() + GUESS_MILES
        lengths = np.maximum(lengths, np.where(np.isinf(measured), further, measured))
        regions = _widened(regions, ports, lengths)


def _suffice(regions: Flags, ports: Floats, measured: Floats) -> bool:
    """Return whether the regions cover every way that could be shorter than a measured leg."""
    return bool(np.array_equal(within_reach(ports, measured, regions), regions))


def _widened(regions: Flags, ports: Floats, lengths: Floats) -> Flags:
    """Add the regions that legs of these lengths could reach.

    Beyond half the world, all of it is taken: it costs about as much, and needs no second try.
    """
    regions = within_reach(ports, lengths, regions)
    return np.asarray(regions | (regions.mean() > 0.5))
