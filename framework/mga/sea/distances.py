"""The functions that `mga.sea` offers: tables of sea distances, and the paths behind them."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mga.errors import InputError
from mga.model.problem import Floats
from mga.progress import Progress, silent
from mga.sea.mask import load_mask
from mga.sea.memory import remembered
from mga.sea.passages import ALWAYS_CLOSED, PASSAGES, Bits, bits_of
from mga.sea.regions import REGIONS
from mga.sea.sphere import subdivided, to_points, to_positions

if TYPE_CHECKING:
    from mga.sea.survey import Table

DRAWING_STEP_MILES = 30


class SeaTable(NamedTuple):
    distances: Floats  # nautical miles; infinite where there is no way
    notes: tuple[str, ...]


class SeaLegs(NamedTuple):
    distances: Floats
    notes: tuple[str, ...]
    passages: Bits  # for each leg, bit k is set if it passes passage_names[k]
    passage_names: tuple[str, ...]


def sea_table(
    names: Sequence[str],
    positions: Floats,
    avoid: Sequence[str] = (),
    known: Mapping[tuple[int, int], float] = MappingProxyType({}),
    progress: Progress | None = None,
) -> SeaTable:
    """Measure the distances between positions, which are rows of longitude, latitude.

    The passages in `avoid` are closed. A distance in `known` replaces the computed one, in both
    directions unless the way back is in `known` too.
    """
    legs = sea_legs(names, positions, avoid, known, progress)
    return SeaTable(legs.distances, legs.notes)


def sea_legs(
    names: Sequence[str],
    positions: Floats,
    avoid: Sequence[str] = (),
    known: Mapping[tuple[int, int], float] = MappingProxyType({}),
    progress: Progress | None = None,
) -> SeaLegs:
    """Like `sea_table`, but also return the canals and straits that each leg passes.

    A leg with a known distance keeps the passages of its computed way.
    """
    positions, closed = _checked(names, positions), bits_of(avoid) | ALWAYS_CLOSED
    for (start, end), distance in known.items():
        if not distance >= 0:
            raise InputError(f"the known distance {names[start]} to {names[end]} is {distance}")
    from mga.sea.notes import notes_on  # loads numba and scipy

    progress = progress or silent
    table = _surveyed(positions, closed, progress)
    distances = table.distances.copy()
    is_known = np.zeros(distances.shape, np.bool_)
    for (start, end), distance in known.items():
        distances[start, end], distances[end, start] = distance, known.get((end, start), distance)
        is_known[start, end] = is_known[end, start] = True
    notes = notes_on(table.router, names, positions, distances, avoid, is_known, progress)
    key = tuple(names), positions.tobytes(), tuple(avoid), tuple(known.items())
    return SeaLegs(distances, remembered(key, lambda: tuple(notes)), table.passages, PASSAGES)


def sea_paths(
    positions: Floats,
    legs: Sequence[tuple[int, int]],
    avoid: Sequence[str] = (),
    progress: Progress | None = None,
) -> list[Floats]:
    """Return each leg's path as rows of longitude, latitude, or a great circle if it has none.

    Longitudes are continuous from the leg's first port on, so they may go past 180 degrees.
    """
    positions = _checked([f"port {row}" for row in range(len(positions))], positions)
    table = _surveyed(positions, bits_of(avoid) | ALWAYS_CLOSED, progress or silent)
    rows = range(len(positions))  # a negative index counts from the end
    paths = []
    for start, end in legs:
        path = to_positions(subdivided(table.path(rows[start], rows[end]), DRAWING_STEP_MILES))
        path = np.concatenate([[positions[start]], path[1:-1], [positions[end]]])
        path[:, 0] = np.unwrap(path[:, 0], period=360)
        paths.append(path)
    return paths


def _surveyed(positions: Floats, closed: int, progress: Progress) -> "Table":
    from mga.sea.survey import survey  # loads numba and scipy

    key = positions.tobytes(), closed
    return remembered(key, lambda: survey(to_points(positions), closed, progress))


def _checked(names: Sequence[str], positions: Floats) -> Floats:
    positions = np.asarray(positions, dtype=np.float64)
    if positions.shape != (len(names), 2) or not len(names):
        raise InputError("sea distances need a longitude and a latitude for each port")
    for name, (longitude, latitude) in zip(names, positions, strict=True):
        if not (abs(latitude) <= 90 and abs(longitude) <= 360):
            place = f"latitude {latitude:g}, longitude {longitude:g}"
            raise InputError(f"{name} is not on the globe, at {place}. Are the two swapped?")
    return positions


def prepare_sea(progress: Progress | None = None) -> None:
    """Prepare the whole world's network and compile the router. Safe to run twice at once."""
    from mga.sea.network import load_regions  # loads numba and scipy
    from mga.sea.waypoints import load_waypoints

    progress = progress or silent
    mask = load_mask(progress)
    load_regions(mask, load_waypoints(mask, progress), np.ones(REGIONS, np.bool_), progress)
    # The network may have been cached without the compiled code. Any table compiles all of it.
    sea_table(["Dover", "Calais"], np.array([(1.33, 51.12), (1.85, 50.97)]))
