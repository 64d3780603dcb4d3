"""Lines that ships may not cross. Each runs from land to land, as two longitude, latitude pairs."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from mga.errors import InputError, suggest
from mga.problem import Floats
from mga.sea.sphere import Flags, Indices, crossing, to_points

Gate = tuple[tuple[float, float], tuple[float, float]]

GATES: dict[str, Gate] = {
    "bab-el-mandeb": ((42.9, 12.4), (43.7, 12.95)),
    "bosporus": ((28.9, 41.17), (29.25, 41.15)),
    "cape-horn": ((-68.5, -54.5), (-70.0, -75.0)),
    "cape-of-good-hope": ((20.0, -34.3), (20.0, -75.0)),
    "dardanelles": ((26.3, 40.2), (26.55, 40.05)),
    "dover": ((1.1, 51.17), (1.75, 50.8)),
    "gibraltar": ((-5.65, 36.15), (-5.55, 35.7)),
    "hormuz": ((56.15, 25.8), (57.3, 26.8)),
    "kiel": ((9.45, 54.35), (9.65, 54.1)),
    "lombok": ((115.5, -8.35), (116.3, -8.6)),
    "magellan": ((-70.2, -52.4), (-69.5, -53.1)),
    "malacca": ((101.1, 1.4), (102.2, 2.6)),
    "messina": ((15.4, 38.1), (15.85, 38.05)),
    "oresund": ((12.45, 56.0), (12.85, 56.15)),
    "panama": ((-79.95, 9.0), (-79.6, 9.25)),
    "suez": ((32.0, 30.45), (32.8, 30.45)),
    "sunda": ((105.6, -5.65), (106.15, -6.15)),
    "torres": ((142.5, -11.2), (142.7, -9.0)),
}
PASSAGES = tuple(GATES)

# What looks open on a map, but is no way for a merchant ship.
BARRIERS: dict[str, Gate] = {
    "Northeast Passage": ((103.0, 76.0), (103.0, 90.0)),
    "Northwest Passage": ((-100.0, 66.0), (-100.0, 90.0)),
    "Adam's Bridge": ((78.7, 9.45), (80.2, 8.85)),
    "Corinth Canal": ((22.9, 37.85), (23.08, 38.01)),
}


def gates_of(names: Sequence[str]) -> list[Gate]:
    """The gates of passages named in any case, with or without spaces and hyphens."""
    by_letters = {_letters(name): gate for name, gate in GATES.items()}
    for name in names:
        if _letters(name) not in by_letters:
            raise InputError(f"{name!r} is not a passage to avoid.{suggest(name, PASSAGES)}")
    return [by_letters[_letters(name)] for name in names]


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def left_open(points: Floats, edges: Indices, gates: Iterable[Gate]) -> Flags:
    """Which edges cross none of the gates."""
    closed = np.zeros(len(edges), np.bool_)
    for gate in gates:
        closed |= crossing(points, edges, to_points(gate))
    return ~closed
