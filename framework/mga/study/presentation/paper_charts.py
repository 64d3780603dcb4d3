"""The plots that papers print: critical differences, and convergence."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, NullLocator

from mga.model.wording import number, shortened
from mga.report.figures import COLOURS, INK, MUTED, colour
from mga.study.definition.study import INSTANCES
from mga.study.results.analysis import Analysis
from mga.study.results.traces import AXES

PAGE_INCHES, _LABEL_INCHES = 7.0, 2.1
_DASHES = ("-", "--", "-.", ":")  # which tell lines apart in black and white
_MOST_BANDS = 6
_LINEAR_UP_TO = 1  # percent


def has_ranks(analysis: Analysis) -> bool:
    return analysis(INSTANCES, "", "critical_difference").n > 0


def has_curves(analysis: Analysis, problem: str) -> bool:
    curves = (curve for key, curve in analysis.curves.items() if key[0] == problem)
    return any(np.isfinite(curve.gaps[1]).any() for curve in curves)


def cliques(ranks: Sequence[float], critical: float) -> list[tuple[int, int]]:
    """Of rising mean ranks, the first and last of each longest run in which no two differ."""
    found: list[tuple[int, int]] = []
    for first, rank in enumerate(ranks):
        last = sum(other - rank < critical for other in ranks) - 1
        if last > (max(found[-1][1], first) if found else first):
            found.append((first, last))
    return found


def ranks_chart(analysis: Analysis, width: float) -> Figure:
    """A row for each variant at its mean rank, and a bar across those that do not differ."""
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
    """The median gap of each variant, with its quartiles, by evaluations and by time."""
    experiment, shape = analysis.experiment, (1, 2) if width >= PAGE_INCHES else (2, 1)
    in_a_row = max(int(width / _LABEL_INCHES), 1)
    legend = 0.2 * math.ceil(len(experiment.variants) / in_a_row) * (len(experiment.variants) > 1)
    height = 0.5 + 2.7 * shape[0] + legend
    figure = Figure((width, height))
    # Set by hand, since there may be a page for each of many instances, and a layout takes long.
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
        labels = [shortened(variant, 24) for variant in lines]
        figure.legend(list(lines.values()), labels, loc="lower center", ncols=in_a_row)
    return figure


def _draw_curves(axes: Axes, analysis: Analysis, problem: str, axis: str) -> dict[str, Line2D]:
    variants, lines = analysis.experiment.variants, {}
    for index, variant in enumerate(variants):
        if (curve := analysis.curves.get((problem, variant, axis))) is None:
            continue
        low, median, high = curve.gaps
        dashes = _DASHES[(index + index // len(COLOURS)) % len(_DASHES)]
        look: dict[str, Any] = {"color": colour(index), "ls": dashes, "lw": 1.4, "ms": 4}
        (lines[variant],) = axes.plot(curve.at, median, marker="o", markevery=[-1], **look)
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
