"""Charts of the search's convergence, the tours' lengths, and the Pareto front."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from mga.model.plan import Plan, axes_of, turned
from mga.model.problem import Problem
from mga.model.result import Result
from mga.model.weighing import is_solved_as_stated
from mga.model.wording import heading, number, objective_heading, objective_name, value_unit
from mga.report.figures import INK, MUTED, colour
from mga.report.gauges import length_limits
from mga.report.summary import tried


def convergence_chart(result: Result, width: float) -> Figure:
    """The best value so far in the winning run, dashed while that plan broke a rule."""
    figure, axes = _blank(width, 2.8)
    rows = [row for row in result.logbook if math.isfinite(row["best"])]
    offspring, best = ([row[key] for row in rows] for key in ("offspring", "best"))
    first = next((index for index, row in enumerate(rows) if row["feasible"]), len(rows))
    if first:
        before = offspring[: first + 1], best[: first + 1]
        axes.step(*before, "--", where="post", color=MUTED, label="Breaks a rule")
    if first < len(rows):
        axes.step(offspring[first:], best[first:], where="post", color=colour(0), label="Feasible")
    axes.plot(offspring[-1:], best[-1:], "o", color=colour(0) if first < len(rows) else MUTED)
    if first:
        axes.legend(loc="upper right")
    axes.set(xlabel=tried(result), ylabel=objective_heading(result.problem))
    axes.set_xlim(0, 1.03 * max([*offspring, 1]))
    axes.xaxis.set_major_locator(MaxNLocator(round(width) + 1, integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    return figure


def lengths_chart(problem: Problem, plan: Plan, width: float) -> Figure:
    """A bar for each tour, with its limits marked across it."""
    figure, axes = _blank(width, 3.2)
    numbers = range(1, len(plan.tours) + 1)
    lengths = [tour.length if math.isfinite(tour.length) else math.nan for tour in plan.tours]
    axes.bar(numbers, lengths, 0.6, color=[colour(tour - 1) for tour in numbers])
    limits = [length_limits(problem, tour) for tour in plan.tours]
    for end, name, dashes in ((1, "Maximum", (1, 0)), (0, "Minimum", (4, 2))):
        marks = [(x, pair[end]) for x, pair in enumerate(limits, 1) if 0 < pair[end] < math.inf]
        if marks:
            starts, ends = ([x + reach for x, _ in marks] for reach in (-0.5, 0.5))
            axes.hlines([y for _, y in marks], starts, ends, INK, (0, dashes), label=name)
    if axes.collections:
        figure.legend(loc="outside lower center", ncols=2)
    axes.set(xlabel="Tour", ylabel=heading("Length", problem.unit))
    axes.set_xlim(0.4, len(numbers) + 0.6)
    axes.xaxis.set_major_locator(MaxNLocator(round(2 * width), integer=True, min_n_ticks=1))
    return figure


def front_chart(result: Result, width: float) -> Figure:
    """A point for each plan of the front, and steps around the region that they dominate."""
    figure, axes = _blank(width, 3.4)

    def point(plan: Plan) -> tuple[float, float]:
        one, other = (turned(plan.loss_under(name), name) for name in axes_of(plan))
        return one, other

    across, up = zip(*map(point, result.front), strict=True)
    axes.step(across, up, "o-", where="post", color=colour(0), lw=0.8, markersize=5)
    axes.plot(*point(result.plan), "o", mfc="none", mec=INK, ms=12, label="The plan on this page")
    axes.legend(loc="best")
    problem = result.problem
    prizes = " with prizes" * (
        is_solved_as_stated(problem) and any(one.forgone for one in result.front)
    )
    titles = (
        heading(objective_name(one) + prizes, value_unit(problem, one)) for one in axes_of(problem)
    )
    axes.set(**dict(zip(("xlabel", "ylabel"), titles, strict=True)))
    axes.xaxis.set_major_locator(MaxNLocator(round(width)))
    axes.xaxis.set_major_formatter(lambda value, _: number(value))
    return figure


def _blank(width: float, height: float) -> tuple[Figure, Axes]:
    figure = Figure((width, height), layout="constrained")
    axes = figure.add_subplot()
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.tick_params(length=0)
    axes.grid(axis="y")
    axes.yaxis.set_major_formatter(lambda value, _: number(value))
    return figure, axes
