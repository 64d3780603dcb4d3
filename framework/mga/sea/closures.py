"""Which legs a closed passage lengthens."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from mga.foundation.limits import Flags
from mga.model.problem import Floats
from mga.sea.passages import ALWAYS_CLOSED, BIT_OF, ICEBOUND, TOO_SMALL, Passage
from mga.sea.routing import Router
from mga.sea.sphere import miles_between

# How many times as long a leg must be for the closure to be worth a word. Nobody expects to sail
# from Rotterdam to Yokohama through the ice, although that would save over a third.
NOTABLE_IF_AVOIDED, NOTABLE_IF_TOO_SMALL, NOTABLE_IF_ICEBOUND = 1.01, 1.25, 2.0


class Closure(NamedTuple):
    passage: Passage
    leg: tuple[int, int]  # one that it lengthens, and among the most
    miles_if_open: float
    may_lengthen: Flags  # all legs that it does, and perhaps some others


def closures_felt(router: Router, distances: Floats) -> list[Closure]:
    """The closures that lengthen a leg notably, worst first. Legs of length 0 are not looked at."""
    found = [_felt(router, distances, each) for each, bit in BIT_OF.items() if router.closed & bit]
    felt: list[Closure] = []
    for closure in sorted(
        filter(None, found), key=lambda each: each.miles_if_open / distances[each.leg]
    ):
        # A leg that the ice bars on one side of the Pole needs no word about the other side.
        told = any(each.passage in ICEBOUND and each.may_lengthen[closure.leg] for each in felt)
        if not (told and closure.passage in ICEBOUND):
            felt.append(closure)
    return felt


def _felt(router: Router, distances: Floats, passage: Passage) -> Closure | None:
    chart, bit = router.chart, BIT_OF[passage]
    if not len(gate := chart.gate_points(bit)):
        return None
    # All that is avoided is opened together: Suez is of no use while Bab-el-Mandeb is closed.
    opened = Router(chart, router.closed & ~bit if bit & ALWAYS_CLOSED else ALWAYS_CLOSED)
    notable = distances / _notable(passage)
    reached = dijkstra(opened.shortest, indices=gate, min_only=True, limit=notable.max())
    to_gate = reached[chart.ports]
    ports = chart.points[chart.ports]
    least = np.maximum(to_gate[:, None] + to_gate, miles_between(ports, ports))
    may_lengthen = least < notable
    promise = np.where(may_lengthen, distances / (least + 1), 0).max(axis=1)
    for origin in np.argsort(-promise, kind="stable")[: np.count_nonzero(promise)].tolist():
        if_open, _, passages, _ = opened.ways_from(origin)
        lengthened = (if_open < notable[origin]) & (passages & bit != 0)
        if lengthened.any():
            end = int(np.argmax(lengthened * distances[origin] / (if_open + 1)))
            return Closure(passage, (origin, end), float(if_open[end]), may_lengthen)
    return None


def _notable(passage: Passage) -> float:
    if passage in ICEBOUND:
        return NOTABLE_IF_ICEBOUND
    return NOTABLE_IF_TOO_SMALL if passage in TOO_SMALL else NOTABLE_IF_AVOIDED
