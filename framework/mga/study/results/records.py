"""A study's results as flat tables, which become CSV files or pandas data frames."""

import csv
import io
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from mga.errors import InputError
from mga.model.needs import LENGTHS
from mga.model.plan import axes_of, turned
from mga.readers.names import as_text
from mga.storage import replacing
from mga.study.results import diversity
from mga.study.results.analysis import Analysis, Key
from mga.study.results.hypervolume import hypervolume
from mga.study.results.inference import Estimate
from mga.study.results.plans import SavedPlan, saved_plans
from mga.study.results.store import FIGURES, Run, Store
from mga.study.results.traces import unpacked

Row = tuple[object, ...]

_NAMES = ("experiment", "problem", "variant")
_QUARTILES = ("q1", "median", "q3")
# The `detail` of these statistics is a number, so it must not be escaped as a user's text is.
_NUMERIC_DETAILS = ("under_%", "over_%", "reruns_within")
_escaped = lru_cache(maxsize=1024)(as_text)


class Table(NamedTuple):
    header: Sequence[str]
    rows: Iterator[Row]


def runs_table(analyses: Sequence[Analysis], store: Store) -> Table:
    """List every run. Columns for the gap and the hypervolume appear only if they apply."""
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
    """List every statistic except timings, so that repeating a study gives the same table."""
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
    """Each objective has a column, which is empty for the problems that do not have it."""
    cells = [cell for analysis in analyses for cell in analysis.experiment.cells]
    axes = {
        cell: axes_of(cell.source.first) for cell in cells if cell.source.first.second_objective
    }
    names = list(dict.fromkeys(name for pair in axes.values() for name in pair)) or [*LENGTHS]
    rows = (
        (
            *cell.names,
            trial,
            run.rerun,
            *map(dict(zip(pair, map(turned, point, pair), strict=True)).get, names),
        )
        for cell, pair in axes.items()
        for trial, run in store.runs(cell)
        for point in unpacked(run.front or b"", 2).tolist()
    )
    return Table([*_NAMES, "trial", "rerun", *names], rows)


def diversity_table(analyses: Sequence[Analysis], store: Store) -> Table:
    rows = (
        (analysis.experiment.name, *key, *row)
        for analysis in analyses
        for key, table in analysis.diversity.items()
        for row in table.tolist()
    )
    return Table([*_NAMES, *diversity.COLUMNS], rows)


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
    "diversity": diversity_table,
}


def write_table(path: Path, table: Table) -> None:
    """Write a table as a CSV file, one row at a time."""
    if "statistic" in table.header:
        _write(path, table.header, map(_summary_cells, table.rows))
    else:
        _write(path, table.header, ([_cell(value, 12) for value in row] for row in table.rows))


def _summary_cells(row: Row) -> list[str]:
    cells = [_cell(value, 8) for value in row]
    statistic, detail = row[3:5]
    if statistic in _NUMERIC_DETAILS:
        cells[4] = str(detail)
    return cells


def _cell(value: object, digits: int) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.{digits}g}"
    if isinstance(value, str):
        return value and _escaped(value)
    return "" if value is None else str(int(value) if isinstance(value, bool) else value)


def _write(path: Path, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    try:
        with (
            replacing(path) as draft,
            io.TextIOWrapper(draft, "utf-8-sig", errors="replace", newline="") as file,
        ):
            writer = csv.writer(file)
            writer.writerow(header)
            writer.writerows(rows)
    except InputError as error:
        raise InputError(f"{error.cause}. The runs are stored: repeat the command", path) from error
