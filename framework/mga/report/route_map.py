"""A plan on a map or on a plane."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import withStroke
from matplotlib.textpath import TextToPath

from mga.model.plan import Plan, Tour
from mga.model.problem import Floats, Problem
from mga.report.backdrop import Backdrop, backdrop_for
from mga.report.faults import faults_by_port
from mga.report.figures import ALARM, COLOURS, INK, WIDE, Tooltip, colour
from mga.report.labels import Label, place_labels
from mga.report.tracks import Tracks
from mga.report.wording import shortened, tour_name, with_unit

DASHES = ("solid", "dashed", "dotted")  # for when the colours run out
MOST_LABELS = 400
HUB_RADIUS = 5
ARROW = np.array([1, -0.8 + 0.7j, -0.4, -0.8 - 0.7j])  # pointing east
ARROW_SPACING = 130  # points
GAP = np.full((1, 2), np.nan)


class RouteMap(NamedTuple):
    figure: Figure
    tooltips: list[Tooltip]


def dashes(index: int) -> str:
    return DASHES[index // len(COLOURS) % len(DASHES)]


def route_map(problem: Problem, plan: Plan, tracks: Tracks, width: float) -> RouteMap:
    backdrop = backdrop_for(tracks, problem.geographic, width)
    # Marks shrink as the map fills up.
    scale = float(np.clip((40 / len(problem.ports) * (width / WIDE) ** 2) ** 0.25, 0.35, 1))
    strokes = [np.empty((0, 2))]
    for index, (tour, paths) in enumerate(zip(plan.tours, tracks.tours, strict=True)):
        lines = [backdrop.line(path) for path in paths]
        label = f"{tour_name(index + 1, tour)}: {with_unit(tour.length, problem)}"
        _draw_tour(backdrop, index, tour, lines, scale, shortened(label, 48))
        strokes += [_along(backdrop.to_points(line), 4)[0] for line in lines]
    ports, radius = backdrop.unrolled(tracks.ports), 3.2 * scale
    fills = ["white"] * len(ports)
    hubs = problem.hubs
    remarks = ["a hub" if hubs > 1 else "the hub"] * hubs + ["not called at"] * (len(ports) - hubs)
    for index, tour in enumerate(plan.tours):
        for call, port in enumerate((stop for stop in tour.stops if stop >= hubs), 1):
            fills[port], remarks[port] = colour(index), f"tour {index + 1}, call {call}"
    axes = backdrop.axes
    x, y = ports.T
    axes.scatter(x, y, s=(2 * radius) ** 2, c=fills, ec=INK, lw=0.6 * scale, zorder=4)
    axes.scatter(x[:hubs], y[:hubs], s=3 * HUB_RADIUS**2, c=INK, ec="white", marker="s", zorder=5)
    if faults := faults_by_port(problem, plan):
        ring_ports(backdrop, ports[list(faults)], radius, ALARM)
    for port, fault in faults.items():
        remarks[port] += f"; {fault}"
    points = backdrop.to_points(ports)
    _name_ports(backdrop, problem, points, radius, np.concatenate(strokes), max(9.5 * scale, 7.5))
    described = zip(points, problem.ports, remarks, strict=True)
    tooltips = [Tooltip(x, y, f"{name}: {remark}") for (x, y), name, remark in described]
    return RouteMap(backdrop.figure, tooltips[::-1])  # the hub's on top


def ring_ports(backdrop: Backdrop, ports: Floats, radius: float, shade: str) -> None:
    (x, y), size = ports.T, (2 * radius + 9) ** 2
    backdrop.axes.scatter(x, y, s=size, c="none", ec=shade, lw=1.6, zorder=5, gid="ring")


def _draw_tour(
    backdrop: Backdrop, index: int, tour: Tour, lines: Sequence[Floats], scale: float, label: str
) -> None:
    sailed = [GAP]
    for line, call in zip(lines, tour.calls[1:], strict=True):
        if math.isfinite(call.leg):
            sailed += [line, GAP]
        else:
            backdrop.axes.plot(*line.T, color=ALARM, linestyle=(0, (1, 3)), gid="forbidden")
    shade, gid = colour(index), f"track track-{index + 1}"
    track = np.concatenate(sailed).T
    backdrop.axes.plot(*track, c=shade, lw=1.8 * scale, ls=dashes(index), gid=gid, label=label)
    arrows = [arrow for line in sailed[1::2] for arrow in _arrows(backdrop, line, 5 * scale)]
    heads = PolyCollection(arrows, facecolors=shade, linewidths=0, zorder=3, gid=gid)
    backdrop.axes.add_collection(heads, autolim=False)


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
    """Evenly spaced places on a line, and the bearing at each.

    They lie off centre, so that those of a way out and back do not meet.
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
    backdrop: Backdrop, problem: Problem, points: Floats, radius: float, lines: Floats, size: float
) -> None:
    names = {port: shortened(problem.ports[port], 24) for port in _by_importance(problem, points)}
    fonts = {port: FontProperties(size=size) for port in names}
    fonts |= dict.fromkeys(range(problem.hubs), FontProperties(size=size + 1, weight="bold"))
    measure = TextToPath().get_text_width_height_descent
    labels = (
        Label(
            port,
            measure(name, fonts[port], ismath=False)[0],
            1.15 * fonts[port].get_size(),
            1.5 * (HUB_RADIUS if port < problem.hubs else radius) + 0.5,
        )
        for port, name in names.items()
    )
    frame = np.array(backdrop.axes.bbox.extents)
    for port, (left, bottom, right, top), side in place_labels(
        labels, points, radius, lines, frame
    ):
        # Held by the end nearest its port, in case a browser's font is narrower.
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


def _by_importance(problem: Problem, points: Floats) -> list[int]:
    """The hubs, then the ports with most cargo; among equals, the farthest from those before."""
    ranked, apart = list(range(problem.hubs)), np.full(len(points), np.inf)
    if len(points) > MOST_LABELS:
        return ranked
    cargo = [port.delivery + port.pickup for port in problem.needs]
    waiting = list(range(problem.hubs, len(points)))
    while waiting:
        apart = np.minimum(apart, np.hypot(*(points - points[ranked[-1]]).T))
        ranked.append(max(waiting, key=lambda port: (cargo[port], apart[port])))
        waiting.remove(ranked[-1])
    return ranked
