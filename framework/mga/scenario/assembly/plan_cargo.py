"""The cargo that plan.xlsx shows beside each call, which a planner may take for an input."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from mga.errors import some_of
from mga.model.problem import Problem
from mga.readers.columns import EMPTY
from mga.readers.headings import heading_key
from mga.readers.rows import Row


def cargo_notes(problem: Problem, header: Row, calls: Iterable[tuple[int, Row]]) -> Iterator[str]:
    """For the figures that differ from the ports' own. `calls` has each row with its port."""
    calls = [(port, row) for port, row in calls if port >= problem.hubs]
    for place, heading in enumerate(header.cells):
        if (way := heading_key(heading)) not in ("delivery", "pickup"):
            continue
        shown = defaultdict[int, float](float)  # summed, since a port may be called at twice
        for port, row in calls:
            if (cell := row.cell(place)) not in EMPTY:
                shown[port] += _number(cell)
        differing = [
            problem.ports[port]
            for port, amount in shown.items()
            if not math.isclose(amount, getattr(problem.needs[port], way), rel_tol=1e-6)
        ]
        if differing:
            yield (
                f"the plan's {heading!r} differs from the port list's at {some_of(differing)}. "
                "Only the port list's counts"
            )


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan
