"""plan.xlsx: a summary, the calls, the tours, the costs and the notes."""

import math
from collections.abc import Iterator, Sequence

from mga.model.foundations import foundation_of
from mga.model.plan import Cost, Plan
from mga.model.problem import Problem
from mga.model.result import Result
from mga.model.wording import cost_title, heading, number, printable, value_unit
from mga.report.advice_text import advice_lines
from mga.report.cargo_figures import one_unit, per_unit, stranded_sheet
from mga.report.cost_sheet import tour_costs
from mga.report.faults import violations_by_tour
from mga.report.gauges import gauge_columns, is_limit
from mga.report.legs import moment_of
from mga.report.search_sheets import front_columns
from mga.report.summary import all_notes, effort, result_facts, scope, solver_line, verdict
from mga.report.workbook_calls import add_calls
from mga.report.workbook_grid import Book, Field, Value, number_format
from mga.report.workbook_seal import BLANK_SEAL, sealed
from mga.sheets import cargo_amounts
from mga.trades import trade_of

_HOW_TO_EDIT = (
    "In the sheet Calls, move, insert or delete rows, or choose locks. Then give this file to "
    "mga check, or to --start. Actual times count with the setting now. Grey columns are worked "
    "out anew. No other sheet is read."
)


def plan_workbook(result: Result) -> bytes:
    book, problem, plan = Book(), result.problem, result.plan
    _add_summary(book, result)
    add_calls(book, problem, plan)
    broken = {at for at, own in enumerate(violations_by_tour(plan)) if own}
    book.add("Tours", [*_tour_names(plan), *_measures(problem, plan)], alarming=broken)
    if plan.cost:
        fields = [*_tour_names(plan, "All"), *_costs(problem, plan)]
        book.add("Costs", fields, strong={len(plan.tours)})
    for title, sheet in trade_of(problem).workbook_sheets(problem, plan).items():
        book.add_sheet(title, sheet)
    book.add_sheet("Stranded", stranded_sheet(problem, plan))
    if plan.cargo:
        book.add("Carried", list(_cargo(problem, plan)), strong={len(plan.cargo)})
    if plan.left_out:
        _add_left_out(book, problem, plan)
    if result.front:
        _add_front(book, result)
    _add_notes(book, result)
    book.workbook.set_custom_property("Seal", BLANK_SEAL)
    return sealed(book.content())


def _add_summary(book: Book, result: Result) -> None:
    problem, plan, figures = result.problem, result.plan, _figures(result)
    state, _, checked = verdict(problem, plan).partition(": ")
    checked += "" if plan.feasible else ". See the sheet Notes"
    rows: list[tuple[str, Value, str]] = [
        ("Problem", printable(problem.name), printable(scope(problem))),
        ("Plan", state, checked),
    ]
    if (cargo := plan.cargo_balance).total:
        unweighed = f"of which {number(cargo.not_weighed)} not weighed" * bool(cargo.not_weighed)
        rows += (
            (heading(title, problem.cargo_unit), amount, remark)
            for title, amount, remark in (
                ("Cargo", cargo.total, ""),
                ("Carried", cargo.carried, ""),
                ("Left", cargo.left, unweighed),
            )
        )
    for fact in result_facts(result):
        # The objective's own name varies with the problem.
        is_objective = "objective" in fact.remark
        other = (plan.value, value_unit(problem)) if is_objective else (fact.value, "")
        value, unit = figures.get(fact.name, other)
        rows.append((heading(printable(fact.name), unit), value, fact.remark))
    rows += [("Solver", None, printable(solver_line(result)))] * bool(result.solver)
    rows += [("Search", None, effort(result))] * bool(effort(result))
    rows.append(("To edit", None, _HOW_TO_EDIT))
    names, values, remarks = zip(*rows, strict=True)
    fields = Field("Summary", names), Field("Value", values), Field("Remark", remarks, width=80)
    state_row = {names.index("Plan")}
    sheet = book.add(
        "Summary", fields, strong=state_row, alarming=() if plan.feasible else state_row
    )
    for row, value in enumerate(values, 1):
        if isinstance(value, int | float):
            style = {"num_format": number_format([value]), "align": "left", "indent": 1}
            book.write(sheet, row, 1, value, style | {"valign": "top"})


