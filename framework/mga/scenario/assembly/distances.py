"""The full table of distances: stated or computed, with its gaps filled."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np

from mga.errors import InputError, some_of, suggest
from mga.model.problem import Floats
from mga.progress import Progress
from mga.readers.contents import Contents
from mga.readers.geometry import great_circle_table, planar_table, round_table
from mga.readers.names import name_key, places_by_key
from mga.readers.units import SAILING_HOURS, length_unit
from mga.scenario.assembly.canals import canal_drafts, finished_ways, ways_by_sea
from mga.scenario.assembly.files import Files
from mga.scenario.assembly.matching import named_like
from mga.sea import sea_legs
from mga.sea.passages import PASSAGES, find_passage

Legs = dict[tuple[int, int], float]


def settle_unit(ports: Contents, files: Files) -> str:
    """The problem's unit of length, to which those of all its files are converted."""
    unit = files.settings.unit or _own_unit(ports, files)
    if known := SAILING_HOURS if unit == SAILING_HOURS.name else length_unit(unit):
        files.ledger.fix_length(known)
    return unit


def _method(ports: Contents, files: Files) -> str:
    return files.settings.method or ("sea" if ports.geographic else "euclidean")


def goes_by_sea(ports: Contents, files: Files) -> bool:
    return ports.distances is None and _method(ports, files) == "sea"


def _own_unit(ports: Contents, files: Files) -> str:
    return "nm" if ports.distances is None and _method(ports, files) != "euclidean" else ports.unit


def _factor(stated: str, unit: str, subject: str, files: Files) -> float:
    """What converts distances from the unit that they are stated in."""
    if not stated or not unit or stated == unit:
        return 1
    if (old := length_unit(stated)) is None or length_unit(unit) is None:
        raise InputError(f"{subject} are in {stated}, which cannot be converted to {unit}")
    return files.ledger.convert(1, old, "length", subject)


def measure(
    ports: Contents,
    unit: str,
    files: Files,
    progress: Progress | None,
    class_columns: Collection[str] = (),
) -> dict[str, Any]:
    """The problem's `distances`, in its unit; by sea, each leg's passages; and its other `ways`."""
    passages: dict[str, Any] = {}
    ways, drafts = ports.ways, canal_drafts(files.settings)
    settings, method = files.settings, _method(ports, files)
    factor = _factor(_own_unit(ports, files), unit, "distances", files)
    known = _known_legs(ports, files, unit)
    if ports.distances is not None or ports.positions is None:
        table = np.asarray(ports.distances)
    elif method == "sea":
        in_miles = {leg: distance / factor for leg, distance in known.items()}
        legs = sea_legs(ports.names, ports.positions, settings.avoid or (), in_miles, progress)
        table = legs.distances
        passages = {"passages": legs.passages, "passage_names": tuple(legs.passage_names)}
        files.notes.extend(legs.notes)
        canals = [
            name for name in legs.passage_names if name in drafts or f"{name}_fee" in class_columns
        ]
        ways = ways_by_sea(ports, legs, canals, settings.avoid or (), progress)
    elif method == "great-circle":
        table = great_circle_table(ports.positions)
    else:
        table = planar_table(ports.positions)
        if ports.geographic:
            files.notes.append("euclidean distances between latitudes and longitudes are degrees")
    if factor != 1:
        table *= factor
    if settings.avoid and (ports.distances is not None or method != "sea"):
        files.notes.extend(_on_avoiding(settings.avoid))
    for (start, end), distance in known.items():
        table[start, end], table[end, start] = distance, known.get((end, start), distance)
    if ways is not None:
        ways = finished_ways(ways, table, factor, known, drafts, settings.rounding)
    if ports.distances is not None:
        _fill_gaps(table, ports, files)
    return {"distances": round_table(table, settings.rounding), "ways": ways, **passages}


def _on_avoiding(names: Sequence[str]) -> Iterator[str]:
    """Where distances are not measured by sea, which would refuse an unknown name."""
    for name in names:
        if not find_passage(name):
            yield f"{name!r} in `avoid` is not used: it is not a passage.{suggest(name, PASSAGES)}"
    yield "`avoid` changes only sea distances, and legs marked IsSuez or IsPanama"


def _known_legs(ports: Contents, files: Files, unit: str) -> Legs:
    if files.settings.known_distances is None:
        return {}
    source = files.settings.known_distances
    known = named_like(files.read_only_for(source, "known_distances"), ports.names)
    if known.distances is None or known.numbered:
        raise InputError("holds no distances between named ports", files.path(source))
    factor = _factor(known.unit, unit, "known distances", files)
    places = places_by_key(named_like(ports, known.names).names)
    ours = [places.get(name_key(name), -1) for name in known.names]
    if unused := [name for name, place in zip(known.names, ours, strict=True) if place < 0]:
        files.notes.append(f"known distances are not used for other ports: {some_of(unused)}")
    return {
        (ours[start], ours[end]): factor * float(known.distances[start, end])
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
