"""The way from a port out to the network: down its fjord or river, and over land if it must."""

from typing import NamedTuple

import numpy as np

from mga.model.problem import Floats
from mga.sea.flood import LAND, Flood, Window
from mga.sea.mask import CELL_MILES, Mask, cells_of, is_land
from mga.sea.network import SeaGraph
from mga.sea.sphere import Indices, cosines, miles
from mga.sea.trails import turns_of

SEARCH_MILES = 60  # beyond the nearest point of the network
FAR_MILES = 120  # A port further than this from the network is joined to it by a straight line.


class Approach(NamedTuple):
    points: Floats  # the port and the turns of the way, without the network's point at its end
    joins: int  # the point of the network at which it ends
    afloat_from: int  # the index of the first turn after which the way crosses no land
    mouth: Floats  # the position of that turn, or else of the way's end
    inland_miles: float  # from the port to the first water on the way


def find_approach(mask: Mask, network: SeaGraph, port: Floats) -> Approach:
    """Find the way from a port to the network that crosses the least land.

    Some land must often be crossed, because the mask is too coarse to show harbours and rivers.
    """
    nearest = int(np.argmax(cosines(network.points, port)))
    distance = float(miles(port, network.points[nearest]))
    if distance > FAR_MILES:
        ashore = is_land(mask, *cells_of(port))
        return Approach(port[None], nearest, 1, network.points[nearest], distance if ashore else 0)
    window, start = window_around(mask, port, distance + SEARCH_MILES)
    inside, goals = window.find(network.cells)
    # Waypoints are preferred, since joining a channel could tie a port to its strait's narrow end.
    if (waypoints := ~network.in_channel[inside]).any():
        inside, goals = inside[waypoints], goals[waypoints]
    flood = Flood(window, window.ground(land=LAND), start, goals)
    way = flood.ways_back(np.array([flood.goal], np.int32))[0, ::-1]
    joins = int(inside[goals == flood.goal][0])
    trail = np.concatenate([[port], window.centres(way), [network.points[joins]]])
    wet = ~is_land(mask, *cells_of(trail))
    last = len(trail) - 1
    # The first step is always to the middle of a cell, so that no other way runs through the port.
    afloat = 1 + np.flatnonzero(wet[1:-1])
    launch = int(min(afloat, default=last))
    last_crossing = max(np.flatnonzero(np.diff(flood.miles_to(way)) > 2 * CELL_MILES), default=-1)
    mouth = int(min(afloat[afloat > last_crossing + 1], default=last))
    stretches = np.r_[launch : mouth + 1, mouth : last + 1]
    turning = turns_of(mask, trail[stretches], [mouth + 1 - launch, last + 1 - mouth])
    turns = np.union1d(0, stretches[turning])
    inland_miles = 0 if wet[0] else float(miles(port, trail[launch]))
    afloat_from = int(np.searchsorted(turns, mouth))
    return Approach(trail[turns[:-1]], joins, afloat_from, trail[mouth], inland_miles)


def window_around(mask: Mask, point: Floats, margin_miles: float) -> tuple[Window, Indices]:
    """Return a window of the mask around a point, and the point's cell in that window."""
    cell = cells_of(point[None])
    row, column = cell[:, 0].tolist()
    window = Window(mask, range(row, row + 1), range(column, column + 1), margin_miles)
    return window, window.find(cell)[1]
