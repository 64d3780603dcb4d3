"""An experiment's plots: means, differences, winning settings, mean ranks and convergence."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, NullFormatter, NullLocator

from mga.model.wording import number, shortened
from mga.report.figures import COLOURS, INK, MUTED, colour
from mga.study.definition.study import INSTANCES
from mga.study.results.analysis import Analysis
from mga.study.results.inference import Estimate
from mga.study.results.traces import AXES

_MARKERS = "osD^v"
_LETTERS_PER_INCH = 12
_LOGARITHMIC_FROM = 50  # An axis is logarithmic if its highest mean is this many times its lowest.
PAGE_INCHES, _LABEL_INCHES = 7.0, 2.1
_DASHES = ("-", "--", "-.", ":")  # These tell lines apart when they are printed in black and white.
_MOST_BANDS = 6  # With more variants than this, the quartiles are not shaded.
_LINEAR_UP_TO = 1  # A logarithmic axis of gaps is linear below this percentage.


def means_chart(analysis: Analysis, statistic: str, title: str, width: float) -> Figure:
    """Plot a line for each variant across the problems, or a row for each if there is one."""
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
        values, errors = _values_and_errors(line)
        below = np.minimum(errors, 0.9 * values) if logarithmic else errors
        look: dict[str, Any] = {"color": colour(index), "marker": _MARKERS[index % len(_MARKERS)]}
        marks.append(axes.errorbar(places, values, [below, errors], ms=4, lw=1, **look))
    if logarithmic:
        axes.set_yscale("log")
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_formatter(lambda value, _: number(value))
    axes.set_ylabel(title)
    _label_x_axis(axes, problems, width)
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
    """Plot how often each setting of a schedule was the first to give a trial's best result."""
    figure, axes = _frame(width, 3.2, "y")
    axes.bar(range(len(wins)), list(wins.values()), color=colour(0))
    axes.set_ylabel("Trials won (%)")
    _label_x_axis(axes, [setting.rpartition(" ")[2] for setting in wins], width)
    return figure


def _rows_chart(
    names: Sequence[str], figures: Sequence[Estimate], title: str, width: float
) -> tuple[Figure, Axes]:
    figure, axes = _frame(width, 0.8 + 0.28 * len(names), "x")
    values, errors = _values_and_errors(figures)
    axes.errorbar(values, range(len(names)), xerr=errors, fmt="o", ms=5, color=colour(0))
    axes.set_yticks(range(len(names)), [shortened(name, round(7 * width)) for name in names])
    axes.set(ylim=(len(names) - 0.5, -0.5), xlabel=title)
    axes.locator_params(axis="x", nbins=round(width) - 1)
    axes.xaxis.set_major_formatter(lambda value, _: number(round(value, 10)))
    return figure, axes


def _values_and_errors(figures: Sequence[Estimate]) -> Any:
    return np.array([(each.value, each.high - each.value) for each in figures]).T


def _label_x_axis(axes: Axes, names: Sequence[str], width: float) -> None:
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


def has_ranks(analysis: Analysis) -> bool:
    return analysis(INSTANCES, "", "critical_difference").n > 0


def has_curves(analysis: Analysis, problem: str) -> bool:
    curves = (curve for key, curve in analysis.curves.items() if key[0] == problem)
    return any(np.isfinite(curve.gaps[1]).any() for curve in curves)


def cliques(ranks: Sequence[float], critical: float) -> list[tuple[int, int]]:
    """Find the longest runs of sorted mean ranks that lie within the critical difference.

    Each run is returned as its first and last index.
    """
    found: list[tuple[int, int]] = []
    for first, rank in enumerate(ranks):
        last = sum(other - rank < critical for other in ranks) - 1
        if last > (max(found[-1][1], first) if found else first):
            found.append((first, last))
    return found


