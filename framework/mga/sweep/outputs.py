"""A sweep as a table, a chart, a page, a workbook and JSON. Each value has a row of its own."""

import math
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from mga.model.plan import Cost, Plan
from mga.model.wording import cost_title, heading, number, objective_heading, shortened
from mga.readers.numbers import is_number
from mga.report.comparison.comparing import compare
from mga.report.comparison.sheets import headline
from mga.report.comparison.stored import as_stored
from mga.report.figures import WIDE, colour, house_style, inline_svg, png
from mga.report.pages import for_desk_and_phone, render
from mga.report.plan_json import json_text, result_data
from mga.report.scenario_yaml import scenario_text
from mga.report.summary import all_notes
from mga.report.workbook_grid import Book
from mga.sheets import Column, Sheet, figures_column
from mga.staging import Draft
from mga.storage import same_file, write_atomically
from mga.sweep.sweeping import Point, Sweep

FILES = ("sweep.json", "sweep.xlsx", "sweep.html", "sweep.png")


def sweep_data(sweep: Sweep) -> list[dict[str, Any]]:
    """Each value's plan.json, with the key `values`. One with no plan has a `refusal` instead."""
    keys = [axis.key for axis in sweep.axes]
    return [
        (result_data(one.result) if one.result else {"feasible": False, "refusal": _why(one)})
        | {"values": dict(zip(keys, one.values, strict=True))}
        for one in sweep.points
    ]


def _why(point: Point) -> str:
    return point.refusal or "the sweep was stopped before this value"


def sweep_sheets(sweep: Sweep) -> dict[str, Sheet]:
    """The outcomes, the money by part and the changes, each beside the values."""
    problem, points = sweep.points[0].scenario.problem, sweep.points
    plans = [one.result.plan if one.result else None for one in points]
    names = [
        Column(axis.name, [one.values[at] for one in points], False)
        for at, axis in enumerate(sweep.axes)
    ]
    marked = [not (plan and plan.feasible) for plan in plans]

    def column(title: str, unit: str, figure: Callable[[Plan], float]) -> Column:
        values = [figure(plan) if plan else None for plan in plans]
        return figures_column(heading(title, unit), values if any(values) else [None] * len(values))

    def money(title: str, figure: Callable[[Plan], float]) -> Column:
        return column(title, problem.currency, figure)

    others = dict.fromkeys(name for plan in plans if plan and plan.cost for name in plan.cost.other)
    parts = [
        money("Revenue", lambda plan: plan.revenue * (plan.objective == "profit")),
        *(money(key.title(), _part(key)) for key in ("fixed", "charter", "fuel")),
        *(money(cost_title(key), _part(key)) for key in others),
        money("Cargo and calls left", lambda plan: plan.forgone + plan.rejection),
    ]
    is_one = len({one.scenario.problem.objective for one in points}) == 1
    outcomes = [
        figures_column(
            objective_heading(problem) if is_one else "Objective",
            [plan.value if plan else None for plan in plans],
        ),
        *[money("Cost", _part("total"))] * (problem.objective != "cost" or not is_one),
        *[column("CO2", "t", _part("co2_tonnes"))] * (problem.objective != "co2" or not is_one),
        figures_column("Ships", [plan.vessels if plan else None for plan in plans]),
        figures_column(
            heading("Cargo left", problem.cargo_unit),
            [plan.cargo_balance.left if plan and plan.shipments else None for plan in plans],
        ),
        column("Calls left out", "", lambda plan: len(plan.left_out) * bool(problem.hubs)),
    ]
    changes = Column(
        "What changed in the plan", [_change(sweep, one) for one in points], False, wraps=True
    )
    sheets = {"Outcomes": outcomes, "Money by part": parts, "Changes": [changes]}
    return {
        title: Sheet(*names, *own, marked=marked)
        for title, own in sheets.items()
        if any(any(one.cells) for one in own)
    }


def _part(key: str) -> Callable[[Plan], float]:
    return lambda plan: (cost := plan.cost or Cost()).other.get(key, getattr(cost, key, 0.0))


def _change(sweep: Sweep, point: Point) -> str:
    if (result := point.result) is None:
        return f"{_why(point)[0].upper()}{_why(point)[1:]}."
    broken = "".join(f"Not feasible: {words}. " for words in result.plan.violations[:1])
    if not (other := next((one for one in sweep.before(point) if one.result), None)):
        return f"{broken}The first plan."
    assert other.result
    sides = (as_stored(one.problem, one.plan) for one in (other.result, result))
    comparison = compare(*sides)  # type: ignore[arg-type]
    said = dict.fromkeys(words for pair in comparison.changes.tours for words in pair.changes)
    how = [words for words in said if words.startswith(("speed", "ships", "class"))][:3]
    words = "The same tours." if comparison.changes.none else headline(comparison)
    words += f" ({'; '.join(how)})" * bool(how)
    return f"{broken}Against {sweep.label(other)}: {words[0].lower()}{words[1:]}"


