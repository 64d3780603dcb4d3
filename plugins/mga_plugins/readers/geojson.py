"""GeoJSON points."""

import json
import math
from typing import Any

import numpy as np

from mga.plugin import Contents, Source, clean_name, reader
from mga_plugins.readers.port_list import NAMES, NEEDS


@reader("geojson", priority=-1)
def geojson(source: Source) -> Contents | None:
    """A FeatureCollection of points, whose properties are a port list's columns."""
    if not source.text[:1000].lstrip().startswith("{"):
        return None
    features = _features(source)
    positions = [_position(source, feature, number) for number, feature in enumerate(features, 1)]
    ports = [_properties(feature) for feature in features]
    labels = [
        [clean_name(str(port.get(key, ""))) for port in ports]
        for words in NAMES.values()
        if (key := _key_in(ports, words))
    ]
    names, *aliases = labels or [[str(number) for number in range(1, len(ports) + 1)]]
    needs = {
        need: np.array(
            [_quantity(source, port, key, name) for port, name in zip(ports, names, strict=True)]
        )
        for need, words in NEEDS.items()
        if (key := _key_in(ports, words))
    }
    return Contents(names, None, np.array(positions), True, needs, aliases, numbered=not labels)


def _features(source: Source) -> list[Any]:
    try:
        data = json.loads(source.text)
    except (ValueError, RecursionError) as error:
        raise source.error(f"is not valid JSON: {error}", getattr(error, "lineno", None)) from error
    if not isinstance(data.get("features"), list):
        raise source.error("is JSON, but not a GeoJSON FeatureCollection")
    if data.get("crs") and not any(code in str(data["crs"]) for code in ("CRS84", "4326")):
        raise source.error("is projected. Export it in longitude and latitude (WGS 84)")
    return list(data["features"])


def _position(source: Source, feature: Any, number: int) -> tuple[float, float]:
    match feature:
        case {
            "geometry": {
                "type": "Point",
                "coordinates": [int() | float() as x, int() | float() as y, *_],
            }
        } if max(abs(x), abs(y)) < 1e100:
            return x, y
        case {"geometry": None}:
            return math.nan, math.nan
    raise source.error(f"feature {number} is not a point with a longitude and a latitude")


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    stated = feature.get("properties")
    pairs = {"id": feature.get("id"), **(stated if isinstance(stated, dict) else {})}.items()
    return {
        "".join(filter(str.isalnum, key.casefold())): value
        for key, value in pairs
        if value is not None
    }


def _key_in(ports: list[dict[str, Any]], words: str) -> str | None:
    return next((word for word in words.split() if any(word in port for port in ports)), None)


def _quantity(source: Source, port: dict[str, Any], key: str, name: str) -> float:
    if key not in port:
        return math.nan
    if type(port[key]) not in (int, float) or not 0 <= port[key] < 1e100:
        raise source.error(f"the {key} of {name} is {port[key]!r:.60}, not a number from 0")
    return float(port[key])
