"""What a plan's file shows beside each stop: its times and its cargo.

Only a plan that is made again reads these. They tell what has happened, and what was promised.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from mga.errors import InputError
from mga.model.clock import local_time, zone_at
from mga.model.problem import Problem
from mga.readers.calendars import Calendar
from mga.readers.headings import heading_key
from mga.readers.numbers import readings

ROUNDING = 0.6 / 60  # Dates are written to the nearest minute, and this is in hours.
_DAY_0 = datetime(1899, 12, 30)  # of spreadsheets
# For a stop's arrival and for its departure: the keys of the headings that show it, and of the
# hidden column in which plan.xlsx keeps the time that it was written with.
_SHOWN = (
    ("arrival", "arrives", "actualarrival", "ata"),
    ("departure", "departs", "actualdeparture", "atd"),
)
WRITTEN = ("writtenarrival", "writtendeparture")
TIME_KEYS = (*_SHOWN[0], *_SHOWN[1])
_CARGO = (("delivery", "delivered"), ("pickup", "pickedup"))


class ShownCall(NamedTuple):
    cells: Mapping[str, str] = {}  # by heading; a column that has no value here is empty
    place: str = ""  # the row, for messages
    is_in_place: bool = True  # False from the first row that was moved or added

    def _under(self, keys: Sequence[str]) -> dict[str, str]:
        return {name: cell for name, cell in self.cells.items() if heading_key(name) in keys}

    def amount(self, *keys: str) -> float:
        """NaN if it is not shown."""
        cells = self._under(keys).values()
        return next((one for cell in cells for one in readings(cell).values()), math.nan)

    def cargo(self, direction: int) -> float:
        """A table leaves out a column of cargo in which every cell would be 0."""
        if self._under(_CARGO[1 - direction]) and not self._under(_CARGO[direction]):
            return math.nan if math.isnan(self.amount(*_CARGO[1 - direction])) else 0.0
        return self.amount(*_CARGO[direction])

    def times(
        self, problem: Problem, port: int, event: int, expected: float
    ) -> tuple[float | None, float | None]:
        """The hour that is shown for the arrival (0) or the departure (1), and the written one.

        Of a date's readings, the nearest to `expected` counts. Of several columns, the one that
        differs most from it was typed last.
        """

        def hours(keys: Sequence[str]) -> Iterator[float]:
            for name, cell in self._under(keys).items():
                if cell and not (read := hours_in(problem, cell, port)):
                    form = "2027-01-31 08:00" if problem.schedule_starts else "hours from the start"
                    cause = f"the {name!r} in {self.place} is {cell[:60]!r}. Write it as {form}"
                    raise InputError(cause)
                if cell:
                    hour = min(read, key=lambda one: abs(one - expected))
                    yield expected if abs(hour - expected) <= ROUNDING else hour

        written, shown = next(hours([WRITTEN[event]]), None), list(hours(_SHOWN[event]))
        planned = expected if written is None else written
        changed = max(shown, key=lambda hour: abs(hour - planned), default=None)
        # Hours are exact, and dates are rounded, so hours go first among columns that agree.
        return next((one for one in shown if abs(one - (changed or 0)) <= ROUNDING), None), written


class ShownVoyage(NamedTuple):
    number: int  # of the tour; 0 if it goes by a name
    calls: Sequence[ShownCall] = ()
    has_start: bool = True  # whether the first of `calls` is the tour's start

    def at(self, stop: int) -> ShownCall:
        place = stop - (not self.has_start)
        return self.calls[place] if 0 <= place < len(self.calls) else ShownCall()


def hours_in(problem: Problem, cell: str, port: int | None) -> list[float]:
    """The hours of the schedule that a cell may mean, as a number or as a local date."""
    starts = local_time(problem, 0)
    numbers = list(readings(cell).values())
    if starts and numbers and abs(numbers[0] - (starts.replace(tzinfo=None) - _DAY_0).days) < 3650:
        # A date that has lost its format is a count of days, far beyond any hour of a schedule.
        cell = (_DAY_0 + timedelta(minutes=round(numbers[0] * 1440))).isoformat()
    elif numbers or starts is None:
        return numbers
    zone = zone_at(problem, port)
    if zone is None:
        moments = (one.replace(tzinfo=None) for one in _moments(cell))
        return [(moment - starts) / timedelta(hours=1) for moment in moments]
    # The hour that is repeated when the clocks go back has two folds.
    folded = (
        one.replace(tzinfo=one.tzinfo or zone, fold=n) for one in _moments(cell) for n in (0, 1)
    )
    return [(moment.timestamp() - starts.timestamp()) / 3600 for moment in folded]


def _moments(cell: str) -> Iterator[datetime]:
    """A spreadsheet may have saved the date with its day or its month first."""
    try:
        yield datetime.fromisoformat(cell)
    except ValueError:
        in_full = re.sub(r"^(\d\d?[/.]\d\d?[/.])(\d\d\b)", r"\g<1>20\2", cell)
        for day_first in (True, False):
            found = Calendar(day_first=day_first).moment_in(in_full)
            if found and isinstance(found.day, date):
                yield datetime.combine(found.day, time()) + timedelta(hours=found.hours or 0)
