"""Where a plan's ports and legs lie, by their names, so that two plans can share a map."""

import json
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mga.model.plan import Plan
from mga.model.problem import Floats, Problem
from mga.readers.names import name_key
from mga.report.tracks import Tracks


class Geography(NamedTuple):
    """Names are in the form of `name_key`."""

    geographic: bool
    places: dict[str, Floats]
    paths: dict[tuple[str, str], Floats]


def geography_of(problem: Problem, plan: Plan, tracks: Tracks) -> Geography:
    paths = {
        leg: path
        for tour, own in zip(plan.tours, tracks.tours, strict=True)
        for leg, path in zip(pairwise(map(name_key, tour.ports)), own, strict=True)
    }
    places = dict(zip(map(name_key, problem.ports), tracks.ports, strict=True))
    return Geography(problem.geographic, places, paths)


def read_geography(path: Path) -> Geography | None:
    """From plan.geojson, if there is one as mga writes it."""
    try:
        features = json.loads(path.read_bytes())["features"]
        shapes = [(one["properties"], one["geometry"]["coordinates"]) for one in features]
        places = {name_key(of["port"]): _rows([at])[0] for of, at in shapes if "port" in of}
        lines = [_rows(line) for of, lines in shapes if "ports" in of for line in lines]
        legs = [leg for of, _ in shapes for leg in pairwise(map(name_key, of.get("ports", ())))]
        by_ends = {(*way[0], *way[-1]): way for way in _rejoined(lines)}
        found = {(one, two): by_ends.get((*places[one], *places[two])) for one, two in legs}
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None
    return Geography(True, places, {leg: way for leg, way in found.items() if way is not None})


def _rows(positions: list[list[float]]) -> Floats:
    rows = np.array(positions, float)[:, [0, 1]]
    if not (abs(rows) <= (180, 90)).all():
        raise ValueError("not a longitude and a latitude")
    return rows


def _rejoined(lines: list[Floats]) -> list[Floats]:
    """GeoJSON cuts a leg where it crosses 180 degrees."""
    paths: list[Floats] = []
    for line in lines:
        if paths and abs(line[0, 0]) == 180 and line[0, 0] == -paths[-1][-1, 0]:
            line = np.concatenate([paths.pop(), line])
        paths.append(line)
    return paths
