"""A plan on a map or on a plane."""

import math

from mga.model.plan import Plan
from mga.model.problem import Floats, Problem
from mga.model.wording import kind_of_tour, shortened, tour_name, with_unit
from mga.report.backdrop import backdrop_for
from mga.report.faults import faults_by_port
from mga.report.figures import ALARM, colour, dashes
from mga.report.legs import calls_of
from mga.report.map_marks import Marker, RouteMap, Stroke, draw_lines, draw_ports, mark_scale
from mga.report.tracks import Tracks


def route_map(
    problem: Problem, plan: Plan, tracks: Tracks, width: float, by_leg: bool = False
) -> RouteMap:
    """With `by_leg`, each leg is drawn again by itself, so a page can show where cargo rides."""
    backdrop = backdrop_for(tracks, problem.geographic, width)
    scale, drawn = mark_scale(len(problem.ports), width), list[Floats]()
    for index, (tour, paths) in enumerate(zip(plan.tours, tracks.tours, strict=True)):
        sailed = []
        for path, call in zip(paths, tour.calls[1:], strict=True):
            drawn.append(line := backdrop.line(path))
            if math.isfinite(call.leg):
                sailed.append(line)
            else:
                backdrop.axes.plot(*line.T, color=ALARM, linestyle=(0, (1, 3)), gid="forbidden")
        name = tour_name(index + 1, tour, kind_of_tour(problem))
        label = shortened(f"{name}: {with_unit(tour.length, problem)}", 48)
        stroke = Stroke(colour(index), dashes(index), f"track track-{index + 1}", label)
        draw_lines(backdrop, sailed, stroke, scale)
        for leg, line in enumerate(drawn[-len(paths) :] if by_leg else ()):
            backdrop.axes.plot(
                *line.T, c=colour(index), lw=4, zorder=3.5, gid=f"ridden leg-{index}-{leg}"
            )
    return draw_ports(backdrop, _markers(problem, plan), tracks.ports, drawn, scale)


def _markers(problem: Problem, plan: Plan) -> list[Marker]:
    hubs = problem.hubs
    remark = "a hub" if hubs > 1 else "the hub"
    markers = [Marker(name, remark, is_hub=True) for name in problem.hub_names]
    for name, needs in zip(problem.ports[hubs:], problem.needs[hubs:], strict=True):
        markers.append(Marker(name, "not called at", weight=needs.delivery + needs.pickup))
    for index, tour in enumerate(plan.tours):
        for call, (port, duty) in enumerate(calls_of(problem, tour), 1):
            remark = f"tour {tour.number or index + 1}, call {call}"
            if not hubs:  # Several ships may call at one port.
                earlier = f"{markers[port].remark}; " * (markers[port].fill != "white")
                remark = (
                    f"{earlier}tour {tour.number or index + 1}, {duty.kind} {duty.cargo}"
                    if duty.cargo
                    else earlier + remark
                )
            markers[port] = markers[port]._replace(remark=remark, fill=colour(index))
    for port, fault in faults_by_port(plan).items():
        remark = f"{markers[port].remark}; {fault}"
        markers[port] = markers[port]._replace(remark=remark, ring=ALARM, weight=math.inf)
    return markers
