"""Measuring the legs between ports, on as much of the world's network as could shorten any."""

import numpy as np

from mga.foundation.limits import Flags
from mga.model.problem import Floats
from mga.progress import Progress
from mga.sea.chart import Chart
from mga.sea.mask import load_mask
from mga.sea.network import load_network
from mga.sea.regions import REGIONS, within_reach
from mga.sea.routing import Router
from mga.sea.sphere import miles_between
from mga.sea.table import Table
from mga.sea.waypoints import load_waypoints

# A first guess at a leg, from its straight line. A low one costs a second try.
GUESS_FACTOR, GUESS_MILES = 1.1, 200
TRIAL_PORTS = 8  # whose legs are measured first, to find out cheaply that the guess was low


def survey(ports: Floats, closed: int, progress: Progress) -> Table:
    """What is loaded depends on the ports and closures alone, never on what the cache holds."""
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
    return bool(np.array_equal(within_reach(ports, measured, regions), regions))


def _widened(regions: Flags, ports: Floats, lengths: Floats) -> Flags:
    """Half the world costs about as much to search as all of it, which needs no second try."""
    regions = within_reach(ports, lengths, regions)
    return np.asarray(regions | (regions.mean() > 0.5))
