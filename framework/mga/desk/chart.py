"""What the page's map shows: ports, the paths of legs, and tiles of coast that are drawn here."""

import io
import math
from dataclasses import replace
from functools import lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.image import imsave
from scipy.ndimage import gaussian_filter, map_coordinates

from mga.model.foundations import foundation_of
from mga.model.plan import Plan
from mga.model.problem import Floats, Problem
from mga.progress import Progress
from mga.report.backdrop import COAST, LAND, SEA, seam_between, unrolled
from mga.report.faults import faults_by_port
from mga.report.figures import colour
from mga.report.tracks import tracks_of
from mga.sea import land

_TILE, _MARGIN = 256, 0.06  # in pixels; and as a share of a tile, so that smoothing leaves no seams
_PLANE = 10  # the degrees, at the equator, that a plane without latitudes is drawn across
_Line = list[list[float]]
_paths: WeakKeyDictionary[Problem, dict[Any, list[_Line]]] = WeakKeyDictionary()


def chart_of(problem: Problem, plan: Plan, progress: Progress) -> dict[str, Any] | None:
    """Positions are latitude and longitude, as Leaflet takes them. None without positions."""
    if (positions := problem.positions) is None:
        return None
    if problem.geographic:
        seam = seam_between(positions[:, 0], positions[:, 0])
        places = unrolled(positions, seam)
    else:
        places = (
            (positions - positions.mean(axis=0)) * _PLANE / (np.ptp(positions, axis=0).max() or 1)
        )
    known, faults = _paths.setdefault(problem, {}), faults_by_port(plan) if plan.tours else {}
    lacking = tuple(tour for tour in plan.tours if any(leg not in known for leg in tour.legs))
    if lacking and (
        tracks := tracks_of(
            foundation_of(problem).geography, replace(plan, tours=lacking), progress
        )
    ):
        for tour, paths in zip(lacking, tracks.tours, strict=True):
            for leg, path in zip(tour.legs, paths, strict=True):
                ends = places[list(leg[0])]
                known[leg] = _lines(path, ends) if problem.geographic else [_points(ends)]
    return {
        "hasCoasts": problem.geographic,
        "ports": [
            {"name": name, "at": at, "isHub": port < problem.hubs, "fault": faults.get(port, "")}
            for port, (name, at) in enumerate(zip(problem.ports, _points(places), strict=True))
        ],
        "tours": [
            {"colour": colour(index), "legs": [known[leg] for leg in tour.legs]}
            for index, tour in enumerate(plan.tours)
        ],
    }


def _lines(path: Floats, ends: Floats) -> list[_Line]:
    """A leg that leaves the map on one side is drawn again where it enters on the other."""
    shifts = {round(ends[at, 0] - path[at, 0]) for at in (0, -1)}
    return [_points(path + np.array([shift, 0])) for shift in shifts]


def _points(rows: Floats) -> _Line:
    return list(rows[:, ::-1].round(4).tolist())


@lru_cache(maxsize=2048)
def coast_tile(zoom: int, column: int, row: int) -> bytes:
    """A PNG in the usual grid of web maps, whose projection is Mercator's."""
    steps = np.concatenate([[-_MARGIN], (np.arange(_TILE) + 0.5) / _TILE, [1 + _MARGIN]])
    east = (column % 2**zoom + steps) / 2**zoom * 360 - 180
    north = np.degrees(np.arctan(np.sinh(math.pi * (1 - 2 * (row + steps) / 2**zoom))))
    mask = land(east[0], east[-1], north[-1], north[0], 4 * _TILE**2).astype(np.float32)
    rows, columns = (
        (along[1:-1] - along[0]) / (along[-1] - along[0]) * size - 0.5
        for along, size in zip((north, east), mask.shape, strict=True)
    )
    grid = np.meshgrid(rows, columns, indexing="ij")
    shares = map_coordinates(gaussian_filter(mask, 0.7), grid, order=1, mode="nearest")
    reach = min(0.35, mask.shape[1] / 1000)  # Close up, fewer shades keep the coastline thin.
    shades = np.transpose([to_rgb(one) for one in (SEA, COAST, LAND)])
    channels = [np.interp(shares, (0.5 - reach, 0.5, 0.5 + reach), own) for own in shades]
    imsave(picture := io.BytesIO(), np.dstack(channels), format="png")
    return picture.getvalue()
