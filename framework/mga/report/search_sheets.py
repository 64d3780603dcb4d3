"""The tables of a search: its runs, its operators, and the front of two objectives."""

import math
from typing import Any

from mga.model.plan import axes_of, turned
from mga.model.result import OperatorRecord, Result, RunRecord
from mga.model.weighing import is_solved_as_stated
from mga.model.wording import heading, objective_heading
from mga.report.summary import tried
from mga.sheets import Column, Sheet, figures_column


def runs_sheet(result: Result) -> Sheet:
    """A row for each variant. Plans that break a rule count only if a variant has no others."""
    if len(result.runs) < 2:
        return Sheet()
    variants: dict[str, list[RunRecord]] = {}
    for run in result.runs:
        variants.setdefault(run.variant, []).append(run)
    groups, sign = list(variants.values()), -1 if result.plan.objective == "profit" else 1
    ranked = [
        sorted([run for run in runs if run.feasible] or runs, key=lambda run: sign * run.value)
        for runs in groups
    ]
    measure = objective_heading(result.problem)
    if len(groups) == len(result.runs):
        outcome = [
            Column("Feasible", ["yes" if run.feasible else "no" for (run,) in groups], False),
            figures_column(measure, [run.value for (run,) in groups]),
        ]
    else:
        shares = [f"{sum(run.feasible for run in runs)} of {len(runs)}" for runs in groups]
        outcome = [
            Column("Feasible", shares),
            figures_column("Best", [runs[0].value for runs in ranked]),
            figures_column("Worst", [runs[-1].value for runs in ranked]),
            Column("Spread", [_spread(runs[0].value, runs[-1].value) for runs in ranked]),
        ]
    return Sheet(
        Column("Variant", list(variants), numeric=False),
        *outcome,
        figures_column("Vessels", [runs[0].vessels for runs in ranked]),
        figures_column(tried(result), [sum(run.offspring for run in runs) for runs in groups]),
    )


def _spread(best: float, worst: float) -> str:
    return f"{abs(worst / best - 1):.2%}" if best > 0 and math.isfinite(worst) else ""


def operators_sheet(result: Result) -> Sheet:
    """A row for each operator of each variant, summed over the variant's runs.

    A last row has the time that no operator took, so that the seconds add up to the runs'.
    """
    counted: dict[tuple[str, str], list[OperatorRecord]] = {}
    for run in result.runs:
        for operator in run.operators_and_the_rest:
            counted.setdefault((run.variant, operator.name), []).append(operator)
    uses = [sum(one.uses for one in records) for records in counted.values()]
    gains = [sum(one.improvements for one in records) for records in counted.values()]
    shares = zip(gains, uses, strict=True)
    return Sheet(
        Column("Variant", [variant for variant, _ in counted], numeric=False),
        Column("Operator", [name for _, name in counted], numeric=False),
        figures_column("Uses", uses),
        figures_column("Improvements", gains),
        Column("Share", [f"{gained / used:.1%}" if used else "" for gained, used in shares]),
        figures_column(
            "Seconds", [sum(one.seconds for one in group) for group in counted.values()]
        ),
    )


def front_columns(result: Result) -> dict[str, list[Any]]:
    """By heading, each plan's value in the two objectives. Lengths are shown without prizes."""
    front, problem = result.front, result.problem
    if is_solved_as_stated(problem):
        return {
            heading("Total length", problem.unit): [plan.total_length for plan in front],
            heading("Longest tour", problem.unit): [plan.longest_length for plan in front],
            "Prizes forgone": [plan.forgone or None for plan in front],
        }
    return {
        objective_heading(problem, one): [turned(plan.loss_under(one), one) for plan in front]
        for one in axes_of(problem)
    }


def front_sheet(result: Result) -> Sheet:
    """A row for each plan that no other beats in both objectives."""
    front = result.front
    return Sheet(
        Column("Front", [str(place) for place in range(1, len(front) + 1)]),
        *(figures_column(*column) for column in front_columns(result).items()),
        figures_column("Vessels", [plan.vessels for plan in front]),
        Column("Shown", ["yes" * (plan.tours == result.plan.tours) for plan in front], False),
    )
