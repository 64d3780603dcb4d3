"""Notes on values that were typed into a plan, but that the checker works out anew.

A written plan shows times, legs and loads beside each stop, and a planner may take them for inputs.
A cell counts as typed if it differs from the recomputed value. That test fails for a tour whose
calls or speed were changed, since all of its cells are then out of date. There a cell counts as
typed only if it contradicts the cells that were written beside it.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from mga.errors import some_of
from mga.foundation.zones import zone_name
from mga.model.clock import local_time, zone_at
from mga.model.plan import Plan, Route, Tour
from mga.model.problem import Problem
from mga.readers.columns import EMPTY
from mga.readers.headings import heading_key
from mga.readers.names import clean_name, name_key
from mga.readers.numbers import readings
from mga.readers.rows import Row
from mga.scenario.assembly.shown_calls import ROUNDING, hours_in
from mga.sea import passage_title
from mga.trades import check, trade_of

_TIMES = {
    "arrival": "arrival",
    "arrives": "arrival",
    "departure": "departure",
    "departs": "departure",
}
# These are the keys of the headings that a written plan has, and that nothing reads.
RECOMPUTED = (*_TIMES, "waits", "leg", "load", "window", "passages", "timezone", "brokenrules")
CARGO = ("delivery", "pickup")

_WINDOW_WORDS = ("to", "from", "by", "more", "daily", "weekly", "every", "h")


@dataclass(frozen=True)
class ShownStop:
    """What a plan's file shows for one stop, apart from the cells that are read."""

    port: int
    cells: Mapping[str, str]  # These are the filled cells, by their headings.
    call: int | None = None  # The number that it was written with. A tour's start is 0.
    written_in: str = ""

    def cell(self, key: str) -> str:
        return next((text for name, text in self.cells.items() if heading_key(name) == key), "")

    def number(self, key: str) -> float:
        return next(iter(readings(self.cell(key)).values()), math.nan)


@dataclass(frozen=True)
class ShownTour:
    route: Route
    stops: Sequence[ShownStop]
    is_rearranged: bool = False  # Rows were moved, added or deleted after it was written.


def figure_notes(problem: Problem, shown: Sequence[ShownTour]) -> Iterator[str]:
    """One note on all the cells that were typed, if there are any."""
    if not any(stop.cells for tour in shown for stop in tour.stops):
        return
    plan = check(problem, [tour.route for tour in shown])
    sailing = [tour for tour in shown if tour.route.calls]
    written = {(stop.written_in, stop.call): stop for tour in shown for stop in tour.stops}
    typed = defaultdict[str, dict[str, None]](dict)
    for own, tour in zip(sailing, plan.tours, strict=True):
        for stop, heading in _Comparison(problem, plan, tour, written).typed_cells(own):
            typed[heading][problem.ports[stop.port]] = None
    if typed:
        listed = "; ".join(f"{name!r} at {some_of([*ports])}" for name, ports in typed.items())
        has_times = any(heading_key(name) in (*_TIMES, "waits", "window") for name in typed)
        yield (
            f"not used: {listed}. These cells differ from what is worked out anew for the plan"
            + ". Actual times count with `now`. To hold a call to a time, give its port a window"
            * has_times
        )


@dataclass(frozen=True)
class _Comparison:
    """Compares the cells of one tour with that tour as the checker has measured it."""

    problem: Problem
    plan: Plan
    tour: Tour
    written: Mapping[tuple[str, int | None], ShownStop]  # By the tour and call as written.

    def typed_cells(self, shown: ShownTour) -> Iterator[tuple[ShownStop, str]]:
        first = int(shown.stops[0].port != self.tour.stops[0])  # The hub may have no row.
        placed = list(zip(shown.stops, range(first, len(self.tour.stops)), strict=False))
        speed = self._other_speed(shown)
        is_outdated = shown.is_rearranged or speed is not None or self._lost_last_call(placed)
        # Cargo has a note of its own, and loads are out of date if the cargo has changed.
        passed_over = (*CARGO, *["load"] * (not is_outdated and self._has_other_cargo(placed)))
        for stop, place in placed:
            # An inserted row has no number, and so none of its cells is left over.
            is_left_over = is_outdated and bool(stop.call is not None or stop.written_in)
            for heading, cell in stop.cells.items():
                key = heading_key(heading)
                if key in passed_over or self._agrees(key, cell, place):
                    continue
                if key == "window" or not is_left_over or self._contradicts(key, cell, stop, speed):
                    yield stop, heading

    def _agrees(self, key: str, cell: str, place: int) -> bool:
        """Whether a cell holds what would be written now."""
        problem, tour = self.problem, self.tour
        call, port = tour.calls[place], tour.stops[place]
        if key in _TIMES:
            return self._is_at(cell, port, getattr(call, _TIMES[key]), ROUNDING)
        if key == "waits":
            if call.arrival is None or call.departure is None:
                return False
            stay = call.departure - call.arrival
            return port < problem.hubs or _holds(cell, stay - problem.needs[port].hours)
        if key == "window":
            return _describes_windows(problem, port, cell)
        if key == "passages":
            return {*re.split("[,;] ", cell)} <= self._passages(place)
        if key == "timezone":
            return cell == zone_name(zone_at(problem, port))
        if key == "brokenrules":
            return not self.plan.feasible
        if key in ("vesselclass", "class", "kelas"):
            vessel = problem.fleet[tour.route.vessel_class]
            return name_key(clean_name(cell)) in map(name_key, (vessel.name, vessel.kind))
        figures = {"leg": call.leg, "load": call.load, "speed": tour.speed, "vessels": tour.vessels}
        figures["ships"] = tour.vessels
        return _holds(cell, figures.get(key, 0))

    def _contradicts(self, key: str, cell: str, stop: ShownStop, speed: float | None) -> bool:
        """Whether a cell of a changed tour is at odds with its own row, or the one written before.

        Nothing can be told of a hub's row, or from a row that has been deleted.
        """
        problem, needs = self.problem, self.problem.needs[stop.port]
        if not stop.call or stop.port < problem.hubs:
            return False
        if _TIMES.get(key) == "departure":
            arrival = self._hour(stop, "arrival")
            soonest = arrival + needs.hours + (stop.number("waits") if stop.cell("waits") else 0)
            if problem.has_windows and not stop.cell("waits"):  # The vessel may have waited.
                return all(hour < soonest - 2 * ROUNDING for hour in self._hours(cell, stop.port))
            return not (math.isnan(soonest) or self._is_at(cell, stop.port, soonest))
        before = self.written.get((stop.written_in, stop.call - 1))
        if not before or not _holds(stop.cell("leg"), problem.distances[before.port, stop.port]):
            return False
        if _TIMES.get(key) == "arrival" and not math.isnan(left := self._hour(before, "departure")):
            speeds = [speed, *(vessel.speed for vessel in problem.fleet)]
            speeds += (one.number("speed") for one in self.written.values() if one.cell("speed"))
            arrivals = [left + stop.number("leg") / one for one in speeds if one]
            is_known = not problem.chooses_speeds or bool(stop.cell("speed"))
            return is_known and not any(self._is_at(cell, stop.port, hour) for hour in arrivals)
        if (
            key == "load"
            and before.cell("load")
            and "cargo" not in trade_of(problem).choices(problem)
        ):
            off, on = (stop.number(way) if stop.cell(way) else getattr(needs, way) for way in CARGO)
            return not _holds(cell, before.number("load") - off + on)
        return False

    def _other_speed(self, shown: ShownTour) -> float | None:
        """The speed that the cells show on every leg, if it is not the one that is sailed now."""
        legs = [
            (stop.number("leg"), self._hour(stop, "arrival") - self._hour(before, "departure"))
            for before, stop in pairwise(shown.stops)
        ]
        length, hours = sum(leg for leg, _ in legs), sum(hours for _, hours in legs)
        now = self.tour.speed or self.problem.fleet[self.tour.route.vessel_class].speed

        def fits(speed: float) -> bool:
            return all(abs(leg / speed - hours) <= 4 * ROUNDING for leg, hours in legs)

        if len(legs) < 2 or not (0 < length < math.inf and hours > 0) or (now and fits(now)):
            return None
        return length / hours if fits(length / hours) else None

    def _has_other_cargo(self, placed: list[tuple[ShownStop, int]]) -> bool:
        """Whether the tour was written when its ports had other cargo than they have now."""
        shown = [(stop, way) for stop, _ in placed for way in CARGO if stop.cell(way)]
        if shown:
            needs = self.problem.needs
            return not all(
                _holds(one.cell(way), getattr(needs[one.port], way)) for one, way in shown
            )
        # Other cargo at a port changes every load between that port and one end of the tour.
        differs = [
            bool(cell := stop.cell("load")) and not self._agrees("load", cell, place)
            for stop, place in placed
        ]
        return bool(placed[0][0].written_in) and (all(differs[:2]) or all(differs[-2:]))

    def _lost_last_call(self, placed: list[tuple[ShownStop, int]]) -> bool:
        """Deleting the last call leaves no gap in the numbers, but it changes the way home."""
        stop, place = placed[-1]
        is_home = stop.port < self.problem.hubs and bool(stop.written_in and stop.cell("leg"))
        return is_home and not _holds(stop.cell("leg"), self.tour.calls[place].leg)

    def _passages(self, place: int) -> set[str]:
        """The titles of the canals and straits that the leg to a stop may pass."""
        problem, stops, ways = self.problem, self.tour.stops, self.tour.ways
        table = problem.passages if place else None
        bits = 0 if table is None else int(table[stops[place - 1], stops[place]])
        names = [name for bit, name in enumerate(problem.passage_names) if bits >> bit & 1]
        names += way.passages if ways and (way := ways[place]) else ()
        return {*names, *map(passage_title, names)}

    def _is_at(self, cell: str, port: int, hour: float | None, by: float = 4 * ROUNDING) -> bool:
        hours = self._hours(cell, port)
        return hour is not None and any(math.isclose(one, hour, abs_tol=by) for one in hours)

    def _hour(self, stop: ShownStop, key: str) -> float:
        return next(iter(self._hours(stop.cell(key), stop.port)), math.nan)

    def _hours(self, cell: str, port: int) -> list[float]:
        return hours_in(self.problem, cell, port)


