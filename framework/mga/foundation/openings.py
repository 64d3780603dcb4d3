"""When a port is open, for ports with several windows or with windows that repeat."""

import math
from collections.abc import Iterable
from typing import NamedTuple, Self

DAY, WEEK = 24, 168  # in hours
# The search for a tour's best hour of departure moves on by one window at a time. It gives up after
# so many, which is enough for several ports' daily windows over some years.
MOST_DEPARTURES = 20_000
A_MOMENT = 1e-4  # hours; a departure that is so much later misses a window that was just met


class Openings(NamedTuple):
    """Windows in hours from the start of the schedule, which come again after each `period`."""

    windows: tuple[tuple[float, float], ...]
    period: float = 0  # 0: they do not repeat
    only_at_the_start: bool = False  # of a hub that a tour may come back to at any time

    @classmethod
    def of(cls, windows: Iterable[tuple[float, float]], period: float = 0) -> Self:
        """From windows in any order, with NaN for an open end, and some perhaps in the past."""
        kept = set()
        for first, last in windows:
            opens = 0.0 if math.isnan(first) else float(first)
            closes = math.inf if math.isnan(last) else float(last)
            if period:
                shift = opens - opens % period
                kept.add((opens - shift, period if closes == math.inf else closes - shift))
            elif closes >= 0:
                kept.add((max(opens, 0), closes))
        return cls(tuple(sorted(kept)), period)

    @property
    def span(self) -> tuple[float, float]:
        """The one window that holds them all."""
        if self.period:
            return 0, math.inf
        last = math.inf if self.only_at_the_start else max(closes for _, closes in self.windows)
        return min(opens for opens, _ in self.windows), last


ALWAYS = Openings(((0, math.inf),))
