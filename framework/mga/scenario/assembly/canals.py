"""The ways through canals and round them, for the legs that have such a choice."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mga.foundation.geography import ways_by_leg
from mga.model.problem import Floats, Way
from mga.progress import Progress
from mga.readers.contents import Contents
from mga.readers.geometry import Rounding, round_table
from mga.scenario.settings.problem import ProblemSettings
from mga.sea import SeaLegs, sea_legs
from mga.sea.passages import passage_key

Leg = tuple[int, int]


def canal_drafts(settings: ProblemSettings) -> dict[str, float]:
    return {passage_key(name): draft for name, draft in (settings.canal_drafts or {}).items()}


def ways_by_sea(
    ports: Contents,
    shortest: SeaLegs,
    canals: Sequence[str],
    avoid: Sequence[str],
    progress: Progress | None,
) -> NDArray[Any] | None:
    """Each of these canals that a leg passes is closed in turn, and the legs are measured again."""
    assert ports.positions is not None
    bits = {name: 1 << shortest.passage_names.index(name) for name in canals}
    wanted = np.argwhere(shortest.passages & sum(bits.values())).tolist()
    closures, ways = [frozenset[str]()], list[tuple[Leg, Way]]()
    for closed in closures if wanted else ():  # the list grows, as a way round meets another canal
        legs = shortest
        if closed:
            legs = sea_legs(ports.names, ports.positions, [*avoid, *closed], {}, progress)
        for start, end in wanted:
            passed = tuple(name for name, bit in bits.items() if legs.passages[start, end] & bit)
            ways.append(((start, end), Way(float(legs.distances[start, end]), passed)))
            closures += [more for name in passed if (more := closed | {name}) not in closures]
    return ways_by_leg(len(ports.names), ways) if ways else None


def finished_ways(
    ways: NDArray[Any],
    table: Floats,
    factor: float,
    known: Mapping[Leg, float],
    drafts: Mapping[str, float],
    rounding: Rounding | None,
) -> NDArray[Any] | None:
    """In step with the table: converted and rounded, and as the way back where it has a gap."""

    def finished(start: int, end: int) -> Iterator[Way]:
        own = ways[end, start] if np.isnan(table[start, end]) else ways[start, end]
        shortest = table[end, start] if np.isnan(table[start, end]) else table[start, end]
        is_known = (start, end) in known or (end, start) in known
        for rank, way in enumerate(own or ()):
            length = shortest if is_known and not rank else max(way.length * factor, shortest)
            draft = min((drafts.get(name, math.inf) for name in way.passages), default=math.inf)
            rounded = float(round_table(np.array([length]), rounding)[0])
            yield Way(rounded, way.passages, min(way.draft, draft))

    legs = np.argwhere(ways.astype(bool) | ways.T.astype(bool)).tolist()
    result = ways_by_leg(len(table), (((a, b), way) for a, b in legs for way in finished(a, b)))
    return result if result.astype(bool).any() else None