def _holds(cell: str, value: float | None) -> bool:
    """Whether a cell has this number, allowing for a spreadsheet that has rounded it."""
    values = [math.inf] if cell == "inf" else readings(cell).values()
    return value is not None and any(
        math.isclose(one, value, rel_tol=1e-6, abs_tol=0.006) for one in values
    )


def _describes_windows(problem: Problem, port: int, cell: str) -> bool:
    """Whether each day, time and number in the cell is one of the port's windows."""
    windows, period, _ = problem.openings[port]
    ends = [hour for window in windows for hour in window]
    moments = filter(None, (local_time(problem, hour, port) for hour in ends))
    words = {word for moment in moments for word in f"{moment:%a %d %b %H:%M}".split()}
    numbers = (*ends, period, len(windows) - 2)
    return all(
        word in (*_WINDOW_WORDS, *words)
        or any(abs(one - number) <= 0.051 for one in readings(word).values() for number in numbers)
        for word in (word.strip(",;") for word in cell.split())
        if word
    )


def cargo_notes(problem: Problem, header: Row, calls: Iterable[tuple[int, Row]]) -> Iterator[str]:
    """Notes on the cargo that differs from the port list's. `calls` has each row with its port."""
    calls = list(calls)
    for place, heading in enumerate(header.cells):
        if (way := heading_key(heading)) not in CARGO:
            continue
        shown = defaultdict[int, float](float)  # A port may be called at twice.
        for port, row in calls:
            if (cell := row.cell(place)) not in EMPTY:
                shown[port] += next(iter(readings(cell).values()), math.nan)
        differing = [
            problem.ports[port]
            for port, amount in shown.items()
            if not math.isclose(
                amount, getattr(problem.needs[port], way) * (port >= problem.hubs), rel_tol=1e-6
            )
        ]
        if differing:
            yield (
                f"the plan's {heading!r} differs from the port list's at {some_of(differing)}. "
                "Only the port list's counts"
            )
