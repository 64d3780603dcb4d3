"""Lines with arrows, and ports with names, drawn on a backdrop."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import withStroke
from matplotlib.textpath import TextToPath

from mga.model.problem import Floats
from mga.model.wording import shortened
from mga.report.backdrop import Backdrop
from mga.report.figures import INK, WIDE, Tooltip
from mga.report.labels import Label, place_labels

MOST_LABELS = 400
HUB_RADIUS, RING = 5, 4
ARROW = np.array([1, -0.8 + 0.7j, -0.4, -0.8 - 0.7j])  # pointing east
ARROW_SPACING = 130  # points
GAP = np.full((1, 2), np.nan)


class RouteMap(NamedTuple):
    figure: Figure
    tooltips: list[Tooltip]


class Stroke(NamedTuple):
    shade: str
    dashes: str
    gid: str  # its CSS class in the page
    label: str


class Marker(NamedTuple):
    """How a port is shown."""

    name: str
    remark: str
    fill: str = "white"
    ring: str = ""  # the colour of a ring around it, if any
    is_hub: bool = False
    weight: float = 0  # if not all names fit, those with the highest weight are shown


def mark_scale(ports: int, width: float) -> float:
    """A factor for the size of marks, which falls as the map gets more crowded."""
    return float(np.clip((40 / ports * (width / WIDE) ** 2) ** 0.25, 0.35, 1))


def draw_lines(backdrop: Backdrop, lines: Sequence[Floats], stroke: Stroke, scale: float) -> None:
    shade, dashes, gid, label = stroke
    track = np.concatenate([GAP, *(part for line in lines for part in (line, GAP))]).T
    backdrop.axes.plot(*track, c=shade, lw=1.8 * scale, ls=dashes, gid=gid, label=label)
    arrows = [arrow for line in lines for arrow in _arrows(backdrop, line, 5 * scale)]
    heads = PolyCollection(arrows, facecolors=shade, linewidths=0, zorder=3, gid=gid)
    backdrop.axes.add_collection(heads, autolim=False)


def draw_ports(
    backdrop: Backdrop,
    markers: Sequence[Marker],
    positions: Floats,
    lines: Sequence[Floats],
    scale: float,
) -> RouteMap:
    """Draw the ports and their names, clear of the lines if possible, and return the map."""
    axes, ports, radius = backdrop.axes, backdrop.unrolled(positions), 3.2 * scale
    (x, y), fills = ports.T, [marker.fill for marker in markers]
    axes.scatter(x, y, s=(2 * radius) ** 2, c=fills, ec=INK, lw=0.6 * scale, zorder=4)
    hubs = [marker.is_hub for marker in markers]
    axes.scatter(x[hubs], y[hubs], s=3 * HUB_RADIUS**2, c=INK, ec="white", marker="s", zorder=5)
    if ringed := [port for port, marker in enumerate(markers) if marker.ring]:
        size, shades = (2 * (radius + RING)) ** 2, [markers[port].ring for port in ringed]
        axes.scatter(x[ringed], y[ringed], size, "none", ec=shades, zorder=5, gid="ring")
    points = backdrop.to_points(ports)
    strokes = [np.empty((0, 2)), *(_along(backdrop.to_points(line), 4)[0] for line in lines)]
    _name_ports(backdrop, markers, points, radius, np.concatenate(strokes), max(9.5 * scale, 7.5))
    described = zip(points, markers, strict=True)
    tooltips = [Tooltip(x, y, f"{marker.name}: {marker.remark}") for (x, y), marker in described]
    # Reversed, so that the hub's tooltip is on top.
    return RouteMap(backdrop.figure, tooltips[::-1])


def _arrows(backdrop: Backdrop, line: Floats, size: float) -> list[Floats]:
    """Arrowheads along a leg, if it has room for them."""
    points = backdrop.to_points(line)
    if np.nansum(np.hypot(*np.diff(points, axis=0).T)) < 5 * size:
        return []
    outlines = (
        complex(*place) + ARROW * size * np.exp(1j * bearing)
        for place, bearing in zip(*_along(points, ARROW_SPACING), strict=True)
    )
    return [backdrop.from_points(np.column_stack([shape.real, shape.imag])) for shape in outlines]


def _along(points: Floats, spacing: float) -> tuple[Floats, Floats]:
    """Evenly spaced points on a line, and the bearing at each.

    They lie off centre, so that the arrows of a leg and of its return do not coincide.
    """
    steps = np.nan_to_num(np.diff(points, axis=0))
    lengths = np.hypot(*steps.T)
    ends = np.cumsum(lengths)
    count = math.ceil(ends[-1] / spacing)
    marks = (np.arange(count) + 0.6) * ends[-1] / max(count, 1)
    step = np.searchsorted(ends, marks)
    places = points[step + 1] - steps[step] * ((ends[step] - marks) / lengths[step])[:, None]
    return places, np.arctan2(steps[step, 1], steps[step, 0])


def _name_ports(
    backdrop: Backdrop,
    markers: Sequence[Marker],
    points: Floats,
    radius: float,
    lines: Floats,
    size: float,
) -> None:
    names = {port: shortened(markers[port].name, 24) for port in _by_importance(markers, points)}
    plain, bold = FontProperties(size=size), FontProperties(size=size + 1, weight="bold")
    fonts = {port: bold if markers[port].is_hub else plain for port in names}
    measure = TextToPath().get_text_width_height_descent
    labels = (
        Label(
            port,
            measure(name, fonts[port], ismath=False)[0],
            1.15 * fonts[port].get_size(),
            1.5 * (HUB_RADIUS if markers[port].is_hub else radius)
            + (RING if markers[port].ring else 0.5),
        )
        for port, name in names.items()
    )
    frame = np.array(backdrop.axes.bbox.extents)
    for port, (left, bottom, right, top), side in place_labels(
        labels, points, radius, lines, frame
    ):
        # Anchored at the end nearest the port, so that a narrower browser font leaves no gap.
        anchor = np.array([((left + right) / 2, left, right)[side], (bottom + top) / 2])
        backdrop.axes.annotate(
            names[port],
            tuple(backdrop.from_points(anchor)),
            fontproperties=fonts[port],
            ha=("center", "left", "right")[side],
            va="center",
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
            zorder=6,
            gid="port",
        )


def _by_importance(markers: Sequence[Marker], points: Floats) -> list[int]:
    """Rank ports for labelling: hubs, then by weight, then by distance from those ranked."""
    ranked = [port for port, marker in enumerate(markers) if marker.is_hub]
    apart = np.full(len(points), np.inf)
    if len(points) > MOST_LABELS:
        return ranked
    waiting = [port for port, marker in enumerate(markers) if not marker.is_hub]
    while waiting:
        if ranked:
            apart = np.minimum(apart, np.hypot(*(points - points[ranked[-1]]).T))
        ranked.append(max(waiting, key=lambda port: (markers[port].weight, apart[port])))
        waiting.remove(ranked[-1])
    return ranked