def _figures(result: Result) -> dict[str, tuple[Value, str]]:
    """Map each fact's name to its number and unit, since a `Fact` holds its value only as text."""
    problem, plan = result.problem, result.plan
    cost = plan.cost or Cost()
    starts = (tour.calls[0].arrival for tour in plan.tours if tour.calls[0].arrival is not None)
    saved = result.start.loss - plan.loss if result.start else math.nan
    unit, each = one_unit(problem), per_unit(problem, plan)
    return {
        f"Cost per {unit}": (each.cost_per_unit, problem.currency),
        f"CO2 per {unit}": (each.co2_per_unit and 1e3 * each.co2_per_unit, "kg"),
        "Vessels": (plan.vessels, ""),
        "Total length": (plan.total_length, problem.unit),
        "Longest tour": (plan.longest_length, problem.unit),
        "Starts": (moment_of(problem, min(starts, default=None)), ""),
        "Cost": (cost.total, problem.currency),
        "Fuel": (cost.fuel_tonnes, "t"),
        "CO2": (cost.co2_tonnes, "t"),
        "Revenue": (plan.revenue, problem.currency),
        "Left ashore": (plan.cargo_balance.left, problem.cargo_unit),
        "Left out": (len(plan.left_out), ""),
        **({"Saving": (saved, value_unit(problem))} if math.isfinite(saved) else {}),
        **{name: (value, "") for name, value in result.figures.items()},
    }


def _tour_names(plan: Plan, *last: str) -> Iterator[Field]:
    yield Field("Tour", [*plan.numbers, *last])
    if any(classes := [tour.vessel_class for tour in plan.tours]):
        yield Field("Vessel class", classes)


def _measures(problem: Problem, plan: Plan) -> Iterator[Field]:
    """A column for each measure of the tours, followed by columns for its limits."""
    has_ships = "vessels" in trade_of(problem).choices(problem)
    fields = [Field("Ships", [tour.vessels for tour in plan.tours])] * has_ships
    fields += (
        Field(title, values, derived=is_limit(title))
        for title, values in gauge_columns(problem, plan)
    )
    return (field for field in fields if not field.is_empty)


def _costs(problem: Problem, plan: Plan) -> Iterator[Field]:
    costs = tour_costs(plan)
    others = dict.fromkeys(name for cost in costs for name in cost.other)
    parts = {key: [getattr(cost, key) for cost in costs] for key in ("fixed", "charter", "fuel")}
    parts |= {name: [cost.other.get(name, 0) for cost in costs] for name in others}
    parts["total"] = [cost.total for cost in costs]
    parts["revenue"] = [tour.revenue * (plan.objective == "profit") for tour in plan.tours]
    columns = {heading(cost_title(name), problem.currency): own for name, own in parts.items()}
    columns["Fuel (t)"] = [cost.fuel_tonnes for cost in costs]
    columns["CO2 (t)"] = [cost.co2_tonnes for cost in costs]
    return (_summed(title, values) for title, values in columns.items() if any(values))


def _cargo(problem: Problem, plan: Plan) -> Iterator[Field]:
    yield Field("Port", [*(row.port for row in plan.cargo), "All"])
    for title, amounts in cargo_amounts(plan).items():
        yield _summed(heading(title, problem.cargo_unit), amounts)


def _summed(title: str, values: Sequence[float]) -> Field:
    return Field(title, [*values, sum(values)])


def _add_left_out(book: Book, problem: Problem, plan: Plan) -> None:
    ports = list(map(problem.ports.index, plan.left_out))
    wrongly = {at for at, port in enumerate(ports) if problem.required[port]}
    prizes = [prize if prize < math.inf else None for prize in problem.prizes[ports].tolist()]
    fields = [
        Field("Port", plan.left_out),
        Field(heading("Prize", value_unit(problem)), prizes),
        Field("Broken rules", ["must be called at" * (at in wrongly) for at in range(len(ports))]),
    ]
    book.add("Left out", [field for field in fields if not field.is_empty], alarming=wrongly)


def _add_front(book: Book, result: Result) -> None:
    """The plan that the other sheets show is in bold."""
    front = result.front
    fields = [
        *(Field(*column) for column in front_columns(result).items()),
        Field("Vessels", [plan.vessels for plan in front]),
    ]
    shown = {at for at, plan in enumerate(front) if plan.tours == result.plan.tours}
    book.add("Front", [field for field in fields if not field.is_empty], strong=shown)


def _add_notes(book: Book, result: Result) -> None:
    problem, violations = result.problem, result.plan.violations
    notes = [("Broken rule", str(violation)) for violation in violations]
    if result.advice:
        notes += (("Advice", line.strip()) for line in advice_lines(result.advice))
    notes += (("Converted", conversion) for conversion in foundation_of(problem).conversions)
    notes += (("Note", note) for note in all_notes(result))
    fields = [
        Field("Kind", [kind for kind, _ in notes]),
        Field("Note", [printable(words) for _, words in notes], width=120),
    ]
    book.add("Notes", fields, alarming=range(len(violations)))
