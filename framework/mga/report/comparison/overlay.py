"""Two plans on one map: the legs that they share, and those that only one of them sails."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mga.model.problem import Floats
from mga.readers.names import name_key
from mga.report.backdrop import backdrop_for
from mga.report.comparison.changes import CallChange
from mga.report.comparison.comparing import Comparison
from mga.report.comparison.geography import Geography
from mga.report.comparison.sheets import WORDS
from mga.report.comparison.stored import StoredPlan
from mga.report.figures import INK, colour
from mga.report.map_marks import Marker, RouteMap, Stroke, draw_lines, draw_ports, mark_scale
from mga.report.tracks import Tracks

STROKES = (
    Stroke("#8a96a1", "solid", "track track-both", "In both"),
    Stroke(colour(0), "solid", "track track-b", "Only in B"),
    Stroke(colour(1), "dashed", "track track-a", "Only in A"),
)


class Overlay(NamedTuple):
    geographic: bool
    markers: list[Marker]
    tracks: Tracks  # with a list of legs for each of STROKES


def overlay_of(comparison: Comparison, a: Geography | None, b: Geography | None) -> Overlay | None:
    """Nothing unless each port has a position in one plan or the other, and of the same kind."""
    known, plans = [one for one in (a, b) if one], (comparison.a, comparison.b)
    places = {port: place for one in known for port, place in one.places.items()}
    paths = {leg: path for one in known for leg, path in one.paths.items()}
    hubs = [hub for plan in plans for hub in plan.hub_names]
    ports = list(dict.fromkeys((*hubs, *comparison.a.ports, *comparison.b.ports)))
    if len({one.geographic for one in known}) != 1 or {*map(name_key, ports)} - {*places}:
        return None

    def path_of(leg: tuple[str, str]) -> Floats:
        return paths.get(leg, np.array([places[port] for port in leg]))

    ours, theirs = map(_legs, plans)
    groups = ours & theirs, theirs - ours, ours - theirs
    changed = {_port_of(comparison, one): WORDS[one.kind] for one in comparison.changes.calls}
    markers = [
        Marker(
            port,
            "a hub" if port in hubs else changed.get(port, "as before"),
            ring=INK * (port in changed),
            is_hub=port in hubs,
            weight=port in changed,
        )
        for port in ports
    ]
    positions = np.array([places[name_key(port)] for port in ports])
    tracks = Tracks(positions, [list(map(path_of, sorted(legs))) for legs in groups])
    return Overlay(known[0].geographic, markers, tracks)


def _port_of(comparison: Comparison, change: CallChange) -> str:
    """A tramp's change is named for its activity, whose port is that of its stop."""
    plan, place = (comparison.a, change.a) if change.a else (comparison.b, change.b)
    if (
        plan.trade == "tramp"
        and place
        and place.call < len(ports := plan.tours[place.tour - 1].ports)
    ):
        return ports[place.call]
    return change.port


def overlay_map(overlay: Overlay, width: float) -> RouteMap:
    backdrop = backdrop_for(overlay.tracks, overlay.geographic, width)
    scale = mark_scale(len(overlay.markers), width)
    lines = [[backdrop.line(path) for path in paths] for paths in overlay.tracks.tours]
    for stroke, own in zip(STROKES, lines, strict=True):
        draw_lines(backdrop, own, stroke, scale)
    drawn = [line for own in lines for line in own]
    return draw_ports(backdrop, overlay.markers, overlay.tracks.ports, drawn, scale)


def _legs(plan: StoredPlan) -> set[tuple[str, str]]:
    return {leg for tour in plan.tours for leg in pairwise(map(name_key, tour.ports))}