def ranks_chart(analysis: Analysis, width: float) -> Figure:
    """Draw a critical difference diagram, with a bar across variants that do not differ."""
    variants = analysis.experiment.variants
    critical = analysis(INSTANCES, "", "critical_difference")
    ranked = sorted((analysis(INSTANCES, name, "mean_rank").value, name) for name in variants)
    ranks, count = [rank for rank, _ in ranked], len(ranked)
    bars = cliques(ranks, critical.value)
    rows = 0.5 * len(bars) + 1 + np.arange(count)
    figure = Figure((width, 0.85 + 0.24 * (rows[-1] + 1)), layout="constrained")
    axes = figure.add_subplot()
    for row, rank in zip(rows, ranks, strict=True):
        axes.plot([rank, rank, 0.9], [0, row, row], color=MUTED, lw=0.8)
    for place, (first, last) in enumerate(bars, 1):
        ends = ranks[first], ranks[last]
        axes.plot(
            ends, [0.5 * place] * 2, color=INK, lw=3.5, solid_capstyle="round", marker="o", ms=3
        )
    below = rows[-1] + 1.2
    axes.plot([1, 1 + critical.value], [below] * 2, "|-", color=colour(0))
    label = f"Critical difference: {critical.value:.2f}"
    axes.annotate(label, (1, below), (5, 4), textcoords="offset points", color=colour(0))
    names = [f"{shortened(name, round(5 * width))}  {rank:.2f}" for rank, name in ranked]
    axes.set_yticks(rows, names, color=INK)
    axes.set_xticks(range(1, count + 1, 1 + count // round(3 * width)))
    axes.set(xlim=(0.9, max(count, 1 + critical.value) + 0.1), ylim=(below + 0.4, 0))
    axes.set_title(f"Mean rank over {critical.n:,} instances", fontsize=9, color=MUTED)
    axes.xaxis.tick_top()
    axes.tick_params(axis="y", length=0)
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    axes.spines["top"].set(color=INK, bounds=(1, count))
    return figure


def convergence_chart(analysis: Analysis, problem: str, width: float) -> Figure:
    """Plot each variant's median gap and its quartiles, against evaluations and against time."""
    experiment, shape = analysis.experiment, (1, 2) if width >= PAGE_INCHES else (2, 1)
    in_a_row = max(int(width / _LABEL_INCHES), 1)
    legend = 0.2 * math.ceil(len(experiment.variants) / in_a_row) * (len(experiment.variants) > 1)
    height = 0.5 + 2.7 * shape[0] + legend
    figure = Figure((width, height))
    # The margins are fixed, since automatic layout is slow and there may be a plot per instance.
    margins = {"left": 0.75 / width, "right": 1 - 0.2 / width, "wspace": 0.12, "hspace": 0.28}
    margins |= {"bottom": (0.6 + legend) / height, "top": 1 - 0.35 / height}
    panels = figure.subplots(
        *shape, sharey=True, subplot_kw={"frame_on": False}, gridspec_kw=margins
    )
    for axes, axis in zip(panels, AXES, strict=True):
        lines = _draw_curves(axes, analysis, problem, axis)
    concerned = [problem] if problem in experiment.sources else experiment.problems
    kinds = {"known" if name in experiment.best_known else "found" for name in concerned}
    for axes in panels[: shape[0]]:
        axes.set_ylabel(f"Gap to the best {' or '.join(sorted(kinds, reverse=True))} (%)")
    lowest, highest = panels[0].dataLim.intervaly
    if highest > 10 * max(lowest, _LINEAR_UP_TO):
        panels[0].set_yscale("symlog", linthresh=_LINEAR_UP_TO, linscale=0.6)
        panels[0].set_ylim(min(0.8 * lowest - 0.1, 1.2 * lowest - 0.1), 1.2 * highest)
    panels[0].yaxis.set_major_formatter(lambda value, _: number(round(value, 10)))
    if len(experiment.variants) > 1:
        labels = [str(line.get_label()) for line in lines.values()]
        figure.legend(list(lines.values()), labels, loc="lower center", ncols=in_a_row)
    return figure


def diversity_chart(analysis: Analysis, width: float) -> Figure:
    """Plot each variant's median diversity and its quartiles, while half of its runs last."""
    (figure, axes), variants = _frame(width, 3.4, "both"), analysis.experiment.variants
    for index, variant in enumerate(variants):
        if (table := analysis.diversity.get((analysis.overall, variant))) is not None:
            generations, _, _, low, median, high = table[2 * table[:, 1] >= table[0, 1]].T
            axes.plot(generations, median, label=shortened(variant, 24), **_line_look(index))
            if len(variants) <= _MOST_BANDS:
                axes.fill_between(generations, low, high, color=colour(index), alpha=0.15, lw=0)
    axes.set(xscale="log", xlabel="Generations", ylabel="Broken pairs", ylim=(-0.02, 1.02))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    figure.legend(loc="outside lower center", ncols=max(int(width / _LABEL_INCHES), 1))
    return figure


def _line_look(index: int) -> dict[str, Any]:
    """When the colours repeat, they do so with other dashes."""
    dashes = _DASHES[(index + index // len(COLOURS)) % len(_DASHES)]
    return {"color": colour(index), "ls": dashes, "lw": 1.4}


def _draw_curves(axes: Axes, analysis: Analysis, problem: str, axis: str) -> dict[str, Line2D]:
    variants, lines = analysis.experiment.variants, {}
    for index, variant in enumerate(variants):
        if (curve := analysis.curves.get((problem, variant, axis))) is None:
            continue
        low, median, high = curve.gaps
        label = shortened(variant, 24)
        if not np.isfinite(median).any():
            label = f"{shortened(variant, 16)} (infeasible)"
        look = _line_look(index)
        (lines[variant],) = axes.plot(
            curve.at, median, marker="o", markevery=[-1], ms=4, label=label, **look
        )
        if len(variants) <= _MOST_BANDS:
            axes.fill_between(curve.at, low, high, color=colour(index), alpha=0.15, lw=0)
    axes.set(xscale="log", xlabel=axis.title())
    first, last = axes.get_xlim()
    axes.set_xlim(min(first, 10 ** np.floor(np.log10(last) - 1)), last)  # two labels at least
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(EngFormatter(sep="") if axis == "evaluations" else "{x:g}")
    axes.tick_params(length=0)
    axes.grid()
    return lines
