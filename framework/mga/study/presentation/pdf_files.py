"""A study's plots as PDF files, for a paper."""

import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path

from matplotlib import rc_context
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from mga.model.wording import shortened
from mga.report.figures import house_style
from mga.storage import file_names, write_atomically
from mga.study.presentation.charts import (
    PAGE_INCHES,
    convergence_chart,
    diversity_chart,
    has_curves,
    has_ranks,
    ranks_chart,
)
from mga.study.results.analysis import Analysis

FIGURES = "figures"


def figure_paths(folder: Path, stem: str) -> list[Path]:
    """Where an experiment's plots of ranks, of convergence and of diversity are written."""
    return [folder / FIGURES / f"{stem}-{one}.pdf" for one in ("ranks", "convergence", "diversity")]


def write_figures(folder: Path, analyses: Sequence[Analysis]) -> None:
    names = file_names(analysis.experiment.name for analysis in analyses)
    # Publishers refuse the Type 3 fonts that are matplotlib's default.
    with house_style(), rc_context({"pdf.fonttype": 42}):
        for analysis in analyses:
            ranks, convergence, diversity = figure_paths(folder, names[analysis.experiment.name])
            if has_ranks(analysis):
                figure = ranks_chart(analysis, PAGE_INCHES)
                write_atomically(ranks, _pdf([figure]))
            if has_curves(analysis, analysis.overall):
                figures = _convergence_pages(analysis)
                write_atomically(convergence, _pdf(figures))
            if analysis.diversity:
                write_atomically(diversity, _pdf([diversity_chart(analysis, PAGE_INCHES)]))


def _convergence_pages(analysis: Analysis) -> Iterator[Figure]:
    """All problems together, and then each that comes from a file."""
    sources = analysis.experiment.sources
    from_files = (name for name, source in sources.items() if not source.settings.generate)
    for problem in dict.fromkeys(chain([analysis.overall], from_files)):
        if has_curves(analysis, problem):
            figure = convergence_chart(analysis, problem, PAGE_INCHES)
            figure.suptitle(shortened(problem, 80) if problem in sources else "All instances")
            yield figure


def _pdf(pages: Iterable[Figure]) -> bytes:
    content = io.BytesIO()
    with PdfPages(content, metadata={"CreationDate": None}) as file:
        for page in pages:
            file.savefig(page)
    return content.getvalue()
