"""Canals and straits. Each has a gate: a line from land to land, in longitude and latitude."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mga.errors import InputError, suggest
from mga.model.problem import Floats
from mga.sea.sphere import Indices, crossings, to_points

Bits = NDArray[np.uint32]  # sets of passages


class Passage(NamedTuple):
    title: str
    gate: tuple[tuple[float, float], tuple[float, float]]
    article: str = "the "


OPEN = {
    "bab-el-mandeb": Passage("Bab-el-Mandeb", ((42.9, 12.4), (43.7, 12.95)), article=""),
    "bosporus": Passage("Bosporus", ((28.9, 41.17), (29.25, 41.15))),
    "cape-horn": Passage("Cape Horn", ((-68.5, -54.5), (-70.0, -75.0)), article=""),
    "cape-of-good-hope": Passage("Cape of Good Hope", ((20.0, -34.3), (20.0, -75.0))),
    "dardanelles": Passage("Dardanelles", ((26.3, 40.2), (26.55, 40.05))),
    "dover": Passage("Strait of Dover", ((1.1, 51.17), (1.75, 50.8))),
    "gibraltar": Passage("Strait of Gibraltar", ((-5.65, 36.15), (-5.55, 35.7))),
    "hormuz": Passage("Strait of Hormuz", ((56.15, 25.8), (57.3, 26.8))),
    "kiel": Passage("Kiel Canal", ((9.45, 54.35), (9.65, 54.1))),
    "lombok": Passage("Lombok Strait", ((115.5, -8.35), (116.3, -8.6))),
    "magellan": Passage("Strait of Magellan", ((-70.2, -52.4), (-69.5, -53.1))),
    "malacca": Passage("Strait of Malacca", ((101.1, 1.4), (102.2, 2.6))),
    "messina": Passage("Strait of Messina", ((15.4, 38.1), (15.85, 38.05))),
    "oresund": Passage("Øresund", ((12.45, 56.0), (12.85, 56.15)), article=""),
    "panama": Passage("Panama Canal", ((-79.95, 9.0), (-79.6, 9.25))),
    "suez": Passage("Suez Canal", ((32.0, 30.45), (32.8, 30.45))),
    "sunda": Passage("Sunda Strait", ((105.6, -5.65), (106.15, -6.15))),
    "torres": Passage("Torres Strait", ((142.5, -11.2), (142.7, -9.0))),
}
PASSAGES = tuple(OPEN)

# What looks open on a map, but is no way for a merchant ship.
ICEBOUND = (
    Passage("Northeast Passage", ((103.0, 76.0), (103.0, 90.0))),
    Passage("Northwest Passage", ((-100.0, 66.0), (-100.0, 90.0))),
)
TOO_SMALL = (
    Passage("Adam's Bridge", ((78.7, 9.45), (80.2, 8.85)), article=""),
    Passage("Corinth Canal", ((22.9, 37.85), (23.08, 38.01))),
)

BIT_OF = {each: 1 << place for place, each in enumerate([*OPEN.values(), *ICEBOUND, *TOO_SMALL])}
ALWAYS_CLOSED = sum(BIT_OF[passage] for passage in (*ICEBOUND, *TOO_SMALL))


def passage_title(name: str) -> str:
    """What to call a passage in a report: "Suez Canal" for suez."""
    return OPEN[passage_key(name)].title


def bits_of(names: Sequence[str]) -> int:
    return sum({BIT_OF[OPEN[passage_key(name)]] for name in names})


def passage_key(name: str) -> str:
    if key := find_passage(name):
        return key
    raise InputError(f"{name!r} is not a passage.{suggest(name, PASSAGES)}")


def find_passage(name: str) -> str | None:
    """The key of a passage named in any case, with or without spaces and hyphens."""
    return next((key for key in PASSAGES if _letters(key) == _letters(name)), None)


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def gates_crossed(points: Floats, edges: Indices) -> Bits:
    return crossings(points, edges, np.array([to_points(passage.gate) for passage in BIT_OF]))
