"""The files of a study's `--out`."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from mga.staging import Draft
from mga.storage import file_names, refuse_to_overwrite, write_atomically
from mga.study.definition.study import Study
from mga.study.results.plans import PLANS, write_plans
from mga.study.results.store import Store

if TYPE_CHECKING:
    from mga.study.results.analysis import Analysis

STORE, RUNS, SUMMARY, REPORT = "study.sqlite", "runs.csv", "summary.csv", "report.html"
LATEX, MARKDOWN, CHECKPOINTS = "table.tex", "table.md", "checkpoints"
_OTHER_TABLES = ("curves.csv", "plans.csv", "fronts.csv", "operators.csv", "diversity.csv")
_SAVED_PLAN = re.compile(rf"{PLANS}(/\w[\w.=+-]*){{3}}")


def protect_inputs(folder: Path, inputs: Sequence[Path]) -> None:
    named = (STORE, RUNS, SUMMARY, REPORT, LATEX, MARKDOWN, *_OTHER_TABLES)
    # Plans are written in plans/EXPERIMENT/PROBLEM/, so an input higher up is safe.
    among_plans = [
        file for file in inputs if (folder / PLANS).resolve() in file.resolve().parents[2:]
    ]
    refuse_to_overwrite([*(folder / name for name in named), *among_plans], inputs)


def write_results(
    folder: Path,
    study: Study,
    analyses: Sequence["Analysis"],
    store: Store,
    warnings: Sequence[str],
) -> None:
    """Replace the folder's results as a whole. After Ctrl-C, the earlier ones stay as they were."""
    from mga.study.presentation import page, pdf_files
    from mga.study.presentation.paper_tables import latex_tables, markdown_tables
    from mga.study.results.records import TABLES, write_table

    with Draft(folder) as draft:
        for name in (RUNS, SUMMARY, *_OTHER_TABLES):
            table = TABLES[Path(name).stem](analyses, store)
            if first := next(table.rows, None):
                write_table(draft.path / name, table._replace(rows=chain([first], table.rows)))
        write_plans(draft.path, study, store)
        write_atomically(draft.path / LATEX, latex_tables(analyses, study.quick))
        write_atomically(draft.path / MARKDOWN, markdown_tables(analyses, study.quick))
        write_atomically(draft.path / REPORT, page.study_page(study, analyses, warnings))
        pdf_files.write_figures(draft.path, analyses)
        draft.publish(stale=_earlier_results(folder))


def _earlier_results(folder: Path) -> Iterator[Path]:
    """The tables that a study wrote here, and the plans and figures that those tables name."""
    from mga.study.presentation.pdf_files import figure_paths

    for name in (RUNS, SUMMARY, *_OTHER_TABLES):
        if next(_rows(folder / name), None):
            yield folder / name
    for row in _rows(folder / "plans.csv"):
        named = (row.get(column) or "" for column in ("plan", "scenario"))
        yield from (folder / name for name in named if _SAVED_PLAN.fullmatch(name))
    experiments = {row["experiment"] for row in _rows(folder / SUMMARY)}
    for stem in file_names(experiments).values():
        yield from figure_paths(folder, stem)


def _rows(path: Path) -> Iterator[dict[str, str]]:
    """The rows of a study's table. A missing file has none, and nor has a user's own file."""
    with suppress(OSError, ValueError, csv.Error):
        if path.is_file():
            with path.open(encoding="utf-8-sig", newline="") as file:
                rows = csv.DictReader(file)
                if list(rows.fieldnames or ())[:3] == ["experiment", "problem", "variant"]:
                    yield from rows
