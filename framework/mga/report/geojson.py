"""A plan as GeoJSON (RFC 7946): a line for each tour and a point for each port."""

import json
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from mga.model.plan import Plan
from mga.model.problem import Floats, Problem
from mga.report.legs import calls_of
from mga.report.plan_json import plan_data
from mga.report.tracks import Tracks

DECIMALS = 5  # about a metre


def geojson_text(problem: Problem, plan: Plan, tracks: Tracks) -> str:
    features = []
    visits: dict[int, dict[str, int]] = {}
    whole = plan_data(problem, plan)
    described = zip(plan.tours, whole["tours"], tracks.tours, strict=True)
    for number, (tour, data, paths) in enumerate(described, 1):
        legs = zip(paths, tour.calls[1:], strict=True)
        sailed = [path for path, call in legs if math.isfinite(call.leg)]
        lines = [line for path in sailed for line in split_at_antimeridian(path)]
        features.append(_feature("MultiLineString", lines, {"tour": number, **data}))
        for call, (port, _) in enumerate(calls_of(problem, tour), 1):
            visits[port] = {"tour": number, "call": call}
    for port, position in enumerate(tracks.ports.tolist()):
        is_hub = port < problem.hubs
        visit = visits.get(port, {} if is_hub else {"left_out": True})
        properties = {"port": problem.ports[port], "hub": is_hub, **visit}
        features.append(_feature("Point", _shifted(position, _lap(position[0])), properties))
    cargo: dict[str, Any] = {
        key: whole[key] for key in ("cargo_balance", "cargo_unit") if key in whole
    }
    collection = {"type": "FeatureCollection", **cargo, "features": features}
    return json.dumps(collection, allow_nan=False) + "\n"


def split_at_antimeridian(path: Floats) -> list[list[list[float]]]:
    """Cut a path whose longitudes run on past 180 degrees into lines that each stay within."""
    lap = _lap(path[0, 0])
    lines = [[_shifted(path[0].tolist(), lap)]]
    for before, after in pairwise(path.tolist()):
        if (next_lap := _lap(after[0])) != lap:
            meridian = 180.0 + 360 * min(lap, next_lap)
            share = (meridian - before[0]) / (after[0] - before[0])
            crossing = meridian, before[1] + share * (after[1] - before[1])
            lines[-1].append(_shifted(crossing, lap))
            lines.append([_shifted(crossing, next_lap)])
            lap = next_lap
        lines[-1].append(_shifted(after, lap))
    return lines


def _lap(longitude: float) -> int:
    return math.floor((longitude + 180) / 360)


def _shifted(position: Sequence[float], lap: int) -> list[float]:
    return [round(position[0] - 360 * lap, DECIMALS), round(position[1], DECIMALS)]


def _feature(kind: str, coordinates: object, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
