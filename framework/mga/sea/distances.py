"""Tables of sea distances, and the paths behind them."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mga.errors import InputError
from mga.problem import Floats
from mga.sea.cache import Progress, silent
from mga.sea.notes import misplaced, unreachable
from mga.sea.passages import gates_of
from mga.sea.sphere import subdivided, to_positions

if TYPE_CHECKING:
    from mga.sea.chart import Chart

DRAWING_STEP_MILES = 30


class SeaTable(NamedTuple):
    distances: Floats  # nautical miles; infinite where there is no way
    notes: tuple[str, ...]


def sea_table(
    names: Sequence[str],
    positions: Floats,
    avoid: Sequence[str] = (),
    known: Mapping[tuple[int, int], float] = MappingProxyType({}),
    progress: Progress | None = None,
) -> SeaTable:
    """Distances between rows of longitude, latitude, with the passages in `avoid` closed.

    A known distance replaces the computed one, both ways unless the way back is known too.
    """
    positions = _checked(names, positions)
    for (start, end), distance in known.items():
        if not distance >= 0:
            raise InputError(f"the known distance {names[start]} to {names[end]} is {distance}")
    chart = _chart(positions, avoid, progress)
    distances = np.array([row for row, _ in chart.search(range(len(names)))])
    distances = np.minimum(distances, distances.T)  # they differ by rounding alone
    for (start, end), distance in known.items():
        distances[start, end], distances[end, start] = distance, known.get((end, start), distance)
    notes = (*misplaced(chart, names, positions), *unreachable(names, distances, avoid))
    return SeaTable(distances, notes)


def sea_paths(
    positions: Floats,
    legs: Sequence[tuple[int, int]],
    avoid: Sequence[str] = (),
    progress: Progress | None = None,
) -> list[Floats]:
    """Each leg as sailed, in rows of longitude, latitude; a great circle if there is no way.

    Longitudes run on from that of the leg's first port, past 180 degrees if need be.
    """
    positions = _checked([f"port {row}" for row in range(len(positions))], positions)
    chart = _chart(positions, avoid, progress)
    paths = []
    for (start, end), (_, before) in zip(legs, chart.search([leg[0] for leg in legs]), strict=True):
        turns = [chart.ports[end]]
        while before[turns[-1]] >= 0:
            turns.append(before[turns[-1]])
        way = chart.points[[chart.ports[start], *reversed(turns)]]
        path = to_positions(subdivided(way, DRAWING_STEP_MILES))
        path = np.concatenate([[positions[start]], path[1:-1], [positions[end]]])
        path[:, 0] = np.unwrap(path[:, 0], period=360)
        paths.append(path)
    return paths


def _chart(positions: Floats, avoid: Sequence[str], progress: Progress | None) -> "Chart":
    closed = gates_of(avoid)
    from mga.sea.chart import Chart  # loads numba and scipy

    return Chart(positions, closed, progress or silent)


def _checked(names: Sequence[str], positions: Floats) -> Floats:
    positions = np.asarray(positions, dtype=np.float64)
    if positions.shape != (len(names), 2) or not len(names):
        raise InputError("sea distances need a longitude and a latitude for each port")
    for name, (longitude, latitude) in zip(names, positions, strict=True):
        if not (abs(latitude) <= 90 and abs(longitude) <= 360):
            place = f"latitude {latitude:g}, longitude {longitude:g}"
            raise InputError(f"{name} is not on the globe, at {place}. Are the two swapped?")
    return positions
