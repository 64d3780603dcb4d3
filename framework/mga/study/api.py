"""From a study file to its folder of results."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mga.errors import InputError, suggest
from mga.model.wording import counted
from mga.progress import Progress, silent
from mga.scenario.document import Overrides
from mga.storage import recording_inputs
from mga.study.definition.loading import load_study
from mga.study.definition.study import Study
from mga.study.execution.running import complete
from mga.study.folder import (
    CHECKPOINTS,
    REPORT,
    RUNS,
    STORE,
    SUMMARY,
    protect_inputs,
    write_results,
)
from mga.study.results.store import open_store, read_store

if TYPE_CHECKING:
    from mga.study.results.analysis import Analysis

__all__ = ["REPORT", "RUNS", "STORE", "SUMMARY", "StudyResult", "run_study"]


@dataclass(frozen=True)
class StudyResult:
    """`experiments[name](problem, variant, statistic, detail)` is a row of summary.csv."""

    experiments: Mapping[str, "Analysis"]
    runs: int
    failed_runs: int
    warnings: tuple[str, ...]
    _origin: tuple[Study, Path] | None = field(default=None, repr=False, compare=False)

    def records(self, table: str = "runs") -> list[dict[str, Any]]:
        """The rows of the CSV file of this name, as `pandas.DataFrame` takes them.

        They are read from the store, which must still be in its place.
        """
        from mga.study.results.records import TABLES

        if table not in TABLES:
            raise InputError(f"there is no table {table!r}.{suggest(table, TABLES)}")
        if self._origin is None:
            raise InputError("only a result of `run_study` has records")
        study, path = self._origin
        with read_store(path, study) as store:
            header, rows = TABLES[table](list(self.experiments.values()), store)
            return [dict(zip(header, row, strict=True)) for row in rows]

    def _repr_html_(self) -> str:
        from mga.study.presentation.notebook import study_html

        title = f"A study of {counted(self.runs, 'run')}"
        return study_html(title, self.experiments.values(), self.warnings)


def run_study(
    path: Path | str,
    out: Path | str,
    *,
    overrides: Overrides = (),
    plugins: Iterable[Path | str] = (),
    quick: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> StudyResult:
    """Run, resume or grow a study, by its path or its bundled name, with its results in `out`.

    The keywords are the options of `mga study`. Ctrl-C passes through, and loses no stored run.
    """
    report, folder = progress or silent, Path(out)
    with recording_inputs() as inputs:
        study = load_study(path, overrides, plugins, quick, report)
    protect_inputs(folder, inputs)
    return carry_out(study, folder, jobs, scheduler, report)


def carry_out(
    study: Study,
    folder: Path,
    jobs: int | None,
    scheduler: str | None,
    report: Progress,
    may_shrink: bool = False,
) -> StudyResult:
    with open_store(folder / STORE, study, may_shrink) as store:
        if stored := store.count():
            report(f"Resuming, with {counted(stored, 'run')} stored", 0.0)
        notes = complete(study, store, jobs, scheduler, report, folder / CHECKPOINTS)
        report("Writing the results", 0.0)
        # Workers import this module too, and need neither scipy nor matplotlib.
        from mga.study.results.analysis import analyse
        from mga.study.results.remarks import warnings_on

        analyses = {experiment.name: analyse(experiment, store) for experiment in study.experiments}
        warnings = (*warnings_on(study, list(analyses.values()), store), *notes)
        write_results(folder, study, list(analyses.values()), store, warnings)
        failed, origin = sum(store.errors().values()), (study, (folder / STORE).absolute())
        return StudyResult(analyses, store.count(), failed, warnings, origin)
