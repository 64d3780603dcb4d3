"""Tables of plain text, which the terminal and the HTML report each lay out in their own way."""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from rich.cells import cell_len

from mga.model.clock import dated, local_time
from mga.model.plan import Plan
from mga.model.problem import Problem
from mga.model.wording import decimals_for, number, printable, unit_in

_SHORTEST_LINE, _LONGEST_WORD = 10, 16  # The shortest line has room for "Mon 04 Jan".


class Column(NamedTuple):
    heading: str
    cells: Sequence[str]
    numeric: bool = True
    total: str = ""
    wraps: bool = False  # its cells may be broken between words
    is_spare: bool = False  # it can be derived from other columns, so a narrow screen omits it
    values: Sequence[float | datetime | None] = ()  # what its cells stand for, for a spreadsheet

    @property
    def least_width(self) -> int:
        """The least width in characters, if text wraps at spaces and very long words are split."""
        cells = [printable(cell) for cell in (*self.cells, self.total)]
        is_rigid = self.numeric and not self.wraps
        words = " ".join((printable(self.heading), *(() if is_rigid else cells))).split()
        longest = min(max(map(cell_len, words), default=0), _LONGEST_WORD)
        widest = max(map(cell_len, cells))
        return max(longest, widest if is_rigid else min(widest, _SHORTEST_LINE))


class Sheet:
    """A table. Empty columns are dropped, and `marked` flags the rows that break a rule."""

    def __init__(self, *columns: Column, marked: Sequence[bool] = ()) -> None:
        self.columns = [column for column in columns if any(column.cells)]
        self.rows = list(zip(*(column.cells for column in self.columns), strict=True))
        self.marked = list(marked) or [False] * len(self.rows)
        self.has_totals = len(self.rows) > 1 and any(column.total for column in self.columns)

    def __bool__(self) -> bool:
        return bool(self.rows)

    def without_spares(self) -> "Sheet":
        return Sheet(*(one for one in self.columns if not one.is_spare), marked=self.marked)


def figures_column(title: str, values: Sequence[float | None], most: int | None = None) -> Column:
    """A column of numbers that all have the same number of decimals, and no more than needed."""
    sizes = [abs(value) for value in values if value and math.isfinite(value)]
    largest = max(sizes, default=1)
    if most is None and (most := decimals_for(unit_in(title), largest)) is None:
        most = 1 if largest >= 1000 else 2 if largest >= 1 else 2 - math.floor(math.log10(largest))
    decimals = next(
        places
        for places in range(most + 1)
        if all(round(size, places) == round(size, most) for size in sizes)
    )
    return Column(title, [number(value, decimals) for value in values], values=values)


def summed_column(title: str, values: Sequence[float]) -> Column:
    total = sum(values)
    if (largest := max(map(abs, values), default=0)) >= 10_000 or decimals_for(
        unit_in(title), largest
    ) == 0:
        return figures_column(title, values, 0)._replace(total=number(total, 0))
    return figures_column(title, values)._replace(total=number(total))


def times_column(
    problem: Problem, title: str, moments: Sequence[tuple[float | None, int]], form: str
) -> Column:
    """Each moment is an hour and a port. It is shown in the port's time, if there are dates."""
    if not problem.schedule_starts:
        return figures_column(f"{title} (h)", [hour for hour, _ in moments])
    cells = [dated(problem, hour, form, port) for hour, port in moments]
    times = (local_time(problem, hour, port) for hour, port in moments)
    values = [time and time.replace(tzinfo=None) for time in times]
    return Column(title, cells, wraps=True, values=values)


class Fact(NamedTuple):
    """One headline figure of a plan, formatted for display."""

    name: str
    value: str
    remark: str = ""


def tour_names(plan: Plan) -> list[Column]:
    numbers = plan.numbers
    return [
        Column("Tour", list(map(str, numbers)), values=numbers),
        Column("Class", [tour.vessel_class for tour in plan.tours], numeric=False),
    ]


def cargo_amounts(plan: Plan) -> dict[str, list[float]]:
    """The columns of the cargo table by their headings, with a row for each of `plan.cargo`."""
    return {
        "Delivered": [row.delivered for row in plan.cargo],
        "Picked up": [row.picked_up for row in plan.cargo],
        "Not delivered": [row.delivery_left for row in plan.cargo],
        "Not picked up": [row.pickup_left for row in plan.cargo],
    }


def cargo_sheet(plan: Plan) -> Sheet:
    return Sheet(
        Column("Port", [row.port for row in plan.cargo], numeric=False, total="All"),
        *(summed_column(title, amounts) for title, amounts in cargo_amounts(plan).items()),
    )