def sweep_notes(sweep: Sweep) -> Iterator[str]:
    """A note that holds for only some values names them."""
    notes: dict[str, list[str]] = {}
    solved = [point for point in sweep.points if point.result]
    for point in solved:
        for note in all_notes(point.result) if point.result else ():
            notes.setdefault(note, []).append(sweep.label(point))
    for note, labels in notes.items():
        yield note if len(labels) == len(solved) else f"with {'; '.join(labels)}: {note}"


def sweep_chart(sweep: Sweep, width: float) -> Figure:
    """A panel for each outcome, and a line for each value of the key that has fewer."""
    sheet = sweep_sheets(sweep).get("Outcomes", Sheet())
    *others, across = sorted(sweep.axes, key=lambda axis: len(axis.values))
    lines = [f"{axis.name} {value}" for axis in others for value in axis.values]
    columns = [one for one in sheet.columns[len(sweep.axes) :] if any(one.values)][:4]
    per_row = min(len(columns), 2 if width >= WIDE else 1) or 1
    rows = math.ceil(len(columns) / per_row) or 1
    figure = Figure((width, 2.6 * rows + 0.3), layout="constrained")
    labels = [shortened(value, 16) for value in across.values]
    are_numbers = all(map(_is_float, across.values))
    places = np.array(across.values, float) if are_numbers else np.arange(len(labels))
    order, step = np.argsort(places), math.ceil(len(places) / 8)
    for at, column in enumerate(columns, 1):
        axes = figure.add_subplot(rows, per_row, at)
        pairs = zip(column.values, sheet.marked, strict=True)
        table = np.array([None if is_broken else value for value, is_broken in pairs], float)
        table = table.reshape(-1, len(sweep.axes[-1].values))
        for line, values in enumerate(table if across is sweep.axes[-1] else table.T):
            label = shortened(lines[line], 32) if lines and at == 1 else None
            axes.plot(places[order], values[order], "o-", color=colour(line), label=label)
        axes.set_title(column.heading, loc="left", fontsize=10)
        axes.set_xlabel(shortened(across.name, 40))
        axes.set_xticks(places[::step], labels[::step])
        axes.yaxis.get_major_locator().set_params(integer=column.heading == "Ships", min_n_ticks=1)  # type: ignore[call-arg]
        axes.yaxis.set_major_formatter(lambda value, _: number(value))
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y")
    if len(sweep.axes) > 1 and columns:
        figure.legend(loc="outside lower center", ncols=per_row * 2)
    return figure


def _is_float(text: str) -> bool:
    return is_number(text) and text.replace(".", "", 1).isdecimal()


def write_sweep(sweep: Sweep, folder: Path, inputs: Collection[Path]) -> list[Path]:
    """Each value's plan goes in a folder that `mga compare` and `mga check` read."""
    sheets, book, notes = sweep_sheets(sweep), Book(), list(sweep_notes(sweep))
    keys = len(sweep.axes)
    columns = [
        column
        for at, one in enumerate(sheets.values())
        for column in one.columns[keys * (at > 0) :]
    ]
    book.add_sheet("Sweep", Sheet(*columns, marked=sheets["Changes"].marked))
    book.add_sheet("Notes", Sheet(Column("Note", notes, numeric=False)))
    with Draft(folder) as draft:
        data, workbook, page, picture = (draft.path / name for name in FILES)
        write_atomically(data, json_text(sweep_data(sweep)))
        write_atomically(workbook, book.content())
        for row, point in enumerate(sweep.points, 1):
            if point.result:
                own = draft.path / "plans" / str(row)
                write_atomically(own / "plan.json", json_text(result_data(point.result)))
                write_atomically(own / "scenario.yaml", scenario_text(point.result.scenario))
        chart = for_desk_and_phone(
            lambda width: inline_svg(sweep_chart(sweep, width), "The outcomes by value")
        )
        name, varied = sweep.points[0].scenario.problem.name, [axis.name for axis in sweep.axes]
        write_atomically(
            page,
            render("sweep.html", name=name, varied=varied, chart=chart, sheets=sheets, notes=notes),
        )
        with house_style():
            write_atomically(picture, png(sweep_chart(sweep, WIDE)))
        earlier = (
            one
            for name in ("plan.json", "scenario.yaml")
            for one in folder.glob(f"plans/[0-9]*/{name}")
        )
        draft.publish(one for one in earlier if not any(same_file(one, path) for path in inputs))
    return [folder / name for name in (*FILES, "plans")]
