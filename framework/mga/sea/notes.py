"""Warnings about ports that are probably misplaced, and legs that are long or cannot be sailed."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from mga.errors import some_of
from mga.foundation.limits import Flags
from mga.model.problem import Floats
from mga.progress import Progress
from mga.sea.approach import find_approach
from mga.sea.chart import Chart
from mga.sea.mask import Mask, cells_of, is_land, load_mask
from mga.sea.network import load_network
from mga.sea.passages import ALWAYS_CLOSED, BIT_OF, ICEBOUND, OPEN, TOO_SMALL, Passage
from mga.sea.regions import REGIONS, within_reach
from mga.sea.routing import Router
from mga.sea.sphere import miles_between, to_points
from mga.sea.waypoints import Waypoints, load_waypoints

FAR_INLAND_MILES = 20
FAR_OFFSHORE_MILES = 50
NAMES_SHOWN, CASES_SHOWN = 8, 3

# A leg is suspect if it is longer than this factor times its straight line, plus these miles.
DETOUR_FACTOR, DETOUR_MILES = 3, 20
# With more land than this between two ports, a detour is unlikely to come from a mistyped position
# or from a strait that the mask lacks. Such a leg gets a note only at the greater factor.
NARROW_LAND_MILES, GREAT_DETOUR_FACTOR = 50, 8
LINE_SAMPLES = 64

# A closed passage gets a note if it lengthens a leg by this factor. That for ice is high: nobody
# expects to sail from Rotterdam to Yokohama by the Arctic, although it would save over a third.
NOTABLE_IF_AVOIDED, NOTABLE_IF_TOO_SMALL, NOTABLE_IF_ICEBOUND = 1.01, 1.25, 2.0


class Closure(NamedTuple):
    """A closed passage that lengthens some legs."""

    passage: Passage
    leg: tuple[int, int]  # an example, from among the legs that it lengthens most
    miles_if_open: float  # the length of that leg if the passage were open
    may_lengthen: Flags  # true for every leg that it lengthens, and perhaps for some others


def notes_on(
    router: Router,
    names: Sequence[str],
    positions: Floats,
    distances: Floats,
    avoid: Sequence[str],
    known: Flags,
    progress: Progress,
) -> Iterator[str]:
    mask = load_mask(progress)
    yield from _misplaced(mask, router.chart, names, positions, progress)
    yield from _unreachable(names, distances, avoid)
    computed = np.where(known | np.isinf(distances), 0, distances)
    closures = _notable_closures(router, computed)
    yield from _lengthened(names, computed, closures)
    for closure in closures:
        computed[closure.may_lengthen] = 0
    yield from _detours(mask, names, to_points(positions), computed)


def _misplaced(
    mask: Mask, chart: Chart, names: Sequence[str], positions: Floats, progress: Progress
) -> Iterator[str]:
    waypoints = load_waypoints(mask, progress)
    faults = [
        _fault(mask, waypoints, point, approach.inland_miles)
        for point, approach in zip(to_points(positions), chart.approaches, strict=True)
    ]
    ports = [port for port, fault in enumerate(faults) if fault]
    for port in ports[:CASES_SHOWN]:
        advice = "Check its position, or give its known distances."
        if _on_a_coast(mask, waypoints, positions[port, ::-1], progress):
            advice = "With its latitude and longitude swapped, it would be on the coast."
        yield f"{names[port]} {faults[port]}. {advice}"
    if others := [names[port] for port in ports[CASES_SHOWN:]]:
        yield f"Also far from any coast: {some_of(others, NAMES_SHOWN)}."


def _fault(mask: Mask, waypoints: Waypoints, point: Floats, inland: float) -> str:
    if inland > FAR_INLAND_MILES:
        return f"lies about {inland:,.0f} nm from the sea or a known waterway, in a straight line"
    if not is_land(mask, *cells_of(point)):
        (offshore,) = waypoints.miles_to_nearest(point[None], waypoints.off_cape)
        if offshore > FAR_OFFSHORE_MILES:
            return f"lies in the open sea, about {offshore:,.0f} nm from the nearest coast"
    return ""


def _on_a_coast(mask: Mask, waypoints: Waypoints, position: Floats, progress: Progress) -> bool:
    if abs(position[1]) > 90:
        return False
    point = to_points(position)
    regions = within_reach(point[None], np.zeros((1, 1)), np.zeros(REGIONS, np.bool_))
    network = load_network(mask, waypoints, regions, progress)
    if not len(network.points):
        return False
    return not _fault(mask, waypoints, point, find_approach(mask, network, point).inland_miles)


def _unreachable(names: Sequence[str], distances: Floats, avoid: Sequence[str]) -> Iterator[str]:
    """Yield a note for each group of ports that is cut off from the first port."""
    groups = np.isfinite(distances).argmax(axis=1)
    closures = f" while avoiding {' and '.join(avoid)}" if avoid else ""
    for group in np.unique(groups[groups > 0]):
        cut_off = list(compress(names, groups == group))
        listed, verb = some_of(cut_off, NAMES_SHOWN), "is" if len(cut_off) == 1 else "are"
        yield f"{listed} {verb} unreachable by sea from {names[0]}{closures}."


def _lengthened(names: Sequence[str], distances: Floats, closures: list[Closure]) -> Iterator[str]:
    keys = {passage: key for key, passage in OPEN.items()}
    if avoided := [each for each in closures if each.passage in keys]:
        opened = " and ".join(keys[each.passage] for each in avoided)
        yield (
            f"Avoiding {_titles(avoided)} lengthens {_example(names, distances, avoided[0])}."
            f" To pass, take {opened} out of `avoid`."
        )
    if barred := [each for each in closures if each.passage not in keys]:
        yield (
            f"The way through {_titles(barred)} is always closed, which lengthens"
            f" {_example(names, distances, barred[0])}."
            " If your vessels can pass, give the distance in `known_distances`."
        )


def _titles(closures: list[Closure]) -> str:
    return " and ".join(each.passage.article + each.passage.title for each in closures)


def _example(names: Sequence[str], distances: Floats, worst: Closure) -> str:
    start, end = sorted(worst.leg)
    change = f"from {worst.miles_if_open:,.0f} to {distances[start, end]:,.0f} nm"
    return f"legs such as {names[start]} to {names[end]}, {change}"


def _detours(mask: Mask, names: Sequence[str], ports: Floats, distances: Floats) -> Iterator[str]:
    straight = miles_between(ports, ports)
    starts, ends = np.nonzero(np.triu(distances > DETOUR_FACTOR * straight + DETOUR_MILES))
    sailed, straight = distances[starts, ends], straight[starts, ends]
    overland = straight * _share_of_land(mask, ports[starts], ports[ends])
    suspect = (overland < NARROW_LAND_MILES) | (sailed > GREAT_DETOUR_FACTOR * straight)
    cases = [
        f"{names[starts[leg]]} to {names[ends[leg]]}"
        f" ({sailed[leg]:,.0f} nm for {straight[leg]:,.0f})"
        for leg in np.argsort(-sailed / (straight + 1), kind="stable")
        if suspect[leg]
    ]
    if cases:
        yield (
            f"Several times as far by sea as in a straight line: {some_of(cases, CASES_SHOWN)}."
            " Check the positions, or give the distance in `known_distances`."
        )


def _share_of_land(mask: Mask, starts: Floats, ends: Floats) -> Floats:
    shares = (np.arange(LINE_SAMPLES) + 0.5) / LINE_SAMPLES
    dry = [is_land(mask, *cells_of(starts + share * (ends - starts))) for share in shares]
    return np.asarray(np.mean(dry, axis=0))


def _notable_closures(router: Router, distances: Floats) -> list[Closure]:
    """Return the closures that lengthen a leg notably, worst first. Legs of 0 are skipped."""
    found = [
        _effect_of_closing(router, distances, each)
        for each, bit in BIT_OF.items()
        if router.closed & bit
    ]
    notable: list[Closure] = []
    for closure in sorted(
        filter(None, found), key=lambda each: each.miles_if_open / distances[each.leg]
    ):
        # One note about ice is enough for a leg that could pass either side of the Pole.
        told = any(each.passage in ICEBOUND and each.may_lengthen[closure.leg] for each in notable)
        if not (told and closure.passage in ICEBOUND):
            notable.append(closure)
    return notable


def _effect_of_closing(router: Router, distances: Floats, passage: Passage) -> Closure | None:
    """Find a leg that would be notably shorter through this passage, if there is one."""
    chart, bit = router.chart, BIT_OF[passage]
    if not len(gate := chart.gate_points(bit)):
        return None
    # All avoided passages are opened together, since Suez is of no use without Bab-el-Mandeb.
    opened = Router(chart, router.closed & ~bit if bit & ALWAYS_CLOSED else ALWAYS_CLOSED)
    notable_below = distances / _notable_factor(passage)
    reached = dijkstra(opened.shortest, indices=gate, min_only=True, limit=notable_below.max())
    to_gate = reached[chart.ports]
    ports = chart.points[chart.ports]
    least = np.maximum(to_gate[:, None] + to_gate, miles_between(ports, ports))
    may_lengthen = least < notable_below
    greatest_ratio = np.where(may_lengthen, distances / (least + 1), 0).max(axis=1)
    for origin in np.argsort(-greatest_ratio, kind="stable")[
        : np.count_nonzero(greatest_ratio)
    ].tolist():
        if_open, _, passages, _ = opened.ways_from(origin)
        lengthened = (if_open < notable_below[origin]) & (passages & bit != 0)
        if lengthened.any():
            end = int(np.argmax(lengthened * distances[origin] / (if_open + 1)))
            return Closure(passage, (origin, end), float(if_open[end]), may_lengthen)
    return None


def _notable_factor(passage: Passage) -> float:
    if passage in ICEBOUND:
        return NOTABLE_IF_ICEBOUND
    return NOTABLE_IF_TOO_SMALL if passage in TOO_SMALL else NOTABLE_IF_AVOIDED
