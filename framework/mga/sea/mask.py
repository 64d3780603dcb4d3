"""Land and sea in cells of 30 seconds of arc, from global-land-mask, packed into 10 MB."""

import math
import struct
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mga.foundation.limits import Flags
from mga.model.problem import Floats
from mga.progress import Progress, silent
from mga.sea.cache import cached, package_file
from mga.sea.sphere import Indices, to_points, to_positions

CELLS_PER_DEGREE = 120
CELL_MILES = 60 / CELLS_PER_DEGREE  # from north to south
ROWS, COLUMNS = 180 * CELLS_PER_DEGREE, 360 * CELLS_PER_DEGREE
TILE_BITS = 5
TILE = 1 << TILE_BITS
ALL_SEA, ALL_LAND = 0, 1
ZIP_HEADER = struct.Struct("<26xHH")  # ends with the lengths of the two fields that follow it


class Mask(NamedTuple):
    """Square tiles of bits, set on land. Only those with a coast are stored apart."""

    tile_at: Indices
    tiles: NDArray[np.uint32]


def is_land(mask: Mask, row: Any, column: Any) -> Any:
    """For one cell or for arrays of cells. Row 0 is at the North Pole; columns wrap round."""
    tile = mask.tile_at[row >> TILE_BITS, column % COLUMNS >> TILE_BITS]
    return (mask.tiles[tile, row & TILE - 1] >> (column & TILE - 1)) & 1 == 1


def land_in(mask: Mask, rows: range, columns: range) -> Flags:
    """`is_land` for a whole rectangle, a word at a time."""
    down = np.arange(rows.start, rows.stop)[:, None]
    across = np.arange(columns.start // TILE, columns.stop // TILE + 1) % (COLUMNS // TILE)
    words = mask.tiles[mask.tile_at[down // TILE, across], down % TILE].astype("<u4", order="C")
    cells = np.unpackbits(words.view(np.uint8), axis=1, bitorder="little")
    return cells.view(np.bool_)[:, columns.start % TILE :][:, : len(columns)]


def cells_of(points: Floats) -> NDArray[np.int64]:
    """The rows and the columns in which points lie."""
    longitudes, latitudes = to_positions(points).T
    return np.stack([_rows_of(latitudes), _columns_of(longitudes)])


def centres_of(rows: NDArray[Any], columns: NDArray[Any]) -> Floats:
    east, south = (np.stack([columns, rows]) + 0.5) / CELLS_PER_DEGREE
    return to_points(np.stack([east - 180, 90 - south], -1))


def _rows_of(latitudes: Floats) -> NDArray[np.int64]:
    return np.clip((90 - latitudes) * CELLS_PER_DEGREE, 0, ROWS - 1).astype(np.int64)


def _columns_of(longitudes: Floats) -> NDArray[np.int64]:
    return np.floor((longitudes + 180) * CELLS_PER_DEGREE).astype(np.int64)


def land(
    west: float,
    east: float,
    south: float,
    north: float,
    max_cells: int,
    progress: Progress | None = None,
) -> Flags:
    """Where a window has land, in even cells that fill it. Row 0 is north; east may exceed 180."""
    width, height = (east - west) * CELLS_PER_DEGREE, (north - south) * CELLS_PER_DEGREE
    thinning = max(1, math.sqrt(width * height / max_cells))
    rows = _rows_of(_middles(north, south, height / thinning))
    columns = _columns_of(_middles(west, east, width / thinning))
    return np.asarray(is_land(load_mask(progress or silent), rows[:, None], columns))


def _middles(start: float, end: float, count: float) -> Floats:
    return np.linspace(start, end, 2 * max(1, round(count)) + 1)[1::2]


def load_mask(progress: Progress) -> Mask:
    return Mask(*cached("coasts", lambda: _packed(progress), progress))


def _packed(progress: Progress) -> Mask:
    """Read the package's array one row of tiles at a time."""
    tile_at = np.empty((ROWS // TILE, COLUMNS // TILE), np.int32)
    tiles = [np.array([[0] * TILE, [2**TILE - 1] * TILE], np.uint32)]
    stored = len(tiles[0])
    source = package_file("global-land-mask", "global_land_mask/globe_combined_mask_compressed.npz")
    for index, sea in enumerate(_strips(source)):
        progress("Preparing the sea coasts, once", (index + 1) / len(tile_at))
        strip = ~np.packbits(sea, axis=1, bitorder="little").view("<u4").T
        tile_at[index] = np.where(strip.any(axis=1), ALL_LAND, ALL_SEA)
        coastal = np.flatnonzero(strip.any(axis=1) & (~strip).any(axis=1))
        tile_at[index, coastal] = stored + np.arange(len(coastal))
        stored += len(coastal)
        tiles.append(strip[coastal])
    return Mask(tile_at, np.ascontiguousarray(np.concatenate(tiles)))


def _strips(source: Path) -> Iterator[Flags]:
    """Inflated here, since zipfile would take a third as long again to checksum 950 MB."""
    with zipfile.ZipFile(source) as archive:
        member = archive.getinfo("mask.npy")
    content = source.read_bytes()[member.header_offset :]
    start = ZIP_HEADER.size + sum(ZIP_HEADER.unpack_from(content))
    rest, inflater = content[start : start + member.compress_size], zlib.decompressobj(-15)
    inflater.decompress(rest, member.file_size - ROWS * COLUMNS)  # NumPy's header
    for _ in range(ROWS // TILE):
        cells = inflater.decompress(inflater.unconsumed_tail, TILE * COLUMNS)
        yield np.frombuffer(cells, np.bool_).reshape(TILE, COLUMNS)
