"""Warnings about ports that are probably misplaced, or that cannot be reached."""

from collections.abc import Iterator, Sequence
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from mga.problem import Floats
from mga.sea.sphere import to_points

if TYPE_CHECKING:
    from mga.sea.chart import Chart

FAR_INLAND_MILES = 20
FAR_OFFSHORE_MILES = 50
NAMES_SHOWN = 8


def misplaced(chart: "Chart", names: Sequence[str], positions: Floats) -> Iterator[str]:
    for name, position, approach in zip(names, positions, chart.approaches, strict=True):
        if fault := _fault(chart, position, approach.inland_miles):
            yield f"{name} {fault}. {_advice(chart, position)}"


def _fault(chart: "Chart", position: Floats, inland: float) -> str:
    if inland > FAR_INLAND_MILES:
        return f"lies about {inland:,.0f} nm from the sea or a known waterway, in a straight line"
    if (offshore := chart.miles_offshore(to_points(position))) > FAR_OFFSHORE_MILES:
        return f"lies in the open sea, about {offshore:,.0f} nm from the nearest coast"
    return ""


def _advice(chart: "Chart", position: Floats) -> str:
    swapped = position[::-1]
    if abs(swapped[1]) <= 90:
        inland = chart.approach(to_points(swapped)).inland_miles
        if not _fault(chart, swapped, inland):
            return "With its latitude and longitude swapped, it would be on the coast."
    return "Check its position, or give its known distances."


def unreachable(names: Sequence[str], distances: Floats, avoid: Sequence[str]) -> Iterator[str]:
    """One note for each group of ports that is cut off from the first port."""
    groups = np.isfinite(distances).argmax(axis=1)
    closures = f" while avoiding {' and '.join(avoid)}" if avoid else ""
    for group in np.unique(groups[groups > 0]):
        cut_off = list(compress(names, groups == group))
        more = f" and {len(cut_off) - NAMES_SHOWN} more" if len(cut_off) > NAMES_SHOWN else ""
        listed = ", ".join(cut_off[:NAMES_SHOWN]) + more
        verb = "is" if len(cut_off) == 1 else "are"
        yield f"{listed} {verb} unreachable by sea from {names[0]}{closures}."
