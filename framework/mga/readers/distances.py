"""The full table of distances: stated or computed, with its gaps filled."""

from collections.abc import Callable

import numpy as np

from mga.errors import InputError
from mga.problem import Floats
from mga.readers.contents import Contents
from mga.readers.files import Files
from mga.readers.geometry import great_circle_table, planar_table, round_table
from mga.readers.matching import named_like
from mga.readers.names import name_key, places_by_key, some_of

Progress = Callable[[str, float], None]
Legs = dict[tuple[int, int], float]


def measure(ports: Contents, files: Files, progress: Progress | None) -> tuple[Floats, str]:
    """The table and its unit."""
    settings = files.settings
    method = settings.method or ("sea" if ports.geographic else "euclidean")
    computed_in_miles = ports.distances is None and method != "euclidean"
    unit = "nm" if computed_in_miles else settings.unit or ports.unit
    if settings.unit not in (None, unit):
        raise InputError(f"{method} distances are in nm, so `unit` cannot be {settings.unit}")
    known = _known_legs(ports, files, unit)
    if ports.distances is not None or ports.positions is None:
        table = np.asarray(ports.distances)
    elif method == "sea":
        from mga.sea import sea_table

        table, notes = sea_table(
            ports.names, ports.positions, settings.avoid or (), known, progress
        )
        files.notes.extend(notes)
    elif method == "great-circle":
        table = great_circle_table(ports.positions)
    else:
        table = planar_table(ports.positions)
        if ports.geographic:
            files.notes.append("euclidean distances between latitudes and longitudes are degrees")
    if settings.avoid and (ports.distances is not None or method != "sea"):
        files.notes.append("`avoid` changes only sea distances, and legs marked IsSuez or IsPanama")
    for (start, end), distance in known.items():
        table[start, end], table[end, start] = distance, known.get((end, start), distance)
    if ports.distances is not None:
        _fill_gaps(table, ports, files)
    return round_table(table, settings.rounding), unit


def _known_legs(ports: Contents, files: Files, unit: str) -> Legs:
    if files.settings.known_distances is None:
        return {}
    source = files.settings.known_distances
    known = files.read(source)
    if known.distances is None or known.numbered:
        raise InputError("holds no distances between named ports", files.path(source))
    if known.unit and unit and known.unit != unit:
        raise InputError(f"is in {known.unit}, but the problem is in {unit}", files.path(source))
    places = places_by_key(named_like(ports, known.names).names)
    ours = [places.get(name_key(name), -1) for name in known.names]
    if unused := [name for name, place in zip(known.names, ours, strict=True) if place < 0]:
        files.notes.append(f"known distances are not used for other ports: {some_of(unused)}")
    return {
        (ours[start], ours[end]): float(known.distances[start, end])
        for start, end in np.argwhere(~np.isnan(known.distances)).tolist()
        if start != end and ours[start] >= 0 and ours[end] >= 0
    }


def _fill_gaps(table: Floats, ports: Contents, files: Files) -> None:
    np.fill_diagonal(table, 0)
    gaps = np.isnan(table)
    if not gaps.any():
        return
    table[gaps] = table.T[gaps]
    gaps = np.isnan(table)
    if not (pairs := int(gaps.sum()) // 2):
        return
    settings = files.settings
    if not settings.fill_missing:
        start, end = (ports.names[place] for place in divmod(int(gaps.argmax()), len(table)))
        raise InputError(
            f"has no distance between {start} and {end}"
            + (f", nor for {pairs - 1:,} more pairs" if pairs > 1 else "")
            + ". Write x to forbid a leg, or set `fill_missing` to shortest-path or forbid",
            files.path(settings.table or settings.ports),
        )
    table[gaps] = np.inf
    if settings.fill_missing == "shortest-path":
        from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

        table[gaps] = shortest_path(csgraph_from_dense(table, null_value=np.inf))[gaps]
    files.notes.append(f"pairs without a distance, filled by {settings.fill_missing}: {pairs:,}")
