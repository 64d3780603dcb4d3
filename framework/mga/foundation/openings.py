"""When a port is open, for ports with several windows or with windows that repeat."""

import math
from collections.abc import Iterable
from typing import NamedTuple, Self

DAY, WEEK = 24, 168  # in hours
# The search for a tour's best departure time advances one window at a time, for at most this many
# steps. That covers some years of daily windows at several ports.
MOST_DEPARTURES = 20_000
A_MOMENT = 1e-4  # hours; delaying a departure by this much misses a window that was only just met


class Openings(NamedTuple):
    """A port's time windows, in hours from the start of the schedule. They recur every `period`."""

    windows: tuple[tuple[float, float], ...]
    period: float = 0  # 0: they do not repeat
    only_at_the_start: bool = False  # for a hub: the windows limit a tour's start, not its return

    @classmethod
    def of(cls, windows: Iterable[tuple[float, float]], period: float = 0) -> Self:
        """Normalise windows that are in any order and may have NaN for an open end.

        Repeating windows are shifted to open in the first period. Others are dropped if they close
        before hour 0.
        """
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
        """The smallest single window that contains all the windows."""
        if self.period:
            return 0, math.inf
        last = math.inf if self.only_at_the_start else max(closes for _, closes in self.windows)
        return min(opens for opens, _ in self.windows), last


ALWAYS = Openings(((0, math.inf),))
