"""How good the variants' plans were as their budgets were spent."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple, Self

import numpy as np

from mga.model.problem import Floats
from mga.study.definition.study import ALL, Cell, Experiment
from mga.study.results.inference import percent_gap
from mga.study.results.store import Store
from mga.study.results.traces import AXES, MARKS, unpacked

_NO_PLAN = 1e300  # for infinity, between which and a number NumPy cannot interpolate


class Curve(NamedTuple):
    """Quartiles over `n` trials at each mark. One is NaN while it falls on a trial with no plan."""

    n: int
    at: Floats
    feasible: Floats  # how many of the trials have a plan
    values: Floats  # three rows: the first quartile, the median and the third quartile
    gaps: Floats  # the same, in percent behind the best value for each trial's instance


Curves = dict[tuple[str, str, str], Curve]  # by problem, variant and axis


class _Course(NamedTuple):
    """A row for each trial that has a curve, and a column for each mark of one axis."""

    losses: Floats
    gaps: Floats
    end: float  # the most that one of them spent

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        gaps = np.concatenate([part.gaps for part in parts])
        # Values of different problems have no common scale.
        return cls(np.full_like(gaps, math.nan), gaps, max(part.end for part in parts))


class _Trace(NamedTuple):
    """The trials of a cell. Those without a curve have NaN, but for their final loss."""

    final: Floats
    spent: Floats  # by trial and axis
    losses: list[Floats]  # for each axis, by trial and mark


def curves_of(experiment: Experiment, store: Store) -> Curves:
    most = np.max([store.most_spent(cell) for cell in experiment.cells], axis=0)
    marks = [each[: each.searchsorted(end) + 2] for each, end in zip(MARKS, most, strict=True)]
    courses: dict[tuple[str, str, str], _Course] = {}
    for problem, cells in groupby(experiment.cells, lambda cell: cell.source.name):
        traces = {cell.variant: _trace(cell, store, marks) for cell in cells}
        for variant, axis, course in _courses(experiment, problem, traces):
            courses[problem, variant, axis] = course
    if len(experiment.problems) > 1:
        for variant in experiment.variants:
            for axis in AXES:
                parts = [courses[problem, variant, axis] for problem in experiment.problems]
                courses[ALL, variant, axis] = _Course.joined(parts)
    return {
        key: _curve(course, marks[AXES.index(key[2])], experiment.seeks_profit)
        for key, course in courses.items()
        if len(course.losses)
    }


def _trace(cell: Cell, store: Store, marks: Sequence[Floats]) -> _Trace:
    """A trial's reruns count one after another, so that its curve ends at its result."""
    sign = -1 if cell.source.first.objective == "profit" else 1
    blank = [np.full((cell.trials, len(each)), math.nan) for each in marks]
    trace = _Trace(np.full(cell.trials, math.inf), np.full((cell.trials, 2), math.nan), blank)
    for trial, rows in groupby(store.curves(cell), itemgetter(0)):
        _, evaluations, seconds, values, curves = zip(*rows, strict=True)
        finals = [math.inf if value is None else sign * value for value in values]
        trace.final[trial] = min(finals)
        if None in curves:
            continue
        spent = np.transpose([evaluations, seconds])
        by_rerun = [unpacked(curve, 3) for curve in curves]
        ends, sizes, points = (
            spent.cumsum(axis=0),
            list(map(len, by_rerun)),
            np.concatenate(by_rerun),
        )
        when = np.concatenate([points[:, :2] + (ends - spent).repeat(sizes, axis=0), ends])
        # The checked value has the last word, and ends a run that kept no history.
        losses = np.append(np.maximum(points[:, 2], np.repeat(finals, sizes)), finals)
        trace.spent[trial] = ends[-1]
        for axis, each in enumerate(marks):
            best = np.full(len(each), math.inf)
            np.minimum.at(best, each[:-1].searchsorted(when[:, axis]), losses)
            trace.losses[axis][trial] = np.minimum.accumulate(best)
    return trace


def _courses(
    experiment: Experiment, problem: str, traces: Mapping[str, _Trace]
) -> Iterator[tuple[str, str, _Course]]:
    best = np.min([trace.final for trace in traces.values()], axis=0)
    if problem in experiment.best_known:
        best[:] = experiment.sign * experiment.best_known[problem]
    elif not experiment.sources[problem].varies:
        best[:] = best.min()
    for variant, trace in traces.items():
        kept = ~np.isnan(trace.spent[:, 0])
        for axis, losses, spent in zip(AXES, trace.losses, trace.spent.T, strict=True):
            gaps = percent_gap(losses[kept], best[kept, None])
            yield variant, axis, _Course(losses[kept], gaps, spent[kept].max(initial=0))


def _curve(course: _Course, marks: Floats, is_profit: bool) -> Curve:
    """From the first plan of any trial to the end of the longest."""
    feasible = (course.gaps != math.inf).sum(axis=0)
    last = int(marks[:-1].searchsorted(course.end))
    span = slice(min(int(np.argmax(feasible > 0)), last), last + 1)
    values, gaps = (_quartiles(each[:, span]) for each in (course.losses, course.gaps))
    at = np.minimum(marks[span], course.end)
    return Curve(
        len(course.gaps), at, feasible[span], 0 - values[::-1] if is_profit else values, gaps
    )


def _quartiles(table: Floats) -> Floats:
    quartiles = np.quantile(np.minimum(table, _NO_PLAN), (0.25, 0.5, 0.75), axis=0)
    return np.where(quartiles < _NO_PLAN / 8, quartiles, math.nan)
