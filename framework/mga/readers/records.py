"""JSON as tables: lists of records, GeoJSON features, and columns or rows by name."""

import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from mga.errors import InputError
from mga.readers.headings import FormatHeading
from mga.readers.numbers import Exact, is_number
from mga.readers.rows import Row, trimmed

_START = re.compile(r"\s*(\{|\[\s*[\[{\"\]])")
_NOT_SPACE = re.compile(r"\S")
_GEOJSON_KEYS = ("type", "name", "crs", "bbox", "features")


def looks_like_json(text: str) -> bool:
    return bool(_START.match(text[:1000]))


def parse_json(text: str, path: Path) -> Any:
    """Parse one value, or one on each line. A key with two different values is refused."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(mapping := dict(pairs)) < len(pairs):
            twice = next((key for key, value in pairs if mapping[key] != value), None)
            if twice is not None:
                raise InputError(f"the key {twice!r} is given twice in one object", path)
        return mapping

    decoder = json.JSONDecoder(object_pairs_hook=unique)
    try:
        first, end = decoder.raw_decode(text, len(text) - len(text.lstrip()))
        if text[end:].strip() and isinstance(first, dict) and "\n" not in text[:end].strip():
            return list(_values_in(text, decoder))
        return decoder.decode(text) if text[end:].strip() else first
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"is not valid JSON: {error}", path, getattr(error, "lineno", None)
        ) from error


def _values_in(text: str, decoder: json.JSONDecoder) -> Iterator[Any]:
    """Read in place, so that an error has its line in the whole text."""
    end = 0
    while start := _NOT_SPACE.search(text, end):
        value, end = decoder.raw_decode(text, start.start())
        yield value


def is_geojson(data: Any) -> bool:
    return isinstance(data, dict) and isinstance(data.get("features"), list)


def tables_in(data: Any) -> tuple[dict[str, Any], list[str]]:
    """The tables of a document by their keys, and its other keys."""
    if is_geojson(data):
        return {"": data}, [key for key in data if key not in _GEOJSON_KEYS]
    if not isinstance(data, dict):
        return {"": data}, []
    tables = {key: value for key, value in data.items() if _is_table(value)}
    keyed = {key: value for key, value in data.items() if _holds_records_by_key(value)}
    if not tables and len(keyed) == 1:  # Several would themselves be records, with nested fields.
        tables = keyed
    return (tables, [key for key in data if key not in tables]) if tables else ({"": data}, [])


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict | list)


def _holds_records_by_key(value: Any) -> bool:
    records = value.values() if isinstance(value, dict) else ()
    return len(records) > 1 and all(isinstance(record, dict) for record in records)


def rows_of(table: Any, path: Path) -> list[Row]:
    """The headings are row 0, so that a row's line is its record's number."""
    if is_geojson(table):
        features = enumerate(table["features"], 1)
        return _under_headings([_flat_feature(one, number, path) for number, one in features])
    if isinstance(table, dict) and all(isinstance(value, dict) for value in table.values()):
        is_square = all(value.keys() <= table.keys() for value in table.values())
        if is_square or not all(key.isdigit() for value in table.values() for key in value):
            heading = "" if is_square else _heading_for_keys(table)
            table = [{heading: key} | row for key, row in table.items()]
        else:
            table = {key: list(column.values()) for key, column in table.items()}
    if isinstance(table, dict) and all(isinstance(value, list) for value in table.values()):
        if len({len(column) for column in table.values()}) > 1:
            raise InputError("has columns of different lengths", path)
        table = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
    if isinstance(table, list) and all(isinstance(record, dict) for record in table):
        return _under_headings([dict(_flattened(record)) for record in table])
    if isinstance(table, list):
        return as_rows([row if isinstance(row, list) else [row] for row in table], 1)
    return []


def _heading_for_keys(records: Mapping[str, Mapping[str, Any]]) -> str:
    """The keys of records are their names or, if the records have names of their own, codes."""
    taken = {field.casefold() for record in records.values() for field in record}
    return next((word for word in ("name", "code", "locode", "id") if word not in taken), "alias")


def as_rows(values: Sequence[Sequence[Any]], first_line: int) -> list[Row]:
    rows = (trimmed([_cell(value) for value in row]) for row in values)
    return [Row(line, cells) for line, cells in enumerate(rows, first_line) if cells]


def _flat_feature(feature: Any, number: int, path: Path) -> dict[str, Any]:
    match feature:
        case {
            "geometry": {
                "type": "Point",
                "coordinates": [int() | float() as x, int() | float() as y, *_],
            }
        } if max(abs(x), abs(y)) < 1e100:
            point: tuple[Any, Any] = x, y
        case {"geometry": None}:
            point = "-", "-"
        case _:
            cause = f"feature {number} is not a point with a longitude and a latitude"
            raise InputError(cause, path)
    stated = feature.get("properties")
    properties = {"id": feature.get("id"), **(stated if isinstance(stated, dict) else {})}
    # The space keeps these apart from properties of the same names.
    return {FormatHeading("longitude "): point[0], FormatHeading("latitude "): point[1]} | dict(
        _flattened(properties)
    )


def _flattened(record: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict) and not prefix:
            yield from _flattened(value, f"{key}.")
        elif value is not None:
            yield prefix + key, value


def _under_headings(records: Sequence[Mapping[str, Any]]) -> list[Row]:
    """Keys that differ in case alone share a column, unless one record has both."""
    headings: dict[str, str] = {}
    rows = []
    for record in records:
        row: dict[str, Any] = {}
        for key, value in record.items():
            column = f"{key}\0" if key.casefold() in row else key.casefold()
            headings.setdefault(column, key)
            row[column] = value
        rows.append(row)
    body = as_rows([[row.get(column) for column in headings] for row in rows], 1)
    return [Row(0, list(headings.values())), *body] if any(headings.values()) else []


def _cell(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float) and math.isfinite(value):
        return str(int(value)) if value.is_integer() else Exact(value)
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        if len(value) == 2 and all("." in item and is_number(item) for item in value):
            return f"[{', '.join(value)}]"  # A position may have its numbers in quotation marks.
        return "; ".join(value)  # A cell lists classes, windows and other names in this way.
    return str(value).strip()
