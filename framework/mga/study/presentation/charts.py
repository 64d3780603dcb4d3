"""An experiment's plots."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from mga.model.wording import number, shortened
from mga.report.figures import MUTED, colour
from mga.study.results.analysis import Analysis
from mga.study.results.inference import Estimate

_MARKERS = "osD^v"
_LETTERS_PER_INCH = 12
_LOGARITHMIC_FROM = 50  # the ratio of the highest value to the lowest


def means_chart(analysis: Analysis, statistic: str, title: str, width: float) -> Figure:
    """A line for each variant across the problems; with one problem, a row for each variant."""
    problems, variants = analysis.experiment.problems, analysis.experiment.variants
    if len(problems) == 1:
        figures = [analysis(problems[0], variant, statistic) for variant in variants]
        return _rows_chart(variants, figures, title, width)[0]
    figure, axes = _frame(width, 3.4, "y")
    lines = {v: [analysis(problem, v, statistic) for problem in problems] for v in variants}
    means = [each.value for line in lines.values() for each in line if each.n]
    logarithmic = bool(means) and 0 < _LOGARITHMIC_FROM * min(means) < max(means)
    drawn = {variant: line for variant, line in lines.items() if any(each.n for each in line)}
    marks: list[Any] = []
    for index, line in enumerate(drawn.values()):
        places = np.arange(len(problems)) + 0.3 * ((index + 0.5) / len(drawn) - 0.5)
        values, reaches = _with_reaches(line)
        below = np.minimum(reaches, 0.9 * values) if logarithmic else reaches
        look: dict[str, Any] = {"color": colour(index), "marker": _MARKERS[index % len(_MARKERS)]}
        marks.append(axes.errorbar(places, values, [below, reaches], ms=4, lw=1, **look))
    if logarithmic:
        axes.set_yscale("log")
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_formatter(lambda value, _: number(value))
    axes.set_ylabel(title)
    _name_places(axes, problems, width)
    if len(variants) > 1:
        labels = [shortened(variant, 24) for variant in drawn]
        figure.legend(marks, labels, loc="outside upper center", ncols=round(width / 2))
    return figure


def differences_chart(analysis: Analysis, width: float) -> Figure:
    pairs = analysis.pairs
    figures = [analysis(analysis.compared, one, "difference_%", other) for one, other in pairs]
    names = [f"{shortened(one, 22)} − {shortened(other, 22)}" for one, other in pairs]
    figure, axes = _rows_chart(names, figures, "Difference (%)", width)
    axes.axvline(0, color=MUTED, lw=1)
    return figure


def winners_chart(wins: dict[str, float], width: float) -> Figure:
    """How often each setting of a schedule was the first to give a trial's best result."""
    figure, axes = _frame(width, 3.2, "y")
    axes.bar(range(len(wins)), list(wins.values()), color=colour(0))
    axes.set_ylabel("Trials won (%)")
    _name_places(axes, [setting.rpartition(" ")[2] for setting in wins], width)
    return figure


def _rows_chart(
    names: Sequence[str], figures: Sequence[Estimate], title: str, width: float
) -> tuple[Figure, Axes]:
    figure, axes = _frame(width, 0.8 + 0.28 * len(names), "x")
    values, reaches = _with_reaches(figures)
    axes.errorbar(values, range(len(names)), xerr=reaches, fmt="o", ms=5, color=colour(0))
    axes.set_yticks(range(len(names)), [shortened(name, round(7 * width)) for name in names])
    axes.set(ylim=(len(names) - 0.5, -0.5), xlabel=title)
    axes.locator_params(axis="x", nbins=round(width) - 1)
    axes.xaxis.set_major_formatter(lambda value, _: number(round(value, 10)))
    return figure, axes


def _with_reaches(figures: Sequence[Estimate]) -> Any:
    return np.array([(each.value, each.high - each.value) for each in figures]).T


def _name_places(axes: Axes, names: Sequence[str], width: float) -> None:
    step = math.ceil(len(names) / (3 * width))
    labels = [shortened(name, 28) for name in names[::step]]
    crowded = len(labels) * (max(map(len, labels)) + 2) > _LETTERS_PER_INCH * (width - 1)
    slant: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(range(0, len(names), step), labels, **(slant if crowded else {}))


def _frame(width: float, height: float, gridded: Any) -> tuple[Figure, Axes]:
    figure = Figure((width, height), layout="constrained")
    axes = figure.add_subplot(frame_on=False)
    axes.tick_params(which="both", length=0)
    axes.grid(axis=gridded)
    return figure, axes
