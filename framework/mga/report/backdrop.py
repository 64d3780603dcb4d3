"""What a map is drawn on: a window that holds every tour, with coasts or a plain grid."""

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mga.model.problem import Floats
from mga.report.figures import POINTS_PER_INCH, WIDE
from mga.report.tracks import Tracks
from mga.sea import land

SEA, COAST, LAND = "#e9f2f8", "#a9b2ad", "#e6e1d3"
CELLS_PER_INCH = 130
PADDING = 0.09
SMALLEST_DEGREES = 0.5
OPEN_WATER_DEGREES = 5  # a gap between longitudes that no path can have stepped over
LEFT, BELOW, SPARE = 0.5, 0.25, 0.06  # margins, in inches


class Backdrop(NamedTuple):
    figure: Figure
    axes: Axes
    seam: float | None  # the longitude at which the globe is cut open

    def unrolled(self, rows: Floats) -> Floats:
        return unrolled(rows, self.seam)

    def line(self, rows: Floats) -> Floats:
        """A path on this map, broken where it leaves at one edge to return at the other."""
        rows = self.unrolled(rows)
        if self.seam is None:
            return rows
        return np.insert(rows, np.flatnonzero(abs(np.diff(rows[:, 0])) > 180) + 1, np.nan, axis=0)

    def to_points(self, rows: Floats) -> Floats:
        return self.axes.transData.transform(rows)

    def from_points(self, points: Floats) -> Floats:
        return self.axes.transData.inverted().transform(points)


def backdrop_for(tracks: Tracks, geographic: bool, width: float) -> Backdrop:
    everything = np.concatenate([tracks.ports, *(path for tour in tracks.tours for path in tour)])
    seam = seam_between(everything[:, 0], tracks.ports[:, 0]) if geographic else None
    inner = width - LEFT - SPARE
    low, high, shape = _window(unrolled(everything, seam), seam, 0.7 if width >= WIDE else 1.3)
    height = inner * shape + BELOW + SPARE
    figure = Figure((width, height), dpi=POINTS_PER_INCH)
    axes = figure.add_axes((LEFT / width, BELOW / height, inner / width, inner * shape / height))
    axes.tick_params(length=0, labelsize=7.5)
    steps = [1, 2, 3, 6, 10] if geographic and high[0] - low[0] > 90 else [1, 2, 5, 10]
    for axis, inches in ((axes.xaxis, width), (axes.yaxis, height)):
        axis.set_major_locator(MaxNLocator(round(inches) + 1, steps=steps))
    if geographic:
        _draw_coasts(axes, low, high, int(shape * (inner * CELLS_PER_INCH) ** 2))
    axes.grid(linewidth=0.5, color="white" if geographic else "#edf0f3")
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    return Backdrop(figure, axes, seam)


def unrolled(rows: Floats, seam: float | None) -> Floats:
    if seam is None:
        return rows
    return np.column_stack([(rows[:, 0] - seam) % 360 + seam, rows[:, 1]])


def seam_between(sailed: Floats, ports: Floats) -> float:
    """Where nothing sails or, if tours circle the globe, as far from the ports as can be."""
    for longitudes in (sailed, ports):
        ordered = np.sort(longitudes % 360)
        gaps = np.diff(ordered, append=ordered[0] + 360)
        if gaps.max() > OPEN_WATER_DEGREES:
            break
    return float(ordered[gaps.argmax()] + gaps.max() / 2) % 360 - 360


def _window(rows: Floats, seam: float | None, tallest: float) -> tuple[Floats, Floats, float]:
    """The lower left and upper right corners, and the height over the width on paper."""
    low, high = rows.min(axis=0), rows.max(axis=0)
    middle = (low + high) / 2
    squeeze = np.array([1 if seam is None else max(math.cos(math.radians(middle[1])), 0.2), 1])
    size = (high - low) * squeeze
    longest = (size.max() or 1) if seam is None else max(size.max(), SMALLEST_DEGREES)
    size = np.maximum(size, 0.2 * longest) + PADDING * longest * np.array([2, 1])
    size[0] = max(size[0], size[1] / tallest)
    low, high = middle - size / squeeze / 2, middle + size / squeeze / 2
    if seam is not None:
        low, high = np.maximum(low, (seam, -90)), np.minimum(high, (seam + 360, 90))
    across, up = (high - low) * squeeze
    return low, high, min(up / across, tallest)


def _draw_coasts(axes: Axes, low: Floats, high: Floats, cells: int) -> None:
    window = low[0], high[0], low[1], high[1]
    mask = land(*window, cells)
    # Smoothing blends sea into land, and the shades halfway between them draw the coastline.
    # Close up, where cells are large, fewer of them keep it thin.
    reach = min(0.35, mask.shape[1] / 1000)
    shades = [(0, SEA), (0.5 - reach, SEA), (0.5, COAST), (0.5 + reach, LAND), (1, LAND)]
    axes.imshow(
        mask.astype(np.float32),
        LinearSegmentedColormap.from_list("shore", shades),
        vmin=0,
        vmax=1,
        extent=window,
        aspect="auto",
        interpolation="gaussian",
        interpolation_stage="data",
    )
    axes.xaxis.set_major_formatter(lambda value, _: _degrees((value + 180) % 360 - 180, "WE"))
    axes.yaxis.set_major_formatter(lambda value, _: _degrees(value, "SN"))


def _degrees(value: float, hemispheres: str) -> str:
    size = abs(round(value, 4))
    return f"{size:g}°{hemispheres[int(value > 0)] if size % 180 else ''}"
