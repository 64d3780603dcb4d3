"""The files of a study's `--out`."""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from mga.storage import refuse_to_overwrite, write_atomically
from mga.study.definition.study import Study
from mga.study.results.plans import PLANS, write_plans
from mga.study.results.store import Store

if TYPE_CHECKING:
    from mga.study.results.analysis import Analysis

STORE, RUNS, SUMMARY, REPORT = "study.sqlite", "runs.csv", "summary.csv", "report.html"
LATEX, MARKDOWN = "table.tex", "table.md"
_OTHER_TABLES = ("curves.csv", "plans.csv", "fronts.csv", "operators.csv")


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
    """The tables come first, so that a failure or Ctrl-C while drawing leaves those."""
    from mga.study.presentation import page, pdf_files
    from mga.study.presentation.paper_tables import latex_tables, markdown_tables
    from mga.study.results.csv_files import write_table
    from mga.study.results.records import TABLES

    for name in (RUNS, SUMMARY, *_OTHER_TABLES):
        table = TABLES[Path(name).stem](analyses, store)
        if first := next(table.rows, None):
            write_table(folder / name, table._replace(rows=chain([first], table.rows)))
    write_plans(folder, study, store)
    write_atomically(folder / LATEX, latex_tables(analyses, study.quick))
    write_atomically(folder / MARKDOWN, markdown_tables(analyses, study.quick))
    write_atomically(folder / REPORT, page.study_page(study, analyses, warnings))
    pdf_files.write_figures(folder, analyses)
