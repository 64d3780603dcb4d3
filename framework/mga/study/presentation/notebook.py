"""A study's main findings, as a notebook shows them."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from mga.report.notebook import Block, drawn, fragment
from mga.study.presentation import sheets
from mga.study.presentation.charts import (
    convergence_chart,
    has_curves,
    has_ranks,
    ranks_chart,
)
from mga.study.results.analysis import Analysis


def study_html(name: str, analyses: Iterable[Analysis], warnings: Sequence[str]) -> str:
    return fragment(name, (block for analysis in analyses for block in _blocks(analysis)), warnings)


def _blocks(analysis: Analysis) -> Iterator[Block]:
    experiment, overall = analysis.experiment, analysis.overall
    yield sheets.headline(experiment)
    yield sheets.results_sheet(analysis, sheets.problems_in_brief(analysis))
    yield sheets.references(analysis)
    yield sheets.pairs_sheet(analysis, [analysis.compared])
    if has_ranks(analysis):
        yield sheets.friedman_finding(analysis)
        yield drawn(partial(ranks_chart, analysis), f"{experiment.name}: mean ranks")
    if has_curves(analysis, overall):
        yield drawn(partial(convergence_chart, analysis, overall), f"{experiment.name}: curves")
