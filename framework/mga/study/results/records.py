"""A study's results as flat tables, for the CSV files and for pandas alike."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from mga.study.results.analysis import Analysis, Key
from mga.study.results.hypervolume import OBJECTIVES, hypervolume
from mga.study.results.inference import Estimate
from mga.study.results.plans import SavedPlan, saved_plans
from mga.study.results.store import FIGURES, Run, Store
from mga.study.results.traces import unpacked

Row = tuple[object, ...]

_NAMES = ("experiment", "problem", "variant")
_QUARTILES = ("q1", "median", "q3")


class Table(NamedTuple):
    header: Sequence[str]
    rows: Iterator[Row]


def runs_table(analyses: Sequence[Analysis], store: Store) -> Table:
    """With the columns of a gap and of a hypervolume only where there are any."""
    has_gaps = any(analysis.experiment.best_known for analysis in analyses)
    has_fronts = any(analysis.reference_points for analysis in analyses)

    def rows(analysis: Analysis) -> Iterator[Row]:
        experiment = analysis.experiment
        for cell in experiment.cells:
            names, known = cell.names, experiment.best_known.get(cell.source.name)
            reference = analysis.reference_points.get(cell.source.name)
            for trial, run in store.runs(cell):
                row: Row = (*names, trial, *run[: len(FIGURES)])
                if has_gaps:
                    row += (_gap(run, known, experiment.sign),)
                if has_fronts:
                    row += (_hypervolume(run, reference),)
                yield row

    header = [*_NAMES, "trial", *FIGURES, *["gap_%"] * has_gaps, *["hypervolume"] * has_fronts]
    return Table(header, (row for analysis in analyses for row in rows(analysis)))


def _gap(run: Run, known: float | None, sign: int) -> float:
    if not (known and run.feasible) or run.value is None:
        return math.nan
    return 100 * sign * (run.value - known) / abs(known) + 0.0


def _hypervolume(run: Run, reference: Sequence[float] | None) -> float:
    return hypervolume(unpacked(run.front, 2), reference) if run.front and reference else math.nan


def summary_table(analyses: Sequence[Analysis], store: Store) -> Table:
    """Without timings, so that it is the same from run to run."""
    rows = (
        (analysis.experiment.name, *key, *figure)
        for analysis in analyses
        for key, figure in analysis.figures.items()
        if key.statistic != "seconds"
    )
    return Table(["experiment", *Key._fields, *Estimate._fields], rows)


def curves_table(analyses: Sequence[Analysis], store: Store) -> Table:
    rows = (
        (analysis.experiment.name, *key, at, curve.n, *figures)
        for analysis in analyses
        for key, curve in analysis.curves.items()
        for at, *figures in zip(
            *(each.tolist() for each in (curve.at, curve.feasible, *curve.values, *curve.gaps)),
            strict=True,
        )
    )
    gaps = (f"gap_{name}_%" for name in _QUARTILES)
    return Table([*_NAMES, "by", "at", "n", "feasible", *_QUARTILES, *gaps], rows)


def fronts_table(analyses: Sequence[Analysis], store: Store) -> Table:
    rows = (
        (*cell.names, trial, run.rerun, *point)
        for analysis in analyses
        for cell in analysis.experiment.cells
        if cell.source.first.second_objective
        for trial, run in store.runs(cell)
        for point in unpacked(run.front or b"", 2).tolist()
    )
    return Table([*_NAMES, "trial", "rerun", *OBJECTIVES], rows)


def operators_table(analyses: Sequence[Analysis], store: Store) -> Table:
    rows = (
        (analysis.experiment.name, *key, *counts)
        for analysis in analyses
        for key, counts in analysis.operators.items()
    )
    return Table([*_NAMES, "operator", "uses", "improvements", "seconds"], rows)


def plans_table(analyses: Sequence[Analysis], store: Store) -> Table:
    saved = saved_plans([analysis.experiment for analysis in analyses], store)
    return Table([*_NAMES, *SavedPlan._fields], ((*cell.names, *plan) for cell, plan, _ in saved))


TABLES: dict[str, Callable[[Sequence[Analysis], Store], Table]] = {
    "runs": runs_table,
    "summary": summary_table,
    "curves": curves_table,
    "fronts": fronts_table,
    "plans": plans_table,
    "operators": operators_table,
}
